import type { Arena } from "../../columns/memory/arena.ts";
import { hasBit } from "../../columns/bitmap.ts";
import { vectorOf } from "../../columns/builder.ts";
import type { Loan } from "../../columns/memory/loan.ts";
import type { Struct } from "../../columns/schema.ts";
import { bySegment, everyRow, shifted } from "../../columns/selection.ts";
import type {
  ArrayCell,
  ArrayEdit,
  Change,
  RowLists,
  Segment,
  Table,
} from "../../columns/source.ts";
import { joinRuns } from "../../columns/copy/splice.ts";
import type { Value } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { Cache } from "./cache.ts";
import type { Chunk } from "./chunk.ts";
import { ColumnPart, type Layout, type PartWrites } from "./column_part.ts";
import { gatherCells } from "./gather.ts";
import { Layer } from "./layer.ts";
import { LinkFinder } from "./link_finder.ts";
import type { Patch } from "./patch.ts";
import { RowFinder } from "./row_finder.ts";
import { TableSegment } from "./table_segment.ts";

export type { Layout };

export const DEFAULT_SEGMENT_BITS = 16;
export const DEFAULT_CACHE_BYTES = 512 * 2 ** 20;

/** Small writes to one table, gathered cell by cell. */
export interface Edits {
  added: number;
  /** By column, then by row. */
  readonly cells: Map<number, Map<number, Value>>;
  /** Likewise. They come after the values in `cells`. */
  readonly arrays?: Map<number, Map<number, ArrayEdit[]>>;
  readonly deleted: number[];
}

/** The rows that a table starts with. */
export interface Contents extends Pick<Table, "rowCount" | "fetch"> {
  /** Each segment's rows, in a table that is never written to and whose segments are not all full. */
  readonly lengths?: readonly number[];
  /** A segment's chunk or layers for a column; null if every cell is null or empty, or for a back link. */
  chunk(segment: number, column: number, length: number): Chunk | readonly Layer[] | null;
  deleted?(segment: number): Uint8Array | null;
  readonly deletedCount?: number;
}

/**
 * A table over chunks that load on demand. It never changes: each write returns a new table that
 * shares all that it can, which is what makes snapshots and rollbacks free.
 */
export class ColumnTable implements Table {
  readonly struct: Struct;
  readonly rowCount: number;
  readonly deletedCount: number;
  readonly layout: Layout;
  /** The segments as they are stored. Readers may be shown smaller ones. */
  readonly stored: readonly TableSegment[];
  fetch: Table["fetch"];
  #shown: Pick<Table, "segmentBits" | "segments"> | undefined;
  readonly #finders: (RowFinder | undefined)[];
  #linkFinders: (LinkFinder | undefined)[] = [];

  private constructor(
    struct: Struct,
    layout: Layout,
    segments: readonly TableSegment[],
    deletedCount: number,
    finders: (RowFinder | undefined)[],
  ) {
    const last = segments.at(-1);
    this.struct = struct;
    this.rowCount = last === undefined ? 0 : last.start + last.length;
    this.deletedCount = deletedCount;
    this.stored = segments;
    this.layout = layout;
    this.#finders = finders;
  }

  static of(
    struct: Struct,
    contents: Contents = { rowCount: 0, chunk: () => null },
    layout: Layout = { segmentBits: DEFAULT_SEGMENT_BITS, cache: new Cache(DEFAULT_CACHE_BYTES) },
  ): ColumnTable {
    const size = 2 ** layout.segmentBits;
    const segments = Array.from({ length: Math.ceil(contents.rowCount / size) }, (_, index) => {
      const length = contents.lengths?.[index] ?? Math.min(size, contents.rowCount - index * size);
      const parts = struct.members.map(({ type }, column) =>
        ColumnPart.of(type, length, contents.chunk(index, column, length), layout)
      );
      return new TableSegment(index * size, parts, contents.deleted?.(index));
    });
    const table = new ColumnTable(struct, layout, segments, contents.deletedCount ?? 0, []);
    table.fetch = contents.fetch;
    return table;
  }

