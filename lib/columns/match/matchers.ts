// Tests of values, each applied to a whole vector at a time.
import { newBitmap, setBit } from "../bitmap.ts";
import { vectorOf } from "../builder.ts";
import { compareCells, isExact } from "../compare.ts";
import { KeyTable } from "../keys/key_table.ts";
import { everyRow } from "../selection.ts";
import type { Range } from "../source.ts";
import { specialized } from "../compiled/specialize.ts";
import { entriesOf, takeSelected } from "../copy/take.ts";
import type { Value, ValueType } from "../types.ts";
import {
  type CodeArray,
  entryOf,
  type IntVector,
  type ListVector,
  type TextVector,
  type Vector,
} from "../vector.ts";
import type { Matcher as Pattern } from "../../text/pattern/mod.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import {
  listsHolding,
  markAll,
  selectBetween,
  selectByBit,
  selectFewBetween,
  selectFewLinks,
  selectLists,
  selectMarked,
} from "./kernels.ts";
import { entriesContaining, simdBetween } from "./simd.ts";
import { holdsAt, holdsWithin } from "./text_search.ts";

/** Writes the selected positions that pass to `out`, which is never `selection`, and returns how many. */
export type Matcher = (vector: Vector, selection: Int32Array, out: Int32Array) => number;

/** One in this many, or less, counts as few. */
const FEW = 16;

function selectWhere(
  selection: Int32Array,
  out: Int32Array,
  passes: (row: number) => boolean,
): number {
  let count = 0;
  for (let i = 0; i < selection.length; i++) {
    if (passes(selection[i]!)) out[count++] = selection[i]!;
  }
  return count;
}

export function marksOf(matcher: Matcher, vector: Vector): Uint8Array {
  const passed = new Int32Array(vector.length);
  const count = matcher(vector, everyRow(vector.length), passed);
  return markAll(new Uint8Array(vector.length), passed.subarray(0, count), 0);
}

function selectCodes(
  codes: CodeArray,
  marks: Uint8Array,
  selection: Int32Array,
  out: Int32Array,
): number {
  const code = marks.indexOf(1);
  if (code < 0) return 0;
  const isOnly = selection.length === codes.length && code === marks.lastIndexOf(1);
  return (isOnly ? simdBetween(codes, code, code, out) : undefined) ??
    specialized(selectMarked, selection.length, codes, "text")(codes, marks, selection, out);
}

/** Completes a test of non-null values: a null never passes, and a dictionary's texts are tested once each. */
function scalarMatcher(test: Matcher): Matcher {
  return (vector, selection, out) => {
    let count: number;
    if (
      vector.kind === "text" && vector.codes !== null && vector.offsets.length <= selection.length
    ) {
      count = selectCodes(vector.codes, marksOf(test, entriesOf(vector)), selection, out);
    } else count = test(vector, selection, out);
    return vector.valid === null
      ? count
      : selectByBit(vector.valid, 1, out.subarray(0, count), out);
  };
}

/** The double next to `value`, upwards for 1 and downwards for -1. */
function adjacent(value: number, direction: 1 | -1): number {
  if (value === direction * Infinity) return NaN;
  if (value === 0) return direction * Number.MIN_VALUE;
  const bits = new BigInt64Array(Float64Array.of(value).buffer);
  bits[0]! += value * direction > 0 ? 1n : -1n;
  return new Float64Array(bits.buffer)[0]!;
}

/** One end of a range, as the nearest value that is inside it. */
function closedEnd(
  type: ValueType,
  end: Value | undefined,
  excluded: boolean,
  inwards: 1 | -1,
): number | bigint {
  if (end === undefined) return -inwards * Infinity;
  if (typeof end === "bigint") return excluded ? end + BigInt(inwards) : end;
  const value = Number(end);
  if (type.kind === "float") return excluded ? adjacent(value, inwards) : value;
  return (excluded ? Math.floor(value * inwards) + 1 : Math.ceil(value * inwards)) * inwards + 0;
}

function numberRange(type: ValueType, range: Range, passesFew: boolean): Matcher {
  const low = closedEnd(type, range.low, range.lowExcluded === true, 1);
  const high = closedEnd(type, range.high, range.highExcluded === true, -1);
  return (vector, selection, out) => {
    const { values, wide } = vector as IntVector;
    if (wide) return selectWhere(selection, out, (row) => wide[row]! >= low && wide[row]! <= high);
    const isDense = selection.length === values.length;
    const count = isDense ? simdBetween(values, Number(low), Number(high), out) : undefined;
    if (count !== undefined) return count;
    const select = specialized(
      passesFew ? selectFewBetween : selectBetween,
      selection.length,
      values,
    );
    if (values instanceof BigInt64Array) return select(values, low, high, selection, out);
    if (values instanceof Float64Array) {
      return select(values, Number(low), Number(high), selection, out);
    }
    if (low > 2 ** 31 - 1 || high < -(2 ** 31)) return 0;
    // Bounds that are 32-bit integers keep the loop from converting every value to a double.
    const [from, to] = [
      Math.max(Number(low), -(2 ** 31)) | 0,
      Math.min(Number(high), 2 ** 31 - 1) | 0,
    ];
    return select(values, from, to, selection, out);
  };
}

function textMatcher(passes: (bytes: Uint8Array, start: number, end: number) => boolean): Matcher {
  return (vector, selection, out) => {
    const { bytes, offsets } = vector as TextVector;
    return selectWhere(selection, out, (row) => {
      const entry = entryOf(vector as TextVector, row);
      return passes(bytes, offsets[entry]!, offsets[entry + 1]!);
    });
  };
}

