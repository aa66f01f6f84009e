import { firstWhere } from "../columns/compare.ts";
import type { TextVector } from "../columns/vector.ts";
import { SEARCH_WASM } from "./search_wasm.ts";

export function holdsAt(bytes: Uint8Array, at: number, needle: Uint8Array): boolean {
  for (let i = 0; i < needle.length; i++) if (bytes[at + i] !== needle[i]) return false;
  return true;
}

export function holdsWithin(
  bytes: Uint8Array,
  start: number,
  end: number,
  needle: Uint8Array,
): boolean {
  const first = needle[0];
  for (let at = start; at + needle.length <= end; at++) {
    if (bytes[at] === first && holdsAt(bytes, at, needle)) return true;
  }
  return needle.length === 0;
}

type Search = (
  text: number,
  offsets: number,
  entries: number,
  needle: number,
  needleBytes: number,
  firstEntry: number,
  out: number,
) => number;

/** Texts are copied in and searched a window at a time, which stays in the processor's cache. */
const WINDOW_ENTRIES = 1024;
const WINDOW_BYTES = 96 * 1024;
const NEEDLE_BYTES = 4096;
/** Where each part lies in the module's memory, after its stack. The text has 64 bytes to spare. */
const NEEDLE_AT = 2048;
const OFFSETS_AT = 8192;
const OUT_AT = 16_384;
const TEXT_AT = 24_576;
const MEMORY_PAGES = 2;
/** Fewer bytes than this are searched before the module could have been compiled. */
const WORTHWHILE_BYTES = 16_384;

let simd: { search: Search; bytes: Uint8Array; words: Uint32Array } | null | undefined;

function loadSimd(): typeof simd {
  try {
    const memory = new WebAssembly.Memory({ initial: MEMORY_PAGES, maximum: MEMORY_PAGES });
    const module = new WebAssembly.Module(
      Uint8Array.from(atob(SEARCH_WASM), (byte) => byte.charCodeAt(0)),
    );
    const search = new WebAssembly.Instance(module, { env: { memory } }).exports.search as Search;
    return { search, bytes: new Uint8Array(memory.buffer), words: new Uint32Array(memory.buffer) };
  } catch {
    // The host forbids WebAssembly, or the processor has no SIMD.
    return null;
  }
}

/** Writes the entries that contain a non-empty needle to `out`, searching all their bytes as one text. */
export function entriesContaining(
  { bytes, offsets }: TextVector,
  needle: Uint8Array,
  out: Int32Array,
): number {
  const entries = offsets.length - 1;
  const isWorthwhile = bytes.length >= WORTHWHILE_BYTES && needle.length <= NEEDLE_BYTES;
  if (isWorthwhile && simd === undefined) simd = loadSimd();
  const module = isWorthwhile ? simd : null;
  module?.bytes.set(needle, NEEDLE_AT);
  let count = 0;
  for (let from = 0; from < entries;) {
    const start = offsets[from]!;
    const room = module ? Math.min(WINDOW_ENTRIES, entries - from) : 0;
    const taken = offsets[from + room]! - start <= WINDOW_BYTES
      ? room
      : firstWhere(room, (i) => offsets[from + i + 1]! - start > WINDOW_BYTES);
    if (!module || taken === 0) {
      if (holdsWithin(bytes, start, offsets[from + 1]!, needle)) out[count++] = from;
      from++;
      continue;
    }
    module.bytes.set(bytes.subarray(start, offsets[from + taken]), TEXT_AT);
    module.words.set(offsets.subarray(from, from + taken + 1), OFFSETS_AT / 4);
    const found = module.search(TEXT_AT, OFFSETS_AT, taken, NEEDLE_AT, needle.length, from, OUT_AT);
    for (let i = 0; i < found; i++) out[count++] = module.words[OUT_AT / 4 + i]!;
    from += taken;
  }
  return count;
}
