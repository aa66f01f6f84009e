import { noteGarbage } from "../../columns/memory/garbage.ts";

/** Something that is costly to make, and that its cache may drop and make again. */
export class Cached<T> {
  readonly #cache: Cache;
  readonly #make: () => T;
  readonly #weigh: (value: T) => number;
  #value: T | undefined;
  /** Set on each use; the cache spares a used entry once. */
  used = false;

  constructor(cache: Cache, make: () => T, weigh: (value: T) => number) {
    this.#cache = cache;
    this.#make = make;
    this.#weigh = weigh;
  }

  get isHeld(): boolean {
    return this.#value !== undefined;
  }

  get(): T {
    this.used = true;
    return this.#value ?? this.set(this.#make());
  }

  set(value: T): T {
    this.#cache.admit(this, this.#weigh(value));
    return this.#value = value;
  }

  drop(): void {
    this.#value = undefined;
    this.#cache.forget(this);
  }
}

type Entry = Pick<Cached<unknown>, "used" | "drop">;

/** What an entry costs beyond its arrays, so that tiny ones are bounded too. */
const ENTRY_BYTES = 512;
/** The rest is left for whatever else a query reads. */
const USABLE_SHARE = 7 / 8;

/** Keeps entries up to a number of bytes, dropping those not used lately. */
export class Cache {
  #limitBytes: number;
  readonly #entries = new Map<Entry, number>();
  #bytes = 0;

  constructor(limitBytes: number) {
    this.#limitBytes = limitBytes;
  }

  /** Raises the limit, unless it is that high already. */
  allow(bytes: number): void {
    this.#limitBytes = Math.max(this.#limitBytes, bytes);
  }

  /** Whether this much can be read again and again without being dropped in between. */
  hasRoomFor(bytes: number): boolean {
    return bytes <= this.#limitBytes * USABLE_SHARE;
  }

  admit(entry: Entry, bytes: number): void {
    this.forget(entry);
    this.#bytes += bytes + ENTRY_BYTES;
    for (const [oldest, size] of this.#entries) {
      if (this.#bytes <= this.#limitBytes) break;
      if (!oldest.used) {
        oldest.drop();
        noteGarbage(size);
      } else {
        oldest.used = false;
        this.#entries.delete(oldest);
        this.#entries.set(oldest, size);
      }
    }
    this.#entries.set(entry, bytes + ENTRY_BYTES);
  }

  forget(entry: Entry): void {
    this.#bytes -= this.#entries.get(entry) ?? 0;
    this.#entries.delete(entry);
  }
}