  get segmentBits(): number {
    return (this.#shown ??= this.#show()).segmentBits;
  }

  get segments(): readonly Segment[] {
    return (this.#shown ??= this.#show()).segments;
  }

  #show(): Pick<Table, "segmentBits" | "segments"> {
    const { stored, layout } = this;
    const segmentBits = stored.reduce(
      (bits, segment) => Math.min(bits, segment.windowBits),
      layout.segmentBits,
    );
    if (segmentBits === layout.segmentBits) return { segmentBits, segments: stored };
    return { segmentBits, segments: stored.flatMap((segment) => segment.windows(segmentBits)) };
  }

  isDeleted(row: number): boolean {
    const { deleted, start } = this.stored[row >>> this.layout.segmentBits]!;
    return deleted !== null && hasBit(deleted, row - start);
  }

  cell(column: number, row: number): Value {
    const { parts, start } = this.stored[row >>> this.layout.segmentBits]!;
    return parts[column]!.cell(row - start);
  }

  gather(column: number, rows: Int32Array, loan?: Loan, arena?: Arena): Vector {
    const first = this.segments[rows[0]! >>> this.segmentBits];
    if (first?.length === rows.length && isRunFrom(rows, first.start)) {
      return first instanceof TableSegment
        ? first.parts[column]!.vector(loan)
        : first.column(column);
    }
    const { type } = this.struct.members[column]!;
    const at = (segment: number): ColumnPart => this.stored[segment]!.parts[column]!;
    const { segmentBits: bits, cache } = this.layout;
    return gatherCells({ type, bits, cache, at }, rows, arena);
  }

  fitsCache(columns: readonly number[]): boolean {
    let bytes = 0;
    for (const { parts } of this.stored) {
      for (const column of columns) bytes += parts[column]!.stack.bytes;
    }
    return this.layout.cache.hasRoomFor(bytes);
  }

  findOne(column: number, value: Value): number {
    return (this.#finders[column] ??= new RowFinder(column)).findOne(this, value);
  }

  findAll(column: number, values: Vector, firstRow?: number): Int32Array {
    return (this.#finders[column] ??= new RowFinder(column)).findAll(this, values, firstRow);
  }

  forgetValues(column: number): void {
    this.#finders[column] = undefined;
  }

  linking(column: number, targets: Int32Array): RowLists {
    return (this.#linkFinders[column] ??= new LinkFinder(column)).linking(this, targets);
  }

  prefersLinking(column: number): boolean {
    return (this.#linkFinders[column] ??= new LinkFinder(column)).isPreferred(this);
  }

  countLinking(column: number, targets: Int32Array): number {
    return (this.#linkFinders[column] ??= new LinkFinder(column)).count(this, targets);
  }

  linkingLengths(column: number, targets: Int32Array): Int32Array {
    return (this.#linkFinders[column] ??= new LinkFinder(column)).lengths(this, targets);
  }

  array(column: number, row: number): ArrayCell {
    const { parts, start } = this.stored[row >>> this.layout.segmentBits]!;
    return parts[column]!.array(row - start);
  }

  /** Applies a change by laying its values, in memory, over each part that it touches. */
  apply(change: Exclude<Change, { kind: "schema" }>): ColumnTable {
    if (change.kind === "delete") return this.#withDeleted(change.rows);
    const { columns } = change;
    const rows = change.kind === "insert" ? this.rowCount : change.rows;
    const segments = typeof rows === "number"
      ? this.#appended(columns)
      : this.#updated(rows, columns);
    return this.#with(segments, (finder, column) => {
      const vector = columns[column];
      return vector ? finder.after(this, vector, rows) : finder;
    }, (finder, column) => columns[column] ? finder.after(rows, columns[column]) : finder);
  }

  /** Lays small writes over the chunks without reading any. */
  patch({ added, cells, arrays, deleted }: Edits): ColumnTable {
    const writes = new Map<number, PartWrites[]>();
    const writesTo = (index: number, column: number): PartWrites => {
      if (!writes.has(index)) writes.set(index, []);
      return writes.get(index)![column] ??= {};
    };
    for (const [column, values] of cells) {
      for (const [index, patch] of this.#patches(values)) writesTo(index, column).cells = patch;
    }
    for (const [column, edits] of arrays ?? []) {
      for (const [index, patch] of this.#patches(edits)) writesTo(index, column).edits = patch;
    }
    const { segmentBits } = this.layout;
    const segments = this.#withRoomFor(added);
    for (let index = this.rowCount >>> segmentBits; added > 0 && index < segments.length; index++) {
      if (!writes.has(index)) writes.set(index, []);
    }
    for (const [index, own] of writes) {
      const length = Math.min(2 ** segmentBits, this.rowCount + added - segments[index]!.start);
      segments[index] = segments[index]!.withParts((part, column) =>
        part.patched(length, own[column])
      );
    }
    const table = this.#with(segments, (finder, column) => {
      const values = cells.get(column);
      return values ? finder.after(this, [...values.values()], [...values.keys()]) : finder;
    }, (finder, column) => {
      const { type } = this.struct.members[column]!;
      const [values, edits] = [cells.get(column), arrays?.get(column)];
      if (values) finder = finder.after([...values.keys()], vectorOf(type, [...values.values()]));
      if (!edits) return finder;
      const gained = Array.from(
        edits.values(),
        (own) => own.filter(([action]) => action === "append").map(([, link]) => link),
      );
      return finder.after([...edits.keys()], vectorOf(type, gained));
    });
    return deleted.length === 0 ? table : table.#withDeleted(Int32Array.from(deleted).sort());
  }

  *#patches<T>(byRow: ReadonlyMap<number, T>): Generator<[segment: number, Patch<T>]> {
    const { segmentBits } = this.layout;
    const rows = Int32Array.from(byRow.keys()).sort();
    for (const [index, from, to] of bySegment(rows, segmentBits)) {
      const own = Array.from(rows.subarray(from, to));
      const positions = own.map((row) => row - (index << segmentBits));
      yield [index, { positions, values: own.map((row) => byRow.get(row)!) }];
    }
  }

  /** The same rows, with each part replaced by one that holds the same cells. */
  withParts(
    replace: (part: ColumnPart, column: number, segment: TableSegment) => ColumnPart,
  ): ColumnTable {
    return this.#with(
      this.stored.map((segment) =>
        segment.withParts((part, column) => replace(part, column, segment))
      ),
    );
  }

  /** The same rows as another struct. `columns` is as in `Origin`. */
  reshaped(struct: Struct, columns: readonly number[]): ColumnTable {
    const segments = this.stored.map(({ start, length, parts, deleted }) => {
      const kept = struct.members.map(({ type }, column) =>
        parts[columns[column]!] ?? ColumnPart.of(type, length, null, this.layout)
      );
      return new TableSegment(start, kept, deleted);
    });
    return new ColumnTable(struct, this.layout, segments, this.deletedCount, []);
  }

  #with(
    segments: readonly TableSegment[],
    update: (finder: RowFinder, column: number) => RowFinder = (finder) => finder,
    updateLinks: (finder: LinkFinder, column: number) => LinkFinder = (finder) => finder,
    deletedCount = this.deletedCount,
  ): ColumnTable {
    const finders = this.#finders.map((finder, column) => finder && update(finder, column));
    const table = new ColumnTable(this.struct, this.layout, segments, deletedCount, finders);
    table.#linkFinders = this.#linkFinders.map((finder, column) =>
      finder && updateLinks(finder, column)
    );
    return table;
  }

  /** The segments, and enough empty ones after them for `count` more rows. */
  #withRoomFor(count: number): TableSegment[] {
    if (this.rowCount + count > LIMITS.rows) {
      const reason = `${this.struct.name} cannot hold more than ${counted(LIMITS.rows, "row")}`;
      throw new ZiqError("limit", reason, { hint: "ziq db vacuum frees the deleted ones" });
    }
    const segments = [...this.stored];
    const size = 2 ** this.layout.segmentBits;
    while (segments.length * size < this.rowCount + count) {
      const parts = this.struct.members.map(({ type }) =>
        ColumnPart.of(type, 0, null, this.layout)
      );
      segments.push(new TableSegment(segments.length * size, parts));
    }
    return segments;
  }

