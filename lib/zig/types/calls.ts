import type { Job } from "./budget.ts";
import type { Containers } from "./containers.ts";
import { Returned, runBlock, type Runner } from "./control.ts";
import { attempt, OutOfSteps, Unresolved, type ZigFile } from "./file.ts";
import { parametersOf } from "./members.ts";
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

interface Caller extends Runner {
  readonly containers: Containers;
  readonly job: Job;
}

/** A container with no name goes by its source, since its fields may depend on this very call. */
function spellArgument(type: ZigType, containers: Containers): string {
  let inner = type;
  while ("child" in inner) inner = inner.child;
  const scope = "name" in inner ? undefined : containers.scopeOf(inner);
  if (scope === undefined) return spell(type);
  const { file, span: { from, to } } = scope;
  const body = to - from > LONGEST_NAME ? "…" : file.text({ from, to }).replace(/\s+/g, " ");
  return spell(type).replace(/(?:struct|enum|union)\b.*/s, () => `${inner.kind} { ${body} }`);
}

function spellValue(value: Value, containers: Containers): string {
  if (isTagged(value, "type")) return spellArgument(value.type, containers);
  if (isTagged(value, "name")) return `.${value.name}`;
  return typeof value === "object" && value !== null ? "…" : String(value);
}

/** Calls functions. The same arguments give the same type, as in Zig, so generic types can recur. */
export class Calls {
  readonly instances: Instance[] = [];
  readonly #runner: Caller;
  readonly #results = new Map<string, Value | Unresolved>();
  readonly #identities = new Map<unknown, number>();

  constructor(runner: Caller) {
    this.#runner = runner;
  }

  call(callee: Tagged<"function">, inputs: readonly Value[]): Value {
    const key = [callee, ...inputs].map((value) => this.#keyOf(value)).join();
    const result = this.#results.has(key) ? this.#results.get(key)! : this.#run(callee, inputs);
    if (!(result instanceof OutOfSteps)) this.#results.set(key, result);
    if (result instanceof Unresolved) throw result;
    return result;
  }

  #run({ syntax, scope }: Tagged<"function">, inputs: readonly Value[]): Value | Unresolved {
    const { file } = scope;
    const frame = new Scope(file, { from: 0, to: 0 }, scope);
    frame.job = this.#runner.job;
    for (const [index, { at, type }] of parametersOf(file, syntax).entries()) {
      const input = inputs[index];
      frame.variables.set(file.name(at), { at, type, value: undefined });
      if (input !== undefined) frame.values.set(file.name(at), input);
    }
    const outcome = attempt(() => runBlock(this.#runner, syntax.body, frame));
    if (!(outcome instanceof Returned)) {
      return outcome instanceof Unresolved
        ? outcome
        : file.unresolved("nothing is returned", syntax.at);
    }
    if (isTagged(outcome.value, "type")) {
      const list = inputs.map((input) => spellValue(input, this.#runner.containers)).join(", ");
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
