// Cells picked from many segments. Tight loops let the processor wait for several far reads at once.
import { UUID_BYTES } from "../text/uuid.ts";
import { clearBit, newBitmap } from "./bitmap.ts";
import { narrowest, vectorOf } from "./builder.ts";
import { specialized } from "./specialize.ts";
import { joinRuns, whole } from "./splice.ts";
import {
  isNull,
  type NumberVector,
  type TextVector,
  type UuidVector,
  type Vector,
} from "./vector.ts";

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
    if (row >= 0) out[i] = arrays[row >>> bits]![row & mask]!;
  }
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
): Omit<TextVector, "valid"> | undefined {
  let count = 0;
  const firsts = segments.map(({ offsets }) =>
    (count += offsets.length - 1) - (offsets.length - 1)
  );
  if (count > rows.length || segments.some(({ codes }) => codes === null)) return undefined;
  const dictionaries = segments.flatMap((
    vector,
  ) => [whole({ ...vector, length: vector.offsets.length - 1, valid: null, codes: null })]);
  // A null's entry has to be empty.
  const entries = joinRuns([...dictionaries, whole(vectorOf({ kind: "str" }, [""]))]) as TextVector;
  const codes = new Uint32Array(rows.length);
  const mask = (1 << bits) - 1;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    codes[i] = row < 0
      ? count
      : firsts[row >>> bits]! + segments[row >>> bits]!.codes![row & mask]!;
  }
  return { ...entries, length: rows.length, codes };
}

function pickValidity(
  segments: readonly Vector[],
  bits: number,
  rows: Int32Array,
): Uint8Array | null {
  const hasNulls = segments.some((vector) => vector.valid !== null);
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
 * Undefined unless the cells have a fixed width that a double, a dictionary code or four words hold.
 */
export function gatherFixed(
  segments: readonly Vector[],
  bits: number,
  rows: Int32Array,
): Vector | undefined {
  const first = segments.find(Boolean);
  const { length } = rows;
  if (first?.kind === "uuid") {
    const bytes = pickUuids((segments as UuidVector[]).map(uuidWords), bits, rows);
    return { kind: "uuid", length, valid: pickValidity(segments, bits, rows), bytes };
  }
  if (first?.kind === "text") {
    const texts = pickCodes(segments as TextVector[], bits, rows);
    return texts && { ...texts, valid: pickValidity(segments, bits, rows) };
  }
  if (first?.kind !== "int" && first?.kind !== "float") return undefined;
  const arrays = (segments as NumberVector[]).map(({ values }) => values as Float64Array);
  if (arrays.some((values) => values instanceof BigInt64Array)) return undefined;
  const values = new Float64Array(length);
  specialized(pickNumbers, length, first.values)(arrays, bits, rows, values);
  const valid = pickValidity(segments, bits, rows);
  return first.kind === "int"
    ? { kind: "int", length, valid, values: narrowest(values) }
    : { kind: "float", length, valid, values };
}
