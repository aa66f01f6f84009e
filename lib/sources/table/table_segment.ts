import { hasBit, newBitmap, setBit } from "../../columns/bitmap.ts";
import type { Range, Segment, Stats } from "../../columns/source.ts";
import type { Value } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import type { ColumnPart } from "./column_part.ts";
import { windowBits, windowsOn } from "./windows.ts";

/** A segment of a `ColumnTable`. */
export class TableSegment implements Segment {
  readonly start: number;
  readonly length: number;
  readonly parts: readonly ColumnPart[];
  readonly deleted: Uint8Array | null;
  #windowBits: number | undefined;
  #windows: [bits: number, readonly Segment[]] | undefined;

  constructor(start: number, parts: readonly ColumnPart[], deleted: Uint8Array | null = null) {
    this.start = start;
    this.length = parts[0]!.length;
    this.parts = parts;
    this.deleted = deleted;
  }

  column(column: number): Vector {
    return this.parts[column]!.vector();
  }

  stats(column: number): Stats | undefined {
    return this.parts[column]!.stats();
  }

  search(column: number, range: Range, most: number): Int32Array | undefined {
    const { deleted } = this;
    const positions = this.parts[column]!.search(range, most);
    return deleted === null ? positions : positions?.filter((at) => !hasBit(deleted, at));
  }

  firstValues(
    column: number,
    range: Range,
    count: number,
    descending: boolean,
  ): Value[] | undefined {
    return this.parts[column]!.firstValues(range, count, descending);
  }

  /** The most bits that the segments which readers are shown may have. */
  get windowBits(): number {
    return this.#windowBits ??= this.parts.reduce(
      (bits, { stack }) => Math.min(bits, windowBits(stack)),
      Infinity,
    );
  }

  windows(bits: number): readonly Segment[] {
    if (this.#windows?.[0] !== bits) this.#windows = [bits, windowsOn(this, bits)];
    return this.#windows[1];
  }

  withParts(change: (part: ColumnPart, column: number) => ColumnPart): TableSegment {
    const parts = this.parts.map(change);
    const isSame = parts.every((part, column) => part === this.parts[column]);
    return isSame ? this : new TableSegment(this.start, parts, this.deleted);
  }

  withDeleted(rows: Int32Array): TableSegment {
    const deleted = newBitmap(this.length);
    if (this.deleted !== null) deleted.set(this.deleted);
    for (const row of rows) setBit(deleted, row - this.start);
    return new TableSegment(this.start, this.parts, deleted);
  }
}
