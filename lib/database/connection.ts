// Opens whichever kind of database a path names. This is where the engine meets the sources.
import { dirname } from "node:path";
import type { Schema } from "../columns/schema.ts";
import type { Source } from "../columns/source.ts";
import type { SessionOptions } from "../engine/statement/session.ts";
import { checkRuntime, runtimeWarnings } from "../files/runtime.ts";
import { isDirectory, isFile } from "../files/walk.ts";
import {
  createNativeSource,
  databaseFile,
  isNativeDirectory,
  openNativeSource,
} from "../sources/native/directory.ts";
import { type NativeOptions, NativeSource } from "../sources/native/source.ts";
import { closedError } from "../sources/native/sqlite/connection.ts";
import { DEFAULT_CACHE_BYTES } from "../sources/table/column_table.ts";
import { DEFAULT_LOCK_TIMEOUT_MS } from "../sources/write_queue.ts";
import { secondDatabaseIn } from "../sources/zippondb/directory/beside_native.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import { ZiqError } from "../text/error.ts";
import type { Threads } from "../threads/mod.ts";
import { parseScript } from "../ziql/syntax/query_parser.ts";
import { parseSchema } from "../ziql/schema/parser.ts";
import { printSchema } from "../ziql/schema/printer.ts";
import type { Script } from "../ziql/syntax/tree.ts";
import { Log, type LogLevel } from "./log.ts";
import { memoryLimit } from "./memory_limit.ts";
import { startThreads } from "./threads.ts";

export const IN_MEMORY = ":memory:";
export const NO_SCHEMA: Schema = { structs: [] };

export interface ConnectionOptions extends NativeOptions {
  readonly memoryBytes?: number;
  readonly threads?: number;
  readonly logLevel?: LogLevel;
  readonly readOnly?: boolean;
}

/** An open database, and what goes with it. */
export class Connection implements Disposable {
  readonly path: string;
  readonly source: Source;
  /** The source, if the database is ziq's own rather than a ZipponDB directory. */
  readonly native: NativeSource | undefined;
  readonly threads: Threads;
  readonly log: Log;
  /** For each session on this database. */
  readonly sessionOptions: SessionOptions;
  /** What was found amiss when the database was opened. */
  readonly warnings: readonly Diagnostic[];
  readonly lockTimeoutMs: number;
  readonly #closing = new AbortController();
  /** Fires when the database is closed. */
  readonly closing: AbortSignal = this.#closing.signal;

  constructor(
    path: string,
    source: Source,
    threads: Threads,
    { logLevel, readOnly, cacheBytes, memoryBytes, lockTimeoutMs = DEFAULT_LOCK_TIMEOUT_MS }:
      ConnectionOptions,
  ) {
    this.path = path;
    this.source = readOnly ? withoutWrites(source) : source;
    this.native = source instanceof NativeSource ? source : undefined;
    this.threads = threads;
    this.lockTimeoutMs = lockTimeoutMs;
    this.log = new Log(
      path === IN_MEMORY ? undefined : path,
      logLevel,
      this.native === undefined || readOnly,
    );
    this.sessionOptions = {
      observe: this.log.observe,
      threads,
      memory: memoryLimit(memoryBytes),
      mostSharedBytes: cacheBytes ?? DEFAULT_CACHE_BYTES,
    };
    this.warnings = this.native === undefined || path === IN_MEMORY
      ? []
      : [...this.native.container.warnings ?? [], ...secondDatabaseIn(path), ...runtimeWarnings()];
    for (const warning of this.warnings) this.log.warning(warning);
  }

  /** The native store, for work that a ZipponDB directory does not support. */
  nativeFor(work: string): NativeSource {
    if (this.native !== undefined) return this.native;
    const hint = '"ziq db convert NEW_DIR" copies it into a ziq database';
    throw new ZiqError("invalid", `cannot ${work} a ZipponDB directory`, { path: this.path, hint });
  }

  /** Parses a script, logging a failure. */
  parse(text: string, path?: string): Script {
    try {
      return parseScript(text, path);
    } catch (error) {
      this.log.error(error, { script: path });
      throw error;
    }
  }

  [Symbol.dispose](): void {
    this.#closing.abort(closedError());
    this.threads.close();
    this.log.close();
    this.source.close();
  }
}

function withoutWrites(source: Source): Source {
  return {
    timeStep: source.timeStep,
    read: () => source.read(),
    peek: (work) => source.peek(work),
    write: () => Promise.reject(new ZiqError("invalid", "the database was opened read-only")),
    onCommit: source.onCommit?.bind(source),
    close: () => source.close(),
  };
}

async function openSource(
  path: string,
  threads: Threads,
  options: ConnectionOptions,
): Promise<Source | undefined> {
  if (isNativeDirectory(path)) return openNativeSource(path, options);
  const { isZipponDirectory, openZipponSource } = await import("../sources/zippondb/source.ts");
  if (!isZipponDirectory(path)) return undefined;
  return openZipponSource(path, { ...options, parseSchema, printSchema, threads });
}

function notADatabase(path: string): ZiqError {
  const reason = isFile(path)
    ? "this is a file, and a database is a directory"
    : isDirectory(dirname(databaseFile(path)))
    ? "this database has lost its file DATA/ziq.db"
    : isDirectory(path)
    ? "this directory is not a database"
    : "there is no database here";
  const hint = isFile(path)
    ? 'to query a file, use "ziq run QUERY --from FILE"'
    : 'create one with "ziq db new DIR"';
  return new ZiqError("not-found", reason, { path, hint });
}

/** Opens a database. If there is none, one is created when `schema` is given, and `:memory:` always is. */
export async function openConnection(
  path: string,
  options: ConnectionOptions = {},
  schema?: Schema,
): Promise<Connection> {
  checkRuntime();
  const threads = startThreads(options.threads);
  let source = path === IN_MEMORY
    ? NativeSource.inMemory(schema ?? NO_SCHEMA, options)
    : await openSource(path, threads, options);
  if (source === undefined) {
    if (schema === undefined || options.readOnly || isFile(path)) throw notADatabase(path);
    try {
      source = await createNativeSource(path, schema, options);
    } catch (error) {
      // Another process may have created it first.
      if (!isNativeDirectory(path)) throw error;
      source = openNativeSource(path, options);
    }
  }
  return new Connection(path, source, threads, options);
}
