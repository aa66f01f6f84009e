import { join } from "node:path";
import type { Struct } from "../../columns/schema.ts";
import { SEVERAL_ROWS } from "../../columns/source.ts";
import { valueAt } from "../../columns/vector.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { quoted } from "../../text/printable.ts";
import { TextMap } from "../../text/text_map.ts";
import { checkNotOvertaken, readJournal } from "./directory/journal.ts";
import { namesIn } from "./directory/listing.ts";
import { DATA, fileNumber, FULL_SCHEMA, JOURNAL, SCHEMA } from "./directory/names.ts";
import { DirectoryReader } from "./read/reader.ts";
import {
  isPlainSyntax,
  readSchema,
  schemaObstacle,
  type SchemaSyntax,
  storedColumns,
} from "./directory/schema_text.ts";
import type { DirectoryState } from "./read/state.ts";

/** The findings of some checks, with the error that ends them as the last. */
function* findings(checks: () => Iterable<Diagnostic> | void): Generator<Diagnostic> {
  try {
    yield* checks() ?? [];
  } catch (error) {
    if (!(error instanceof ZiqError)) throw error;
    yield* error.diagnostics;
  }
}

function warning(path: string, message: string, hint?: string): Diagnostic {
  return { severity: "warning", path, message, hint };
}

function* checkJournal(directory: string): Generator<Diagnostic> {
  const steps = readJournal(directory);
  checkNotOvertaken(directory, steps);
  if (steps.length === 0) return;
  const hint =
    "ziq reads it whole, and its next write finishes it; do that before running ZipponDB";
  yield warning(join(directory, JOURNAL), "a committed write is not yet all in place", hint);
}

function* checkSchema(
  directory: string,
  { listing, schema }: DirectoryState,
  parseSchema: SchemaSyntax["parseSchema"],
): Generator<Diagnostic> {
  const path = join(directory, SCHEMA);
  const obstacle = schemaObstacle(schema) ??
    (isPlainSyntax(listing.schemaText ?? "") ? undefined : "it is not in ZipponDB's own syntax");
  if (obstacle !== undefined) yield warning(path, `only ziq can read this schema: ${obstacle}`);
  if (readSchema(directory, listing, parseSchema).isFullStale) {
    const message = `${SCHEMA} has changed, so these defaults and constraints no longer apply`;
    yield warning(join(directory, FULL_SCHEMA), message);
  }
  const described = new Set(schema.structs.map(({ name }) => name));
  for (const [folder, files] of listing.files) {
    if (described.has(folder) || files.length === 0) continue;
    yield warning(join(directory, DATA, folder), "the schema has no struct for this folder");
  }
}

function* checkFolder(folder: string, numbers: readonly number[]): Generator<Diagnostic> {
  if (numbers.length === 0) {
    const hint = "if the struct has no rows, an empty 0.zid says so";
    yield { severity: "error", path: folder, message: "this struct has no data file", hint };
  }
  for (const name of namesIn(folder)) {
    if (fileNumber(name) !== undefined) continue;
    const original = name.endsWith(".new") ? fileNumber(name.slice(0, -4)) : undefined;
    const message = original === undefined
      ? "this is not a data file, and it makes ZipponDB fail"
      : "ZipponDB left this unfinished rewrite, which ziq ignores";
    const hint = original === undefined || numbers.includes(original)
      ? "move it out of this folder"
      : `${original}.zid is gone, so this may be the only copy of its rows: rename it to that`;
    yield { severity: "error", path: join(folder, name), message, hint };
  }
  if (numbers.includes(numbers.length)) {
    const message = "ZipponDB will overwrite this file once all are full: their numbers have a gap";
    const hint = "an empty file for each missing number prevents it";
    yield warning(join(folder, `${numbers.length}.zid`), message, hint);
  }
}

function* checkUnique(state: DirectoryState, struct: Struct, path: string): Generator<Diagnostic> {
  const table = state.table(struct.name);
  for (const [column, { name, unique }] of struct.members.entries()) {
    const reported = new TextMap<string, true>();
    for (const segment of unique ? table.segments : []) {
      const vector = segment.column(column);
      for (const [position, row] of table.findAll(column, vector).entries()) {
        if (row !== SEVERAL_ROWS) continue;
        const value = String(valueAt(vector, position));
        if (reported.has(value)) continue;
        reported.set(value, true);
        const message = `more than one ${struct.name} has the ${name} ${quoted(value)}`;
        yield { severity: "error", path, message };
      }
    }
  }
}

function* checkDirectory(
  directory: string,
  parseSchema: SchemaSyntax["parseSchema"],
): Generator<Diagnostic> {
  using reader = new DirectoryReader(directory, { parseSchema });
  const state = reader.hold();
  try {
    yield* findings(() => checkJournal(directory));
    yield* checkSchema(directory, state, parseSchema);
    for (const struct of state.schema.structs) {
      const folder = join(directory, DATA, struct.name);
      const files = state.files(struct.name);
      yield* checkFolder(folder, files.map(({ entry }) => entry.number));
      const damage = files.flatMap((file) => [
        ...findings(() => storedColumns(struct).forEach((_, cell) => file.block().column(cell))),
      ]);
      yield* damage.length > 0 ? damage : findings(() => checkUnique(state, struct, folder));
    }
  } finally {
    state.release();
  }
}

/** Reads every value in a directory, changing nothing. An error is damage; a warning is not. */
export function verifyZipponDirectory(
  directory: string,
  parseSchema: SchemaSyntax["parseSchema"],
): Diagnostic[] {
  return findings(() => checkDirectory(directory, parseSchema)).take(LIMITS.diagnostics).toArray();
}
