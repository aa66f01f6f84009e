// Binds a script to the structs of files, to learn what it needs of them.
import type { Struct } from "../../../columns/schema.ts";
import type { Wanted } from "../../../sources/plain/column_file.ts";
import type { Parameters } from "../../../ziql/bind/binder.ts";
import type { Script } from "../../../ziql/syntax/tree.ts";
import { type FileRows, structOf } from "../rows/file_table.ts";
import { type Link, type NamedLink, withLinks } from "./links.ts";
import { type Access, addColumn, type Needs, needsOf, wantedOf, withLater } from "./needs.ts";
import { type Names, withAnyMember, withSpellings } from "./spellings.ts";
import type { Column, Union } from "../rows/union.ts";

/** A script, and all but the files that it is bound against. */
export interface Setting {
  readonly script: Script;
  readonly parameters: Parameters;
  readonly names: Names;
  /** The structs of the database beside the files. */
  readonly stored: readonly Struct[];
  readonly links: readonly NamedLink[];
}

/** Some structs as a script sees them, and what it needs of them. */
export interface Fit {
  readonly structs: readonly Struct[];
  readonly links: readonly Link[];
  readonly needs: Needs;
}

function fitted(setting: Setting, plain: readonly Struct[]): Fit {
  const { script, parameters, names, stored } = setting;
  const [linked, links] = withLinks(plain, stored, setting.links);
  const structs = linked.map((struct) => withSpellings(struct, names.free));
  const needs = needsOf(script, { structs: [...structs, ...stored] }, parameters);
  for (const { struct, column, target, keyColumn } of links) {
    if (needs.columns.get(struct)?.has(column)) addColumn(needs, target, keyColumn);
  }
  return { structs, links, needs };
}

/** An empty file has every member that the script can mean, and those in `assumed` too. */
export function fitRows(setting: Setting, rows: readonly FileRows[], assumed: string[] = []): Fit {
  const ends = setting.links.flatMap(({ member, key }) => [member, key]);
  const members = new Set([...setting.names.free, ...ends, ...assumed]);
  const structs = rows.map(({ struct, survey }) =>
    survey.isBare ? withAnyMember(struct, members) : struct
  );
  return fitted(setting, structs);
}

/** What to survey of each struct that the script may reach, going by the first rows. */
export async function guessWanted(
  setting: Setting,
  unions: ReadonlyMap<string, Union>,
): Promise<{ wanted: Map<string, Wanted>; access: Access }> {
  const { names } = setting;
  const linked = new Set(setting.links.flatMap(({ struct, target }) => [struct, target]));
  const glances = new Map<string, Column[]>();
  for (const [name, union] of unions) {
    if (names.all.has(name) || linked.has(name)) glances.set(name, await union.glance());
  }
  const plain = Array.from(glances, ([name, columns]) => structOf(name, withLater(columns)));
  const { structs, links, needs } = fitted(setting, plain);
  const wanted = structs.map((struct): [string, Wanted] => {
    const ends = links.flatMap((link) => [
      ...link.struct === struct.name ? [link.column] : [],
      ...link.target === struct.name ? [link.keyColumn] : [],
    ]);
    const mentioned = new Set([...names.all, ...ends.map((at) => struct.members[at]!.name)]);
    const sources = new Map(glances.get(struct.name)!.map(({ name, source }) => [name, source]));
    const read = needs.columns.get(struct.name);
    return [struct.name, wantedOf(struct, read, mentioned, (name) => sources.get(name) ?? name)];
  });
  return { wanted: new Map(wanted), access: needs.access };
}
