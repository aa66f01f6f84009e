// A plan is plain data that never changes: EXPLAIN prints it, `prepare` keeps it, and the engine
// runs it. Expressions and operators hold each other, so they share this file.
import type { Value, ValueType } from "../columns/types.ts";

/** A place in the query's text, for errors. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

interface Typed<Kind extends string> {
  readonly kind: Kind;
  readonly type: ValueType;
}

/** Beside an int or a date in a comparison, the value may be any number. */
export interface Constant extends Typed<"constant"> {
  readonly value: Value;
}

/** A parameter or `NOW`, whose value is given for each run. It is never null. */
export interface Input extends Typed<"input"> {
  readonly index: number;
  readonly name: string;
}

/**
 * A column that an operator adds to its rows: the entity, an element, a summary. It may belong to
 * an operator further out, which is all that `^` is.
 */
export interface Slot extends Typed<"slot"> {
  readonly id: number;
  readonly name: string;
}

/** A stored member of the entity that `of` links to. */
export interface Member extends Typed<"member"> {
  readonly of: Expr;
  readonly struct: string;
  readonly column: number;
  /** As it is spelled: `name`, or for an embedded field `size.w`. */
  readonly name: string;
  /** For a back link: the column of the target that points here. */
  readonly reverses?: number;
}

export interface FieldOf extends Typed<"field"> {
  readonly of: Expr;
  readonly index: number;
}

/** A function or an operator, by its name in the table of functions. */
export interface CallExpr extends Typed<"call"> {
  readonly name: string;
  readonly args: readonly Expr[];
  readonly span: Span;
}

export interface ObjectExpr extends Typed<"object"> {
  readonly fields: readonly Expr[];
  /** The object is null where this is. */
  readonly of?: Expr;
  /** An embedded struct: its fields are its columns, which are null or empty where it is null. */
  readonly isStored?: boolean;
}

/** Whether a link, or one of an array of links, leads to an entity that passes a condition. */
export interface Linked extends Typed<"linked"> {
  readonly links: Expr;
  readonly slot: Slot;
  readonly condition: Expr;
  /** The same test, made by finding every entity that passes. It takes over once that is cheaper. */
  readonly whole?: CallExpr;
  /** Whether `whole` finds those through an index, and so is cheap from the start. */
  readonly indexed?: boolean;
}

/** A plan run for each row: `value` of each of its rows as a list, or of its only row. */
export interface SetExpr extends Typed<"set"> {
  readonly plan: Plan;
  readonly value: Expr;
  readonly many: boolean;
  /** All that it reads of the row. Rows that agree on these share one result. */
  readonly keys?: readonly Expr[];
}

/** A value that depends on no row, computed when it is first needed. */
export interface Once extends Typed<"once"> {
  readonly value: Expr;
}

export type Expr =
  | Constant
  | Input
  | Slot
  | Member
  | FieldOf
  | CallExpr
  | ObjectExpr
  | Linked
  | SetExpr
  | Once;

/** A way to the rows that pass one condition without reading the others. */
export interface Access {
  readonly kind: "access";
  /** By a unique member, by each segment's index, as listed, or by reversing a link. */
  readonly by: "unique" | "index" | "rows" | "linking";
  readonly condition: CallExpr | Linked;
}

/** A way to a scan's rows through a key over several members. */
export interface KeyUse {
  readonly column: number;
  /** Among the parts of the scan's condition: those that fix the first members, and bound the next. */
  readonly equal: readonly number[];
  readonly range?: number;
  /** Only the first rows in the order of the next member are wanted. */
  readonly first?: { readonly descending: boolean; readonly count: readonly Expr[] };
}

export interface Scan {
  readonly kind: "scan";
  readonly struct: string;
  readonly slot: Slot;
  /** Tried in turn. One that would pick many rows is passed over, and its condition is tested. */
  readonly access: readonly Access[];
  /** Tried before those. */
  readonly key?: KeyUse;
  /** Segments whose bounds rule this out are skipped. */
  readonly condition?: Expr;
  /** Only the first rows in the order of an indexed member are wanted, as many as `count` adds up to. */
  readonly first?: {
    readonly key: Member;
    readonly descending: boolean;
    readonly count: readonly Expr[];
  };
  /** What will be read, so that the source can fetch it ahead. Missing for every column. */
  readonly columns?: readonly number[];
}

/** The rows that an earlier step of the chain left. */
export interface Held {
  readonly kind: "variable";
  readonly name: string;
  /** Each slot, and the id of the slot that held it. */
  readonly columns: readonly { readonly slot: Slot; readonly from: number }[];
  /** The id that held the entities, if those deleted since are to drop out. */
  readonly living?: number;
}

/** One row for each outer row. A set that starts at a link expands this. */
export interface Outer {
  readonly kind: "outer";
}

/** For each outer row, the rows of `input` whose `inner` equal its `outer`. `input` is run once. */
export interface Join {
  readonly kind: "join";
  readonly input: Plan;
  /** A lone key may be an array on either side, and then matches by any element. */
  readonly inner: readonly Expr[];
  readonly outer: readonly Expr[];
  /** `input` is a whole struct, and its index may serve in place of a hash table. */
  readonly indexed?: boolean;
  /** As in a sort. */
  readonly readLater?: readonly Member[];
}

