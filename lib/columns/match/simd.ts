// The loops of simd.zig. Values are copied in a window at a time, which stays in the processor's cache.
import { firstWhere } from "../compare.ts";
import type { CodeArray, NumberVector, TextVector } from "../vector.ts";
import { instantiate, WASM_FREE_FROM } from "../compiled/wasm.ts";
import { SIMD_WASM } from "./simd_wasm.ts";

type Between = (
  values: number,
  length: number,
  low: number,
  high: number,
  firstRow: number,
  out: number,
) => number;

interface Exports {
  search(
    text: number,
    offsets: number,
    entries: number,
    needle: number,
    needleBytes: number,
    firstEntry: number,
    out: number,
  ): number;
  [between: `between${string}`]: Between | undefined;
}

const WINDOW_ROWS = 4096;
const WINDOW_BYTES = 64 * 1024;
const NEEDLE_BYTES = 4096;
/** Where each part lies in the module's memory. The loops may run 64 bytes past the end of each. */
const NEEDLE_AT = WASM_FREE_FROM;
const OFFSETS_AT = NEEDLE_AT + NEEDLE_BYTES + 64;
const OUT_AT = OFFSETS_AT + WINDOW_ROWS * 4 + 64;
const VALUES_AT = OUT_AT + WINDOW_ROWS * 4 + 64;
const MEMORY_PAGES = 2;
/** Less than this is done before the module could have been compiled. */
const WORTHWHILE_BYTES = 4096;

interface Simd {
  readonly exports: Exports;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
}

let loaded: Simd | null | undefined;

function simdFor(data: ArrayBufferView): Simd | null {
  if (data.byteLength < WORTHWHILE_BYTES) return null;
  if (loaded !== undefined) return loaded;
  const instance = instantiate<Exports>(SIMD_WASM, MEMORY_PAGES);
  if (instance === undefined) return loaded = null;
  const { exports, memory: { buffer } } = instance;
  return loaded = { exports, bytes: new Uint8Array(buffer), words: new Int32Array(buffer) };
}

function copyFound({ words }: Simd, found: number, out: Int32Array, count: number): number {
  if (found > 0) out.set(words.subarray(OUT_AT / 4, OUT_AT / 4 + found), count);
  return count + found;
}

/** `selectBetween` for every row. Undefined if a plain loop has to do it. */
export function simdBetween(
  values: NumberVector["values"] | CodeArray,
  low: number,
  high: number,
  out: Int32Array,
): number | undefined {
  const simd = simdFor(values);
  const between = simd?.exports[`between${values.constructor.name}`];
  if (!simd || between === undefined) return undefined;
  const { buffer, byteOffset, length, BYTES_PER_ELEMENT: width } = values;
  let count = 0;
  for (let from = 0; from < length; from += WINDOW_ROWS) {
    const rows = Math.min(WINDOW_ROWS, length - from);
    simd.bytes.set(new Uint8Array(buffer, byteOffset + from * width, rows * width), VALUES_AT);
    count = copyFound(simd, between(VALUES_AT, rows, low, high, from, OUT_AT), out, count);
  }
  return count;
}

/**
 * Writes the entries that contain a non-empty needle to `out`, searching their bytes as one text.
 * `contains` is asked about the entries that the module cannot take.
 */
export function entriesContaining(
  { bytes, offsets }: TextVector,
  needle: Uint8Array,
  contains: (bytes: Uint8Array, start: number, end: number) => boolean,
  out: Int32Array,
): number {
  const entries = offsets.length - 1;
  const simd = needle.length <= NEEDLE_BYTES ? simdFor(bytes) : null;
  simd?.bytes.set(needle, NEEDLE_AT);
  let count = 0;
  for (let from = 0; from < entries;) {
    const start = offsets[from]!;
    const room = simd ? Math.min(WINDOW_ROWS, entries - from) : 0;
    const taken = firstWhere(room, (i) => offsets[from + i + 1]! - start > WINDOW_BYTES);
    if (!simd || taken === 0) {
      if (contains(bytes, start, offsets[from + 1]!)) out[count++] = from;
      from++;
      continue;
    }
    simd.bytes.set(bytes.subarray(start, offsets[from + taken]), VALUES_AT);
    simd.words.set(offsets.subarray(from, from + taken + 1), OFFSETS_AT / 4);
    const found = simd.exports.search(
      VALUES_AT,
      OFFSETS_AT,
      taken,
      NEEDLE_AT,
      needle.length,
      from,
      OUT_AT,
    );
    count = copyFound(simd, found, out, count);
    from += taken;
  }
  return count;
}
