import { Cursor } from "../../codecs/s2s/cursor.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { TextMap } from "../../text/text_map.ts";
import type { StoreBytes } from "./bytes.ts";
import type { Framing } from "./framing.ts";
import { keyReader, type Layout, type Slot, type StoreKind } from "./layout.ts";
import type { KeyId } from "./keys.ts";
import { Scan } from "./scan.ts";

/** What is known of a store's type. */
export interface Typing {
  readonly layout: Layout;
  /** From Zig source, recovered from the bytes, not found, or moot since there is no record. */
  readonly origin: "declared" | "inferred" | "undecoded" | "empty";
  /** The declared name, or the spelling of an inferred type. */
  readonly typeName?: string;
  /** For an inferred type, the chance that a search this large matches the hash by luck. */
  readonly doubt?: number;
  /** What a reader of the rows should be told. */
  readonly notes: readonly Diagnostic[];
  /** Why the type is not settled. Only `openStore` with `lenient` returns such a store. */
  readonly problem?: ZiqError;
}

const KIND_NAMES = {
  table: "a table",
  tree: "a tree",
  events: "events",
  value: "a plain value",
} as const;

/** An open datastor file or plain s2s stream. */
export class Store implements Disposable {
  readonly bytes: StoreBytes;
  readonly framing: Framing;
  readonly typing: Typing;

  constructor(bytes: StoreBytes, framing: Framing, typing: Typing) {
    this.bytes = bytes;
    this.framing = framing;
    this.typing = typing;
  }

  get layout(): Layout {
    return this.typing.layout;
  }

  scan(): Scan {
    return new Scan(this.bytes, this.framing, this.layout);
  }

  /** Throws unless the store has keys and is of one of some kinds. */
  expect(...kinds: StoreKind[]): void {
    const { kind, key } = this.layout;
    const path = this.bytes.name;
    const isEmptyTree = this.typing.origin === "empty" && kind === "table" &&
      kinds.includes("tree");
    if (!kinds.includes(kind) && !isEmptyTree) {
      const wanted = kinds.map((other) => KIND_NAMES[other]).join(" or ");
      const hint = this.typing.origin === "undecoded"
        ? "name its source with --types"
        : '"ziq store dump" prints it';
      throw new ZiqError("invalid", `this file holds ${KIND_NAMES[kind]}, not ${wanted}`, {
        path,
        hint,
      });
    }
    if (key === undefined) {
      throw new ZiqError("invalid", "the keys of this store are not known", {
        path,
        hint: "name its source with --types",
      });
    }
  }

  /** Throws unless its values can be decoded. `consequence` ends the message. */
  expectType(consequence: string): void {
    if (this.typing.origin !== "undecoded") return;
    throw new ZiqError("invalid", `a store whose type is not known ${consequence}`, {
      path: this.bytes.name,
      hint: "name its source with --types",
    });
  }

  [Symbol.dispose](): void {
    this.bytes[Symbol.dispose]();
  }
}

/** The rows of a table by key. A repeated id replaces the earlier row in its place, as in datastor. */
export function rowsByKey(layout: Layout, batches: Iterable<Slot[]>): Map<KeyId, Slot> {
  const idOf = keyReader(layout, "id");
  const rows = new TextMap<KeyId, Slot>();
  for (const slots of batches) for (const slot of slots) rows.set(idOf(slot), slot);
  return rows;
}

/** At most `limit` records after the first `skip`. It reads no further than it must. */
export function* page(batches: Iterable<Slot[]>, skip = 0, limit = Infinity): Generator<Slot[]> {
  if (limit === 0) return;
  for (const slots of batches) {
    const part = skip === 0 && slots.length <= limit ? slots : slots.slice(skip, skip + limit);
    skip = Math.max(0, skip - slots.length);
    limit -= part.length;
    if (part.length > 0) yield part;
    if (limit === 0) return;
  }
}

/** A record in bytes of its own, so that keeping it does not keep its whole window. */
export function detached({ cursor, start, end, offset }: Slot): Slot {
  return { cursor: new Cursor(cursor.bytes.slice(start, end)), start: 0, end: end - start, offset };
}

/** The records whose id, or for events whose parent, is one of some keys. */
export function* withKeys(
  layout: Layout,
  batches: Iterable<Slot[]>,
  keys: ReadonlySet<KeyId>,
): Generator<Slot[]> {
  const keyOf = keyReader(layout, layout.kind === "events" ? "parent_id" : "id");
  for (const slots of batches) yield slots.filter((slot) => keys.has(keyOf(slot))).map(detached);
}

/** The last `count` records. It holds little more than those. */
export function lastOf(batches: Iterable<Slot[]>, count: number): Slot[] {
  let kept: Slot[] = [];
  for (const slots of batches) {
    for (const slot of slots) kept.push(slot);
    if (kept.length > count * 2) kept = kept.slice(kept.length - count);
  }
  return kept.slice(Math.max(0, kept.length - count));
}

const BATCH_ROWS = 4096;

export function* inBatches<T>(items: readonly T[]): Generator<T[]> {
  for (let at = 0; at < items.length; at += BATCH_ROWS) yield items.slice(at, at + BATCH_ROWS);
}
