// A datastor file's facts, its tree and its timeline, a page at a time.
import { Clock } from "../../../lib/datastor/inspect/clock.ts";
import { compareKeys, type KeyId, keyText } from "../../../lib/datastor/format/keys.ts";
import { keyReader, type Slot, timestampReader } from "../../../lib/datastor/format/layout.ts";
import { type RecordWriter, valueWriter } from "../../../lib/datastor/format/record_json.ts";
import { inBatches, rowsByKey } from "../../../lib/datastor/format/store.ts";
import { checkParentKeys } from "../../../lib/datastor/inspect/timeline.ts";
import { type Hierarchy, hierarchyOf } from "../../../lib/datastor/inspect/tree.ts";
import { exactJson } from "../../../lib/json/exact.ts";
import { ByteBuffer } from "../../../lib/text/byte_buffer.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import type { Integer } from "../../../lib/text/integer.ts";
import { TextMap } from "../../../lib/text/text_map.ts";
import { quoted } from "../../../lib/text/printable.ts";
import { decodeUtf8 } from "../../../lib/text/utf8.ts";
import { memberReport } from "../monitoring/reports.ts";
import { type Contents, paced, type ServedStore } from "./served_store.ts";

export interface Page {
  readonly skip: number;
  readonly limit: number;
}

const MOST_NOTES = 20;
const TIE_HINT = "the first one's field names are used; name the right type in datastor.zon";
/** The spans that a lane's events are counted in. */
const LANE_SPANS = 400;

export function slotJson(write: RecordWriter, slot: Slot | undefined): string {
  if (slot === undefined) return "null";
  const out = new ByteBuffer();
  write(slot, out);
  return decodeUtf8(out.view());
}

/** An object with more members, whose values are JSON already. */
function withRaw(object: object, raw: Readonly<Record<string, string>>): string {
  const members = Object.entries(raw).map(([name, json]) => `,"${name}":${json}`);
  return `${exactJson(object).slice(0, -1)}${members.join("")}}`;
}

function keyValue(id: KeyId): KeyId {
  return typeof id === "string" && !id.isWellFormed() ? keyText(id) : id;
}

export async function storeReport(served: ServedStore, parents?: ServedStore): Promise<object> {
  const contents = await served.contents();
  const { layout, typing, bytes } = contents.store;
  const columns = await served.columns();
  const members = (await columns.glance()).filter(({ name }) =>
    !columns.traits.get(name)?.isHidden
  );
  const isTree = layout.kind === "tree" && layout.key !== undefined;
  const problem = typing.problem?.diagnostics[0];
  const notes = [
    ...problem === undefined
      ? []
      : [typing.origin === "declared" ? { ...problem, hint: TIE_HINT } : problem],
    ...typing.notes,
    ...contents.damage,
    ...isTree ? contents.derive(familyOf).problems : [],
  ];
  return {
    name: served.name,
    file: served.file,
    kind: layout.kind,
    key: layout.key?.name ?? null,
    type: typing.typeName ?? null,
    rows: contents.kept.length,
    bytes: bytes.size,
    parents: layout.kind === "events" ? parents?.name ?? null : null,
    members: members.map(memberReport),
    notes: notes.slice(0, MOST_NOTES).map(({ severity, message, hint }) => ({
      severity,
      message,
      hint,
    })),
  };
}

/** A hierarchy, with each node's children by its number. The roots are under -1. */
function familyOf({ store, slots }: Contents): Hierarchy & { children: Map<number, number[]> } {
  const hierarchy = hierarchyOf(store, inBatches(slots));
  const ancestors: number[] = [];
  const children = Map.groupBy(hierarchy.depths.keys(), (node) => {
    const depth = hierarchy.depths[node]!;
    ancestors[depth] = node;
    return ancestors[depth - 1] ?? -1;
  });
  return { ...hierarchy, children };
}

