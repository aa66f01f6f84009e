// Generated loops. Their text is only ever ziq's own: users' names and values are arguments.

const MOST_KEPT = 1024;

let count = 0;
let isForbidden = false;
const kept = new Map<string, (...values: unknown[]) => number>();

/** A new function. Undefined if the host forbids generated code, and a plain loop has to serve. */
export function generated<F>(source: string): F | undefined {
  try {
    // The number keeps the engine from sharing one compilation among equal sources.
    return isForbidden
      ? undefined
      : new Function(`"use strict"; return ${source}; // ${count++}`)();
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    isForbidden = true;
    return undefined;
  }
}

export function canGenerate(): boolean {
  return count === 0 ? generated("true") === true : !isForbidden;
}

/** One pass that does the work of several kernels. `i` counts the rows, and `at` is `selection[i]`. */
export class FusedLoop {
  readonly #values: unknown[] = [];
  readonly #selection: Int32Array;
  #types = "";
  #body = "";
  #temporaries = 0;

  constructor(selection: Int32Array) {
    this.#selection = selection;
  }

  /** The name that an array or a number has in the loop. */
  given(value: ArrayBufferView | number): string {
    this.#types += typeof value === "number"
      ? ` ${(value | 0) === value}`
      : ` ${value.constructor.name}`;
    return `a${this.#values.push(value) - 1}`;
  }

  /** The name of a value that is computed for each row. */
  computed(code: string): string {
    const name = `t${this.#temporaries++}`;
    this.#body += `const ${name} = ${code};\n`;
    return name;
  }

  add(statements: string): void {
    this.#body += `${statements}\n`;
  }

  /** Returns what the statements return, or else the variable `count`. It needs `canGenerate`. */
  run(): number {
    const key = `${this.#types}\n${this.#body}`;
    let loop = kept.get(key);
    if (loop === undefined) {
      if (kept.size === MOST_KEPT) kept.clear();
      const names = this.#values.map((_, index) => `a${index}`);
      loop = generated<(...values: unknown[]) => number>(`(selection, ${names}) => {
        let count = 0;
        for (let i = 0, rows = selection.length; i < rows; i++) { const at = selection[i]; ${this.#body} }
        return count;
      }`)!;
      kept.set(key, loop);
    }
    return loop(this.#selection, ...this.#values);
  }
}
