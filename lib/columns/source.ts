// The one interface between the engine and everything that holds rows.
import type { Place } from "../text/place.ts";
import type { Arena } from "./memory/arena.ts";
import type { Loan } from "./memory/loan.ts";
import type { Schema, Struct } from "./schema.ts";
import type { Value } from "./types.ts";
import type { Vector } from "./vector.ts";

export const NO_ROW = -1;
export const SEVERAL_ROWS = -2;

/** Bounds on the values of one column in one segment. They may be wider than the truth. */
export interface Stats {
  /** Null if there are no values. Missing if the column's type or content has no useful bounds. */
  readonly min?: Value;
  readonly max?: Value;
  readonly nulls: number;
}

/** An interval of non-null values; a missing end is open. */
export interface Range {
  readonly low?: Value;
  readonly lowExcluded?: boolean;
  readonly high?: Value;
  readonly highExcluded?: boolean;
}

/** A fixed range of row numbers. Positions in it count from `start`. */
export interface Segment {
  readonly start: number;
  /** Rows, deleted ones included. */
  readonly length: number;
  /** A bit for each deleted row; null if there is none. */
  readonly deleted: Uint8Array | null;
  column(column: number): Vector;
  stats(column: number): Stats | undefined;
  /**
   * The positions whose value is in `range`, ascending, by a stored index. Undefined if there is
   * no index, or more than `most` rows match, so that a scan is the better way.
   */
  search(column: number, range: Range, most: number): Int32Array | undefined;
  /**
   * Up to `count` values of a range from one end, in order, by a stored index. It is a guide to
   * where to `search`: it may miss the latest values, and hold ones that are gone.
   */
  firstValues(
    column: number,
    range: Range,
    count: number,
    descending: boolean,
  ): Value[] | undefined;
}

/** A list of rows for each of some entities: list i is `rows` from `offsets[i]` to `offsets[i + 1]`. */
export interface RowLists {
  readonly offsets: Uint32Array;
  readonly rows: Int32Array;
}

/** The array in one cell. Once it has been asked, further questions cost the same at any length. */
export interface ArrayCell {
  /** About what its items take; it may be more than the truth. */
  readonly bytes: number;
  /** NaN is equal to itself here. */
  has(item: Value): boolean;
  /** The items from one end, until the next write. */
  items(from: "first" | "last"): Iterable<Value>;
}

/**
 * One step in editing an array. "remove" takes out every item equal to `item`; "pop" and "shift"
 * take out the last and the first one, which must be `item`.
 */
export type ArrayEdit = readonly [action: "append" | "remove" | "pop" | "shift", item: Value];

/** Edits to the arrays of one column: a list of them for each of some live, ascending rows. */
export interface ArrayChange {
  readonly struct: string;
  readonly column: number;
  readonly rows: readonly number[];
  readonly edits: readonly (readonly ArrayEdit[])[];
}

/**
 * The rows of one struct, never changing. Row numbers follow insertion order, and a link is a row
 * number in its target. A link to a deleted row is still stored: readers must leave it out.
 */
export interface Table {
  readonly struct: Struct;
  /** Past the last row number in use. A file's segments may be short, and leave numbers unused. */
  readonly rowCount: number;
  readonly deletedCount: number;
  /** Row r is in segment `r >>> segmentBits`. */
  readonly segmentBits: number;
  readonly segments: readonly Segment[];
  isDeleted(row: number): boolean;
  cell(column: number, row: number): Value;
  /**
   * A column's values at some rows, in the order given. `NO_ROW` gives null, or an empty array. With
   * a loan or an arena, the vector may last no longer than that does.
   */
  gather(column: number, rows: Int32Array, loan?: Loan, arena?: Arena): Vector;
  /**
   * Present if a segment's columns cannot be read until this has been waited for. A scan calls it
   * before each of its ascending `segments`, so those that follow can be loaded meanwhile.
   */
  readonly fetch?: (segment: number, segments: readonly number[]) => Promise<void>;
  /** Whether these columns can be gathered in any order without being loaded again and again. */
  fitsCache?(columns: readonly number[]): boolean;
  /** The live row that holds a value, or `NO_ROW`, or `SEVERAL_ROWS`. Null is in no row. */
  findOne(column: number, value: Value): number;
  /** `findOne` for each of many values. `firstRow` says that they were just added from that row on. */
  findAll(column: number, values: Vector, firstRow?: number): Int32Array;
  /** Frees what `findAll` keeps in memory for a column, which later writes would add to. */
  forgetValues?(column: number): void;
  /**
   * For each target row, the live rows whose link or link array in `column` holds it, ascending.
   * `NO_ROW` gives an empty list. The lists must not be changed. After the first call, the cost follows the size of the answer.
   */
  linking(column: number, targets: Int32Array): RowLists;
  /** Whether `linking` should serve in place of a scan. Asking often makes it so. */
  prefersLinking(column: number): boolean;
  /** At least the number of rows that `linking` would list, found without listing them. */
  countLinking(column: number, targets: Int32Array): number;
  /** The length of each list that `linking` would give, at a cost that need not follow those. */
  linkingLengths(column: number, targets: Int32Array): Int32Array;
  /** One row's array. Where few rows hold long arrays, testing each so beats reading the column. */
  array(column: number, row: number): ArrayCell;
}

