import { dirname, join } from "node:path";
import type { View } from "../../columns/source.ts";
import { copyAll } from "../../engine/copy.ts";
import { Pace } from "../../engine/pace.ts";
import { makeDirectory } from "../../files/replace.ts";
import { isDirectory, isFile } from "../../files/walk.ts";
import { buildDatabaseFile, databaseFile } from "../../sources/native/directory.ts";
import type { NativeSource } from "../../sources/native/source.ts";
import { ColumnTable } from "../../sources/table/column_table.ts";
import { ZiqError } from "../../text/error.ts";
import { type Connection, IN_MEMORY } from "../connection.ts";

let lastMoment = 0;

/** A file name that sorts by time, and that this process has not given before. */
export function timedName(prefix: string): string {
  lastMoment = Math.max(lastMoment + 1, Date.now());
  return `${prefix}-${new Date(lastMoment).toISOString().replace(/[-:]/g, "")}.db`;
}

function backupPath({ path }: Connection, given: string | undefined): string {
  if (given === "") throw new ZiqError("invalid", "the path of the backup is empty");
  if (given !== undefined && !isDirectory(given) && !/[/\\]$/.test(given)) return given;
  if (given === undefined && path === IN_MEMORY) {
    const reason = "a database in memory has no BACKUP folder, so its backup needs a path";
    throw new ZiqError("invalid", reason);
  }
  return join(given ?? join(path, "BACKUP"), timedName("ziq"));
}

/** Replaces all that a source holds with the rows of a view, in one transaction. */
export async function copyInto(source: NativeSource, view: View, pace: Pace): Promise<void> {
  using transaction = await source.write();
  await copyAll(view, transaction, pace);
  transaction.commit();
}

/** Copies one snapshot into a new file, by default in BACKUP/, and returns its path. Writers carry on meanwhile. */
export async function backUp(
  connection: Connection,
  path?: string,
  pace = new Pace(),
): Promise<string> {
  const file = backupPath(connection, path);
  if (isFile(file)) {
    const hint = "a backup never overwrites; give another name, or a directory";
    throw new ZiqError("conflict", "this file exists already", { path: file, hint });
  }
  using snapshot = connection.source.read();
  makeDirectory(dirname(file));
  const options = {
    cacheBytes: 0,
    segmentBits: segmentBitsOf(snapshot),
    like: databaseFile(connection.path),
  };
  await buildDatabaseFile(file, snapshot.schema, options, (copy) => copyInto(copy, snapshot, pace));
  return file;
}

/** A copy keeps the size that the segments are stored in. */
export function segmentBitsOf(view: View): number | undefined {
  const [first] = view.schema.structs;
  const table = first && view.table(first.name);
  return table instanceof ColumnTable ? table.layout.segmentBits : table?.segmentBits;
}
