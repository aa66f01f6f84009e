// Binding without the values of the parameters, to learn what each of them may be.
import { findStruct, type Schema, type Struct } from "../../columns/schema.ts";
import { ANY, elementOf, type Value, type ValueType } from "../../columns/types.ts";
import { arrayOf } from "../../plan/build.ts";
import type { Expr, Span, Step, Stored } from "../../plan/tree.ts";
import { ZiqError } from "../../text/error.ts";
import type { SourceText } from "../../text/place.ts";
import type { Chain, Expression, Literal, Query, Test } from "../syntax/tree.ts";
import { bindStep } from "./binder.ts";
import { bindExpression } from "./expression.ts";
import { ChainScope, type Frame, isLiteral, type Note, type Operand } from "./scope/frame.ts";
import { findName } from "./scope/names.ts";
import { Scope } from "./scope/scope.ts";
import { isNothing } from "./literals/value.ts";

/** One place where a parameter is written. */
export interface ParameterUse extends Span {
  readonly name: string;
  /** Missing where any value will do. A link is a `uuid`. */
  type?: ValueType;
  /** Whether the place takes an array of `type`, or that as well as one value. After `IN` an array is meant, though one value would do. */
  count?: "one" | "many" | "either" | "among";
  /** In place of a type: it is `$rows` or `$patch` of a struct. */
  objects?: { readonly are: "rows" | "patch"; readonly struct: Struct };
  /** The query looks for a null here; a null has a meaning here; a null is an error here. */
  nulls?: "expected" | "allowed" | "refused";
}

export function isList({ count }: ParameterUse): boolean {
  return count === "many" || count === "among";
}

export interface OpenChains {
  /** The plain plan of each chain. An input is named as it was written. */
  readonly plans: readonly (readonly Step[])[];
  readonly uses: readonly ParameterUse[];
  readonly notes: readonly Note[];
}

/** Text for want of anything better, which says nothing about the parameter. */
const UNTYPED: ValueType = { kind: "str" };

class OpenScope extends ChainScope {
  readonly #uses: Map<number, ParameterUse>;
  readonly #assumed: ReadonlyMap<string, ValueType>;
  /** The places that took an assumed type, and so say nothing new. */
  readonly #assuming = new Set<Operand>();

  constructor(
    scope: Scope,
    text: string,
    uses: Map<number, ParameterUse>,
    assumed: ReadonlyMap<string, ValueType>,
  ) {
    super(scope, text, bindExpression);
    this.#uses = uses;
    this.#assumed = assumed;
  }

  override isOpen(literal: Literal): boolean {
    if (literal.kind === "array") return literal.items.some((item) => this.isOpen(item));
    if (literal.kind === "object") return literal.entries.some(([, value]) => this.isOpen(value));
    return literal.kind === "parameter";
  }

  override assumedType(operand: Operand): ValueType | undefined {
    if (!isLiteral(operand) || operand.kind !== "parameter") return undefined;
    const type = this.#assumed.get(operand.text);
    if (type !== undefined) this.#assuming.add(operand);
    return type ?? UNTYPED;
  }

  override isOpenArray(operand: Operand): boolean {
    return operand.kind === "parameter" && this.#assumed.get(operand.text)?.kind === "array";
  }

  override bind(frame: Frame, expression: Expression, wanted?: ValueType): Operand {
    if (expression.kind === "test") this.#noteTest(frame, expression);
    if (expression.kind === "call" && expression.name.keyword === "COALESCE") {
      for (const arg of expression.args.slice(0, -1)) this.#note(arg, { nulls: "expected" });
    }
    const isLinks = wanted?.kind === "array" && wanted.element.kind === "link";
    this.#note(expression, isLinks ? { count: "either" } : {});
    return super.bind(frame, expression, wanted);
  }

  override fixed(
    literal: Literal,
    type: ValueType,
    use: string,
    convert: (scope: Scope) => Value,
  ): Expr {
    if (!this.isOpen(literal)) return super.fixed(literal, type, use, convert);
    if (use === "items" || use === "places") this.#note(literal, { count: "either" });
    if (use === "count" || use === "share") this.#note(literal, { nulls: "refused" });
    this.#noteType(literal, type);
    return this.input(type, use, this.textOf(literal), () => null);
  }

