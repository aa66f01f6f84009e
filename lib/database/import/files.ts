// Files of rows into a database, all or nothing.
import { join } from "node:path";
import type { ReadOptions } from "../../codecs/read/options.ts";
import { looseLookup } from "../../codecs/read/typing/mapping.ts";
import { declaredMembers } from "../../columns/embedded.ts";
import { isNested } from "../../columns/types.ts";
import {
  findStruct,
  ID_MEMBER,
  type Member,
  type Schema,
  type Struct,
} from "../../columns/schema.ts";
import type { Source } from "../../columns/source.ts";
import type { Pace } from "../../engine/pace.ts";
import { Loader } from "../../engine/write/load.ts";
import { addStructs } from "../../engine/migrate/migrate.ts";
import { currentMoment } from "../../engine/statement/session.ts";
import type { MemoryLimit } from "../../engine/spill/memory.ts";
import { isDirectory } from "../../files/walk.ts";
import type { FileOptions } from "../../sources/plain/column_file.ts";
import type { PlainFile } from "../../sources/plain/plain_file.ts";
import { type Choices, inferStruct, planLoad } from "../../sources/plain/targets.ts";
import { BadRequest, ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import { defaultValue } from "../../ziql/bind/literals/stored_value.ts";
import { checkQualified, choicesFor } from "./choices.ts";
import { type Folder, readFolder } from "./folder.ts";

export interface ImportOptions {
  /** Adds the structs that the database lacks. */
  readonly create: boolean;
  readonly reading: ReadOptions;
  readonly choices: Choices;
  readonly open: (path: string, options: ReadOptions) => Promise<PlainFile>;
  readonly pace: Pace;
  /** What the keys may take in memory before they go through temporary files. */
  readonly memory?: MemoryLimit;
  /** Called once every file has been read. */
  readonly onSaving?: () => void;
}

export interface Imported {
  /** Each struct's number of new rows. */
  readonly counts: ReadonlyMap<string, number>;
  /** The new structs whose types were worked out from their files. */
  readonly inferred: readonly Struct[];
}

/** One open file on its way into a struct. */
interface Load {
  readonly struct: string;
  readonly file: PlainFile;
  choices: Choices;
}

function noSuchStruct(name: string, { structs }: Schema, path: string | undefined): ZiqError {
  const guess = didYouMean(name, structs.map((struct) => struct.name));
  const hint = `${guess ?? ""} --create adds it, with types inferred from the file`.trim();
  return new ZiqError("not-found", `the database has no struct ${quoted(name)}`, { path, hint });
}

/** A struct that is yet to be inferred, with just enough for a link to find it by: its names. */
async function outlineOf({ struct, file, choices }: Load): Promise<Struct> {
  const renamed = looseLookup(choices.renames);
  const members = Array.from(
    (await file.glance()).keys(),
    (name): Member => ({ name: renamed(name) ?? name, type: { kind: "str" } }),
  );
  return { name: struct, members: [ID_MEMBER, ...members] };
}

/** Infers the structs that the schema lacks. They may link to each other, in a loop too. */
async function inferMissing(loads: readonly Load[], schema: Schema): Promise<Struct[]> {
  const missing = loads.filter(({ struct }) => findStruct(schema, struct) === undefined)
    .sort((a, b) => a.choices.links.size - b.choices.links.size);
  const structs: Struct[] = [];
  for (const load of missing) structs.push(await outlineOf(load));
  for (const [i, load] of missing.entries()) {
    const others = { structs: [...schema.structs, ...structs.toSpliced(i, 1)] };
    const inferred = await inferStruct(load.file, load.struct, others, load.choices);
    structs[i] = inferred.struct;
    load.choices = inferred.choices;
  }
  return structs;
}

/** Adds the structs and loads the files, all or nothing. */
async function loadAll(
  source: Source,
  added: readonly Struct[],
  loads: readonly Load[],
  { pace, onSaving, memory }: ImportOptions,
): Promise<Map<string, number>> {
  using transaction = await source.write(pace.signal);
  if (added.length > 0) addStructs(transaction, added);
  const { schema } = transaction;
  const now = currentMoment(source);
  using loader = new Loader(transaction, pace, now, memory);
  const counts = new Map<string, number>();
  for (const { struct: name, file, choices } of loads) {
    const struct = findStruct(schema, name);
    if (struct === undefined) throw noSuchStruct(name, schema, undefined);
    const plan = await planLoad(file, struct, schema, choices, (it) => defaultValue(it, now));
    counts.set(name, await loader.load(name, file.batches(plan.mapping), plan.linkKeys));
  }
  onSaving?.();
  await loader.finish();
  transaction.commit();
  return counts;
}

/** The names that a struct's file is likely to have in its header, or to mean if it has none. */
function namesFor(struct: Struct | undefined, { renames, types }: Choices): FileOptions {
  if (struct === undefined) return { chosen: looseLookup(types) };
  const members = declaredMembers(struct).filter((member) => !member.backLink);
  const names = members.map(({ name }) => name);
  const nested = members.some(({ type }) => isNested(type));
  const chosen = looseLookup(members.map(({ name, type }) => [name, type]));
  return { expected: [...names, ...renames.keys()], positional: names.slice(1), nested, chosen };
}

async function importFiles(
  source: Source,
  { structs, paths }: Folder,
  inFolder: boolean,
  options: ImportOptions,
): Promise<Imported> {
  const { create, reading, choices } = options;
  const schema = { structs: [...source.peek((view) => view.schema).structs, ...structs] };
  const loads: Load[] = [];
  try {
    // Slow pipes and inference come first, so that other writers do not wait for them.
    for (const [name, path] of paths) {
      const struct = findStruct(schema, name);
      if (!struct && !create) throw noSuchStruct(name, schema, inFolder ? path : undefined);
      const own = inFolder ? choicesFor(name, choices) : choices;
      if (struct && own.types.size > 0) {
        const reason = `--column-type is for a new struct, and ${quoted(name)} has its types`;
        throw new BadRequest("invalid", reason);
      }
      const file = await options.open(path, { ...reading, ...namesFor(struct, own) });
      loads.push({ struct: name, file, choices: own });
    }
    const inferred = await inferMissing(loads, schema);
    return { counts: await loadAll(source, [...structs, ...inferred], loads, options), inferred };
  } finally {
    for (const { file } of loads) file[Symbol.dispose]();
  }
}

export function importFile(
  source: Source,
  struct: string,
  path: string,
  options: ImportOptions,
): Promise<Imported> {
  return importFiles(source, { structs: [], paths: new Map([[struct, path]]) }, false, options);
}

/** Imports a folder with a file for each struct, or one that is a database itself. */
export async function importFolder(
  source: Source,
  path: string,
  options: ImportOptions,
): Promise<Imported> {
  const { create, reading, choices, pace } = options;
  if (isDirectory(join(path, "DATA"))) {
    const { importDatabase } = await import("./database.ts");
    return {
      counts: await importDatabase(source, path, create, pace, reading.report, options.memory),
      inferred: [],
    };
  }
  const folder = readFolder(path, source.peek((view) => view.schema), create, reading.report);
  checkQualified(choices, folder);
  return await importFiles(source, folder, true, options);
}
