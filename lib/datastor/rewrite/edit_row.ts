// Changes or deletes one row of a table or tree. Every other byte of the file is copied.
import { encoder } from "../../codecs/s2s/encode.ts";
import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import { zonValue } from "../../codecs/s2s/from_zon.ts";
import { Cursor } from "../../codecs/s2s/cursor.ts";
import { locate } from "../../codecs/s2s/locate.ts";
import { Misfit, within } from "../../codecs/s2s/misfit.ts";
import { ZiqError } from "../../text/error.ts";
import { counted } from "../../text/printable.ts";
import { TextMap } from "../../text/text_map.ts";
import type { Step } from "../../zon/path.ts";
import { ROOT, type Tree } from "../../zon/syntax/tree.ts";
import { chunksOf, openBytes } from "../format/bytes.ts";
import { countHeader, readFraming, sameBytes } from "../format/framing.ts";
import { type KeyId, keyText } from "../format/keys.ts";
import { enter, fieldType, keyReader, type Layout, type Slot } from "../format/layout.ts";
import { detached, Store } from "../format/store.ts";
import { RecordList } from "./records.ts";
import { checkUnchanged, writeWhole, writing } from "./swap.ts";

/** A range of the file, and what takes its place. */
type Splice = readonly [from: number, to: number, content?: Uint8Array];

function endOf({ offset, start, end }: Slot): number {
  return offset + HASH_BYTES + end - start;
}

/** Runs an edit as the only writer, on the store's file as it is by then. `store` is closed. */
export function editStore<T>(store: Store, edit: (now: Store) => T): Promise<T> {
  const { bytes: { name: path }, framing: { hash = new Uint8Array() }, typing } = store;
  store.expectType("is never rewritten");
  store[Symbol.dispose]();
  return writing([path], () => {
    using bytes = openBytes(path);
    const framing = readFraming(bytes);
    if (framing.count !== undefined && sameBytes(framing.hash ?? hash, hash)) {
      return edit(new Store(bytes, framing, typing));
    }
    throw new ZiqError("conflict", "the file was replaced by one of another type", { path });
  });
}

/** The splices are in file order. Windows refuses a rename over an open file, so the store is closed. */
function rewrite(store: Store, splices: readonly Splice[]): void {
  const { bytes } = store;
  function* content(): Generator<Uint8Array> {
    let at = 0;
    for (const [from, to, replacement] of splices) {
      yield* chunksOf(bytes, at, from);
      if (replacement !== undefined) yield replacement;
      at = to;
    }
    yield* chunksOf(bytes, at);
  }
  writeWhole(bytes.name, content(), () => {
    checkUnchanged({ path: bytes.name, version: bytes.version });
    store[Symbol.dispose]();
  });
}

/** The rows with some ids, in file order. */
function rowsWith(store: Store, isWanted: (id: KeyId) => boolean): Slot[] {
  const [scan, idOf] = [store.scan(), keyReader(store.layout, "id")];
  const rows = [
    ...scan[Symbol.iterator]().flatMap((slots) =>
      slots.filter((slot) => isWanted(idOf(slot))).map(detached)
    ),
  ];
  scan.check();
  return rows;
}

/** The row that Zig would keep for an id. */
function rowWith(store: Store, id: KeyId): Slot {
  const row = rowsWith(store, (other) => other === id).at(-1);
  if (row !== undefined) return row;
  throw new ZiqError("not-found", `no row has the id ${keyText(id)}`, { path: store.bytes.name });
}

function parentsOf(store: Store): Map<KeyId, KeyId> {
  const [idOf, parentOf] = [keyReader(store.layout, "id"), keyReader(store.layout, "parent_id")];
  const parents = new TextMap<KeyId, KeyId>();
  for (const slots of store.scan()) {
    for (const slot of slots) parents.set(idOf(slot), parentOf(slot));
  }
  return parents;
}

/** A node, and all that are below it. */
function branchOf(parents: ReadonlyMap<KeyId, KeyId>, id: KeyId): Set<KeyId> {
  const children = Map.groupBy(parents.keys(), (node) => parents.get(node)!);
  const branch = new Set([id]);
  for (const node of branch) for (const child of children.get(node) ?? []) branch.add(child);
  return branch;
}

