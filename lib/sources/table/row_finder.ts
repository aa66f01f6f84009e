import { vectorOf } from "../../columns/builder.ts";
import { compareCells, compareValues, exactly } from "../../columns/compare.ts";
import { hashRows, hashValue } from "../../columns/keys/hash.ts";
import { NO_ROW, SEVERAL_ROWS, type Table } from "../../columns/source.ts";
import type { Value } from "../../columns/types.ts";
import { isNull, valueAt, type Vector } from "../../columns/vector.ts";
import { RowHashes } from "./row_hashes.ts";

/** Hashing this many rows takes about as long as one search of one segment's index. */
const ROWS_PER_SEARCH = 128;
/** Past this, single lookups stay on the stored index rather than spend 16 bytes a row. */
const MOST_ROWS_HASHED_FOR_SPEED = 4_000_000;
const FEW_VALUES = 64;

/**
 * Finds rows by the value of one column. It starts on the stored index, which costs nothing to
 * open, and hashes the column once the searches have cost as much as that would.
 */
export class RowFinder {
  readonly #column: number;
  #hashes: RowHashes | undefined;
  #searches = 0;
  /** Entries that lookups had to pass over, because their rows were deleted or overwritten. */
  #passedOver = 0;

  constructor(column: number) {
    this.#column = column;
  }

  /** The finder for a later version of the table. It has to be another, since it may hash anew. */
  successor(): RowFinder {
    const next = new RowFinder(this.#column);
    next.#searches = this.#searches;
    next.#passedOver = this.#passedOver;
    next.#hashes = this.#hashes;
    return next;
  }

  /** The finder for the table that results from writing `values` at `rows`. */
  after(
    table: Table,
    values: Vector | readonly Value[],
    rows: number | ArrayLike<number>,
  ): RowFinder {
    const next = this.successor();
    // Overwritten values leave entries behind; start afresh once they are the majority.
    if (this.#hashes === undefined || this.#hashes.size > 2 * table.rowCount + 1024) {
      next.#hashes = undefined;
      return next;
    }
    const vector = "kind" in values
      ? values
      : vectorOf(table.struct.members[this.#column]!.type, values);
    this.#hashes.add(vector, hashRows(vector), rows);
    return next;
  }

  findOne(table: Table, value: Value): number {
    if (value === null) return NO_ROW;
    const searched = this.#hashes === undefined ? this.#search(table, value) : undefined;
    if (searched !== undefined) return searched;
    const hashes = this.#hashed(table);
    const hash = hashValue(table.struct.members[this.#column]!.type, value);
    let found = NO_ROW;
    for (let entry = hashes.first(hash); entry !== 0; entry = hashes.next(entry)) {
      const row = hashes.rowOf(entry);
      this.#passedOver++;
      if (row === found || row >= table.rowCount || table.isDeleted(row)) continue;
      const cell = table.cell(this.#column, row);
      if (cell !== value && (cell === null || compareValues(cell, value) !== 0)) continue;
      if (found !== NO_ROW) return SEVERAL_ROWS;
      found = row;
      this.#passedOver--;
    }
    return found;
  }

  findAll(table: Table, values: Vector, firstRow?: number): Int32Array {
    const found = new Int32Array(values.length);
    const oneByOne = (): Int32Array => found.map((_, i) => this.findOne(table, valueAt(values, i)));
    if (values.length <= FEW_VALUES) return oneByOne();
    const hashes = this.#hashed(table);
    const candidates = hashes.candidates(values, hashRows(values));
    if (candidates === undefined) return oneByOne();
    const { indexes, rows } = candidates;
    found.fill(NO_ROW);
    let kept = 0;
    for (let at = 0; at < rows.length; at++) {
      const i = indexes[at]!;
      const row = rows[at]!;
      if (firstRow !== undefined && row === firstRow + i) found[i] = row;
      else if (row >= table.rowCount || table.isDeleted(row)) this.#passedOver++;
      else {
        indexes[kept] = i;
        rows[kept++] = row;
      }
    }
    const cells = table.gather(this.#column, rows.subarray(0, kept));
    for (let at = 0; at < kept; at++) {
      const i = indexes[at]!;
      if (rows[at] === found[i]) this.#passedOver++;
      else if (!isNull(cells, at) && compareCells(cells, at, values, i) === 0) {
        found[i] = found[i] === NO_ROW ? rows[at]! : SEVERAL_ROWS;
      }
    }
    return found;
  }

  #search(table: Table, value: Value): number | undefined {
    this.#searches += table.segments.length;
    const repaid = this.#searches * ROWS_PER_SEARCH > table.rowCount + 1024;
    if ((repaid && table.rowCount <= MOST_ROWS_HASHED_FOR_SPEED) || value !== value) {
      return undefined;
    }
    let found = NO_ROW;
    for (const segment of table.segments) {
      const positions = segment.search(this.#column, exactly(value), Infinity);
      if (positions === undefined) return undefined;
      for (const position of positions) {
        if (found !== NO_ROW) return SEVERAL_ROWS;
        found = segment.start + position;
      }
    }
    return found;
  }

  #hashed(table: Table): RowHashes {
    // A key that is written again and again grows a chain, which hashing anew cuts back.
    if (this.#hashes !== undefined && this.#passedOver <= table.rowCount + 1024) {
      return this.#hashes;
    }
    const hashes = new RowHashes(table.rowCount);
    for (const segment of table.segments) {
      const vector = segment.column(this.#column);
      hashes.add(vector, hashRows(vector), segment.start, segment.deleted);
    }
    this.#passedOver = 0;
    return this.#hashes = hashes;
  }
}