/** A row for each element of an array, or for a value that is not null. */
export interface Expand {
  readonly kind: "expand";
  readonly input: Plan;
  readonly of: Expr;
  readonly slot: Slot;
}

/** Each entity of a slot once, in insertion order. With `next`, also all that it leads to, again and again. */
export interface Distinct {
  readonly kind: "distinct";
  readonly input: Plan;
  readonly slot: Slot;
  readonly next?: Expr;
}

export interface Filter {
  readonly kind: "filter";
  readonly input: Plan;
  readonly condition: Expr;
}

export interface Summary {
  readonly kind: "summary";
  readonly name: string;
  readonly args: readonly Expr[];
  readonly distinct: boolean;
  readonly slot: Slot;
  readonly span: Span;
}

/** A row for each group: its first row, from which the keys can be read again, and the summaries. */
export interface Summarize {
  readonly kind: "summarize";
  readonly input: Plan;
  readonly keys: readonly Expr[];
  /** A link that decides every key, so that they are read once for each entity. */
  readonly via?: Expr;
  readonly summaries: readonly Summary[];
}

export interface Sort {
  readonly kind: "sort";
  readonly input: Plan;
  readonly keys: readonly Expr[];
  readonly descending: readonly boolean[];
  /** Counts whose sum is how many of the first rows are wanted. */
  readonly top?: readonly Expr[];
  /** The stored members of its rows that are read once they are in order. */
  readonly readLater?: readonly Member[];
}

/** Drops rows that `count` earlier ones of their group come before, by a number. It may keep some. */
export interface Leaders {
  readonly kind: "leaders";
  readonly input: Plan;
  readonly by: readonly Expr[];
  readonly key: Expr;
  readonly descending: boolean;
  readonly count: Expr;
}

export interface Window {
  readonly kind: "window";
  readonly input: Plan;
  readonly name: string;
  readonly args: readonly Expr[];
  readonly by: readonly Expr[];
  readonly slot: Slot;
  readonly span: Span;
}

export interface Limit {
  readonly kind: "limit";
  readonly input: Plan;
  readonly skip?: Expr;
  readonly limit?: Expr;
}

/**
 * Every operator works for each of a batch of outer rows apart, and gives their rows in that order.
 * A query's own plan has one outer row, with nothing in it.
 */
export type Plan =
  | Scan
  | Held
  | Outer
  | Join
  | Expand
  | Distinct
  | Filter
  | Summarize
  | Sort
  | Leaders
  | Window
  | Limit;

/** What ADD or UPDATE stores. `spans` is for UUIDs, each of which must name an entity. */
export interface Stored {
  readonly kind: "stored";
  readonly value: Expr;
  readonly span: Span;
  readonly spans?: readonly Span[];
}

export interface Edit {
  readonly kind: "edit";
  readonly column: number;
  readonly operator: "=" | "+=" | "-=" | "*=" | "APPEND" | "REMOVE" | "REMOVEAT" | "POP";
  readonly operand?: Stored;
  /** For REMOVE: which of the entities that an array holds. They go by the set's order if `ordered`. */
  readonly skip?: Expr;
  readonly limit?: Expr;
  readonly ordered?: boolean;
  readonly span: Span;
}

export interface NewRow {
  readonly kind: "row";
  /** By column; missing where the default applies. */
  readonly cells: readonly (Stored | undefined)[];
  /** If the cells use EACH: a row is added for each row of this. */
  readonly plan?: Plan;
  readonly span: Span;
}

/** A new row's values by column, missing where the default applies. A link is a list of UUIDs. */
export type GivenCells = readonly (Value | undefined)[];

/** The variable that a step leaves its rows in. */
interface Holding {
  readonly variable?: string;
}

export interface Grab extends Holding {
  readonly kind: "grab";
  /** Empty if the query names none. */
  readonly struct: string;
  readonly plan: Plan;
  readonly names: readonly string[];
  /** The result's columns, or for a variable what it holds, under the ids in `held`. */
  readonly outputs: readonly Expr[];
  readonly held?: readonly number[];
}

/** What an ADD does with a row whose key an entity has already. */
export interface Conflict {
  /** The unique column that the key is looked up in. */
  readonly column: number;
  /** For edits: the entity, and the slots that hold columns of the row that was offered. */
  readonly action: "keep" | "replace" | {
    readonly slot: Slot;
    readonly offered: readonly (readonly [column: number, Slot])[];
  };
  /** The edits change the key or read other entities, so the rows must be taken one by one. */
  readonly isSerial: boolean;
}

export interface Add extends Holding {
  readonly kind: "add";
  readonly struct: string;
  readonly rows: readonly NewRow[];
  /** In place of `rows`: an input that holds the `GivenCells` of each. */
  readonly objects?: Stored;
  readonly conflict?: Conflict;
  /** For an entity that a row meets. */
  readonly edits?: readonly Edit[];
}

export interface Update extends Holding {
  readonly kind: "update";
  readonly struct: string;
  readonly plan: Plan;
  readonly slot: Slot;
  readonly edits: readonly Edit[];
}

export interface Delete extends Holding {
  readonly kind: "delete";
  readonly struct: string;
  readonly plan: Plan;
  readonly slot: Slot;
  readonly span: Span;
}

export type Step = Grab | Add | Update | Delete;

/** The id under which a variable holds its entities. */
export const HELD_ENTITY = 0;

export type Node = Expr | Plan | Access | Summary | Stored | Edit | NewRow | Step;
