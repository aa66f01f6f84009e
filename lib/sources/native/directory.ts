// A database on disk: a directory with DATA/ziq.db, BACKUP/ and LOG/.
import { dirname, join } from "node:path";
import type { Schema } from "../../columns/schema.ts";
import { onFile, systemCode } from "../../files/failure.ts";
import { fs } from "../../files/node.ts";
import { makeDirectory, syncPath } from "../../files/replace.ts";
import { isDirectory, isFile } from "../../files/walk.ts";
import { ZiqError } from "../../text/error.ts";
import { randomUuid } from "../../text/uuid.ts";
import { type NativeOptions, NativeSource } from "./source.ts";
import { SqliteContainer } from "./sqlite/container.ts";

const UNFINISHED = ".unfinished";

export interface BuildOptions extends NativeOptions {
  /** A file that the new one must be no more readable than. */
  readonly like?: string;
}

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
  // Hidden entries are other programs', such as Litestream's.
  const counts = (name: string): boolean => !name.startsWith(".") && !name.includes(UNFINISHED);
  return isDirectory(data) && onFile("list", data, () => fs.readdirSync(data)).some(counts);
}

/**
 * Builds a database file under a temporary name, which `place` then changes to `path`: by default
 * only if that is free. So a crash or a failure in `fill` never leaves part of a database there.
 */
export async function buildDatabaseFile(
  path: string,
  schema: Schema,
  options: BuildOptions = {},
  fill?: (source: NativeSource) => Promise<void>,
  place: (temporary: string, path: string) => void = claimName,
): Promise<void> {
  const temporary = `${path}.${randomUuid().slice(-8)}${UNFINISHED}`;
  onFile("create the database", path, () => {
    const like = options.like && fs.statSync(options.like, { throwIfNoEntry: false });
    fs.writeFileSync(temporary, "", { flag: "wx", mode: like ? like.mode & 0o666 | 0o600 : 0o666 });
  });
  try {
    const container = SqliteContainer.create(temporary, path);
    try {
      const source = NativeSource.initialize(container, schema, options);
      await fill?.(source);
      container.checkpoint();
    } finally {
      container.close();
    }
    onFile("create the database", path, () => {
      syncPath(temporary);
      place(temporary, path);
      syncPath(dirname(path));
    });
  } finally {
    for (const suffix of ["", "-wal", "-shm"]) fs.rmSync(temporary + suffix, { force: true });
  }
}

/** Unlike a rename, a link fails if another process took the name first. */
function claimName(temporary: string, path: string): void {
  // SQLite would replay another database's log over this one.
  if (fs.existsSync(`${path}-wal`)) throw alreadyExists(path);
  try {
    fs.linkSync(temporary, path);
  } catch (error) {
    if (systemCode(error) === "EEXIST" || fs.existsSync(path)) throw alreadyExists(path);
    // Some file systems have no links.
    fs.renameSync(temporary, path);
  }
}

export function makeFolders(directory: string): void {
  for (const name of ["DATA", "BACKUP", "LOG"]) makeDirectory(join(directory, name));
}

/** Creates a database, never over another, and opens it. `fill` loads it before it appears. */
export async function createNativeSource(
  directory: string,
  schema: Schema,
  options?: BuildOptions,
  fill?: (source: NativeSource) => Promise<void>,
): Promise<NativeSource> {
  if (holdsDatabase(directory)) throw alreadyExists(directory);
  const existed = fs.existsSync(directory);
  try {
    makeFolders(directory);
    await buildDatabaseFile(databaseFile(directory), schema, options, fill);
  } catch (error) {
    if (!existed) removeIfEmpty(directory);
    throw error;
  }
  return openNativeSource(directory, options);
}

function removeIfEmpty(directory: string): void {
  try {
    for (const name of ["DATA", "BACKUP", "LOG", ""]) fs.rmdirSync(join(directory, name));
  } catch {
    // Something else is in it now, or it was never made.
  }
}
