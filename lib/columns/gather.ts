// Cells picked from many segments. Tight loops let the processor wait for several far reads at once.
import { UUID_BYTES } from "../text/uuid.ts";
import { clearBit, newBitmap } from "./bitmap.ts";
import { narrowest } from "./builder.ts";
import { specialized } from "./specialize.ts";
import { isNull, type NumberVector, type UuidVector, type Vector } from "./vector.ts";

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
 * Undefined unless the cells have a fixed width that a double or four words hold.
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
