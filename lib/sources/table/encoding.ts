// Chooses how a column of a segment is stored, and works out its bounds and its index.
import { countBits } from "../../columns/bitmap.ts";
import { narrowest, takeRows, TextBuilder } from "../../columns/builder.ts";
import { compareCells } from "../../columns/compare.ts";
import { hashBytes, viewOf } from "../../columns/keys/hash.ts";
import { everyRow, rowsFrom } from "../../columns/selection.ts";
import { sortRows } from "../../columns/sort/sort.ts";
import type { Stats } from "../../columns/source.ts";
import { specialized } from "../../columns/compiled/specialize.ts";
import {
  isNull,
  isNumberVector,
  isWide,
  type NumberVector,
  type TextVector,
  valueAt,
  type Vector,
  vectorBytes,
} from "../../columns/vector.ts";
import { compareBytes } from "../../text/utf8.ts";
import { PIECE_BYTES, spelledBytes } from "./sizes.ts";

/** A dictionary is used when each text stands this many times on average. */
const DICTIONARY_REPEATS = 4;
const LONGEST_TEXT_BOUND = 64;

/** The same values in the smallest encoding. */
export function compacted(vector: Vector): Vector {
  if (vector.kind === "list") return { ...vector, child: compacted(vector.child) };
  if (vector.kind === "struct") return { ...vector, children: vector.children.map(compacted) };
  if (vector.kind === "text") {
    // A few long texts that many rows share can be too much to spell out, whatever the other rows.
    const swells = vector.codes !== null &&
      spelledBytes(vector) > Math.max(PIECE_BYTES, vectorBytes(vector));
    const dictionary = asDictionary(vector, vector.length / (swells ? 1 : DICTIONARY_REPEATS));
    if (dictionary !== undefined || vector.codes === null || swells) return dictionary ?? vector;
    return takeRows({ kind: "str" }, vector, everyRow(vector.length));
  }
  if (vector.kind !== "int" || !(vector.values instanceof Float64Array)) return vector;
  return { ...vector, values: narrowest(vector.values) };
}

function asDictionary(vector: TextVector, mostTexts: number): TextVector | undefined {
  const { length, valid, bytes, offsets } = vector;
  const most = Math.min(Math.floor(mostTexts), 2 ** 16 - 1);
  if (most === 0) return undefined;
  const view = viewOf(bytes);
  /** Open addressing: each slot is a code plus one. */
  const slots = new Uint16Array(2 ** Math.ceil(Math.log2(most * 2 + 1)));
  const entries = new Uint32Array(most);
  const codes = new Uint16Array(length);
  /** For a vector that is a dictionary already, the new code plus one of each entry. */
  const recoded = new Uint16Array(vector.codes === null ? 0 : offsets.length);
  let count = 0;
  for (let row = 0; row < length; row++) {
    const entry = vector.codes === null ? row : vector.codes[row]!;
    if (vector.codes !== null && recoded[entry] !== 0) {
      codes[row] = recoded[entry]! - 1;
      continue;
    }
    const start = offsets[entry]!;
    const end = offsets[entry + 1]!;
    let slot = hashBytes(view, start, end) & slots.length - 1;
    for (; slots[slot] !== 0; slot = slot + 1 & slots.length - 1) {
      const known = entries[slots[slot]! - 1]!;
      if (compareBytes(bytes, start, end, bytes, offsets[known]!, offsets[known + 1]!) === 0) break;
    }
    if (slots[slot] === 0) {
      if (count === most) return undefined;
      entries[count] = entry;
      slots[slot] = ++count;
    }
    codes[row] = slots[slot]! - 1;
    if (vector.codes !== null) recoded[entry] = slots[slot]!;
  }
  const texts = new TextBuilder(count);
  for (const entry of entries.subarray(0, count)) {
    texts.pushBytes(bytes, offsets[entry]!, offsets[entry + 1]!);
  }
  return { ...texts.finish(), length, valid, codes: count <= 256 ? new Uint8Array(codes) : codes };
}

/** The non-null positions in the order of their values; null if that is simply every row in turn. */
export function indexOrder(vector: Vector): Uint16Array | null {
  let sorted = vector.valid === null;
  for (let row = 1; sorted && row < vector.length; row++) {
    sorted = compareCells(vector, row - 1, vector, row) <= 0;
  }
  if (sorted) return null;
  const rows = rowsFrom(0, vector.length);
  return new Uint16Array(rows.subarray(0, sortRows(vector, rows)));
}

/** The rows of the least and the greatest value. NaN is the greatest, as in every order. */
function extremeNumbers(
  values: NumberVector["values"],
  valid: Uint8Array | null,
): [number, number] {
  let least = -1;
  let greatest = -1;
  for (let row = 0; row < values.length; row++) {
    if (valid !== null && (valid[row >>> 3]! >> (row & 7) & 1) === 0) continue;
    const value = values[row]!;
    if (least < 0) least = greatest = row;
    else if (value < values[least]! || values[least] !== values[least]) least = row;
    if (value > values[greatest]! || value !== value) greatest = row;
  }
  return [least, greatest];
}

function extremeRows(vector: Vector): [least: number, greatest: number] {
  if (isNumberVector(vector) && !isWide(vector)) {
    return specialized(extremeNumbers, vector.length, vector.values)(vector.values, vector.valid);
  }
  const codes = vector.kind === "text" ? vector.codes : null;
  const seen = new Uint8Array(codes === null ? 0 : (vector as TextVector).offsets.length);
  let least = -1;
  let greatest = -1;
  for (let row = 0; row < vector.length; row++) {
    if (isNull(vector, row) || (codes !== null && seen[codes[row]!] === 1)) continue;
    if (codes !== null) seen[codes[row]!] = 1;
    if (least < 0) least = greatest = row;
    else if (compareCells(vector, row, vector, least) < 0) least = row;
    else if (compareCells(vector, row, vector, greatest) > 0) greatest = row;
  }
  return [least, greatest];
}

/** The bounds of a vector. `order` is its `indexOrder`, if that is known. */
export function statsOf(vector: Vector, order?: Uint16Array | null): Stats {
  const { length, valid } = vector;
  const nulls = valid === null ? 0 : length - countBits(valid, length);
  if (vector.kind === "list") return { nulls };
  if (nulls === length) return { min: null, max: null, nulls };
  const ends = order === null
    ? [0, length - 1]
    : order
    ? [order[0]!, order.at(-1)!]
    : extremeRows(vector);
  const [min, max] = ends.map((row) => valueAt(vector, row));
  const tooLong = [min, max].some((end) =>
    typeof end === "string" && end.length > LONGEST_TEXT_BOUND
  );
  return tooLong ? { nulls } : { min, max, nulls };
}
