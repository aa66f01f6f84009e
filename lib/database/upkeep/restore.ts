import { join } from "node:path";
import type { View } from "../../columns/source.ts";
import { copyAll } from "../../engine/copy.ts";
import { Pace } from "../../engine/pace.ts";
import { isFile } from "../../files/walk.ts";
import {
  buildDatabaseFile,
  databaseFile,
  isNativeDirectory,
  makeFolders,
} from "../../sources/native/directory.ts";
import { refuseIfInUse, replaceDatabaseFile } from "../../sources/native/damage/replace_file.ts";
import { NativeSource } from "../../sources/native/source.ts";
import { SqliteContainer } from "../../sources/native/sqlite/container.ts";
import { isZipponDirectory } from "../../sources/zippondb/source.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { backUp, copyInto, segmentBitsOf, timedName } from "./backup.ts";
import { type ConnectionOptions, openConnection } from "../connection.ts";
import type { Restored } from "./restored.ts";
import { Log } from "../log.ts";
import { nativeFileAt, verifyFile } from "./verify.ts";

function isError({ severity }: Diagnostic): boolean {
  return severity === "error";
}

/** One transaction, which every open handle sees like any other commit. */
async function restoreInPlace(
  directory: string,
  backup: View,
  options: ConnectionOptions,
  pace: Pace,
): Promise<string> {
  using connection = await openConnection(directory, options);
  using transaction = await connection.source.write(pace.signal);
  // No one else can write now, so this is exactly the state being replaced.
  const kept = await backUp(connection, undefined, pace);
  await copyAll(backup, transaction, pace);
  transaction.commit();
  return kept;
}

async function restoreAsNewFile(
  directory: string,
  backup: View,
  like: string,
  pace: Pace,
): Promise<string | undefined> {
  const file = databaseFile(directory);
  refuseIfInUse(file);
  makeFolders(directory);
  const kept = join(directory, "BACKUP", timedName("damaged"));
  let replaced = false;
  await buildDatabaseFile(
    file,
    backup.schema,
    {
      cacheBytes: 0,
      segmentBits: segmentBitsOf(backup),
      like: isFile(file) ? file : like,
    },
    (source) => copyInto(source, backup, pace),
    (next) => replaced = replaceDatabaseFile(next, file, kept),
  );
  return replaced ? kept : undefined;
}

/** Gives the database in `directory`, sound, damaged or missing, the contents of a backup that verifies. */
export async function restore(
  directory: string,
  from: string,
  options: ConnectionOptions = {},
  pace = new Pace(),
): Promise<Restored> {
  const file = nativeFileAt(from, "restore from");
  // A backup that an older ziq restores must restore here too.
  const more = await verifyFile(file, pace, { constraints: "newer" });
  if (more.some(isError)) {
    const hint = 'nothing was changed; "ziq db recover NEW_DIR --db BACKUP" saves what is readable';
    throw new ZiqError("damaged", "cannot restore a damaged backup", {
      path: from,
      hint,
      more,
    });
  }
  const found = isNativeDirectory(directory)
    ? await verifyFile(databaseFile(directory), pace, { constraints: false })
    : undefined;
  const isSound = found === undefined ? isZipponDirectory(directory) : !found.some(isError);
  const source = new NativeSource(new SqliteContainer(file), { cacheBytes: 0 });
  const log = new Log(directory, options.logLevel);
  try {
    using backup = source.read();
    const kept = isSound
      ? await restoreInPlace(directory, backup, options, pace)
      : await restoreAsNewFile(directory, backup, file, pace);
    const rows = backup.state.tables.reduce(
      (sum, table) => sum + table.rowCount - table.deletedCount,
      0,
    );
    log.write({ command: "db restore", from, rows, kept });
    return {
      rows,
      kept,
      warnings: [...more, ...found ?? []].filter((each) => !isError(each)),
    };
  } finally {
    log.close();
    source.close();
  }
}