export function treeJson(contents: Contents, under: number | undefined, page: Page): string {
  const { nodes, children } = contents.derive(familyOf);
  const { layout } = contents.store;
  const [idOf, write] = [keyReader(layout, "id"), valueWriter(layout)];
  const all = children.get(under ?? -1) ?? [];
  const items = all.slice(page.skip, page.skip + page.limit).map((node) =>
    withRaw({ node, id: keyValue(idOf(nodes[node]!)), children: children.get(node)?.length ?? 0 }, {
      value: slotJson(write, nodes[node]),
    })
  );
  return withRaw({ total: all.length }, { nodes: `[${items.join()}]` });
}

interface Lane {
  readonly parent: KeyId;
  /** By timestamp, and in file order where that ties. */
  readonly events: { readonly slot: Slot; readonly time: Integer }[];
}

async function lanesOf(
  { store, slots }: Contents,
): Promise<{ lanes: Lane[]; first: Integer; last: Integer; clock: Clock }> {
  store.expect("events");
  const [parentOf, timeOf] = [keyReader(store.layout, "parent_id"), timestampReader(store.layout)];
  const byParent = new TextMap<KeyId, Lane>();
  const middle = slots.length === 0 ? 0 : timeOf(slots[slots.length >> 1]!);
  let [first, last] = [middle, middle];
  for await (const batch of paced(inBatches(slots))) {
    for (const slot of batch) {
      const [parent, time] = [parentOf(slot), timeOf(slot)];
      if (!byParent.has(parent)) byParent.set(parent, { parent, events: [] });
      byParent.get(parent)!.events.push({ slot, time });
      if (time < first) first = time;
      if (time > last) last = time;
    }
  }
  const lanes = [...byParent.values()].sort((a, b) => compareKeys(a.parent, b.parent));
  for await (const { events } of paced(lanes)) {
    events.sort((a, b) => a.time < b.time ? -1 : a.time > b.time ? 1 : 0);
  }
  return { lanes, first, last, clock: new Clock(middle) };
}

/** How many of a lane's events are at or before a time. */
function countUpTo({ events }: Lane, time: Integer): number {
  let low = 0;
  for (let high = events.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (events[middle]!.time <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The spans between two times that hold an event of a lane, each as its number and its count. */
function marksOf(lane: Lane, first: Integer, last: Integer): [span: number, count: number][] {
  const [from, width] = [BigInt(first), BigInt(last) - BigInt(first)];
  const marks: [number, number][] = [];
  for (let span = 0, before = 0; span <= LANE_SPANS; span++) {
    const upTo = countUpTo(lane, from + width * BigInt(span) / BigInt(LANE_SPANS));
    if (upTo > before) marks.push([span, upTo - before]);
    before = upTo;
  }
  return marks;
}

function rowsOf({ store, slots }: Contents): Map<KeyId, Slot> {
  return rowsByKey(store.layout, inBatches(slots));
}

/** `atText` is a timestamp or a date; by default the time of the last event. */
export async function timelineJson(
  contents: Contents,
  parents: Contents | undefined,
  { atText, skip, limit }: Page & { readonly atText: string | undefined },
): Promise<string> {
  const { lanes, first, last, clock } = await contents.derive(lanesOf);
  const at = atText === undefined ? last : clock.parse(atText, "upper");
  if (typeof at === "string") {
    throw new ZiqError("invalid", `"at" takes a number or a date, and ${quoted(atText!)} is ${at}`);
  }
  if (parents !== undefined) checkParentKeys(contents.store, parents.store);
  const moment = (timestamp: Integer): object => ({
    timestamp,
    time: clock.countsTicks ? null : clock.text(timestamp),
  });
  const write = valueWriter(contents.store.layout);
  const writeParent = parents && valueWriter(parents.store.layout);
  const items = lanes.slice(skip, skip + limit).map((lane) => {
    const { parent, events } = lane;
    const state = events[countUpTo(lane, at) - 1];
    const marks = marksOf(lane, first, last);
    return withRaw({ parent_id: keyValue(parent), events: events.length, marks }, {
      parent: writeParent ? slotJson(writeParent, parents.derive(rowsOf).get(parent)) : "null",
      state: state ? withRaw(moment(state.time), { value: slotJson(write, state.slot) }) : "null",
    });
  });
  const range = { first: moment(first), last: moment(last), at: moment(at), spans: LANE_SPANS };
  return withRaw({ total: lanes.length, ...range }, { lanes: `[${items.join()}]` });
}
