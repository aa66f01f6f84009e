// A choice of events. It holds where each one is, and reads them again to print them.
import { Cursor } from "../../codecs/s2s/cursor.ts";
import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import { ZiqError } from "../../text/error.ts";
import type { Integer } from "../../text/integer.ts";
import type { Slot } from "../format/layout.ts";
import type { Store } from "../format/store.ts";

const BATCH_EVENTS = 4096;
const BATCH_BYTES = 2 ** 22;
/** Events this near to each other share one read. */
const NEAR_BYTES = 2048;
/** Up to this size, reading files whole beats a read for each of many scattered events. */
const WHOLE_BYTES = 2 ** 26;

export class EventList {
  times: Integer[] = [];
  #shards: number[] = [];
  /** Where each event's hash is in its file. */
  #offsets: number[] = [];
  /** With the hash. */
  #sizes: number[] = [];
  readonly #stores: readonly Store[];

  constructor(stores: readonly Store[]) {
    this.#stores = stores;
  }

  get length(): number {
    return this.times.length;
  }

  /** Puts an event in the place of another, or at the end if `index` is the length. */
  set(index: number, shard: number, { start, end, offset }: Slot, time: Integer): void {
    this.times[index] = time;
    this.#shards[index] = shard;
    this.#offsets[index] = offset;
    this.#sizes[index] = HASH_BYTES + end - start;
  }

  /** Keeps the events at some indexes, in that order. */
  pick(indexes: readonly number[]): void {
    this.#rearrange((items) => indexes.map((index) => items[index]!));
  }

  /** Keeps the events from one index up to another. */
  cut(from: number, to = Infinity): void {
    if (from > 0 || to < this.length) this.#rearrange((items) => items.slice(from, to));
  }

  /** Ties keep their order. */
  sortByTime(): void {
    const { times } = this;
    if (times.every((time, i) => i === 0 || time >= times[i - 1]!)) return;
    this.pick(
      [...times.keys()].sort((a, b) => times[a]! < times[b]! ? -1 : +(times[a]! > times[b]!)),
    );
  }

  *batches(): Generator<Slot[]> {
    const total = this.#stores.reduce((sum, { bytes }) => sum + bytes.size, 0);
    const wholes = this.length > BATCH_EVENTS && total <= WHOLE_BYTES
      ? this.#stores.map(({ bytes }, shard) => this.#read(shard, 0, bytes.size))
      : undefined;
    for (let next = 0; next < this.length;) {
      const indexes: number[] = [];
      for (let bytes = 0; next < this.length && bytes < BATCH_BYTES; next++) {
        if (indexes.length === BATCH_EVENTS) break;
        indexes.push(next);
        bytes += this.#sizes[next]!;
      }
      yield wholes === undefined
        ? this.#fetch(indexes)
        : indexes.map((index) => this.#slot(index, wholes[this.#shards[index]!]!, 0));
    }
  }

  #rearrange(change: <T>(items: T[]) => T[]): void {
    this.times = change(this.times);
    this.#shards = change(this.#shards);
    this.#offsets = change(this.#offsets);
    this.#sizes = change(this.#sizes);
  }

  /** Reads the events at consecutive indexes. */
  #fetch(indexes: number[]): Slot[] {
    const [shards, offsets, first] = [this.#shards, this.#offsets, indexes[0]!];
    const endOf = (index: number): number => offsets[index]! + this.#sizes[index]!;
    const isNear = (a: number, b: number | undefined): boolean =>
      b !== undefined && shards[a] === shards[b] && offsets[b]! - endOf(a) <= NEAR_BYTES;
    indexes.sort((a, b) => shards[a]! - shards[b]! || offsets[a]! - offsets[b]!);
    const slots = new Array<Slot>(indexes.length);
    for (let from = 0, to = 1; from < indexes.length; from = to++) {
      while (isNear(indexes[to - 1]!, indexes[to])) to++;
      const start = offsets[indexes[from]!]!;
      const cursor = this.#read(shards[indexes[from]!]!, start, endOf(indexes[to - 1]!) - start);
      for (let i = from; i < to; i++) {
        slots[indexes[i]! - first] = this.#slot(indexes[i]!, cursor, start);
      }
    }
    return slots;
  }

  #read(shard: number, offset: number, length: number): Cursor {
    const { bytes } = this.#stores[shard]!;
    const content = bytes.read(offset, length);
    if (content.length === length) return new Cursor(content);
    throw new ZiqError("conflict", "the file was cut while it was read", { path: bytes.name });
  }

  /** `base` is where the cursor's bytes are in their file. */
  #slot(index: number, cursor: Cursor, base: number): Slot {
    const offset = this.#offsets[index]!;
    const at = offset - base;
    return { cursor, start: at + HASH_BYTES, end: at + this.#sizes[index]!, offset };
  }
}