export function rangeMatcher(type: ValueType, range: Range, passesFew = false): Matcher {
  if (type.kind !== "str" && type.kind !== "uuid") {
    return scalarMatcher(numberRange(type, range, passesFew));
  }
  if (type.kind === "str" && isExact(range)) {
    const text = encodeUtf8(range.low as string);
    return scalarMatcher(
      textMatcher((bytes, start, end) =>
        end - start === text.length && holdsAt(bytes, start, text)
      ),
    );
  }
  const { low, high, lowExcluded, highExcluded } = range;
  const ends = vectorOf(type, [low ?? null, high ?? null]);
  return scalarMatcher((vector, selection, out) =>
    selectWhere(
      selection,
      out,
      (row) =>
        (low === undefined || compareCells(vector, row, ends, 0) >= (lowExcluded ? 1 : 0)) &&
        (high === undefined || compareCells(vector, row, ends, 1) <= (highExcluded ? -1 : 0)),
    )
  );
}

/** Passes the values, null included, that a vector of the same type has. */
export function amongMatcher(values: Vector): Matcher {
  const wanted = new KeyTable(1);
  wanted.add([values]);
  const test: Matcher = (vector, selection, out) => {
    const ids = wanted.find([takeSelected(vector, selection)]);
    let count = 0;
    for (let i = 0; i < ids.length; i++) {
      out[count] = selection[i]!;
      count += ~ids[i]! >>> 31;
    }
    return count;
  };
  return values.valid === null ? scalarMatcher(test) : test;
}

/** Passes the texts that a pattern matches. */
export function patternMatcher(pattern: Pattern): Matcher {
  const test = scalarMatcher(textMatcher((bytes, start, end) => pattern.test(bytes, start, end)));
  if (pattern.required === undefined) return test;
  const holds = substringMatcher("CONTAINS", pattern.required);
  return (vector, selection, out) => test(vector, out.slice(0, holds(vector, selection, out)), out);
}

export function substringMatcher(
  operator: "CONTAINS" | "STARTSWITH" | "ENDSWITH",
  text: string,
): Matcher {
  const needle = encodeUtf8(text);
  if (operator !== "CONTAINS") {
    const atStart = operator === "STARTSWITH";
    return scalarMatcher(
      textMatcher((bytes, start, end) =>
        end - start >= needle.length &&
        holdsAt(bytes, atStart ? start : end - needle.length, needle)
      ),
    );
  }
  const contains = (bytes: Uint8Array, start: number, end: number): boolean =>
    holdsWithin(bytes, start, end, needle);
  const rowByRow = textMatcher(contains);
  return scalarMatcher((vector, selection, out) => {
    const texts = vector as TextVector;
    if (texts.codes !== null || needle.length === 0 || selection.length * 8 < vector.length) {
      return rowByRow(vector, selection, out);
    }
    if (selection.length === vector.length) return entriesContaining(texts, needle, contains, out);
    const found = new Int32Array(vector.length);
    const marks = markAll(
      new Uint8Array(vector.length),
      found.subarray(0, entriesContaining(texts, needle, contains, found)),
      0,
    );
    return selectWhere(selection, out, (row) => marks[row] === 1);
  });
}

/** Passes the links to some of a table's rows. */
export function linkMatcher(rows: Int32Array, rowCount: number): Matcher {
  const areFew = rows.length * FEW < rowCount;
  let targets: Uint8Array | undefined;
  let tested = 0;
  return scalarMatcher((vector, selection, out) => {
    const links = (vector as IntVector).values as Int32Array;
    // A mark for every row of a large table costs more than looking through a few rows does.
    if ((tested += selection.length) * (rows.length + FEW) * FEW < rowCount) {
      return selectWhere(selection, out, (row) => rows.includes(links[row]!));
    }
    if (targets === undefined) {
      targets = areFew ? newBitmap(rowCount) : markAll(new Uint8Array(rowCount), rows, 0);
      if (areFew) { for (const row of rows) setBit(targets, row); }
    }
    return specialized(areFew ? selectFewLinks : selectMarked, selection.length, links, "link")(
      links,
      targets,
      selection,
      out,
    );
  });
}

/** One buffer serves every test of elements, since each is done with it before the next starts. */
let sharedRoom: Int32Array | undefined;
const SHARED_ROOM = 2 ** 19;

function elementRoom(length: number): Int32Array {
  return length > SHARED_ROOM ? new Int32Array(length) : sharedRoom ??= new Int32Array(SHARED_ROOM);
}

/** Passes the arrays in which one element, or with `all` each of at least one, passes `element`. */
export function elementMatcher(element: Matcher, all: boolean): Matcher {
  return (vector, selection, out) => {
    const { offsets, child, length } = vector as ListVector;
    const passed = elementRoom(child.length);
    const elements = passed.subarray(0, element(child, everyRow(child.length), passed));
    if (!all && selection.length === length && elements.length * FEW < child.length) {
      return listsHolding(offsets, elements, out);
    }
    return selectLists(
      offsets,
      markAll(new Uint8Array(child.length), elements, 0),
      all,
      selection,
      out,
    );
  };
}

/** Passes nulls and empty arrays. */
export const emptyMatcher: Matcher = (vector, selection, out) => {
  if (vector.kind === "list") {
    return selectWhere(selection, out, (row) => vector.offsets[row] === vector.offsets[row + 1]);
  }
  return vector.valid === null ? 0 : selectByBit(vector.valid, 0, selection, out);
};
