// New vectors from some cells of one vector.
import { UUID_BYTES } from "../../text/uuid.ts";
import { type Arena, HEAP, type NumberArray } from "../memory/arena.ts";
import { newBitmap } from "../bitmap.ts";
import { VectorFull } from "../builder.ts";
import { viewOf } from "../keys/hash.ts";
import { everyRow, zeros } from "../selection.ts";
import { specialized } from "../compiled/specialize.ts";
import type { ListVector, NumberVector, TextVector, Vector } from "../vector.ts";

function pick(values: Float64Array, rows: Int32Array, out: Float64Array): void {
  for (let i = 0; i < rows.length; i++) out[i] = values[rows[i]!]!;
}

function pickOr(values: Float64Array, rows: Int32Array, out: Float64Array, gap: number): void {
  for (let i = 0; i < rows.length; i++) out[i] = rows[i]! < 0 ? gap : values[rows[i]!]!;
}

/** `values[rows[0]]`, `values[rows[1]]`, ... With `gap`, a negative row gives that. */
export function takeNumbers<T extends NumberArray>(
  values: T,
  rows: Int32Array,
  arena: Arena,
  gap?: number | bigint,
): T {
  const out = arena.like(values, rows.length);
  const loop = specialized(gap === undefined ? pick : pickOr, rows.length, values);
  loop(values as Float64Array, rows, out as Float64Array, gap as number);
  return out;
}

export function hasGaps(rows: Int32Array): boolean {
  let signs = 0;
  for (let i = 0; i < rows.length; i++) signs |= rows[i]!;
  return signs < 0;
}

function takeValidity(valid: Uint8Array | null, rows: Int32Array): Uint8Array | null {
  const taken = newBitmap(rows.length);
  let all = 1;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    const bit = row < 0 ? 0 : valid === null ? 1 : valid[row >>> 3]! >> (row & 7) & 1;
    taken[i >>> 3]! |= bit << (i & 7);
    all &= bit;
  }
  return all === 1 ? null : taken;
}

/** Where each of some ranges ends, once they are laid one after another. */
function takeOffsets(offsets: Uint32Array, entries: Int32Array, arena: Arena): Uint32Array {
  const taken = arena.array<Uint32Array>(Uint32Array, entries.length + 1);
  let end = taken[0] = 0;
  for (let i = 0; i < entries.length; i++) {
    const entry = entries[i]!;
    if (entry >= 0) end += offsets[entry + 1]! - offsets[entry]!;
    taken[i + 1] = end;
  }
  if (end >= 2 ** 31) throw new VectorFull();
  return taken;
}

/** Below this many bytes a loop beats the call into the runtime. */
export const SHORT_TEXT = 128;

const FEW_TEXTS = 8;

export function copyShort(
  from: DataView,
  start: number,
  to: DataView,
  at: number,
  size: number,
): void {
  if (size < 4) {
    for (let i = 0; i < size; i++) to.setUint8(at + i, from.getUint8(start + i));
    return;
  }
  for (let i = 0; i < size - 4; i += 4) to.setInt32(at + i, from.getInt32(start + i, true), true);
  to.setInt32(at + size - 4, from.getInt32(start + size - 4, true), true);
}

/** Some rows with a copy of their bytes, and no dictionary. */
export function takeFlatText(vector: TextVector, rows: Int32Array, arena: Arena): TextVector {
  const { codes, bytes: from, offsets: starts } = vector;
  const entries = codes === null ? rows : arena.ints(rows.length);
  if (codes !== null) {
    for (let i = 0; i < rows.length; i++) entries[i] = rows[i]! < 0 ? -1 : codes[rows[i]!]!;
  }
  const offsets = takeOffsets(starts, entries, arena);
  const bytes = arena.bytes(offsets[rows.length]!);
  // A view costs more to make than a few texts do to copy.
  const [source, target] = rows.length > FEW_TEXTS ? [viewOf(from), viewOf(bytes)] : [];
  for (let i = 0, at = 0; i < rows.length; at = offsets[++i]!) {
    const size = offsets[i + 1]! - at;
    if (size === 0) continue;
    const start = starts[entries[i]!]!;
    if (size > SHORT_TEXT) bytes.set(from.subarray(start, start + size), at);
    else if (source !== undefined) copyShort(source, start, target!, at, size);
    else for (let byte = 0; byte < size; byte++) bytes[at + byte] = from[start + byte]!;
  }
  const valid = vector.valid !== null || hasGaps(rows) ? takeValidity(vector.valid, rows) : null;
  return { kind: "text", length: rows.length, valid, offsets, bytes, codes: null };
}

/** The bytes stay where they are: the result is a dictionary into them. */
function takeText(vector: TextVector, rows: Int32Array, arena: Arena): Omit<TextVector, "valid"> {
  const { offsets, bytes } = vector;
  const { length } = rows;
  if (vector.codes !== null) {
    return { kind: "text", length, offsets, bytes, codes: takeNumbers(vector.codes, rows, arena) };
  }
  const codes = arena.array<Uint32Array>(Uint32Array, length);
  codes.set(rows);
  return { kind: "text", length, offsets, bytes, codes };
}

