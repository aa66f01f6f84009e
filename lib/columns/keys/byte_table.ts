import { MOST_OFFSET, VectorFull } from "../builder.ts";
import { copyShort } from "../copy/take.ts";
import { withRoom } from "../memory/room.ts";
import type { TextVector } from "../vector.ts";
import { hashBytes, viewOf } from "./hash.ts";
import { findByHash, Slots } from "./slots.ts";

type Texts = Pick<TextVector, "bytes" | "offsets" | "codes">;

/** Each step has a loop of its own, in which the processor can wait for many far reads at once. */
const STEP_ROWS = 1024;
const room = {
  hashes: new Int32Array(STEP_ROWS),
  starts: new Int32Array(STEP_ROWS),
  sizes: new Int32Array(STEP_ROWS),
  held: new Int32Array(STEP_ROWS),
};

function locate({ offsets, codes }: Texts, from: number, count: number): void {
  const { starts, sizes } = room;
  if (codes !== null) starts.set(codes.subarray(from, from + count));
  for (let i = 0; i < count; i++) {
    const entry = codes === null ? from + i : starts[i]!;
    sizes[i] = offsets[entry + 1]! - (starts[i] = offsets[entry]!);
  }
}

function hashAll(given: DataView, count: number): void {
  const { hashes, starts, sizes } = room;
  for (let i = 0; i < count; i++) hashes[i] = hashBytes(given, starts[i]!, starts[i]! + sizes[i]!);
}

function sameBytes(
  a: DataView,
  aStart: number,
  b: DataView,
  bStart: number,
  size: number,
): boolean {
  let difference = 0;
  if (size < 4) {
    for (let at = 0; at < size; at++) {
      difference |= a.getUint8(aStart + at) ^ b.getUint8(bStart + at);
    }
    return difference === 0;
  }
  const last = size - 4;
  for (let at = 0; at < last; at += 4) {
    difference |= a.getInt32(aStart + at, true) ^ b.getInt32(bStart + at, true);
  }
  return (difference | a.getInt32(aStart + last, true) ^ b.getInt32(bStart + last, true)) === 0;
}

/** Makes 0 of each id whose string is another with the same hash. */
function verify(given: DataView, bytes: DataView, ends: Int32Array, ids: Int32Array): void {
  const { starts, sizes, held } = room;
  for (let i = 0; i < ids.length; i++) {
    const id = ids[i]!;
    if (id !== 0 && ends[id]! - (held[i] = ends[id - 1]!) !== sizes[i]) ids[i] = 0;
  }
  for (let i = 0; i < ids.length; i++) {
    if (ids[i] !== 0 && !sameBytes(given, starts[i]!, bytes, held[i]!, sizes[i]!)) ids[i] = 0;
  }
}

/** Numbers strings of bytes from 1, in order of first appearance. */
export class ByteTable {
  count = 0;
  readonly #slots = new Slots();
  /** String `id` ends at `#ends[id]`, and starts where the one before it ends. */
  #ends: Int32Array = new Int32Array(1);
  #bytes: Uint8Array = new Uint8Array(0);
  #view = viewOf(this.#bytes);

  /** Writes each row's number. Without `adds`, that is -1 for a string that is not known. */
  number(texts: Texts, ids: Int32Array, adds: boolean): void {
    const given = viewOf(texts.bytes);
    for (let from = 0; from < ids.length; from += STEP_ROWS) {
      const own = ids.subarray(from, from + STEP_ROWS);
      locate(texts, from, own.length);
      hashAll(given, own.length);
      findByHash(this.#slots, room.hashes, own);
      verify(given, this.#view, this.#ends, own);
      if (own.includes(0)) this.#settle(given, own, adds);
    }
  }

  /** Looks for the strings that the first slot with their hash did not hold, and may add them. */
  #settle(given: DataView, ids: Int32Array, adds: boolean): void {
    const { hashes, starts, sizes } = room;
    if (adds) this.#reserve(ids);
    const { array, shift } = this.#slots;
    const mask = array.length - 1;
    const [ends, bytes] = [this.#ends, this.#view];
    for (let i = 0; i < ids.length; i++) {
      if (ids[i] !== 0) continue;
      const size = sizes[i]!;
      let at = hashes[i]! >>> shift << 1;
      let id = array[at + 1]!;
      for (; id !== 0; at = at + 2 & mask, id = array[at + 1]!) {
        if (array[at] !== hashes[i] || ends[id]! - ends[id - 1]! !== size) continue;
        if (sameBytes(given, starts[i]!, bytes, ends[id - 1]!, size)) break;
      }
      if (id === 0 && adds) {
        const end = ends[this.count]!;
        copyShort(given, starts[i]!, bytes, end, size);
        ends[id = ++this.count] = end + size;
        array[at] = hashes[i]!;
        array[at + 1] = id;
      }
      ids[i] = id || -1;
    }
  }

  #reserve(ids: Int32Array): void {
    let [count, end] = [this.count, this.#ends[this.count]!];
    for (let i = 0; i < ids.length; i++) {
      if (ids[i] !== 0) continue;
      count++;
      end += room.sizes[i]!;
    }
    if (end > MOST_OFFSET) throw new VectorFull();
    this.#slots.reserve(count);
    this.#ends = withRoom(this.#ends, count + 1);
    if (end > this.#bytes.length) this.#view = viewOf(this.#bytes = withRoom(this.#bytes, end));
  }
}