/** Throws if an edit gives a row another id, or a node a parent that it cannot have. */
function checkKeys(store: Store, old: Slot, edited: Slot): void {
  const { layout } = store;
  const [idOf, parentOf] = [keyReader(layout, "id"), keyReader(layout, "parent_id")];
  if (idOf(old) !== idOf(edited)) throw new Misfit("a row's id cannot be changed");
  if (layout.kind !== "tree") return;
  const parent = parentOf(edited);
  if (parent === parentOf(old) || parent === layout.key!.root) return;
  const parents = parentsOf(store);
  if (!parents.has(parent)) throw new Misfit(`no node has the id ${keyText(parent)}`);
  if (branchOf(parents, idOf(old)).has(parent)) {
    throw new Misfit(`the parent ${keyText(parent)} would make a cycle`);
  }
}

/** A path starts in the value, unless its first name is only the record's, as `parent_id` may be. */
function pathInRecord({ form, record, value }: Layout, path: readonly Step[]): [Step[], number] {
  const [first] = path;
  const isInRecord = form === "bare" || (typeof first === "string" &&
    fieldType(record, first) !== undefined && fieldType(value!, first) === undefined &&
    !(value!.kind === "union" && value!.fields.some(({ name }) => name === first)));
  return isInRecord ? [[...path], 0] : [["value", ...path], 1];
}

/** The record, with its hash, that has `value` at a path. */
function editedRecord(store: Store, row: Slot, path: readonly Step[], value: unknown): Uint8Array {
  const { layout, framing } = store;
  const cursor = enter(row);
  const [full, hidden] = pathInRecord(layout, path);
  const outer = locate(cursor, layout.record, full.slice(0, hidden));
  cursor.at = outer.start;
  const { type, start, end, variant } = locate(cursor, outer.type, full.slice(hidden));
  const isKey = layout.form !== "bare" && full.length === 1 && full[0] !== "value";
  const encode = isKey ? layout.key!.encode : encoder(type, "zon");
  const records = new RecordList(framing.hash!);
  try {
    records.add((out) => {
      out.append(cursor.bytes, row.start, start);
      encode(variant === undefined ? value : { [variant]: value }, out);
      out.append(cursor.bytes, end, row.end);
    });
  } catch (error) {
    throw path.slice(0, variant === undefined ? Infinity : -1).reduceRight(within, error);
  }
  return records.content("value")[0]!;
}

/** Sets one part of a row, and tells whether that changed it. */
export function setInRow(store: Store, id: KeyId, path: readonly Step[], zon: Tree): boolean {
  const row = rowWith(store, id);
  try {
    const record = editedRecord(store, row, path, zonValue(zon, ROOT));
    const content = record.subarray(HASH_BYTES);
    if (sameBytes(content, row.cursor.bytes)) return false;
    checkKeys(store, row, { ...row, cursor: new Cursor(content), end: content.length });
    rewrite(store, [[row.offset, endOf(row), record]]);
    return true;
  } catch (error) {
    throw error instanceof Misfit ? error.toError({ path: store.bytes.name }) : error;
  }
}

/** Deletes every row with an id, and returns how many went. */
export function deleteRow(store: Store, id: KeyId, withDescendants: boolean): number {
  rowWith(store, id);
  const ids = store.layout.kind === "tree" ? branchOf(parentsOf(store), id) : new Set([id]);
  if (ids.size > 1 && !withDescendants) {
    const reason = `the node ${keyText(id)} has ${counted(ids.size - 1, "node")} below it`;
    throw new ZiqError("constraint", reason, {
      path: store.bytes.name,
      hint: '--recursive deletes them too, and "ziq store set FILE KEY parent_id P" moves one',
    });
  }
  const rows = rowsWith(store, (other) => ids.has(other));
  const header = countHeader(Number(store.framing.count) - rows.length);
  rewrite(store, [
    [0, header.length, header],
    ...rows.map((row): Splice => [row.offset, endOf(row)]),
  ]);
  return rows.length;
}
