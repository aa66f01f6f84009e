import { join } from "node:path";
import type { ReadOptions } from "../../../lib/codecs/read/options.ts";
import { findStruct, type Schema, type Struct } from "../../../lib/columns/schema.ts";
import type { Source } from "../../../lib/columns/source.ts";
import type { Connection } from "../../../lib/database/connection.ts";
import { Loader } from "../../../lib/engine/write/load.ts";
import { addStructs } from "../../../lib/engine/migrate/migrate.ts";
import { currentMoment } from "../../../lib/engine/session.ts";
import { isDirectory, isFile } from "../../../lib/files/walk.ts";
import type { PlainFile } from "../../../lib/sources/plain/plain_file.ts";
import { type Choices, inferStruct, planLoad } from "../../../lib/sources/plain/targets.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { counted, printable, quoted } from "../../../lib/text/printable.ts";
import { didYouMean } from "../../../lib/text/suggest.ts";
import { defaultValue } from "../../../lib/ziql/bind/write.ts";
import { printSchema } from "../../../lib/ziql/schema/printer.ts";
import { UsageError } from "../../arguments/command.ts";
import { columnChoices, FileProgress, openFile, readOptions } from "../../arguments/reading.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { paceFor, withDatabase } from "./open_database.ts";
import type { Progress } from "../../output/progress.ts";
import { tell } from "../../output/terminal.ts";
import { type Folder, readFolder } from "../../../lib/database/import/folder.ts";

interface Request {
  readonly operands: readonly string[];
  readonly create: boolean;
  readonly options: ReadOptions;
  readonly choices: Choices;
}

/** One open file on its way into a struct. */
interface Load {
  readonly struct: string;
  readonly file: PlainFile;
  choices: Choices;
}

function checkOperands([first, path]: readonly string[]): void {
  if (path !== undefined ? first !== "" : isDirectory(first!)) return;
  const reason = path !== undefined
    ? "the struct's name is empty"
    : isFile(first!) || first === "-"
    ? `missing the struct to import ${quoted(first!)} into`
    : `missing FILE, or there is no directory ${quoted(first!)}`;
  throw new UsageError(reason, "usage: ziq import STRUCT FILE, or ziq import DIR");
}

function noSuchStruct(name: string, { structs }: Schema, path: string | undefined): ZiqError {
  const guess = didYouMean(name, structs.map((struct) => struct.name));
  const hint = `${guess ?? ""} --create adds it, with types inferred from the file`.trim();
  return new ZiqError("not-found", `the database has no struct ${quoted(name)}`, { path, hint });
}

/** The choices that concern one struct. In a folder, each is written `Struct.name=...`. */
function choicesFor(struct: string, all: Choices): Choices {
  const own = <T>(entries: Iterable<[string, T]>): Map<string, T> =>
    new Map(
      [...entries].filter(([name]) => name.startsWith(`${struct}.`))
        .map(([name, value]) => [name.slice(struct.length + 1), value]),
    );
  const skips = [...own(all.skips.map((name) => [name, true])).keys()];
  return { ...all, renames: own(all.renames), types: own(all.types), links: own(all.links), skips };
}

function checkQualified({ renames, types, links, skips }: Choices, { paths }: Folder): void {
  const structs = [...paths.keys()];
  const stray = [...renames.keys(), ...types.keys(), ...links.keys(), ...skips]
    .find((name) => !structs.some((struct) => name.startsWith(`${struct}.`)));
  if (stray === undefined) return;
  const hint = `with a directory, put the struct first, as in ${structs[0]}.${stray}`;
  throw new UsageError(`${quoted(stray)} does not say which file it is about`, hint);
}

/** Infers the structs that the schema lacks, those with links last so that they can find theirs. */
async function inferMissing(loads: readonly Load[], schema: Schema): Promise<Struct[]> {
  const structs = [...schema.structs];
  for (const load of loads.toSorted((a, b) => a.choices.links.size - b.choices.links.size)) {
    if (findStruct(schema, load.struct) !== undefined) continue;
    const inferred = await inferStruct(load.file, load.struct, { structs }, load.choices);
    structs.push(inferred.struct);
    load.choices = inferred.choices;
  }
  return structs.slice(schema.structs.length);
}