/** One consistent state of a source. */
export interface View {
  readonly schema: Schema;
  table(struct: string): Table;
  /** Called before a query reads these columns, so that a source can load them in parallel. */
  prepare?(struct: string, columns: readonly number[]): Promise<void>;
}

/** A view that stays readable, whatever is committed meanwhile, until it is disposed. */
export interface Snapshot extends View, Disposable {}

/** Where a struct's rows, and each of its columns, come from when the schema changes. */
export interface Origin {
  readonly struct: string;
  /** For each new column, the old one that it keeps, or -1 to start null or empty. */
  readonly columns: readonly number[];
}

/** One checked write. Row lists are ascending, and hold live rows only. */
export type Change =
  | {
    readonly kind: "insert";
    readonly struct: string;
    /** A vector for each member, and null for each back link. */
    readonly columns: readonly (Vector | null)[];
  }
  | {
    readonly kind: "update";
    readonly struct: string;
    readonly rows: Int32Array;
    /** A vector as long as `rows` for each member that changes, and null for the others. */
    readonly columns: readonly (Vector | null)[];
  }
  | { readonly kind: "delete"; readonly struct: string; readonly rows: Int32Array }
  | {
    readonly kind: "schema";
    readonly schema: Schema;
    /** By new struct name. A struct with no origin starts empty. */
    readonly origins: ReadonlyMap<string, Origin>;
  };

/** The only writer. It sees its own changes. Disposing it without a commit rolls it back. */
export interface Transaction extends Snapshot {
  /** Applies a change, or throws if the format cannot hold it. Tables read earlier stay readable. */
  apply(change: Change): void;
  /** Like an update, at a cost that does not depend on the arrays' lengths. Not every source can. */
  editArrays?(change: ArrayChange): void;
  /** Returns a function that undoes every change made after this call. */
  savepoint(): () => void;
  /** Makes the changes durable, all or none. */
  commit(): void;
}

export interface Source {
  /** The smallest step of stored time, in microseconds: `NOW` is rounded down to it. */
  readonly timeStep: number;
  /** The latest committed state. It never waits for a writer. */
  read(): Snapshot;
  /** Runs a brief read, more cheaply than `read` where possible. `work` may be run twice. */
  peek<T>(work: (view: View) => T): T;
  /** Waits for its turn to write. */
  write(signal?: AbortSignal): Promise<Transaction>;
  /**
   * Until it is disposed, calls `listener` soon after each commit of any process, by when `read` sees
   * that commit. Several may share one call, and a call may come with none. Missing if the source
   * cannot tell.
   */
  onCommit?(listener: () => void): Disposable;
  close(): void;
}

/** Rows from a file or a program, on their way into a struct. */
export interface IncomingBatch {
  readonly length: number;
  /**
   * By member name; a member that is left out takes its default. A link comes as the key of its
   * target (a UUID, unless the loader was told another member), and a link array as a list of keys.
   */
  readonly columns: ReadonlyMap<string, Vector>;
  /** Where a row, or one of its cells, came from. It must not keep the batch's text alive. */
  readonly locate?: (row: number, member?: string) => Place;
}
