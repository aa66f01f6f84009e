// Cells picked from many segments. Tight loops let the processor wait for several far reads at once.
import { UUID_BYTES } from "../../text/uuid.ts";
import { type Arena, HEAP, type NumberArray } from "../memory/arena.ts";
import { clearBit, newBitmap } from "../bitmap.ts";
import { MOST_OFFSET, vectorOf } from "../builder.ts";
import { viewOf } from "../keys/hash.ts";
import { specialized } from "../compiled/specialize.ts";
import { isBig } from "../numbers.ts";
import { joinRuns, whole } from "./splice.ts";
import { copyShort, entriesOf, hasGaps, SHORT_TEXT, take } from "./take.ts";
import {
  isNull,
  isNumberVector,
  type NumberVector,
  type TextVector,
  type UuidVector,
  type Vector,
} from "../vector.ts";

const UUID_WORDS = UUID_BYTES / 4;

export function uuidWords({ bytes, length }: UuidVector): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, length * UUID_WORDS);
}

function pickNumbers(
  arrays: readonly Float64Array[],
  bits: number,
  rows: Int32Array,
  out: Float64Array,
): void {
  const mask = (1 << bits) - 1;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    out[i] = row < 0 ? 0 : arrays[row >>> bits]![row & mask]!;
  }
}

/** `out` must be as wide as the widest of them. */
function pickWidest<T extends NumberArray>(
  arrays: readonly T[],
  bits: number,
  rows: Int32Array,
  out: NumberArray,
): void {
  const first = arrays.find(Boolean)!;
  const variant = out.constructor.name +
    arrays.every((own) => own.constructor === first.constructor);
  const loop = specialized(pickNumbers, rows.length, first, variant);
  loop(arrays as readonly NumberArray[] as Float64Array[], bits, rows, out as Float64Array);
}

function pickUuids(arrays: readonly Int32Array[], bits: number, rows: Int32Array): Uint8Array {
  const out = new Int32Array(rows.length * UUID_WORDS);
  const mask = (1 << bits) - 1;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    if (row < 0) continue;
    const words = arrays[row >>> bits]!;
    const from = (row & mask) * UUID_WORDS;
    for (let word = 0; word < UUID_WORDS; word++) out[i * UUID_WORDS + word] = words[from + word]!;
  }
  return new Uint8Array(out.buffer);
}

/** Texts as codes into all the segments' dictionaries, if each has one and they are small beside the rows. */
function pickCodes(
  segments: readonly TextVector[],
  bits: number,
  rows: Int32Array,
  arena: Arena,
): Omit<TextVector, "valid"> | undefined {
  let count = 0;
  const firsts = Int32Array.from(
    segments,
    (own) => own ? (count += own.offsets.length - 1) - (own.offsets.length - 1) : 0,
  );
  if (count > rows.length || segments.some(({ codes }) => codes === null)) return undefined;
  // A null's entry has to be empty.
  const dictionaries = [
    ...segments.flatMap((own) => entriesOf(own)),
    vectorOf({ kind: "str" }, [""]),
  ];
  const entries = joinRuns(dictionaries.map((own) => whole(own))) as TextVector;
  const codes = arena.array<Uint32Array>(Uint32Array, rows.length);
  pickWidest(segments.map((own) => own.codes!), bits, rows, codes);
  for (let i = 0; i < rows.length; i++) {
    codes[i] = rows[i]! < 0 ? count : codes[i]! + firsts[rows[i]! >>> bits]!;
  }
  return { ...entries, length: rows.length, codes };
}

/** Undefined if the texts are long, and so are better copied in another way or not at all. */
function pickShortTexts(
  segments: readonly TextVector[],
  bits: number,
  rows: Int32Array,
  arena: Arena,
): Omit<TextVector, "valid"> | undefined {
  const mask = (1 << bits) - 1;
  const starts = arena.ints(rows.length);
  const offsets = arena.array<Uint32Array>(Uint32Array, rows.length + 1);
  let size = offsets[0] = 0;
  for (let i = 0; i < rows.length; offsets[++i] = size) {
    if (rows[i]! < 0) continue;
    const { codes, offsets: own } = segments[rows[i]! >>> bits]!;
    const entry = codes === null ? rows[i]! & mask : codes[rows[i]! & mask]!;
    size += own[entry + 1]! - (starts[i] = own[entry]!);
  }
  if (size > Math.min(rows.length * SHORT_TEXT, MOST_OFFSET)) return undefined;
  const bytes = arena.bytes(size);
  const to = viewOf(bytes);
  const views = segments.map((own) => viewOf(own.bytes));
  for (let i = 0; i < rows.length; i++) {
    const size = offsets[i + 1]! - offsets[i]!;
    if (size > 0) copyShort(views[rows[i]! >>> bits]!, starts[i]!, to, offsets[i]!, size);
  }
  return { kind: "text", length: rows.length, offsets, bytes, codes: null };
}

function pickValidity(
  segments: readonly Vector[],
  bits: number,
  rows: Int32Array,
): Uint8Array | null {
  const hasNulls = segments.some((vector) => vector.valid !== null);
  if (!hasNulls && !hasGaps(rows)) return null;
  let valid: Uint8Array | null = null;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    if (row < 0 || (hasNulls && isNull(segments[row >>> bits]!, row & (1 << bits) - 1))) {
      clearBit(valid ??= newBitmap(rows.length).fill(0xff), i);
    }
  }
  return valid;
}

/**
 * The cells at some rows, a negative row giving null. `segments` has a vector wherever a row falls.
 * Undefined for arrays, long texts, and ints that a double does not hold.
 */
export function gatherFixed(
  segments: readonly Vector[],
  bits: number,
  rows: Int32Array,
  arena: Arena = HEAP,
): Vector | undefined {
  const first = segments.find(Boolean);
  const { length } = rows;
  if (first?.kind === "uuid") {
    const bytes = pickUuids((segments as UuidVector[]).map(uuidWords), bits, rows);
    return { kind: "uuid", length, valid: pickValidity(segments, bits, rows), bytes };
  }
  if (first?.kind === "text") {
    // What lasts for one batch may point into the segment.
    if (segments.length === 1 && arena !== HEAP) return take(first, rows, arena, true);
    const texts = pickCodes(segments as TextVector[], bits, rows, arena) ??
      pickShortTexts(segments as TextVector[], bits, rows, arena);
    return texts && { ...texts, valid: pickValidity(segments, bits, rows) };
  }
  if (first === undefined || !isNumberVector(first) || segments.some(isBig)) return undefined;
  const arrays = (segments as NumberVector[]).map(({ values }) => values);
  const widest = arrays.reduce((most, own) =>
    own.BYTES_PER_ELEMENT > most.BYTES_PER_ELEMENT ? own : most
  );
  const values = arena.like(widest, length);
  pickWidest(arrays, bits, rows, values);
  return {
    kind: first.kind,
    length,
    valid: pickValidity(segments, bits, rows),
    values,
  } as NumberVector;
}
