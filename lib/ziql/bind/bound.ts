// A statement whose names are resolved and whose values have their members' types.
import type { Struct } from "../../columns/schema.ts";
import type { Range } from "../../columns/source.ts";
import type { Field, Value } from "../../columns/types.ts";
import type { Span } from "../syntax/lexer.ts";

/** A link member, or a back link. */
export interface Link {
  readonly owner: Struct;
  readonly column: number;
  readonly target: Struct;
  readonly many: boolean;
  /** For a back link: the link of `target` that points at `owner`. */
  readonly reverses?: Link;
}

export type Condition =
  | { readonly kind: "and" | "or"; readonly parts: readonly Condition[] }
  | { readonly kind: "not"; readonly part: Condition }
  /** Null, or an empty array. Never a link. */
  | { readonly kind: "empty"; readonly column: number }
  | { readonly kind: "range"; readonly column: number; readonly range: Range }
  /** The value, or one element, or with `all` every element and at least one, is among `values`. */
  | {
    readonly kind: "among";
    readonly column: number;
    readonly values: readonly Value[];
    readonly all: boolean;
  }
  | { readonly kind: "sameArray"; readonly column: number; readonly values: readonly Value[] }
  | {
    readonly kind: "text";
    readonly column: number;
    readonly operator: "CONTAINS" | "STARTSWITH" | "ENDSWITH";
    readonly text: string;
  }
  | { readonly kind: "linked"; readonly link: Link; readonly set: EntitySet; readonly all: boolean }
  | { readonly kind: "member"; readonly set: EntitySet };

export const ALWAYS: Condition = { kind: "and", parts: [] };
export const NEVER: Condition = { kind: "or", parts: [] };

/** A column reached through single links. */
export interface MemberPath {
  readonly via: readonly Link[];
  readonly struct: Struct;
  readonly column: number;
}

export interface Ordering<Key> {
  readonly key: Key;
  readonly descending: boolean;
}

/** What is kept after ordering. */
export interface Window {
  readonly skip: number;
  /** Infinity for no limit. */
  readonly limit: number;
}

/** Filters, orders and limits some entities of one struct. */
export interface Choice extends Window {
  readonly struct: Struct;
  readonly filter: Condition;
  readonly order: readonly Ordering<MemberPath>[];
}

export interface EntitySet {
  /** Where `start` chooses from, if not from the whole struct. */
  readonly origin?:
    | { readonly variable: string }
    /** `label` names the member that they were given for. */
    | { readonly ids: readonly (Span & { readonly id: string })[]; readonly label: string };
  readonly start: Choice;
  /** Each step follows a link, then chooses among the entities reached. */
  readonly steps: readonly { readonly link: Link; readonly choice: Choice }[];
  /** Sorts what the last step chose by an order of its own. */
  readonly thenOrder?: readonly Ordering<MemberPath>[];
}

export function structOf({ start, steps }: EntitySet): Struct {
  return (steps.at(-1)?.choice ?? start).struct;
}

export function wholeStruct(struct: Struct, filter = ALWAYS): Choice {
  return { struct, filter, order: [], skip: 0, limit: Infinity };
}

export function setOf(struct: Struct, filter = ALWAYS): EntitySet {
  return { start: wholeStruct(struct, filter), steps: [] };
}

export const SUMMARIES = ["COUNT", "SUM", "AVG", "MIN", "MAX"] as const;

export type Output =
  & Field
  & (
    | { readonly kind: "value"; readonly member: MemberPath }
    | {
      readonly kind: "entity";
      readonly member: MemberPath;
      readonly link: Link;
      readonly choice: Choice;
      readonly shape: Shape;
    }
    | {
      readonly kind: "summary";
      readonly summary: (typeof SUMMARIES)[number];
      /** Missing for a count of entities. */
      readonly member?: MemberPath;
    }
  );

/** What is returned of some entities. */
export interface Shape {
  readonly outputs: readonly Output[];
  /** Present if this is a summary: how its groups are ordered, by output, and limited. */
  readonly groups?: Window & { readonly order: readonly Ordering<number>[] };
}

/** What a write stores: a value, or for a link the entities of a set. */
export type Stored = { readonly value: Value } | { readonly set: EntitySet };

export type Assignment =
  & Span
  & { readonly column: number }
  & (
    | { readonly kind: "set" | "append" | "remove"; readonly stored: Stored }
    | {
      readonly kind: "arithmetic";
      readonly operator: "+=" | "-=" | "*=";
      readonly by: number | bigint;
    }
    | { readonly kind: "removeAt"; readonly indexes: ReadonlySet<number> }
    | { readonly kind: "pop" }
  );

/** A row to add: by column, what was given for it. */
export interface NewRow extends Span {
  readonly cells: readonly ((Stored & Span) | undefined)[];
}

export type BoundQuery =
  | { readonly kind: "grab"; readonly set: EntitySet; readonly shape: Shape }
  | { readonly kind: "add"; readonly struct: Struct; readonly rows: readonly NewRow[] }
  | {
    readonly kind: "update";
    readonly set: EntitySet;
    readonly assignments: readonly Assignment[];
  }
  | { readonly kind: "delete"; readonly set: EntitySet; readonly span: Span };

export interface BoundStep {
  readonly query: BoundQuery;
  readonly variable: string | undefined;
}
