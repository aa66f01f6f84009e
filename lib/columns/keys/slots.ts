/** Stands for a key that a table does not have. */
export const NO_ID = -1;

/** Below this a table grows in larger steps, since moving its slots costs more than their room. */
const SMALL_COUNT = 2 ** 17;

/**
 * Open addressing for dense ids. A slot is two numbers: a hash, and an id plus one or else zero. The
 * hash's top bits pick the slot, so growing reads and writes in order.
 */
export class Slots {
  array = new Int32Array(16);
  shift = 29;

  /** Makes room for `count` ids in all. */
  reserve(count: number): void {
    const old = this.array;
    // Two numbers a slot, and at most two slots in three in use.
    if (count * 3 <= old.length) return;
    const bits = Math.ceil(Math.log2(count * (count < SMALL_COUNT ? 4 : 2)));
    const array = this.array = new Int32Array(2 ** (bits + 1));
    const shift = this.shift = 32 - bits;
    const mask = array.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = old[from]! >>> shift << 1;
      while (array[at + 1] !== 0) at = at + 2 & mask;
      array[at] = old[from]!;
      array[at + 1] = old[from + 1]!;
    }
  }
}

/** For each of the first `ids.length` hashes, the id plus one in the first slot that has it, or zero. */
export function findByHash({ array, shift }: Slots, hashes: Int32Array, ids: Int32Array): void {
  const mask = array.length - 1;
  // Nothing waits for these reads, so they all go out at once and the next loop finds them cached.
  for (let i = 0; i < ids.length; i++) ids[i] = array[hashes[i]! >>> shift << 1 | 1]!;
  for (let i = 0; i < ids.length; i++) {
    const hash = hashes[i]!;
    let at = hash >>> shift << 1;
    while (array[at] !== hash && array[at + 1] !== 0) at = at + 2 & mask;
    ids[i] = array[at + 1]!;
  }
}
