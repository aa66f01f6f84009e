import type { Arena } from "../../columns/memory/arena.ts";
import { builderFor, vectorOf } from "../../columns/builder.ts";
import { gatherFixed } from "../../columns/copy/gather.ts";
import { take } from "../../columns/copy/take.ts";
import { withRoom } from "../../columns/memory/room.ts";
import { bySegment, oneRow, shifted } from "../../columns/selection.ts";
import { joinRuns, type Run, whole } from "../../columns/copy/splice.ts";
import { emptyValue, type Value, type ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Cache } from "./cache.ts";
import type { ColumnPart } from "./column_part.ts";
import { indexIn } from "./layer.ts";
import { hasDictionary, PIECE_BYTES, spelledBytes } from "./sizes.ts";

/** Gathering fewer rows than this from a patched column is cheaper than merging it. */
const FEW_ROWS = 256;
/** So few rows are copied before their segments could be listed. */
const SINGLE_ROWS = 24;

/** A column as its part in each segment of `2 ** bits` rows. */
export interface Parts {
  readonly type: ValueType;
  readonly bits: number;
  readonly cache: Cache;
  at(segment: number): ColumnPart;
}

/** The cells at some rows, in the order given. A negative row gives null, or an empty array. */
export function gatherCells(parts: Parts, rows: Int32Array, arena?: Arena): Vector {
  const { type, bits } = parts;
  const mask = (1 << bits) - 1;
  // What lasts for one batch may point into the stored vector.
  const only = arena && rows.length === 1 && rows[0]! >= 0
    ? parts.at(rows[0]! >>> bits).locate(rows[0]! & mask)
    : undefined;
  if (only !== undefined) return take(only.vector, oneRow(only.from), arena);
  const isFew = rows.length < FEW_ROWS;
  const vectors = rows.length <= SINGLE_ROWS ? undefined : wholeVectors(parts, rows, isFew);
  if (vectors === undefined) {
    return copied(
      parts,
      rows,
      isFew ? (row) => parts.at(row >>> bits).locate(row & mask) : selected(parts, rows),
    );
  }
  const fixed = gatherFixed(vectors, bits, rows, arena);
  if (fixed !== undefined) return fixed;
  if (vectors.some((vector) => hasDictionary(vector) && spelledBytes(vector) > PIECE_BYTES)) {
    return copied(parts, rows, (row) => rowOf(vectors[row >>> bits]!, row & mask));
  }
  const builder = builderFor(type, rows.length);
  for (let i = 0; i < rows.length; i++) {
    if (rows[i]! < 0) builder.push(emptyValue(type));
    else builder.pushRow(vectors[rows[i]! >>> bits]!, rows[i]! & mask);
  }
  return builder.finish();
}

function rowOf(vector: Vector, row: number): Run {
  return { vector, from: row, to: row + 1 };
}

/** The segments that some rows fall in. */
function segmentsOf(rows: Int32Array, bits: number): number[] {
  const found: number[] = [];
  let seen: Uint8Array = new Uint8Array(256);
  for (let i = 0; i < rows.length; i++) {
    const index = rows[i]! >> bits;
    if (index < 0 || (index < seen.length && seen[index] === 1)) continue;
    (seen = withRoom(seen, index + 1))[index] = 1;
    found.push(index);
  }
  return found;
}

/**
 * The vector of each segment that the rows fall in, unless one is costly to put together, or all
 * are more than the cache holds.
 */
function wholeVectors(parts: Parts, rows: Int32Array, isFew: boolean): Vector[] | undefined {
  const { bits } = parts;
  const vectors: Vector[] = [];
  let bytes = 0;
  for (const index of segmentsOf(rows, bits)) {
    const part = parts.at(index);
    if (isFew && (part.isPatched || part.stack.sole === undefined)) return undefined;
    if (part.stack.bytes > PIECE_BYTES && part.stack.sole === undefined) return undefined;
    bytes += part.stack.bytes;
    if (bytes > PIECE_BYTES && !parts.cache.hasRoomFor(bytes)) return undefined;
    vectors[index] = part.vector();
  }
  return vectors;
}

/** Reads only the given rows of each segment, and tells where each is. */
function selected(parts: Parts, rows: Int32Array): (row: number) => Run {
  const { bits } = parts;
  const distinct = rows.toSorted().filter((row, i, all) => row >= 0 && row !== all[i - 1]);
  const found: [rows: Int32Array, cells: Vector][] = [];
  for (const [index, from, to] of bySegment(distinct, bits)) {
    const own = distinct.subarray(from, to);
    found[index] = [own, parts.at(index).select(shifted(own, -(index << bits)))];
  }
  return (row) => {
    const [own, cells] = found[row >>> bits]!;
    return rowOf(cells, indexIn(own, row));
  };
}

/** Copies cell by cell. `locate` is as in `ColumnPart`. */
function copied(parts: Parts, rows: Int32Array, locate: (row: number) => Run | undefined): Vector {
  const { type, bits } = parts;
  const valueOf = (row: number): Value =>
    row < 0 ? emptyValue(type) : parts.at(row >>> bits).cell(row & (1 << bits) - 1);
  const builder = builderFor(type, rows.length);
  let sharedBytes = 0;
  for (let i = 0; i < rows.length && sharedBytes <= PIECE_BYTES; i++) {
    const run = rows[i]! < 0 ? undefined : locate(rows[i]!);
    if (run === undefined) builder.push(valueOf(rows[i]!));
    else {
      builder.pushRow(run.vector, run.from);
      if (hasDictionary(run.vector)) sharedBytes += spelledBytes(run.vector, run.from, run.to);
    }
  }
  if (builder.length === rows.length) return builder.finish();
  // Joining keeps dictionaries, whose texts might be more than a vector holds when spelled out.
  return joinRuns(
    Array.from(rows, (row) => (row >= 0 && locate(row)) || whole(vectorOf(type, [valueOf(row)]))),
  );
}
