// Parameters and NOW, kept out of a plan so that it can be run again with others.
import { type Value, type ValueType } from "../../../columns/types.ts";
import { constant, NOWHERE } from "../../../plan/build.ts";
import type { Expr, Input, Span } from "../../../plan/tree.ts";
import { ZiqError } from "../../../text/error.ts";
import type { Literal } from "../../syntax/tree.ts";
import { type Parameters, Scope } from "./scope.ts";
import { isNothing, keywordIn, literalOf, resolved } from "../literals/value.ts";

function kindOf(literal: Literal): string {
  if (literal.kind === "name") return isNothing(literal) ? "null" : "bool";
  if (literal.kind !== "array") return literal.kind;
  return `[${[...new Set(literal.items.map(kindOf))].sort()}]`;
}

/** All of a parameter that the binder may look at without `decide`. */
function shapeOf(given: unknown): unknown {
  if (typeof given === "string") return "text";
  if (given === null || given === undefined || typeof given === "boolean") return given;
  if (Number.isSafeInteger(given)) return "int";
  const literal = literalOf(given, NOWHERE);
  return literal && kindOf(literal);
}

function varies(literal: Literal): boolean {
  if (literal.kind === "array") return literal.items.some(varies);
  if (literal.kind === "object") return literal.entries.some(([, value]) => varies(value));
  return literal.kind === "parameter" || keywordIn(literal) === "NOW";
}

/** A scope that notes how each value was made of the parameters. */
export class InputScope extends Scope {
  readonly inputs: Value[] = [];
  readonly #conversions: ((scope: Scope) => Value)[] = [];
  readonly #checks: ((scope: Scope) => boolean)[] = [];
  readonly #read = new Set<string>();
  readonly #known = new Map<string, Input>();
  readonly #text: string;

  constructor({ schema, source, parameters, now }: Scope, text: string) {
    super(schema, source, parameters, now);
    this.#text = text;
  }

  textOf({ start, end }: Span): string {
    return this.#text.slice(start, end);
  }

  override parameter(name: string): unknown {
    const given = super.parameter(name);
    if (!this.#read.has(name)) {
      const shape = shapeOf(given);
      this.#read.add(name);
      this.#checks.push((scope) => shapeOf(scope.parameter(name)) === shape);
    }
    return given;
  }

  /** A literal as a constant, or as an input if it can vary. `use` tells conversions apart. */
  fixed(literal: Literal, type: ValueType, use: string, convert: (scope: Scope) => Value): Expr {
    const isKeyword = literal.kind === "parameter" && resolved(this, literal).kind === "name";
    if (isKeyword || !varies(literal)) return constant(type, convert(this));
    const name = literal.kind === "parameter" ? `$${literal.text}` : this.textOf(literal);
    return this.input(type, use, name, convert);
  }

  /** A value that is made anew for each run. */
  input(type: ValueType, use: string, name: string, convert: (scope: Scope) => Value): Input {
    const value = convert(this);
    const key = `${use} ${JSON.stringify(type)} ${name}`;
    let input = this.#known.get(key);
    if (input === undefined) {
      this.#known.set(key, input = { kind: "input", type, index: this.inputs.length, name });
      this.inputs.push(value);
      this.#conversions.push(convert);
    }
    return input;
  }

  /** Something about a literal that the plan depends on, and that other parameters must share. */
  decide<T>(literal: Literal, find: (scope: Scope) => T): T {
    const found = find(this);
    if (varies(literal)) this.#checks.push((scope) => find(scope) === found);
    return found;
  }

  inputsFor(parameters: Parameters, now: number): Value[] | undefined {
    const scope = new Scope(this.schema, this.source, parameters, now);
    try {
      for (const check of this.#checks) if (!check(scope)) return undefined;
      return this.#conversions.map((convert) => convert(scope));
    } catch (error) {
      if (error instanceof ZiqError) return undefined;
      throw error;
    }
  }
}
