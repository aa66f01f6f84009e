import type { Schema } from "../../../lib/columns/schema.ts";
import { type Connection, IN_MEMORY, openConnection } from "../../../lib/database/connection.ts";
import type { FileSet } from "../../../lib/database/files/file_set.ts";
import { Pace } from "../../../lib/engine/pace.ts";
import { displayName, readText } from "../../../lib/files/read.ts";
import { isDirectory } from "../../../lib/files/walk.ts";
import { isNativeDirectory } from "../../../lib/sources/native/directory.ts";
import { notForZippondb } from "../../../lib/sources/zippondb/directory/beside_native.ts";
import { BadRequest } from "../../../lib/text/error.ts";
import { parseSchema } from "../../../lib/ziql/schema/parser.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { firstFailure } from "../../output/failure.ts";
import type { Progress } from "../../output/progress.ts";
import { type Settings, settings } from "../../settings/settings.ts";
import { FILE_FLAGS } from "../../table/files.ts";
import { ClosedPipe, interruptSignal, report } from "../../output/terminal.ts";

export function readSchema(path: string): Schema {
  return parseSchema(readText(path), displayName(path));
}

export function databasePath(invocation: Invocation): string {
  const { db } = settings(invocation);
  if (db) return db;
  throw new UsageError(
    "no database is chosen",
    'give --db DIR, set ZIQ_DB, or run "ziq db use DIR"',
  );
}

/** As in ZipponDB, ZIPPONDB_SCHEMA names the schema for a database that has none. */
async function attachNamedSchema(connection: Connection, path: string): Promise<void> {
  if (connection.source.peek((view) => view.schema.structs.length > 0)) return;
  const { attachSchema } = await import("../../../lib/database/schema_changes.ts");
  await attachSchema(connection, readSchema(path));
}

/**
 * Opens the database at `path`. A missing one is created if ZIPPONDB_SCHEMA gives it a schema, or
 * else with `fallback`.
 */
export async function openAt(
  path: string,
  options: Settings,
  fallback?: Schema,
): Promise<Connection> {
  const schemaPath = process.env.ZIPPONDB_SCHEMA || undefined;
  const schema = schemaPath === undefined || isDirectory(`${path}/DATA`)
    ? fallback
    : readSchema(schemaPath);
  const mayCreate = schema !== undefined && path !== IN_MEMORY && !isNativeDirectory(path);
  const connection = await openConnection(path, options, schema);
  if (mayCreate && connection.native !== undefined) report(notForZippondb(path));
  connection.warnings.forEach(report);
  try {
    if (schemaPath !== undefined) await attachNamedSchema(connection, schemaPath);
    return connection;
  } catch (error) {
    connection[Symbol.dispose]();
    throw error;
  }
}

/** Gives a connection that is open already and stays so, if there is one for the path. */
type Lender = (path: string) => Promise<Connection | undefined>;

let lender: Lender | undefined;

/** Makes the commands of a shell share its connection. */
export function lendConnections(from: Lender): void {
  lender = from;
}

/** In a shell on files: those files, and whether a database stands beside them. */
export let shellFiles: (() => { files: FileSet; hasDatabase: boolean }) | undefined;

export function lendFiles(from: typeof shellFiles): void {
  shellFiles = from;
}

/** Whether a command is to work on files. It refuses the flags for them if it is not. */
export function readsFiles(invocation: Invocation): boolean {
  if (invocation.has("from")) return true;
  const stray = FILE_FLAGS.find(({ long }) => invocation.has(long));
  if (stray === undefined) return shellFiles !== undefined;
  throw new UsageError(`--${stray.long} is for reading files, and needs --from`);
}

/** Opens the database that the flags, the environment or ziq.zon name. */
export async function openChosen(invocation: Invocation): Promise<Connection> {
  const path = databasePath(invocation);
  return await lender?.(path) ?? await openAt(path, settings(invocation));
}

/** Reading never changes a ZipponDB directory, so only these commands log a failure there. */
const WRITERS = new Set(["import", "schema init", "schema migrate"]);

/** Runs work on the chosen database, logs its failure, and closes the database afterwards. */
export async function withDatabase<T>(
  invocation: Invocation,
  work: (connection: Connection) => T | Promise<T>,
): Promise<T> {
  using connection = await openChosen(invocation);
  try {
    return await work(connection);
  } catch (error) {
    const { name } = invocation.command;
    const isWrite = WRITERS.has(name) && !invocation.has("dry-run");
    if (
      !(error instanceof ClosedPipe || error instanceof UsageError || error instanceof BadRequest)
    ) {
      connection.log.error(firstFailure(error), { command: name }, isWrite);
    }
    throw error;
  }
}

/** A pace that keeps a progress line moving, and stops at Ctrl-C in the shell. */
export function paceFor(progress: Progress): Pace {
  return new Pace(interruptSignal(), () => progress.update());
}
