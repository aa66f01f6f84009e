// Compacts a store. It moves bytes and changes only keys, so no value can be altered on the way.
import { ZiqError } from "../../text/error.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { counted } from "../../text/printable.ts";
import { TextMap } from "../../text/text_map.ts";
import { chunksOf } from "../format/bytes.ts";
import type { KeyCodec, KeyId } from "../format/keys.ts";
import { fieldReader, type HeadField, keyReader, type Slot } from "../format/layout.ts";
import type { Scan } from "../format/scan.ts";
import { rowsByKey, type Store } from "../format/store.ts";
import { checkParentKeys } from "../inspect/timeline.ts";
import { RecordList } from "./records.ts";
import { checkUnchanged, keepAside, replaceTogether, type Rewrite, writing } from "./swap.ts";

/** The new content of one store, and what would otherwise be lost with the old. */
interface Plan {
  readonly store: Store;
  readonly records: RecordList;
  readonly isChanged: boolean;
  readonly asides: readonly { suffix: string; what: string; content: Iterable<Uint8Array> }[];
  readonly notes: readonly string[];
}

export interface VacuumReport {
  readonly file: string;
  readonly records: number;
  readonly isChanged: boolean;
  readonly notes: readonly Diagnostic[];
}

/** Returns a function that adds a record with some of its keys replaced. */
function copier(
  store: Store,
  fields: readonly HeadField[],
): (slot: Slot, to: RecordList, keys: readonly (KeyId | undefined)[]) => void {
  const key = store.layout.key!;
  const ranges = fields.map((name) =>
    fieldReader(store.layout, name, (cursor) => [cursor.at, (key.read(cursor), cursor.at)] as const)
  );
  return (slot, to, keys) =>
    to.add((out) => {
      const edits = keys.flatMap((id, i) =>
        id === undefined ? [] : [{ id, range: ranges[i]!(slot) }]
      );
      let at = slot.start;
      for (const { id, range: [start, end] } of edits.sort((a, b) => a.range[0] - b.range[0])) {
        out.append(slot.cursor.bytes, at, start);
        key.encode(id, out);
        at = end;
      }
      out.append(slot.cursor.bytes, at, slot.end);
    });
}

function damageAsides({ bytes }: Store, { damage }: Scan): Plan["asides"] {
  if (damage.length === 0) return [];
  const size = damage.reduce((sum, { from, to }) => sum + to - from, 0);
  const content = damage.flatMap(({ from, to }) => [...chunksOf(bytes, from, to)]);
  return [{ suffix: "torn", what: `${counted(size, "byte")} that were no whole record`, content }];
}

function replacedAside(store: Store, rows: ReadonlyMap<KeyId, Slot>): Plan["asides"][number] {
  const [copy, idOf] = [copier(store, []), keyReader(store.layout, "id")];
  const replaced = new RecordList(store.framing.hash!);
  for (const slots of store.scan()) {
    for (const slot of slots) {
      if (rows.get(idOf(slot))!.offset !== slot.offset) copy(slot, replaced, []);
    }
  }
  const what = `${counted(replaced.count, "row")} that a later row with the same id had replaced`;
  return { suffix: "replaced", what, content: replaced.content(store.layout.kind) };
}

/** For each id, the one that it becomes: serial ids count from 1 again, and the rest stay. */
export function renumbering(ids: Iterable<KeyId>, key: KeyCodec): Map<KeyId, KeyId> {
  const isSerial = key.name === "serial";
  return new TextMap(Array.from(ids, (id, i) => [id, isSerial ? i + 1 : id]));
}

function planTable(store: Store): [Plan, ids: ReadonlyMap<KeyId, KeyId>] {
  const { layout, framing } = store;
  const scan = store.scan();
  const rows = rowsByKey(layout, scan);
  scan.check();
  const key = layout.key!;
  const ids = renumbering(rows.keys(), key);
  const isTree = layout.kind === "tree";
  const [copy, parentOf] = [
    copier(store, isTree ? ["id", "parent_id"] : ["id"]),
    keyReader(layout, isTree ? "parent_id" : "id"),
  ];
  const records = new RecordList(framing.hash ?? new Uint8Array());
  const changed = (old: KeyId, now: KeyId): KeyId | undefined => old === now ? undefined : now;
  let [renumbered, orphans] = [0, 0];
  for (const [id, slot] of rows) {
    const parent = isTree ? parentOf(slot) : key.root;
    const newParent = parent === key.root ? parent : ids.get(parent) ?? key.root;
    if (parent !== key.root && !ids.has(parent)) orphans++;
    if (ids.get(id) !== id) renumbered++;
    copy(slot, records, [changed(id, ids.get(id)!), changed(parent, newParent)]);
  }
  const notes = [
    ...renumbered > 0 ? [`renumbered ${counted(renumbered, "row")}`] : [],
    ...orphans > 0 ? [`made a root of ${counted(orphans, "orphan")}`] : [],
  ];
  const asides = [
    ...damageAsides(store, scan),
    ...scan.count > rows.size ? [replacedAside(store, rows)] : [],
  ];
  return [{ store, records, isChanged: notes.length + asides.length > 0, asides, notes }, ids];
}

