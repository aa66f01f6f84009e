import { hasBit } from "../../columns/bitmap.ts";
import { builderFor, vectorOf } from "../../columns/builder.ts";
import { gatherFixed } from "../../columns/gather.ts";
import type { Loan } from "../../columns/loan.ts";
import type { Struct } from "../../columns/schema.ts";
import { bySegment, shifted } from "../../columns/selection.ts";
import type { ArrayCell, Change, RowLists, Table } from "../../columns/source.ts";
import { joinRuns, replaceRows, whole } from "../../columns/splice.ts";
import { emptyValue, type Value } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { Cache } from "./cache.ts";
import { type Chunk, MemoryChunk } from "./chunk.ts";
import { ColumnPart, type Patch } from "./column_part.ts";
import { LinkFinder } from "./link_finder.ts";
import { RowFinder } from "./row_finder.ts";
import { TableSegment } from "./table_segment.ts";

export const DEFAULT_SEGMENT_BITS = 16;
export const DEFAULT_CACHE_BYTES = 512 * 2 ** 20;

/** Small writes to one table, gathered cell by cell. */
export interface Edits {
  added: number;
  /** By column, then by row. */
  readonly cells: Map<number, Map<number, Value>>;
  readonly deleted: number[];
}

/** The rows that a table starts with. */
export interface Contents {
  readonly rowCount: number;
  /** A segment's chunk for a column; null if every cell is null or empty, or for a back link. */
  chunk(segment: number, column: number, length: number): Chunk | null;
  deleted?(segment: number): Uint8Array | null;
  readonly deletedCount?: number;
}

export interface Layout {
  readonly segmentBits: number;
  readonly cache: Cache;
}

/** Gathering fewer rows than this from a patched column is cheaper than merging it. */
const FEW_ROWS = 256;

/**
 * A table over chunks that load on demand. It never changes: each write returns a new table that
 * shares all that it can, which is what makes snapshots and rollbacks free.
 */
