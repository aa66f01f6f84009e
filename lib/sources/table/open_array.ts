import { keyOf } from "../../columns/keys/value_key.ts";
import type { ArrayEdit } from "../../columns/source.ts";
import type { Value } from "../../columns/types.ts";
import { type Cache, Cached } from "./cache.ts";
import { valueBytes } from "./sizes.ts";

/** What an item costs here beyond itself. */
const ITEM_BYTES = 64;

/** A long array that is being edited, in a form where each edit and each question takes constant time. */
class OpenArray {
  /** Items that were removed by value stay here until they reach an end. */
  readonly #items: Value[] = [];
  /** When each item was appended, and by key when a value was last removed. */
  readonly #appendedAt: number[] = [];
  readonly #removedAt = new Map<Value, number>();
  readonly #counts = new Map<Value, number>();
  #first = 0;
  #clock = 0;
  #spent = 0;
  /** The memory that it may take before it is outgrown. */
  readonly room: number;

  constructor(items: Iterable<Value>) {
    for (const item of items) this.edit(["append", item]);
    this.room = 2 * this.#spent + 64 * ITEM_BYTES;
  }

  get isOutgrown(): boolean {
    return this.#spent > this.room;
  }

  has(item: Value): boolean {
    return this.#counts.has(keyOf(item));
  }

  *items(from: "first" | "last"): Generator<Value> {
    const [first, last] = [this.#first, this.#items.length - 1];
    for (let step = 0; step <= last - first; step++) {
      const at = from === "first" ? first + step : last - step;
      if (!this.#isRemoved(at)) yield this.#items[at]!;
    }
  }

  edit([action, item]: ArrayEdit): void {
    const key = keyOf(item);
    const count = this.#counts.get(key) ?? 0;
    this.#spent += ITEM_BYTES + valueBytes(item);
    this.#clock++;
    if (action === "append") {
      this.#items.push(item);
      this.#appendedAt[this.#items.length - 1] = this.#clock;
      this.#counts.set(key, count + 1);
      return;
    }
    if (action === "remove" || count <= 1) this.#counts.delete(key);
    else this.#counts.set(key, count - 1);
    if (action === "remove") this.#removedAt.set(key, this.#clock);
    else if (action === "pop") this.#items.pop();
    else this.#first++;
    const items = this.#items;
    while (this.#first < items.length && this.#isRemoved(this.#first)) this.#first++;
    while (this.#first < items.length && this.#isRemoved(items.length - 1)) items.pop();
  }

  #isRemoved(at: number): boolean {
    if (this.#removedAt.size === 0) return false;
    return this.#appendedAt[at]! < (this.#removedAt.get(keyOf(this.#items[at]!)) ?? 0);
  }
}

/** The open arrays of one column part, by position. The cache may drop any of them. */
export class OpenArrays {
  readonly #cache: Cache;
  readonly #arrays = new Map<number, Cached<OpenArray | null>>();

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  get(position: number, read: () => readonly Value[]): OpenArray {
    return this.#held(position) ?? this.#open(position, read());
  }

  edit(position: number, edits: readonly ArrayEdit[]): void {
    const array = this.#held(position);
    if (array === null) return;
    for (const edit of edits) array.edit(edit);
    if (array.isOutgrown) this.#open(position, array.items("first"));
  }

  close(positions: Iterable<number>): void {
    for (const position of positions) {
      this.#arrays.get(position)?.drop();
      this.#arrays.delete(position);
    }
  }

  #held(position: number): OpenArray | null {
    const cached = this.#arrays.get(position);
    return cached?.isHeld ? cached.get() : null;
  }

  #open(position: number, items: Iterable<Value>): OpenArray {
    const array = new OpenArray(items);
    this.close([position]);
    const cached = new Cached<OpenArray | null>(this.#cache, () => null, (held) => held!.room);
    this.#arrays.set(position, cached);
    cached.set(array);
    return array;
  }
}
