// The links among stores: from an event to its table's row, and from a tree's node to its parent.
import { basename, resolve } from "node:path";
import { isFile } from "../../files/walk.ts";
import { manifestEntry } from "../../datastor/inspect/manifest.ts";
import { isLocalFile } from "../../datastor/inspect/open.ts";
import { isDatastorFile } from "../../datastor/inspect/recognise.ts";
import { keyKind } from "../../datastor/inspect/timeline.ts";
import { timelineOf } from "../../datastor/shards/names.ts";
import { eventsAt } from "../../datastor/shards/of_table.ts";
import type { KeyLink } from "../plain/column_file.ts";
import type { StoreColumns } from "./columns.ts";

export interface StoreStruct {
  readonly name: string;
  readonly files: readonly StoreColumns[];
  /** It is one shard of a timeline that is another struct, so no table lists its events. */
  readonly isPart?: boolean;
}

/** Whether a script that has this name may follow a link between stores. */
export function isLinkName(name: string): boolean {
  return /^(?:_?parent|children|(?:.+_)?events)$/.test(name);
}

function namesake(path: string, extension: string): string {
  return path.replace(/\.[^./\\]*$|$/, extension);
}

/** Where the parents of some events are: as datastor.zon says, or in the `.db` of the same name. */
export function tableOf(events: string): string | undefined {
  if (!isLocalFile(events)) return undefined;
  const beside = [events, timelineOf(events)].map((path) => namesake(path, ".db"));
  const table = manifestEntry(events)?.table ??
    beside.find((path) => isFile(path) && isDatastorFile(path));
  return table === undefined || resolve(table) === resolve(events) ? undefined : table;
}

/** The files of each timeline whose parents are in a table. */
function timelinesOf(table: string): string[][] {
  if (!isLocalFile(table)) return [];
  const listed = manifestEntry(table)?.events ?? [];
  return (listed.length > 0 ? listed : [namesake(table, ".events")])
    .map((path) => eventsAt(table, path).filter(isFile))
    .filter(([first]) => first !== undefined && resolve(tableOf(first) ?? "") === resolve(table));
}

function isLinked({ files }: StoreStruct, kind: "events" | "tree"): boolean {
  const { parent } = files[0]!.members;
  return parent !== undefined &&
    files.every(({ layout, members }) => layout.kind === kind && members.parent === parent);
}

function hasIds({ files: [file, other] }: StoreStruct): boolean {
  const { kind, key } = file!.layout;
  const isKeyed = (kind === "table" || kind === "tree") && key !== undefined;
  return other === undefined && isKeyed && file!.members.parts.has("id");
}

/** The one of some structs that has the parents of some events. With no word on it, the only one that could. */
function parentsAmong(
  events: StoreStruct,
  structs: readonly StoreStruct[],
): StoreStruct | undefined {
  const [{ path, layout }] = events.files as [StoreColumns];
  const [tables, wanted] = [structs.filter(hasIds), tableOf(path)];
  const at = (spell: (path: string) => string): StoreStruct | undefined =>
    tables.find(({ files }) => spell(files[0]!.path) === spell(wanted!));
  if (wanted !== undefined) return at(resolve) ?? at(basename);
  const alike = tables.filter(({ files }) =>
    keyKind(files[0]!.layout.key!) === keyKind(layout.key!)
  );
  return alike.length === 1 ? alike[0] : undefined;
}

/** The files, for each struct that these would link to, that are not among them. */
export function relativesOf(structs: readonly StoreStruct[]): string[][] {
  const timelines = structs.filter((own) => isLinked(own, "events"));
  const parents = timelines.map((own) => parentsAmong(own, structs));
  const tables = timelines.flatMap(({ files }, i) =>
    parents[i] ? [] : tableOf(files[0]!.path) ?? []
  );
  const childless = structs.filter((own) => hasIds(own) && !parents.includes(own));
  return [
    ...new Map(tables.map((path) => [resolve(path), [path]])).values(),
    ...childless.flatMap(({ files }) => timelinesOf(files[0]!.path)),
  ];
}

/** A table with one timeline has `events`, and with several a member `NAME_events` for each. */
export function storeLinks(structs: readonly StoreStruct[]): (KeyLink & { struct: string })[] {
  const link = (from: StoreStruct, to: StoreStruct, backLink?: string) => (
    {
      struct: from.name,
      member: from.files[0]!.members.parent!,
      target: to.name,
      key: "id",
      backLink,
    }
  );
  const timelines = structs.filter((own) => isLinked(own, "events"));
  const byTable = Map.groupBy(timelines, (own) => parentsAmong(own, structs));
  return [
    ...structs.filter((own) => isLinked(own, "tree")).map((own) => link(own, own, "children")),
    ...[...byTable].flatMap(([table, all]) => {
      const isAlone = all.filter(({ isPart }) => !isPart).length === 1;
      const listName = ({ name }: StoreStruct): string =>
        isAlone ? "events" : `${name.replace(/[._]events$/, "")}_events`;
      return table === undefined
        ? []
        : all.map((own) => link(own, table, own.isPart ? undefined : listName(own)));
    }),
  ];
}
