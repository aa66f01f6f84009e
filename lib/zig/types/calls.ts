import type { Containers } from "./containers.ts";
import { Returned, runBlock, type Runner } from "./control.ts";
import { attempt, Unresolved, type ZigFile } from "./file.ts";
import type { ZigType } from "./model.ts";
import { isTagged, Scope, type Tagged, type Value } from "./scope.ts";
import { spell } from "./spell.ts";

/** A type that a generic function has returned. */
export interface Instance {
  readonly name: string;
  readonly type: ZigType;
  readonly file: ZigFile;
  readonly at: number;
}

/** Bounds the names of instances, which would double with each level of `Pair(T, T)`. */
const LONGEST_NAME = 120;

function spellValue(value: Value): string {
  if (isTagged(value, "type")) return spell(value.type);
  if (isTagged(value, "name")) return `.${value.name}`;
  return typeof value === "object" && value !== null ? "…" : String(value);
}

/** Calls functions. The same arguments give the same type, as in Zig, so generic types can recur. */
export class Calls {
  readonly instances: Instance[] = [];
  readonly #runner: Runner & { readonly containers: Containers };
  readonly #results = new Map<string, Value | Unresolved>();
  readonly #identities = new Map<unknown, number>();

  constructor(runner: Runner & { readonly containers: Containers }) {
    this.#runner = runner;
  }

  call(callee: Tagged<"function">, inputs: readonly Value[]): Value {
    const key = [callee, ...inputs].map((value) => this.#keyOf(value)).join();
    let result = this.#results.get(key);
    if (result === undefined) this.#results.set(key, result = this.#run(callee, inputs));
    if (result instanceof Unresolved) throw result;
    return result;
  }

  #run({ syntax, scope }: Tagged<"function">, inputs: readonly Value[]): Value | Unresolved {
    const { file } = scope;
    const frame = new Scope(file, { from: 0, to: 0 }, scope);
    for (const [index, { from }] of file.split(syntax.parameters).entries()) {
      const input = inputs[index];
      const name = file.name(file.is(from, "comptime") ? from + 1 : from);
      if (input !== undefined) frame.values.set(name, input);
    }
    const outcome = attempt(() => runBlock(this.#runner, syntax.body, frame));
    if (!(outcome instanceof Returned)) {
      return outcome instanceof Unresolved
        ? outcome
        : file.unresolved("nothing is returned", syntax.at);
    }
    if (isTagged(outcome.value, "type")) {
      const list = inputs.map(spellValue).join(", ");
      const name = `${file.name(syntax.at)}(${list.length > LONGEST_NAME ? "…" : list})`;
      this.#runner.containers.christen(outcome.value.type, name);
      this.instances.push({ name, type: outcome.value.type, file, at: syntax.at });
    }
    return outcome.value;
  }

  #keyOf(value: Value): string {
    if (typeof value !== "object" || value === null) return String(value);
    if (isTagged(value, "name")) return JSON.stringify(value.name);
    if (!isTagged(value, "type")) return this.#identity(value);
    let key = "";
    let { type } = value;
    for (; "child" in type && type.kind !== "errorUnion"; type = type.child) {
      key += spell(type, 1);
    }
    const isPrimitive = "bits" in type || type.kind === "bool" || type.kind === "void";
    return key + (isPrimitive ? spell(type) : this.#identity(type));
  }

  #identity(object: object): string {
    if (!this.#identities.has(object)) this.#identities.set(object, this.#identities.size);
    return `#${this.#identities.get(object)}`;
  }
}
