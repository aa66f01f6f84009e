// Events in order of time, however late they arrived.
import { Cursor } from "../../codecs/s2s/cursor.ts";
import { ZiqError } from "../../text/error.ts";
import type { Integer } from "../../text/integer.ts";
import { TextMap } from "../../text/text_map.ts";
import { compareKeys, type KeyId } from "../format/keys.ts";
import { keyReader, type Layout, type Slot, timestampReader } from "../format/layout.ts";
import type { Parents } from "../format/record_json.ts";
import { rowsByKey, type Store } from "../format/store.ts";

/** Bounds are inclusive. */
export interface EventFilter {
  readonly parent?: KeyId;
  readonly since?: Integer;
  readonly until?: Integer;
}

export function eventTest(layout: Layout, filter: EventFilter): (slot: Slot) => boolean {
  const { parent, since = -Infinity, until = Infinity } = filter;
  const [parentOf, timeOf] = [keyReader(layout, "parent_id"), timestampReader(layout)];
  return (slot) => {
    const time = timeOf(slot);
    return time >= since && time <= until && (parent === undefined || parentOf(slot) === parent);
  };
}

/** A record in bytes of its own, so that keeping it does not keep its whole window. */
function detached({ cursor, start, end, offset }: Slot): Slot {
  return { cursor: new Cursor(cursor.bytes.slice(start, end)), start: 0, end: end - start, offset };
}

/** The events that pass a filter, by timestamp, and in file order where that ties. */
export function eventsInOrder(
  layout: Layout,
  records: Iterable<Slot[]>,
  filter: EventFilter,
): Slot[] {
  const [passes, timeOf] = [eventTest(layout, filter), timestampReader(layout)];
  const events: Slot[] = [];
  for (const slots of records) {
    const kept = slots.filter(passes);
    for (const slot of kept) events.push(kept.length * 8 < slots.length ? detached(slot) : slot);
  }
  const times = events.map(timeOf);
  if (times.every((time, i) => i === 0 || time >= times[i - 1]!)) return events;
  return [...events.keys()].sort((a, b) =>
    times[a]! < times[b]! ? -1 : times[a]! > times[b]! ? 1 : 0
  )
    .map((i) => events[i]!);
}

/** Each parent's last event among those that pass a filter, in order of parent key. */
export function latestEvents(
  layout: Layout,
  records: Iterable<Slot[]>,
  filter: EventFilter,
): Slot[] {
  const passes = eventTest(layout, filter);
  const [parentOf, timeOf] = [keyReader(layout, "parent_id"), timestampReader(layout)];
  const latest = new TextMap<KeyId, { slot: Slot; time: Integer }>();
  for (const slots of records) {
    for (const slot of slots.filter(passes)) {
      const [parent, time] = [parentOf(slot), timeOf(slot)];
      if (time >= (latest.get(parent)?.time ?? time)) latest.set(parent, { slot, time });
    }
  }
  return [...latest].sort(([a], [b]) => compareKeys(a, b)).map(([, { slot }]) => slot);
}

/** Throws unless the keys of some events could be the ids of a table. */
export function checkParentKeys(events: Store, table: Store): void {
  table.expect("table", "tree");
  const keys = [events, table].map(({ layout }) => layout.key!);
  const [own, theirs] = keys.map(({ name, type }) =>
    type.kind === "int" && name !== "uuid" ? "integer" : name
  );
  if (own === theirs || events.typing.origin === "empty" || table.typing.origin === "empty") return;
  const reason = `these events have ${keys[0]!.name} keys, but ${table.bytes.name} has ${
    keys[1]!.name
  } keys`;
  throw new ZiqError("invalid", reason, { path: events.bytes.name });
}

export function parentsIn(table: Store, events: Store): Parents {
  checkParentKeys(events, table);
  const scan = table.scan();
  const rows = rowsByKey(table.layout, scan);
  scan.check();
  const parentOf = keyReader(events.layout, "parent_id");
  return { layout: table.layout, of: (event) => rows.get(parentOf(event)) };
}

/** How many events fall in each of `width` equal spans from the first to the last. */
export function histogram(
  times: readonly Integer[],
  width: number,
): { from: Integer; to: Integer; counts: number[] } {
  const from = times.reduce((a, b) => b < a ? b : a);
  const to = times.reduce((a, b) => b > a ? b : a);
  const span = Number(to) - Number(from) + 1;
  const counts = new Array<number>(Math.min(width, span)).fill(0);
  for (const time of times) {
    counts[
      Math.min(counts.length - 1, Math.floor((Number(time) - Number(from)) * counts.length / span))
    ]!++;
  }
  return { from, to, counts };
}
