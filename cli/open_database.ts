import process from "node:process";
import type { Schema } from "../lib/columns/schema.ts";
import { type Connection, openConnection } from "../lib/database/connection.ts";
import { Pace } from "../lib/engine/pace.ts";
import { displayName, readText } from "../lib/files/read.ts";
import { isDirectory } from "../lib/files/walk.ts";
import { parseSchema } from "../lib/ziql/schema_parser.ts";
import { UsageError } from "./command.ts";
import type { Invocation } from "./invocation.ts";
import type { Progress } from "./progress.ts";
import { settings } from "./settings.ts";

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
  const { attachSchema } = await import("../lib/database/schema_changes.ts");
  await attachSchema(connection, readSchema(path));
}

/** Opens the database that the flags, the environment or ziq.zon name. */
export async function openChosen(invocation: Invocation): Promise<Connection> {
  const path = databasePath(invocation);
  const schemaPath = process.env.ZIPPONDB_SCHEMA || undefined;
  const schema = schemaPath === undefined || isDirectory(`${path}/DATA`)
    ? undefined
    : readSchema(schemaPath);
  const connection = await openConnection(path, settings(invocation), schema);
  try {
    if (schemaPath !== undefined) await attachNamedSchema(connection, schemaPath);
    return connection;
  } catch (error) {
    connection[Symbol.dispose]();
    throw error;
  }
}

/** Runs work on the chosen database, and closes it afterwards. */
export async function withDatabase<T>(
  invocation: Invocation,
  work: (connection: Connection) => T | Promise<T>,
): Promise<T> {
  using connection = await openChosen(invocation);
  return await work(connection);
}

/** A pace that keeps a progress line moving. */
export function paceFor(progress: Progress): Pace {
  return new Pace(undefined, () => progress.update());
}