export class ColumnTable implements Table {
  readonly struct: Struct;
  readonly rowCount: number;
  readonly deletedCount: number;
  readonly segmentBits: number;
  readonly segments: readonly TableSegment[];
  readonly #layout: Layout;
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
    this.segmentBits = layout.segmentBits;
    this.segments = segments;
    this.#layout = layout;
    this.#finders = finders;
  }

  static of(
    struct: Struct,
    contents: Contents = { rowCount: 0, chunk: () => null },
    layout: Layout = { segmentBits: DEFAULT_SEGMENT_BITS, cache: new Cache(DEFAULT_CACHE_BYTES) },
  ): ColumnTable {
    const size = 2 ** layout.segmentBits;
    const segments = Array.from({ length: Math.ceil(contents.rowCount / size) }, (_, index) => {
      const length = Math.min(size, contents.rowCount - index * size);
      const parts = struct.members.map(({ type }, column) =>
        new ColumnPart(type, length, contents.chunk(index, column, length), layout.cache)
      );
      return new TableSegment(index * size, parts, contents.deleted?.(index));
    });
    return new ColumnTable(struct, layout, segments, contents.deletedCount ?? 0, []);
  }

  isDeleted(row: number): boolean {
    const { deleted, start } = this.segments[row >>> this.segmentBits]!;
    return deleted !== null && hasBit(deleted, row - start);
  }

  cell(column: number, row: number): Value {
    const { parts, start } = this.segments[row >>> this.segmentBits]!;
    return parts[column]!.cell(row - start);
  }

  gather(column: number, rows: Int32Array, loan?: Loan): Vector {
    const { segments, segmentBits } = this;
    const first = segments[rows[0]! >>> segmentBits];
    if (first?.length === rows.length && isRunFrom(rows, first.start)) {
      return first.parts[column]!.vector(loan);
    }
    const { type } = this.struct.members[column]!;
    const vectors: Vector[] = [];
    if (rows.length >= FEW_ROWS) {
      for (let i = 0; i < rows.length; i++) {
        if (rows[i]! >= 0) {
          vectors[rows[i]! >>> segmentBits] ??= segments[rows[i]! >>> segmentBits]!.column(column);
        }
      }
      const fixed = gatherFixed(vectors, segmentBits, rows);
      if (fixed !== undefined) return fixed;
    }
    const builder = builderFor(type, rows.length);
    for (let i = 0; i < rows.length; i++) {
      const index = rows[i]! >>> segmentBits;
      const position = rows[i]! - (index << segmentBits);
      if (rows[i]! < 0) builder.push(emptyValue(type));
      else if (rows.length < FEW_ROWS) segments[index]!.parts[column]!.copyCell(position, builder);
      else builder.pushRow(vectors[index]!, position);
    }
    return builder.finish();
  }

  findOne(column: number, value: Value): number {
    return (this.#finders[column] ??= new RowFinder(column)).findOne(this, value);
  }

  findAll(column: number, values: Vector, firstRow?: number): Int32Array {
    return (this.#finders[column] ??= new RowFinder(column)).findAll(this, values, firstRow);
  }

  linking(column: number, targets: Int32Array): RowLists {
    return (this.#linkFinders[column] ??= new LinkFinder(column)).linking(this, targets);
  }

  countLinking(column: number, targets: Int32Array): number {
    return (this.#linkFinders[column] ??= new LinkFinder(column)).count(this, targets);
  }

  array(column: number, row: number): ArrayCell {
    const items = this.cell(column, row) as readonly Value[];
    return {
      bytes: items.length * 8,
      has: (item) => items.includes(item),
      items: (from) => from === "first" ? items : items.toReversed(),
    };
  }

  /** Applies a change by rebuilding, in memory, each chunk that it touches. */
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
  patch({ added, cells, deleted }: Edits): ColumnTable {
    const patches = new Map<number, Patch[]>();
    for (const [column, values] of cells) {
      const rows = Int32Array.from(values.keys()).sort();
      for (const [index, from, to] of bySegment(rows, this.segmentBits)) {
        const own = Array.from(rows.subarray(from, to));
        if (!patches.has(index)) patches.set(index, []);
        patches.get(index)![column] = {
          positions: own.map((row) => row - (index << this.segmentBits)),
          values: own.map((row) => values.get(row)!),
        };
      }
    }
    const segments = this.#withRoomFor(added).map((segment, index) => {
      const length = Math.min(2 ** this.segmentBits, this.rowCount + added - segment.start);
      const own = patches.get(index);
      if (own === undefined && length === segment.length) return segment;
      return segment.withParts((part, column) => part.patched(length, own?.[column]));
    });
    const table = this.#with(segments, (finder, column) => {
      const values = cells.get(column);
      return values ? finder.after(this, [...values.values()], [...values.keys()]) : finder;
    }, (finder, column) => {
      const values = cells.get(column);
      const { type } = this.struct.members[column]!;
      return values
        ? finder.after([...values.keys()], vectorOf(type, [...values.values()]))
        : finder;
    });
    return deleted.length === 0 ? table : table.#withDeleted(Int32Array.from(deleted).sort());
  }

  /** The same rows, with each chunk that `replace` returns in place of its part. */
  withChunks(
    replace: (part: ColumnPart, column: number, segment: TableSegment) => Chunk | undefined,
  ): ColumnTable {
    return this.#with(this.segments.map((segment) =>
      segment.withParts((part, column) => {
        const chunk = replace(part, column, segment);
        return chunk === undefined ? part : part.replacedBy(chunk);
      })
    ));
  }

  /** The same rows as another struct. `columns` is as in `Origin`. */
  reshaped(struct: Struct, columns: readonly number[]): ColumnTable {
    const segments = this.segments.map(({ start, length, parts, deleted }) => {
      const kept = struct.members.map(({ type }, column) =>
        parts[columns[column]!] ?? new ColumnPart(type, length, null, this.#layout.cache)
      );
      return new TableSegment(start, kept, deleted);
    });
    return new ColumnTable(struct, this.#layout, segments, this.deletedCount, []);
  }

  #with(
    segments: readonly TableSegment[],
    update: (finder: RowFinder, column: number) => RowFinder = (finder) => finder,
    updateLinks: (finder: LinkFinder, column: number) => LinkFinder = (finder) => finder,
    deletedCount = this.deletedCount,
  ): ColumnTable {
    const finders = this.#finders.map((finder, column) => finder && update(finder, column));
    const table = new ColumnTable(this.struct, this.#layout, segments, deletedCount, finders);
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
    const segments = [...this.segments];
    const size = 2 ** this.segmentBits;
    while (segments.length * size < this.rowCount + count) {
      const { cache } = this.#layout;
      const parts = this.struct.members.map(({ type }) => new ColumnPart(type, 0, null, cache));
      segments.push(new TableSegment(segments.length * size, parts));
    }
    return segments;
  }

  #appended(columns: readonly (Vector | null)[]): TableSegment[] {
    const count = columns.find((vector) => vector !== null)?.length ?? 0;
    return this.#withRoomFor(count).map((segment) => {
      const from = segment.start + segment.length - this.rowCount;
      const to = Math.min(count, segment.start + 2 ** this.segmentBits - this.rowCount);
      if (from < 0 || to <= from) return segment;
      return segment.withParts((part, column) => {
        const vector = columns[column];
        if (!vector) return part.patched(segment.length + to - from, undefined);
        const earlier = part.length === 0 ? [] : [whole(part.vector())];
        return part.replacedBy(new MemoryChunk(joinRuns([...earlier, { vector, from, to }])));
      });
    });
  }

  #updated(rows: Int32Array, columns: readonly (Vector | null)[]): TableSegment[] {
    const segments = [...this.segments];
    for (const [index, from, to] of bySegment(rows, this.segmentBits)) {
      const positions = shifted(rows.subarray(from, to), -segments[index]!.start);
      segments[index] = segments[index]!.withParts((part, column) => {
        const vector = columns[column];
        if (!vector) return part;
        const values = joinRuns([{ vector, from, to }]);
        const all = positions.length === part.length;
        return part.replacedBy(
          new MemoryChunk(all ? values : replaceRows(part.vector(), positions, values)),
        );
      });
    }
    return segments;
  }

  #withDeleted(rows: Int32Array): ColumnTable {
    const segments = [...this.segments];
    for (const [index, from, to] of bySegment(rows, this.segmentBits)) {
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
