// Zig sources that import each other. A file is read when something in it is first needed.
import { Evaluator } from "./evaluate.ts";
import { ZigFile, type ZigSource } from "./file.ts";
import { Scope, type Value } from "./scope.ts";

/** The source that `@import(specifier)` means in the file at `from`, or else why there is none. */
export type Importer = (specifier: string, from: string) => ZigSource | string | undefined;

export function stemOf(path: string): string {
  return path.split(/[/\\]/).at(-1)!.replace(/\.zig$/, "");
}

export class Program {
  readonly evaluator: Evaluator = new Evaluator((specifier, from) => this.#import(specifier, from));
  /** The outermost scope of each Zig file that has been read, by its path. */
  readonly files: Map<string, Scope> = new Map();
  readonly #data = new Map<string, Value>();
  readonly #importer: Importer | undefined;

  constructor(importer?: Importer) {
    this.#importer = importer;
  }

  admit(source: ZigSource): Scope {
    let scope = this.files.get(source.path);
    if (scope === undefined) {
      const { containers } = this.evaluator;
      scope = containers.scopeOf(containers.ofFile(this.#open(source), stemOf(source.path)))!;
      this.files.set(source.path, scope);
    }
    return scope;
  }

  #open(source: ZigSource): ZigFile {
    const file = new ZigFile(source);
    this.evaluator.budget.allowFor(file.tokens.count);
    return file;
  }

  #import(specifier: string, from: ZigFile): Value {
    const source = this.#importer?.(specifier, from.path);
    if (typeof source !== "object") return { is: "foreign", path: specifier, why: source };
    if (!source.path.endsWith(".zon")) return { is: "type", type: this.admit(source).self! };
    if (!this.#data.has(source.path)) {
      const file = this.#open(source);
      this.#data.set(source.path, { is: "foreign", path: specifier });
      const scope = new Scope(file, { from: 0, to: 0 });
      this.#data.set(source.path, this.evaluator.value(file.whole, scope));
    }
    return this.#data.get(source.path)!;
  }
}
