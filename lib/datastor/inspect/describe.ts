import { hex } from "../../codecs/s2s/hash.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import type { Integer } from "../../text/integer.ts";
import { Clock } from "./clock.ts";
import { type Slot, type StoreKind, timestampReader } from "../format/layout.ts";
import { Repeats } from "../format/repeats.ts";
import type { Store, Typing } from "../format/store.ts";
import { hierarchyOf } from "./tree.ts";

/** What one pass over a store finds. */
export interface Description {
  readonly file: string;
  readonly kind: StoreKind;
  /** "serial", "uuid", "string" or a Zig type; null where there is none, or it is not known. */
  readonly key: string | null;
  /** In the 2023 layout, keys and timestamps are fields of the stored type. */
  readonly is2023: boolean;
  /** The whole records. */
  readonly records: number;
  /** The eight bytes that start each record, in file order. */
  readonly hash: string | null;
  readonly type: string | null;
  readonly origin: Typing["origin"];
  readonly bytes: number;
  /** For events: the least and greatest timestamps, and what makes dates of them. */
  readonly range?: { readonly first: Integer; readonly last: Integer; readonly clock: Clock };
  /** Bytes that are no whole record, repeated ids, and a tree's orphans and cycles. */
  readonly damage: readonly Diagnostic[];
}

function timeRange(store: Store, records: Iterable<Slot[]>): Description["range"] {
  const timeOf = timestampReader(store.layout);
  let [first, last]: [Integer, Integer] = [Infinity, -Infinity];
  for (const slots of records) {
    for (const time of slots.map(timeOf)) {
      if (time < first) first = time;
      if (time > last) last = time;
    }
  }
  if (first > last) return undefined;
  return { first, last, clock: Clock.of(store) };
}

/** `onProgress` is told how many records have been read. */
export function describeStore(store: Store, onProgress?: (records: number) => void): Description {
  const { bytes, framing, layout, typing } = store;
  const scan = store.scan();
  function* records(): Generator<Slot[]> {
    for (const slots of scan) {
      onProgress?.(scan.count);
      yield slots;
    }
  }
  const repeats = new Repeats(store);
  const pass = repeats.watch(records());
  const hasKeys = layout.key !== undefined && typing.origin !== "empty";
  const range = hasKeys && layout.kind === "events" ? timeRange(store, pass) : undefined;
  const problems = hasKeys && layout.kind === "tree" ? hierarchyOf(store, pass).problems : [];
  while (!pass.next().done);
  return {
    file: bytes.name,
    kind: layout.kind,
    key: hasKeys ? layout.key.name : null,
    is2023: layout.form === "bare" && hasKeys,
    records: scan.count,
    hash: framing.hash === undefined ? null : hex(framing.hash),
    type: typing.origin === "empty" ? null : typing.typeName ?? null,
    origin: typing.origin,
    bytes: bytes.size,
    range,
    damage: [...scan.damage, ...repeats.warnings(), ...problems],
  };
}
