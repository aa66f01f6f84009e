import { dirname, join } from "node:path";
import { copyAll } from "../engine/copy.ts";
import { Pace } from "../engine/pace.ts";
import { makeDirectory } from "../files/replace.ts";
import { isDirectory } from "../files/walk.ts";
import { buildDatabaseFile } from "../sources/native/directory.ts";
import { ZiqError } from "../text/error.ts";
import { type Connection, IN_MEMORY } from "./connection.ts";

function backupPath(connection: Connection, given: string | undefined): string {
  if (given !== undefined && !isDirectory(given)) return given;
  if (given === undefined && connection.path === IN_MEMORY) {
    throw new ZiqError(
      "invalid",
      "a database in memory has no BACKUP folder, so its backup needs a path",
    );
  }
  const name = `ziq-${new Date().toISOString().replace(/[-:]/g, "")}.db`;
  return join(given ?? join(connection.path, "BACKUP"), name);
}

/** Copies one snapshot into a new file, by default in BACKUP/, and returns its path. Writers carry on meanwhile. */
export async function backUp(
  connection: Connection,
  path?: string,
  pace = new Pace(),
): Promise<string> {
  const file = backupPath(connection, path);
  using snapshot = connection.source.read();
  makeDirectory(dirname(file));
  await buildDatabaseFile(file, snapshot.schema, { cacheBytes: 0 }, async (copy) => {
    using transaction = await copy.write();
    await copyAll(snapshot, transaction, pace);
    transaction.commit();
  });
  return file;
}
