// What the names in an expression can refer to.
import { findStruct, type Struct } from "../../../columns/schema.ts";
import { targetOf, type ValueType } from "../../../columns/types.ts";
import { shortened, spellName } from "../../../plan/spelling.ts";
import type { Expr, Slot, Span, Summary, Window } from "../../../plan/tree.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import type { ErrorCode } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import type { SourceText } from "../../../text/place.ts";
import type { Expression, Literal } from "../../syntax/tree.ts";
import { InputScope } from "./inputs.ts";
import { Nodes } from "./nodes.ts";
import type { Scope } from "./scope.ts";

const SHOWN_CHARACTERS = 60;
const MOST_NOTES = 10;

/** A literal has no type until its place gives it one. */
export type Operand = Expr | Literal;

export function isLiteral(operand: Operand): operand is Literal {
  return !("type" in operand);
}

/** Something that is legal, and likely not what was meant. */
export interface Note {
  readonly reason: string;
  readonly hint: string;
  readonly span: Span;
}

export function noteIn(source: SourceText, { reason, hint, span }: Note): Diagnostic {
  return { severity: "note", message: reason, hint, ...source.place(span.start, span.end) };
}

export interface Variable {
  /** Missing if it holds a summary. */
  readonly struct?: string;
  /** The slots that its named members are held under. */
  readonly columns: readonly Slot[];
  /** Whether an entity may be in several of its rows. */
  readonly repeats: boolean;
}

/** `wanted` is the type beside the expression, which decides what some names and sets mean. */
type Bind = (frame: Frame, expression: Expression, wanted?: ValueType) => Operand;

/** All that lasts for one statement. */
export class ChainScope extends InputScope {
  readonly nodes: Nodes;
  readonly variables = new Map<string, Variable>();
  readonly notes: Note[] = [];
  /** How many links the conditions being bound have followed. */
  links = 0;
  #depth = 0;
  #binding: Span | undefined;
  readonly #bind: Bind;

  constructor(scope: Scope, text: string, bind: Bind) {
    super(scope, text);
    this.nodes = new Nodes(scope.schema);
    this.#bind = bind;
  }

  bind(frame: Frame, expression: Expression, wanted?: ValueType): Operand {
    this.checkDepth(this.#depth++, expression);
    const outer = this.#binding;
    this.#binding = expression;
    const bound = this.#bind(frame, expression, wanted);
    this.#binding = outer;
    this.#depth--;
    return bound;
  }

  note(reason: string, { start, end }: Span, hint: string): void {
    const isNew = this.notes.every(({ span }) => span.start !== start);
    if (isNew && this.notes.length < MOST_NOTES) {
      this.notes.push({ reason, hint, span: { start, end } });
    }
  }

  /** What has been noted in the expression that fails is the likeliest cause. */
  override fail(reason: string, span: Span, hint?: string, code?: ErrorCode): never {
    const { start, end } = this.#binding ?? span;
    const cause = code === undefined &&
      this.notes.find(({ span }) => span.start >= start && span.end <= end);
    return super.fail(reason, span, cause ? cause.hint : hint, code);
  }

  checkDepth(depth: number, span: Span): void {
    if (depth <= LIMITS.expressionDepth) return;
    const reason = `this is nested deeper than the limit of ${LIMITS.expressionDepth} levels`;
    this.fail(reason, span, undefined, "limit");
  }

  /** The type of an open parameter where its place gives it none. */
  assumedType(_operand: Operand): ValueType | undefined {
    return undefined;
  }

  /** Whether it is an open parameter that another place has shown to be an array. */
  isOpenArray(_operand: Operand): boolean {
    return false;
  }

  /** Whether a name is a struct's or a variable's. */
  knows(name: string): boolean {
    return this.variables.has(name) || findStruct(this.schema, name) !== undefined;
  }

  /** The struct that a link or an array of links points to. */
  target(type: ValueType): Struct | undefined {
    const name = targetOf(type);
    return name === undefined ? undefined : findStruct(this.schema, name);
  }

  /** What to call an expression in a message. */
  label(expr: Expr, span: Span): string {
    if (expr.kind === "member") return `${spellName(expr.struct)}.${expr.name}`;
    if (expr.kind === "object" && expr.isStored) return this.label(expr.of!, span);
    return shortened(this.textOf(span), SHOWN_CHARACTERS);
  }
}

/** What each row of a set has. */
export interface Row {
  /** For messages. */
  readonly label: string;
  readonly entity?: Expr;
  /** The members that a query or a variable named. They win over the entity's. */
  readonly named: ReadonlyMap<string, Expr>;
  /** An `any`, in which every other name is a field. */
  readonly open?: Expr;
}

/** What the expressions of one query ask of its plan. */
export class Demands {
  readonly expansions: { readonly of: Expr; readonly slot: Slot }[] = [];
  readonly summaries = new Map<string, Summary>();
  readonly windows = new Map<string, Omit<Window, "kind" | "input">>();
  readonly summarySlots = new Set<number>();
  readonly windowSlots = new Set<number>();
}

export interface Frame {
  readonly scope: ChainScope;
  /** Missing in an ADD, and outside a query. */
  readonly row?: Row;
  /** Where `^` leads. */
  readonly outer?: Frame;
  readonly part: "members" | "filter" | "order" | "having" | "tuple" | "value";
  /** The names that the query's members have been given so far. */
  readonly given?: ReadonlyMap<string, Expr>;
  readonly demands?: Demands;
}

export const NO_NAMES: ReadonlyMap<string, Expr> = new Map();