/** Without `ids`, every whole event stays as it is. */
function planEvents(store: Store, ids?: ReadonlyMap<KeyId, KeyId>): Plan {
  const hash = store.framing.hash ?? new Uint8Array();
  const [records, orphans] = [new RecordList(hash), new RecordList(hash)];
  const [copy, parentOf] = [copier(store, ["parent_id"]), keyReader(store.layout, "parent_id")];
  const scan = store.scan();
  let renumbered = 0;
  for (const slots of scan) {
    for (const slot of slots) {
      const old = parentOf(slot);
      const parent = ids === undefined ? old : ids.get(old);
      if (parent !== undefined && parent !== old) renumbered++;
      copy(slot, parent === undefined ? orphans : records, [parent === old ? undefined : parent]);
    }
  }
  if (scan.damage.some(({ kind }) => kind === "limit")) scan.check();
  const what = `${counted(orphans.count, "event")} whose parent is gone`;
  const asides = [
    ...damageAsides(store, scan),
    ...orphans.count > 0 ? [{ suffix: "orphans", what, content: orphans.content("events") }] : [],
  ];
  const notes = renumbered > 0 ? [`renumbered the parents of ${counted(renumbered, "event")}`] : [];
  return { store, records, isChanged: notes.length + asides.length > 0, asides, notes };
}

function plan(store: Store, events: readonly Store[], unlisted: string | undefined): Plan[] {
  if (events.length > 0) store.expect("table", "tree");
  else store.expect("table", "tree", "events");
  for (const one of events) one.expect("events");
  for (const one of [store, ...events]) one.expectType("is never rewritten");
  if (store.layout.kind === "events") return [planEvents(store)];
  for (const one of events) checkParentKeys(one, store);
  const [table, ids] = planTable(store);
  if (unlisted !== undefined && [...ids].some(([old, now]) => old !== now)) {
    throw new ZiqError("invalid", `renumbering would cut ${unlisted} off from its parents`, {
      path: store.bytes.name,
      hint: `add --events ${unlisted}`,
    });
  }
  return [table, ...events.map((one) => planEvents(one, ids))];
}

/**
 * Renumbers a table or tree together with its events, or drops the damage from events alone.
 * `unlisted` names events that seem to belong to the table and were not given. If anything is
 * rewritten, the stores are closed.
 */
export async function vacuumStores(
  store: Store,
  events: readonly Store[],
  unlisted?: string,
): Promise<VacuumReport[]> {
  const plans = plan(store, events, unlisted);
  const rewrites = plans.filter(({ isChanged }) => isChanged).map((
    { store, records },
  ): Rewrite => ({
    path: store.bytes.name,
    content: records.content(store.layout.kind),
    version: store.bytes.version,
  }));
  const report = (): VacuumReport[] =>
    plans.map(({ store, records, isChanged, asides, notes }) => {
      const path = store.bytes.name;
      const kept = asides.map(({ suffix, what, content }) =>
        `moved ${what} to ${keepAside(path, suffix, content)}`
      );
      const all = [...notes, ...kept].map((message): Diagnostic => ({
        severity: "note",
        message,
        path,
      }));
      return { file: path, records: records.count, isChanged, notes: all };
    });
  if (rewrites.length === 0) return report();
  return await writing(plans.map(({ store }) => store.bytes.name), () => {
    for (const { store: { bytes } } of plans) {
      checkUnchanged({ path: bytes.name, version: bytes.version });
    }
    const reports = report();
    for (const { store } of plans) store[Symbol.dispose]();
    replaceTogether(rewrites);
    return reports;
  });
}
