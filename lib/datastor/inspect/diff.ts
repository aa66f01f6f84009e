// What differs between two stores. Values are compared in their JSON form, field by name, so the
// two may have different types, as before and after a migration.
import { isRecord } from "../../codecs/s2s/encode.ts";
import { Numeral } from "../../codecs/s2s/misfit.ts";
import { parseWithNumbers } from "../../json/exact.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import type { Integer } from "../../text/integer.ts";
import { TextMap } from "../../text/text_map.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { spellPath, type Step } from "../../zon/path.ts";
import { sameBytes } from "../format/framing.ts";
import type { KeyId } from "../format/keys.ts";
import { fieldReader, keyReader, type Slot, timestampReader } from "../format/layout.ts";
import { valueWriter } from "../format/record_json.ts";
import { rowsByKey, type Store } from "../format/store.ts";

/** `key`, `before` and `after` are JSON texts. */
export interface Difference {
  readonly change: "added" | "removed" | "changed";
  /** A row's id, an event's parent, or the index of a plain value. */
  readonly key: string;
  readonly timestamp: Integer | null;
  /** Where in the value it has changed, as `store set` takes it. */
  readonly path: string | null;
  readonly before: string | null;
  readonly after: string | null;
}

type Change = Pick<Difference, "path" | "before" | "after">;

function jsonOf(value: unknown): string {
  if (value instanceof Numeral) return value.text;
  if (Array.isArray(value)) return `[${value.map(jsonOf).join()}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const members = Object.entries(value).map(([name, item]) => `${jsonOf(name)}:${jsonOf(item)}`);
  return `{${members.join()}}`;
}

/** The steps into two values, unless they have none in common, as two variants of a union have not. */
function sharedSteps(a: unknown, b: unknown): Step[] | undefined {
  if (Array.isArray(a) && Array.isArray(b)) return [...(a.length > b.length ? a : b).keys()];
  if (!isRecord(a) || !isRecord(b) || !Object.keys(a).some((name) => Object.hasOwn(b, name))) {
    return;
  }
  return [...new Set([...Object.keys(a), ...Object.keys(b)])];
}

function* changesIn(a: unknown, b: unknown, path: Step[]): Generator<Change> {
  const steps = sharedSteps(a, b);
  for (const step of steps ?? []) {
    // A field that one type lacks is as good as a null.
    const [x, y] = [a, b].map((value) =>
      Object.hasOwn(value as object, step)
        ? (value as Record<Step, unknown>)[step]
        : typeof step === "string"
        ? null
        : undefined
    );
    yield* changesIn(x, y, [...path, step]);
  }
  if (steps !== undefined) return;
  const [before, after] = [a, b].map((value) => value === undefined ? null : jsonOf(value));
  if (before === after) return;
  yield { path: spellPath(path).replace(/^\.(?=.)/, ""), before: before!, after: after! };
}

function written(write: (out: ByteBuffer) => void): string {
  const out = new ByteBuffer();
  write(out);
  return decodeUtf8(out.view());
}

/** One store's records, by what makes each the same record in the other. */
class Side {
  readonly store: Store;
  readonly records: ReadonlyMap<KeyId, Slot>;
  readonly #writeValue: ReturnType<typeof valueWriter>;

  constructor(store: Store, batches: Iterable<Slot[]>) {
    const { layout } = store;
    this.store = store;
    this.#writeValue = valueWriter(layout);
    this.records = this.#isKeyed && layout.kind !== "events"
      ? rowsByKey(layout, batches)
      : this.#inSequence(batches);
  }

  get #isKeyed(): boolean {
    return this.store.layout.key !== undefined;
  }

  value(slot: Slot): string {
    return written((out) => this.#writeValue(slot, out));
  }

  key(slot: Slot, name: "id" | "parent_id"): string {
    const { layout } = this.store;
    const cursor = fieldReader(layout, name, (atField) => atField)(slot);
    return written((out) => layout.key!.json(cursor, out));
  }

  head(identity: KeyId, slot: Slot): Pick<Difference, "key" | "timestamp"> {
    const { layout } = this.store;
    if (!this.#isKeyed) return { key: String(identity), timestamp: null };
    if (layout.kind !== "events") return { key: this.key(slot, "id"), timestamp: null };
    return { key: this.key(slot, "parent_id"), timestamp: timestampReader(layout)(slot) };
  }

  /** Plain values go by their index, and events that share a parent and a time by their turn. */
  #inSequence(batches: Iterable<Slot[]>): Map<KeyId, Slot> {
    const { layout } = this.store;
    const [records, turns] = [new TextMap<KeyId, Slot>(), new TextMap<string, number>()];
    const readers = this.#isKeyed ? [timestampReader(layout), keyReader(layout, "parent_id")] : [];
    for (const slots of batches) {
      for (const slot of slots) {
        if (!this.#isKeyed) records.set(records.size, slot);
        else {
          const head = readers.map((read) => read(slot)).join(" ");
          const turn = turns.get(head) ?? 0;
          turns.set(head, turn + 1);
          records.set(`${turn} ${head}`, slot);
        }
      }
    }
    return records;
  }
}

function checkComparable(a: Store, b: Store): void {
  const [mine, theirs] = [a, b].map(({ layout: { kind, key } }) =>
    key === undefined ? "records with no key" : kind === "events" ? kind : "rows"
  );
  if (mine === theirs || [a, b].some(({ typing }) => typing.origin === "empty")) return;
  throw new ZiqError("invalid", `this file holds ${theirs}, but ${a.bytes.name} holds ${mine}`, {
    path: b.bytes.name,
  });
}

function* changesOf(a: Side, x: Slot, b: Side, y: Slot): Generator<Change> {
  const isSame = sameBytes(a.store.framing.hash!, b.store.framing.hash!) &&
    sameBytes(x.cursor.bytes.subarray(x.start, x.end), y.cursor.bytes.subarray(y.start, y.end));
  if (isSame) return;
  const [before, after] = ([[a, x], [b, y]] as const).map(([side, slot]) => {
    const { kind, form } = side.store.layout;
    return kind === "tree" && form !== "bare" ? side.key(slot, "parent_id") : null;
  });
  if (before !== after) yield { path: "parent_id", before: before!, after: after! };
  const parsed = (json: string): unknown => parseWithNumbers(json, (text) => new Numeral(text));
  yield* changesIn(parsed(a.value(x)), parsed(b.value(y)), []);
}

/** What was removed or changed, in the order of `a`, and then what was added. Both are held in memory. */
export function differences(
  a: Store,
  b: Store,
  recordsOf: (store: Store) => Iterable<Slot[]>,
): Iterable<Difference> {
  checkComparable(a, b);
  const [old, next] = [new Side(a, recordsOf(a)), new Side(b, recordsOf(b))];
  return (function* (): Generator<Difference> {
    for (const [identity, slot] of old.records) {
      const successor = next.records.get(identity);
      if (successor === undefined) {
        const before = old.value(slot);
        yield { change: "removed", ...old.head(identity, slot), path: null, before, after: null };
        continue;
      }
      for (const change of changesOf(old, slot, next, successor)) {
        yield { change: "changed", ...old.head(identity, slot), ...change };
      }
    }
    for (const [identity, slot] of next.records) {
      if (old.records.has(identity)) continue;
      const after = next.value(slot);
      yield { change: "added", ...next.head(identity, slot), path: null, before: null, after };
    }
  })();
}