/** Adds the structs and loads the files, all or nothing. */
async function loadAll(
  source: Source,
  added: readonly Struct[],
  loads: readonly Load[],
  progress: Progress,
): Promise<Map<string, number>> {
  using transaction = await source.write();
  if (added.length > 0) addStructs(transaction, added);
  const { schema } = transaction;
  const now = currentMoment(source);
  const loader = new Loader(transaction, paceFor(progress), now);
  const counts = new Map<string, number>();
  for (const { struct: name, file, choices } of loads) {
    const struct = findStruct(schema, name);
    if (struct === undefined) throw noSuchStruct(name, schema, undefined);
    const plan = await planLoad(file, struct, schema, choices, (it) => defaultValue(it, now));
    counts.set(name, await loader.load(name, file.batches(plan.mapping), plan.linkKeys));
  }
  progress.update(() => "linking and saving");
  await loader.finish();
  transaction.commit();
  return counts;
}

/** The names that a struct's file is likely to have in its header, or to mean if it has none. */
function namesFor(struct: Struct | undefined, { renames }: Choices): ReadOptions {
  const names = struct?.members.filter((member) => !member.backLink).map(({ name }) => name);
  return { expected: names && [...names, ...renames.keys()], positional: names?.slice(1) };
}

/** Returns each struct's number of new rows. */
async function importInto(
  { source, threads }: Connection,
  request: Request,
): Promise<Map<string, number>> {
  const { operands: [first = "", single], create, options, choices } = request;
  const inFolder = single === undefined;
  if (inFolder && isDirectory(join(first, "DATA"))) {
    return (await import("../../../lib/database/import/database.ts")).importDatabase(
      source,
      first,
      create,
    );
  }
  const stored = source.peek((view) => view.schema);
  const folder = inFolder
    ? readFolder(first, stored, create)
    : { structs: [], paths: new Map([[first, single]]) };
  if (inFolder) checkQualified(choices, folder);
  const schema = { structs: [...stored.structs, ...folder.structs] };
  using progress = new FileProgress("importing");
  const loads: Load[] = [];
  try {
    // Slow pipes and inference come first, so that other writers do not wait for them.
    for (const [name, path] of folder.paths) {
      const struct = findStruct(schema, name);
      if (!struct && !create) throw noSuchStruct(name, schema, inFolder ? path : undefined);
      const own = inFolder ? choicesFor(name, choices) : choices;
      if (struct && own.types.size > 0) {
        throw new UsageError(
          `--column-type is for a new struct, and ${quoted(name)} has its types`,
        );
      }
      const file = await openFile(
        path,
        { ...options, ...namesFor(struct, own) },
        threads,
        progress,
      );
      loads.push({ struct: name, file, choices: own });
    }
    const inferred = await inferMissing(loads, schema);
    const counts = await loadAll(source, [...folder.structs, ...inferred], loads, progress);
    for (const struct of inferred) {
      const lines = printSchema({ structs: [struct] }).trimEnd().split("\n");
      tell(`created ${lines.map(printable).join("\n")}`);
    }
    return counts;
  } finally {
    for (const { file } of loads) file[Symbol.dispose]();
  }
}

export function importRows(invocation: Invocation): Promise<void> {
  checkOperands(invocation.operands);
  const request: Request = {
    operands: invocation.operands,
    create: invocation.has("create"),
    options: readOptions(invocation),
    choices: columnChoices(invocation),
  };
  return withDatabase(invocation, async (connection) => {
    const counts = await importInto(connection, request);
    for (const [struct, rows] of counts) {
      connection.log.write({ command: "import", struct, rows });
      tell(`imported ${counted(rows, "row")} into ${printable(struct)}`);
    }
  });
}