  #appended(columns: readonly (Vector | null)[]): TableSegment[] {
    const count = columns.find((vector) => vector !== null)?.length ?? 0;
    return this.#withRoomFor(count).map((segment) => {
      const from = segment.start + segment.length - this.rowCount;
      const to = Math.min(count, segment.start + 2 ** this.layout.segmentBits - this.rowCount);
      if (from < 0 || to <= from) return segment;
      return segment.withParts((part, column) => {
        const vector = columns[column];
        const length = segment.length + to - from;
        if (!vector) return part.patched(length);
        const positions = everyRow(length).subarray(segment.length);
        return part.layered(Layer.of(positions, joinRuns([{ vector, from, to }])));
      });
    });
  }

  #updated(rows: Int32Array, columns: readonly (Vector | null)[]): TableSegment[] {
    const segments = [...this.stored];
    for (const [index, from, to] of bySegment(rows, this.layout.segmentBits)) {
      const positions = shifted(rows.subarray(from, to), -segments[index]!.start);
      segments[index] = segments[index]!.withParts((part, column) => {
        const vector = columns[column];
        return vector ? part.layered(Layer.of(positions, joinRuns([{ vector, from, to }]))) : part;
      });
    }
    return segments;
  }

  #withDeleted(rows: Int32Array): ColumnTable {
    const segments = [...this.stored];
    for (const [index, from, to] of bySegment(rows, this.layout.segmentBits)) {
      segments[index] = segments[index]!.withDeleted(rows.subarray(from, to));
    }
    return this.#with(
      segments,
      (finder) => finder.successor(),
      (finder) => finder.after(rows),
      this.deletedCount + rows.length,
    );
  }
}

function isRunFrom(rows: Int32Array, start: number): boolean {
  for (let i = 0; i < rows.length; i++) if (rows[i] !== start + i) return false;
  return true;
}