  /** What was noted first stands, since that knew more of the place. */
  #note(written: Expression | undefined, facts: Partial<ParameterUse>): void {
    if (written?.kind !== "parameter") return;
    const { text: name, start, end } = written;
    this.#uses.set(start, { name, start, end, ...facts, ...this.#uses.get(start) });
  }

  #noteType(literal: Literal, type: ValueType): void {
    if (literal.kind === "array") {
      for (const item of literal.items) this.#noteType(item, elementOf(type));
    } else if (literal.kind === "object") {
      for (const [, value] of literal.entries) this.#noteType(value, ANY);
    } else {
      const isTelling = type !== UNTYPED && !this.#assuming.has(literal);
      const count = type.kind === "array" ? "many" : "one";
      this.#note(literal, isTelling ? { type: elementOf(type), count } : {});
    }
  }

  #noteTest(frame: Frame, { left, operator, right }: Test): void {
    if (operator === "IN") this.#note(left, { count: "one" });
    if (operator === "IN" || operator === "ALLIN") this.#note(right, { count: "among" });
    if (operator !== "=" || left === undefined) return;
    for (const [own, other] of [[left, right], [right, left]] as const) {
      if (own.kind !== "parameter" || other.kind !== "name") continue;
      const member = findName(frame, [other])?.value;
      if (isNothing(other)) this.#note(own, { nulls: "expected" });
      else if (member?.kind === "member" && member.type.kind !== "array") {
        const { required } = findStruct(this.schema, member.struct)!.members[member.column]!;
        if (!required) this.#note(own, { nulls: "allowed" });
      }
    }
  }

  #noteObjects(query: Query, struct: Struct): void {
    const rows = query.kind === "add" ? query.tuples : undefined;
    const patch = query.kind === "add" ? query.on?.action : query.kind === "update" && query.edits;
    for (const [are, given] of [["rows", rows], ["patch", patch]] as const) {
      if (typeof given !== "object" || !("kind" in given)) continue;
      this.#note(given, { objects: { are, struct }, nulls: "refused" });
    }
  }

  /** A parameter that is stored as it is may be null if its member may. */
  noteStored(query: Query, step: Step): void {
    if (step.kind === "grab" || step.kind === "delete") return;
    const struct = findStruct(this.schema, step.struct)!;
    this.#noteObjects(query, struct);
    const note = (stored: Stored | undefined, column: number): void => {
      const use = stored && stored.value.kind !== "constant" && this.#uses.get(stored.span.start);
      const { required, type } = struct.members[column]!;
      if (!use || use.end !== stored.span.end || use.nulls !== undefined) return;
      if (required) use.nulls = "refused";
      else if (type.kind !== "array" || use.type?.kind === "struct") use.nulls = "allowed";
    };
    for (const { cells } of step.kind === "add" ? step.rows : []) cells.forEach(note);
    for (const { operator, operand, column } of step.edits ?? []) {
      if (operator === "=") note(operand, column);
    }
  }
}

/**
 * Binds the chains of one script. A parameter takes its type from each place that gives one, and
 * since an earlier place may need what a later one tells, this repeats until nothing is learned.
 */
export function bindOpen(schema: Schema, source: SourceText, chains: readonly Chain[]): OpenChains {
  const assumed = new Map<string, ValueType>();
  for (;;) {
    const uses = new Map<number, ParameterUse>();
    const learn = (): boolean => {
      const before = assumed.size;
      for (const use of uses.values()) {
        const { name, type } = use;
        if (type && !assumed.has(name)) assumed.set(name, isList(use) ? arrayOf(type) : type);
      }
      return assumed.size > before;
    };
    try {
      const notes: Note[] = [];
      const plans = chains.map(({ text, steps }) => {
        const scope = new OpenScope(new Scope(schema, source, {}, 0), text, uses, assumed);
        const plan = steps.map(({ query, variable }) => {
          const step = bindStep(scope, query, variable);
          scope.noteStored(query, step);
          return step;
        });
        notes.push(...scope.notes);
        return plan;
      });
      if (learn()) continue;
      return { plans, uses: [...uses.values()].sort((a, b) => a.start - b.start), notes };
    } catch (error) {
      if (!(error instanceof ZiqError) || !learn()) throw error;
    }
  }
}
