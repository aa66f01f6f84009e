import { hashBytes, viewOf } from "./hash.ts";
import { withRoom } from "../memory/room.ts";
import type { TextVector } from "../vector.ts";
import { Slots } from "./slots.ts";

function sameBytes(
  a: DataView,
  aStart: number,
  b: DataView,
  bStart: number,
  size: number,
): boolean {
  let at = 0;
  for (; at + 4 <= size; at += 4) {
    if (a.getInt32(aStart + at, true) !== b.getInt32(bStart + at, true)) return false;
  }
  for (; at < size; at++) if (a.getUint8(aStart + at) !== b.getUint8(bStart + at)) return false;
  return true;
}

/** Numbers strings of bytes from 1, in order of first appearance. */
export class ByteTable {
  count = 0;
  readonly #slots = new Slots();
  /** String `id` ends at `#ends[id]`, and starts where the one before it ends. */
  #ends: Uint32Array = new Uint32Array(1);
  #bytes: Uint8Array = new Uint8Array(0);

  /** Writes each row's number. Without `adds`, that is -1 for a string that is not known. */
  number(
    { bytes, offsets, codes }: Pick<TextVector, "bytes" | "offsets" | "codes">,
    ids: Int32Array,
    adds: boolean,
  ): void {
    const given = viewOf(bytes);
    // Hashing first leaves a loop in which the processor can wait for many slots at once.
    for (let i = 0; i < ids.length; i++) {
      const entry = codes === null ? i : codes[i]!;
      ids[i] = hashBytes(given, offsets[entry]!, offsets[entry + 1]!);
    }
    if (adds) {
      this.#slots.reserve(this.count + ids.length);
      this.#ends = withRoom(this.#ends, this.count + ids.length + 1);
    }
    const { array, shift } = this.#slots;
    const mask = array.length - 1;
    const ends = this.#ends;
    let held = viewOf(this.#bytes);
    for (let i = 0; i < ids.length; i++) {
      const hash = ids[i]!;
      const entry = codes === null ? i : codes[i]!;
      const start = offsets[entry]!;
      const size = offsets[entry + 1]! - start;
      let at = hash >>> shift << 1;
      let id = array[at + 1]!;
      for (; id !== 0; at = at + 2 & mask, id = array[at + 1]!) {
        if (array[at] !== hash || ends[id]! - ends[id - 1]! !== size) continue;
        if (sameBytes(given, start, held, ends[id - 1]!, size)) break;
      }
      if (id === 0 && adds) {
        const end = ends[this.count]!;
        if (end + size > this.#bytes.length) {
          held = viewOf(this.#bytes = withRoom(this.#bytes, end + size));
        }
        const kept = this.#bytes;
        for (let byte = 0; byte < size; byte++) kept[end + byte] = bytes[start + byte]!;
        ends[id = ++this.count] = end + size;
        array[at] = hash;
        array[at + 1] = id;
      }
      ids[i] = id || -1;
    }
  }
}
