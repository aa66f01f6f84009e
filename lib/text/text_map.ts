/** V8 hashes a longer text by its length alone, so a `Map` of many such keys takes quadratic time. */
const LONGEST_HASHED = 16_383;
/** Unknown to whoever writes the keys, so that they cannot be made to collide. */
const SEED = Math.random() * 2 ** 32 | 0;

class LongKey {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

function isLong(key: unknown): key is string {
  return typeof key === "string" && key.length > LONGEST_HASHED;
}

function hashOf(text: string): number {
  let hash = SEED;
  for (let i = 0; i < text.length; i++) {
    hash = Math.imul(hash ^ text.charCodeAt(i), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** A `Map` for keys that come from data, among which may be texts of any length. */
export class TextMap<K, V> extends Map<K, V> {
  /** By hash, the objects that stand for long texts in the map itself. */
  #long: Map<number, LongKey[]> | undefined;

  constructor(entries: Iterable<readonly [K, V]> = []) {
    super();
    for (const [key, value] of entries) this.set(key, value);
  }

  /** A plain `Map` for a caller to keep, unless making one would take too long. */
  plain(): Map<K, V> {
    return this.#long === undefined ? new Map(this) : this;
  }

  override get(key: K): V | undefined {
    return super.get(isLong(key) ? this.#standIn(key, false) : key);
  }

  override has(key: K): boolean {
    return super.has(isLong(key) ? this.#standIn(key, false) : key);
  }

  override set(key: K, value: V): this {
    return super.set(isLong(key) ? this.#standIn(key, true) : key, value);
  }

  override delete(key: K): boolean {
    if (!isLong(key)) return super.delete(key);
    const bucket = this.#long?.get(hashOf(key)) ?? [];
    const at = bucket.findIndex(({ text }) => text === key);
    return at >= 0 && super.delete(bucket.splice(at, 1)[0] as K);
  }

  override clear(): void {
    this.#long = undefined;
    super.clear();
  }

  override entries(): MapIterator<[K, V]> {
    const entries = super.entries();
    if (this.#long === undefined) return entries;
    return entries.map(([key, value]) => [key instanceof LongKey ? key.text as K : key, value]);
  }

  override keys(): MapIterator<K> {
    return this.#long === undefined ? super.keys() : this.entries().map(([key]) => key);
  }

  override forEach(visit: (value: V, key: K, map: Map<K, V>) => void, self?: unknown): void {
    for (const [key, value] of this) visit.call(self, value, key, this);
  }

  override [Symbol.iterator](): MapIterator<[K, V]> {
    return this.entries();
  }

  #standIn(text: string, keeps: boolean): K {
    const hash = hashOf(text);
    const bucket = this.#long?.get(hash) ?? [];
    const known = bucket.find((key) => key.text === text);
    if (known !== undefined) return known as K;
    const key = new LongKey(text);
    if (keeps) (this.#long ??= new Map()).set(hash, [...bucket, key]);
    return key as K;
  }
}