function takeUuids(bytes: Uint8Array, rows: Int32Array, arena: Arena): Uint8Array {
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
  const out = arena.ints(rows.length * 4);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    for (let word = 0; word < 4; word++) out[i * 4 + word] = row < 0 ? 0 : words[row * 4 + word]!;
  }
  return new Uint8Array(out.buffer, out.byteOffset, rows.length * UUID_BYTES);
}

function takeLists(vector: ListVector, rows: Int32Array, arena: Arena): Omit<ListVector, "valid"> {
  const offsets = takeOffsets(vector.offsets, rows, arena);
  const elements = arena.ints(offsets[rows.length]!);
  for (let i = 0, at = 0; i < rows.length; i++) {
    const end = offsets[i + 1]!;
    if (end > at) { for (let from = vector.offsets[rows[i]!]!; at < end;) elements[at++] = from++; }
  }
  return { kind: "list", length: rows.length, offsets, child: take(vector.child, elements, arena) };
}

/** Some rows of a vector, in the order given. Only with `gaps` may a row be negative, for null. */
export function take(vector: Vector, rows: Int32Array, arena = HEAP, gaps = false): Vector {
  gaps &&= hasGaps(rows);
  if (gaps && vector.kind === "text") return takeFlatText(vector, rows, arena);
  const { length } = rows;
  const valid = gaps || vector.valid !== null ? takeValidity(vector.valid, rows) : null;
  switch (vector.kind) {
    case "text":
      return { ...takeText(vector, rows, arena), valid };
    case "uuid":
      return { kind: "uuid", length, valid, bytes: takeUuids(vector.bytes, rows, arena) };
    case "list":
      return { ...takeLists(vector, rows, arena), valid };
    case "struct": {
      const children = vector.children.map((child) => take(child, rows, arena, gaps));
      return { kind: "struct", length, valid, children };
    }
  }
  const zero = vector.values instanceof BigInt64Array ? 0n : 0;
  const values = takeNumbers(vector.values, rows, arena, gaps ? zero : undefined);
  if (vector.kind !== "int" || vector.wide === undefined) {
    return { kind: vector.kind, length, valid, values } as NumberVector;
  }
  const { wide } = vector;
  return {
    ...vector,
    length,
    valid,
    values,
    wide: Array.from(rows, (row) => wide[row] ?? 0n),
  } as Vector;
}

/** `take` for an ascending selection, which shares memory where its rows are neighbours. */
export function takeSelected(vector: Vector, selection: Int32Array, arena = HEAP): Vector {
  const { length } = selection;
  if (length === vector.length) return vector;
  const from = selection[0]!;
  const to = from + length;
  if (selection[length - 1] === to - 1 && vector.valid === null && length > SHORT_TEXT) {
    if (vector.kind === "text" && vector.codes !== null) {
      return { ...vector, length, codes: vector.codes.subarray(from, to) };
    }
    if ("values" in vector && !("wide" in vector)) {
      const values = vector.values.subarray(from, to);
      return { kind: vector.kind, length, valid: null, values } as NumberVector;
    }
  }
  return take(vector, selection, arena);
}

/** The first cell of a vector, `length` times. */
export function repeatFirst(vector: Vector, length: number, arena = HEAP): Vector {
  if (length === vector.length && length === 1) return vector;
  if (!("values" in vector) || "wide" in vector || vector.valid !== null) {
    return take(vector, zeros(length), arena);
  }
  const values = arena.like(vector.values, length).fill(vector.values[0] as never);
  return { kind: vector.kind, length, valid: null, values } as NumberVector;
}

/** A dictionary's texts, each as a row. */
export function entriesOf({ offsets, bytes }: TextVector): TextVector {
  return { kind: "text", length: offsets.length - 1, valid: null, offsets, bytes, codes: null };
}

/** Whether a text vector's rows are best handled through its dictionary. */
export function hasSmallDictionary(vector: Vector): vector is TextVector & { codes: object } {
  return vector.kind === "text" && vector.codes !== null && vector.offsets.length <= vector.length;
}

/** The same values in memory that lasts, without texts that belong to other rows. */
export function lasting(vector: Vector, arena: Arena): Vector {
  switch (vector.kind) {
    case "text": {
      const { codes } = vector;
      if (codes !== null && !hasSmallDictionary(vector as Vector)) {
        return takeFlatText(vector, everyRow(vector.length), HEAP);
      }
      const [offsets, bytes] = [arena.keep(vector.offsets), arena.keep(vector.bytes)];
      return { ...vector, offsets, bytes, codes: codes && arena.keep(codes) };
    }
    case "uuid":
      return { ...vector, bytes: arena.keep(vector.bytes) };
    case "list":
      return {
        ...vector,
        offsets: arena.keep(vector.offsets),
        child: lasting(vector.child, arena),
      };
    case "struct":
      return { ...vector, children: vector.children.map((child) => lasting(child, arena)) };
    default:
      return arena.owns(vector.values)
        ? { ...vector, values: vector.values.slice() } as NumberVector
        : vector;
  }
}
