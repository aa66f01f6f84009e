// Ids that several rows of a table have. datastor keeps the last such row, in the place of the first.
import type { Diagnostic } from "../../text/diagnostic.ts";
import type { Integer } from "../../text/integer.ts";
import { counted } from "../../text/printable.ts";
import { TextMap } from "../../text/text_map.ts";
import { type KeyId, keyText } from "./keys.ts";
import { fieldReader, keyReader, type Slot } from "./layout.ts";
import { detached, type Store } from "./store.ts";

interface Repeat {
  /** Where the first row with the id is. */
  readonly offset: number;
  last: Slot;
  count: number;
}

const MOST_NAMED = 10;

function hasIds({ layout: { kind, key, form } }: Store): boolean {
  return (kind === "table" || kind === "tree") && key !== undefined && form !== "undecoded";
}

/** Returns a function that gives 53 bits of a hash of a row's id. */
function idHasher({ layout }: Store): (slot: Slot) => number {
  return fieldReader(layout, "id", (cursor) => {
    const start = cursor.at;
    layout.key!.skip(cursor);
    let [low, high] = [0x811c9dc5, 0x9e3779b1];
    for (let at = start; at < cursor.at; at++) {
      low = Math.imul(low ^ cursor.bytes[at]!, 0x01000193);
      high = Math.imul(high ^ high >>> 15 ^ cursor.bytes[at]!, 0x85ebca6b);
    }
    return (high >>> 11) * 2 ** 32 + (low >>> 0);
  });
}

/** Sorting hashes first takes eight bytes a row, where a set of all ids would take a hundred. */
function findRepeats(store: Store, rowCount: number): Map<KeyId, Repeat> {
  const [hashOf, idOf] = [idHasher(store), keyReader(store.layout, "id")];
  const hashes = new Float64Array(rowCount);
  let row = 0;
  for (const slots of store.scan()) for (const slot of slots) hashes[row++] = hashOf(slot);
  const shared = new Set(hashes.sort().filter((hash, i) => hash === hashes[i + 1]));
  const found = new TextMap<KeyId, Repeat>();
  for (const slots of shared.size > 0 ? store.scan() : []) {
    for (const slot of slots.filter((one) => shared.has(hashOf(one)))) {
      const [id, last] = [idOf(slot), detached(slot)];
      const { offset = slot.offset, count = 0 } = found.get(id) ?? {};
      found.set(id, { offset, last, count: count + 1 });
    }
  }
  return new TextMap([...found].filter(([, { count }]) => count > 1));
}

export class Repeats {
  /** Whether a whole scan has been seen. Until then, asking anything costs one. */
  isWatched = false;
  readonly #store: Store;
  #rowCount = 0;
  #isAscending = true;
  #found: ReadonlyMap<KeyId, Repeat> | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Passes on a whole scan, and learns from it. Ascending ids, as most are, then need no other. */
  *watch(records: Iterable<Slot[]>): Generator<Slot[]> {
    if (!hasIds(this.#store)) return yield* records;
    const idOf = keyReader(this.#store.layout, "id");
    let last: Integer = -Infinity;
    this.#rowCount = 0;
    for (const slots of records) {
      this.#rowCount += slots.length;
      for (let i = 0; this.#isAscending && i < slots.length; i++) {
        const id = idOf(slots[i]!);
        if (typeof id !== "string" && id > last) last = id;
        else this.#isAscending = false;
      }
      yield slots;
    }
    this.isWatched = true;
  }

  /** The rows of a scan that a Zig program would have after loading the store. */
  *kept(records: Iterable<Slot[]>): Generator<Slot[]> {
    const found = this.#find();
    if (found.size === 0) return yield* records;
    const idOf = keyReader(this.#store.layout, "id");
    for (const slots of records) {
      yield slots.flatMap((slot) => {
        const repeat = found.get(idOf(slot));
        return repeat === undefined ? slot : repeat.offset === slot.offset ? repeat.last : [];
      });
    }
  }

  warnings(): Diagnostic[] {
    const [found, path] = [this.#find(), this.#store.bytes.name];
    const warnings = [...found.entries().take(MOST_NAMED)].map(([id, repeat]): Diagnostic => ({
      severity: "warning",
      path,
      offset: repeat.last.offset,
      message: `the id ${
        keyText(id)
      } is repeated: ${repeat.count} rows have it, and Zig keeps the last`,
    }));
    if (found.size <= MOST_NAMED) return warnings;
    const message = `${counted(found.size - MOST_NAMED, "more id is", "more ids are")} repeated`;
    return [...warnings, { severity: "warning", path, message }];
  }

  #find(): ReadonlyMap<KeyId, Repeat> {
    if (!hasIds(this.#store)) return new Map();
    if (!this.isWatched) { for (const _ of this.watch(this.#store.scan())); }
    return this.#found ??= this.#isAscending ? new Map() : findRepeats(this.#store, this.#rowCount);
  }
}
