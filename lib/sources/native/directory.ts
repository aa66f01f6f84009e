// A database on disk: a directory with DATA/ziq.db, BACKUP/ and LOG/.
import { existsSync, linkSync, readdirSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Schema } from "../../columns/schema.ts";
import { onFile, systemCode } from "../../files/failure.ts";
import { makeDirectory, syncPath } from "../../files/replace.ts";
import { isDirectory, isFile } from "../../files/walk.ts";
import { ZiqError } from "../../text/error.ts";
import { randomUuid } from "../../text/uuid.ts";
import { type NativeOptions, NativeSource } from "./source.ts";
import { SqliteContainer } from "./sqlite_container.ts";

const UNFINISHED = ".unfinished";

export function databaseFile(directory: string): string {
  return join(directory, "DATA", "ziq.db");
}

export function isNativeDirectory(directory: string): boolean {
  return isFile(databaseFile(directory));
}

export function openNativeSource(directory: string, options?: NativeOptions): NativeSource {
  return new NativeSource(new SqliteContainer(databaseFile(directory)), options);
}

function alreadyExists(path: string): ZiqError {
  return new ZiqError("conflict", "a database already exists here", { path });
}

/** Whether a directory holds a database of ziq's or of ZipponDB's. */
export function holdsDatabase(directory: string): boolean {
  const data = join(directory, "DATA");
  return isDirectory(data) && readdirSync(data).some((name) => !name.includes(UNFINISHED));
}

/**
 * Builds a database file under a temporary name and then gives it `path`, which must be free.
 * So a crash or a failure in `fill` never leaves part of a database there.
 */
export async function buildDatabaseFile(
  path: string,
  schema: Schema,
  options: NativeOptions = {},
  fill?: (source: NativeSource) => Promise<void>,
): Promise<void> {
  const temporary = `${path}.${randomUuid().slice(0, 8)}${UNFINISHED}`;
  try {
    const container = SqliteContainer.create(temporary);
    try {
      const source = NativeSource.initialize(container, schema, options);
      await fill?.(source);
      container.checkpoint();
    } finally {
      container.close();
    }
    onFile("create the database", path, () => {
      syncPath(temporary);
      claimName(temporary, path);
      syncPath(dirname(path));
    });
  } finally {
    for (const suffix of ["", "-wal", "-shm"]) rmSync(temporary + suffix, { force: true });
  }
}

/** Unlike a rename, a link fails if another process took the name first. */
function claimName(temporary: string, path: string): void {
  try {
    linkSync(temporary, path);
  } catch (error) {
    if (systemCode(error) === "EEXIST" || existsSync(path)) throw alreadyExists(path);
    // Some file systems have no links.
    renameSync(temporary, path);
  }
}

/** Creates a database, never over another, and opens it. `fill` loads it before it appears. */
export async function createNativeSource(
  directory: string,
  schema: Schema,
  options?: NativeOptions,
  fill?: (source: NativeSource) => Promise<void>,
): Promise<NativeSource> {
  if (holdsDatabase(directory)) throw alreadyExists(directory);
  const existed = existsSync(directory);
  try {
    for (const name of ["DATA", "BACKUP", "LOG"]) makeDirectory(join(directory, name));
    await buildDatabaseFile(databaseFile(directory), schema, options, fill);
  } catch (error) {
    if (!existed) removeIfEmpty(directory);
    throw error;
  }
  return openNativeSource(directory, options);
}

function removeIfEmpty(directory: string): void {
  try {
    for (const name of ["DATA", "BACKUP", "LOG", ""]) rmdirSync(join(directory, name));
  } catch {
    // Something else is in it now, or it was never made.
  }
}
