// Events in order of time, however late they arrived. Memory grows with the answer alone.
import { TextMap } from "../../text/text_map.ts";
import { compareKeys, type KeyId } from "../format/keys.ts";
import { keyReader, timestampReader } from "../format/layout.ts";
import { EventList } from "./event_list.ts";
import type { Shards, ShardScan } from "./shards.ts";

export interface Selection {
  /** Keeps only this many from the start. */
  readonly limit?: number;
  /** Keeps only this many from the end. */
  readonly tail?: number;
  /** Called after each batch that is read. */
  readonly onProgress?: () => void;
}

/** How many more events than twice the answer's may gather before the list is trimmed. */
const SLACK = 8192;

function trim(list: EventList, { limit, tail = Infinity }: Selection): EventList {
  list.cut(Math.max(0, list.length - tail), limit);
  return list;
}

/** The events of a scan by timestamp, and in order of shard and file where that ties. */
export function eventsInOrder(shards: Shards, scan: ShardScan, how: Selection = {}): EventList {
  const [list, timeOf] = [new EventList(shards.stores), timestampReader(shards.layout)];
  const most = (how.tail ?? how.limit ?? Infinity) * 2 + SLACK;
  for (const slots of scan) {
    how.onProgress?.();
    for (const slot of slots) list.set(list.length, scan.shard, slot, timeOf(slot));
    if (list.length <= most) continue;
    list.sortByTime();
    trim(list, how);
  }
  list.sortByTime();
  return trim(list, how);
}

/** Each parent's last event among those of a scan, in order of parent key. */
export function latestEvents(shards: Shards, scan: ShardScan, how: Selection = {}): EventList {
  const { stores, layout } = shards;
  const [parentOf, timeOf] = [keyReader(layout, "parent_id"), timestampReader(layout)];
  const [list, indexes] = [new EventList(stores), new TextMap<KeyId, number>()];
  for (const slots of scan) {
    how.onProgress?.();
    for (const slot of slots) {
      const parent = parentOf(slot);
      const time = timeOf(slot);
      let index = indexes.get(parent);
      if (index === undefined) indexes.set(ownCopy(parent), index = list.length);
      else if (time < list.times[index]!) continue;
      list.set(index, scan.shard, slot, time);
    }
  }
  const parents = [...indexes.keys()];
  list.pick([...parents.keys()].sort((a, b) => compareKeys(parents[a]!, parents[b]!)));
  return trim(list, how);
}

/** A text that a cursor read is a piece of a longer one, and would keep all of that alive. */
function ownCopy(key: KeyId): KeyId {
  return typeof key === "string" ? JSON.parse(JSON.stringify(key)) : key;
}
