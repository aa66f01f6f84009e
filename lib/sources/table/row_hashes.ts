import { hasBit } from "../../columns/bitmap.ts";
import { isNull, type Vector } from "../../columns/vector.ts";

/** Numbers kept for each entry: its hash, its row, and the next entry in its bucket. */
const STRIDE = 3;

/**
 * The rows that may hold a value, by its hash. Entries are only ever added, so one instance serves
 * a table and every later version of it; callers check each candidate against the real cell.
 */
export class RowHashes {
  #buckets: Int32Array;
  /** Entry 0 is unused, so that 0 can end a chain. */
  #entries: Int32Array;
  #end = STRIDE;

  constructor(capacity: number) {
    this.#buckets = new Int32Array(2 ** Math.ceil(Math.log2(capacity + 16)));
    this.#entries = new Int32Array((this.#buckets.length + 1) * STRIDE);
  }

  get size(): number {
    return this.#end / STRIDE - 1;
  }

  /** Adds a vector's values, which are at `rows` or at consecutive rows from one, but for nulls and the `deleted`. */
  add(
    vector: Vector,
    hashes: Int32Array,
    rows: number | ArrayLike<number>,
    deleted: Uint8Array | null = null,
  ): void {
    while (this.size + hashes.length > this.#buckets.length) this.#grow();
    const entries = this.#entries;
    const from = this.#end;
    let end = from;
    for (let i = 0; i < hashes.length; i++) {
      if (isNull(vector, i) || (deleted !== null && hasBit(deleted, i))) continue;
      entries[end] = hashes[i]!;
      entries[end + 1] = typeof rows === "number" ? rows + i : rows[i]!;
      end += STRIDE;
    }
    this.#end = end;
    this.#chainFrom(from);
  }

  /**
   * Each row that has the hash of one of some values, beside that value's index; undefined if values
   * repeat so much that these are too many. All chains advance a step at a time, so that the
   * processor can wait for many of their entries at once.
   */
  candidates(
    values: Vector,
    hashes: Int32Array,
  ): { indexes: Int32Array; rows: Int32Array } | undefined {
    const [buckets, entries] = [this.#buckets, this.#entries];
    const { length } = hashes;
    const [walkers, next] = [new Int32Array(length), new Int32Array(length)];
    const [indexes, rows] = [new Int32Array(length * 2), new Int32Array(length * 2)];
    const [found, owners] = [new Int32Array(length), new Int32Array(length)];
    for (let i = 0; i < length; i++) next[i] = buckets[hashes[i]! & buckets.length - 1]!;
    let walking = 0;
    for (let i = 0; i < length; i++) {
      if (next[i] === 0 || isNull(values, i)) continue;
      next[walking] = next[i]!;
      walkers[walking++] = i;
    }
    let count = 0;
    while (walking > 0) {
      if (count + walking > rows.length) return undefined;
      const steps = walking;
      // The far reads have a loop to themselves, in which nothing waits for their results.
      for (let step = 0; step < steps; step++) {
        const entry = next[step]!;
        found[step] = entries[entry]!;
        owners[step] = entries[entry + 1]!;
        next[step] = entries[entry + 2]!;
      }
      walking = 0;
      for (let step = 0; step < steps; step++) {
        const i = walkers[step]!;
        indexes[count] = i;
        rows[count] = owners[step]!;
        count += +(found[step] === hashes[i]);
        walkers[walking] = i;
        next[walking] = next[step]!;
        walking += +(next[step] !== 0);
      }
    }
    return { indexes: indexes.subarray(0, count), rows: rows.subarray(0, count) };
  }

  /** The first entry with this hash, or 0. */
  first(hash: number): number {
    return this.#seek(this.#buckets[hash & this.#buckets.length - 1]!, hash);
  }

  /** The next entry with the same hash, or 0. */
  next(entry: number): number {
    return this.#seek(this.#entries[entry + 2]!, this.#entries[entry]!);
  }

  rowOf(entry: number): number {
    return this.#entries[entry + 1]!;
  }

  #seek(entry: number, hash: number): number {
    const entries = this.#entries;
    while (entry !== 0 && entries[entry] !== hash) entry = entries[entry + 2]!;
    return entry;
  }

  #chainFrom(from: number): void {
    const buckets = this.#buckets;
    const entries = this.#entries;
    for (let entry = from; entry < this.#end; entry += STRIDE) {
      const bucket = entries[entry]! & buckets.length - 1;
      entries[entry + 2] = buckets[bucket]!;
      buckets[bucket] = entry;
    }
  }

  #grow(): void {
    this.#buckets = new Int32Array(this.#buckets.length * 2);
    const entries = new Int32Array((this.#buckets.length + 1) * STRIDE);
    entries.set(this.#entries);
    this.#entries = entries;
    this.#chainFrom(STRIDE);
  }
}
