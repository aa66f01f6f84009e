// A script as it was written. Nothing here has been checked against a schema.
import type { Span } from "../../plan/tree.ts";
import type { Integer } from "../../text/integer.ts";
import type { SourceText } from "../../text/place.ts";
import type { KEYWORDS, WORD_OPERATORS } from "./keywords.ts";

export interface Name extends Span {
  readonly text: string;
  /** The upper-case keyword that this may be, unless the schema has such a name. */
  readonly keyword: string | undefined;
}

export type Literal =
  & Span
  & (
    | { readonly kind: "text" | "moment" | "parameter" | "bytes"; readonly text: string }
    /** A program's object that has an id stands for its entity, unless `whole` is what is wanted. */
    | { readonly kind: "uuid"; readonly text: string; readonly whole?: () => Literal | undefined }
    | { readonly kind: "object"; readonly entries: readonly Entry<Literal>[] }
    | { readonly kind: "int"; readonly value: Integer }
    | { readonly kind: "float"; readonly value: number; readonly digits?: string }
    | { readonly kind: "array"; readonly items: readonly Literal[] }
    /** `true`, `null`, `NOW`, a member, a struct or a variable: only the binder can tell. */
    | { readonly kind: "name"; readonly name: Name }
  );

export type Entry<Value = Expression> = readonly [field: Name, value: Value];

/** `[limit SKIP n; members] {filter} HAVING {filter} |order|`, each part optional. */
export interface Clauses {
  readonly limit?: Literal;
  readonly skip?: Literal;
  readonly members?: readonly Selected[];
  readonly filter?: Expression;
  readonly having?: Expression;
  readonly order?: readonly OrderKey[];
}

/** A name or a call, with its clauses. A set with no struct, such as `{age > 3}`, has neither. */
export interface PathStep extends Span {
  readonly name?: Name;
  readonly call?: Call;
  readonly clauses?: Clauses;
}

/** `plot.area`, `^sku` or `harvests {grams > 5}.SUM(grams)`: only the binder can tell a set from a value. */
export interface Path extends Span {
  readonly kind: "path";
  /** How many `^` it starts with. A lone `^` has no steps. */
  readonly up: number;
  readonly steps: readonly PathStep[];
}

export interface Call extends Span {
  readonly kind: "call";
  readonly name: Name;
  readonly args: readonly Expression[];
  readonly distinct: boolean;
  readonly by: readonly Expression[];
}

export interface Arithmetic extends Span {
  readonly kind: "arithmetic";
  readonly operator: "+" | "-" | "*" | "/" | "%" | "NEGATE";
  readonly args: readonly Expression[];
}

export const COMPARISONS = ["=", "<", "<=", ">", ">="] as const;
export type Operator = (typeof COMPARISONS)[number] | (typeof WORD_OPERATORS)[number];

export interface Test extends Span {
  readonly kind: "test";
  /** Missing for the entity itself, as in `IN set`. */
  readonly left?: Expression;
  readonly operator: Operator;
  readonly operatorSpan: Span;
  readonly negated: boolean;
  readonly right: Expression;
}

export type Expression =
  | Literal
  | Path
  | Call
  | Arithmetic
  | Test
  /** `comma` is one that stands for AND directly beside an OR, which it binds more tightly than. */
  | Span & {
    readonly kind: "and" | "or";
    readonly parts: readonly Expression[];
    readonly comma?: Span;
  }
  /** `(w = 1, h = 2)` outside a filter, where a comma is not AND. */
  | Span & { readonly kind: "fields"; readonly entries: readonly Entry[] }
  | Span & { readonly kind: "not"; readonly part: Expression };

export type Selected =
  & Span
  & (
    | { readonly kind: "all" }
    | { readonly kind: "one"; readonly name?: Name; readonly value: Expression }
  );

export interface OrderKey {
  readonly value: Expression;
  readonly descending: boolean;
  /** The other reading of two direction words, as in `|desc ASC|`. */
  readonly otherwise?: OrderKey;
}

export const SYMBOL_EDITS = ["=", "+=", "-=", "*="] as const;

export interface Edit extends Span {
  /** A member, and the fields that lead into it. */
  readonly path: readonly Name[];
  readonly operator: (typeof SYMBOL_EDITS)[number] | (typeof KEYWORDS.edits)[number];
  readonly operand?: Expression;
}

export interface Tuple extends Span {
  readonly items: readonly { readonly path?: readonly Name[]; readonly value: Expression }[];
}

export type Parameter = Literal & { readonly kind: "parameter" };

/** What follows TO: edits, or an object with a key for each member to set. */
export type Edits = readonly Edit[] | Parameter;

/** `ON key KEEP`, `ON key REPLACE` or `ON key TO edits`. */
export interface OnConflict extends Span {
  readonly key: readonly (readonly Name[])[];
  readonly action: "KEEP" | "REPLACE" | Edits;
}

export type Query =
  & Span
  & (
    | {
      readonly kind: "grab";
      /** Missing for one row of values. */
      readonly struct?: Name;
      readonly path: readonly PathStep[];
      readonly clauses: Clauses & { readonly brackets: Span; readonly filterSpan: Span };
    }
    | {
      readonly kind: "add";
      readonly struct: Name;
      readonly tuples: readonly Tuple[] | Parameter;
      readonly on?: OnConflict;
    }
    | {
      readonly kind: "update";
      readonly struct: Name;
      readonly clauses: Clauses;
      readonly edits: Edits;
    }
    | { readonly kind: "delete"; readonly struct: Name; readonly clauses: Clauses }
  );

/** Queries joined by `=>`; most chains have one. */
export interface Chain extends Span {
  readonly kind: "chain";
  /** The whole script, which spans point into. */
  readonly text: string;
  readonly explain: boolean;
  readonly steps: readonly { readonly query: Query; readonly variable?: Name }[];
  /** The LETs that it needs. */
  readonly lists: readonly Span[];
}

export interface Control extends Span {
  readonly kind: "begin" | "commit" | "rollback";
}

export type Statement = Chain | Control;

export interface Script {
  readonly text: string;
  readonly source: SourceText;
  readonly statements: readonly Statement[];
}

export function chainWrites({ explain, steps }: Chain): boolean {
  return !explain && steps.some(({ query }) => query.kind !== "grab");
}

/** The steps of a name or a path that starts at the row at hand. */
export function stepsOf(expression: Expression): readonly PathStep[] | undefined {
  if (expression.kind === "name") return [expression];
  return expression.kind === "path" && expression.up === 0 ? expression.steps : undefined;
}

/** The names of `a` or `a.b.c`, where nothing else is written. */
export function namesOf(expression: Expression): Name[] | undefined {
  const steps = stepsOf(expression);
  const isBare = steps?.every(({ name, clauses }) => name !== undefined && clauses === undefined);
  return isBare ? steps!.map(({ name }) => name!) : undefined;
}

/** An expression read as `(field = value, ...)`. Only its place tells `(w = 1)` from a condition. */
export function entriesOf(expression: Expression): readonly Entry[] | undefined {
  if (expression.kind === "fields" || expression.kind === "object") return expression.entries;
  const entries: Entry[] = [];
  for (const part of expression.kind === "and" ? expression.parts : [expression]) {
    if (part.kind !== "test" || part.operator !== "=" || part.negated) return undefined;
    if (part.left?.kind !== "name") return undefined;
    entries.push([part.left.name, part.right]);
  }
  return entries;
}
