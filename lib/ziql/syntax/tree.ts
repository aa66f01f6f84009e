// A script as it was written. Nothing here has been checked against a schema.
import type { Integer } from "../../text/integer.ts";
import type { SourceText } from "../../text/place.ts";
import type { Span } from "./lexer.ts";

export interface Name extends Span {
  readonly text: string;
  /** The upper-case keyword that this may be, unless the schema has such a name. */
  readonly keyword: string | undefined;
}

export type Literal =
  & Span
  & (
    | { readonly kind: "text" | "moment" | "uuid" | "parameter"; readonly text: string }
    | { readonly kind: "int"; readonly value: Integer }
    | { readonly kind: "float"; readonly value: number }
    | { readonly kind: "array"; readonly items: readonly Literal[] }
    /** `true`, `null`, `NOW`, a struct or a variable: only the binder can tell. */
    | { readonly kind: "name"; readonly name: Name }
  );

/** `[limit SKIP n; members] {filter} |order|`, each part optional. */
export interface Clauses {
  readonly limit?: Literal;
  readonly skip?: Literal;
  readonly members?: readonly Selected[];
  readonly filter?: Filter;
  readonly order?: readonly OrderKey[];
}

export interface SetExpression extends Span, Clauses {
  readonly kind: "set";
  readonly base?: Name;
  readonly path: readonly Name[];
}

export type Expression = Literal | SetExpression;

/** `name`, `from.name`, `COUNT` or `SUM(age)`. */
export interface Term extends Span {
  readonly summary?: Name;
  readonly path: readonly Name[];
}

export type Selected =
  | { readonly kind: "all" } & Span
  | { readonly kind: "term"; readonly term: Term; readonly clauses?: Clauses };

export interface OrderKey {
  readonly term: Term;
  readonly descending: boolean;
  /** The other reading of two direction words, as in `|desc ASC|`. */
  readonly otherwise?: OrderKey;
}

export const COMPARISONS = ["=", "<", "<=", ">", ">="] as const;
export const WORD_OPERATORS = ["IN", "ALLIN", "CONTAINS", "STARTSWITH", "ENDSWITH"] as const;
export type Operator = (typeof COMPARISONS)[number] | (typeof WORD_OPERATORS)[number];

export interface Test {
  readonly kind: "test";
  /** Empty for the entity itself, as in `IN set`. */
  readonly path: readonly Name[];
  readonly operator: Operator;
  readonly operatorSpan: Span;
  readonly negated: boolean;
  readonly operand: Expression;
}

export type Filter =
  | { readonly kind: "and" | "or"; readonly parts: readonly Filter[] }
  | { readonly kind: "not"; readonly part: Filter }
  | Test;

export const SYMBOL_EDITS = ["=", "+=", "-=", "*="] as const;
export const WORD_EDITS = ["APPEND", "REMOVE", "REMOVEAT", "CLEAR", "POP"] as const;

export interface Edit extends Span {
  readonly member: Name;
  readonly operator: (typeof SYMBOL_EDITS)[number] | (typeof WORD_EDITS)[number];
  readonly operand?: Expression;
}

export interface Tuple extends Span {
  readonly items: readonly { readonly member?: Name; readonly value: Expression }[];
}

export type Query =
  & Span
  & { readonly struct: Name }
  & (
    | { readonly kind: "grab"; readonly path: readonly Name[]; readonly clauses: Clauses }
    | { readonly kind: "add"; readonly tuples: readonly Tuple[] }
    | { readonly kind: "update"; readonly clauses: Clauses; readonly edits: readonly Edit[] }
    | { readonly kind: "delete"; readonly clauses: Clauses }
  );

/** Queries joined by `=>`; most chains have one. */
export interface Chain extends Span {
  readonly kind: "chain";
  readonly explain: boolean;
  readonly steps: readonly { readonly query: Query; readonly variable?: Name }[];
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
