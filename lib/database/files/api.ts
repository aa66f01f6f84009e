// Files as a program queries them.
import type { OpenOptions } from "../../datastor/inspect/open.ts";
import type { Result } from "../../engine/statement/session.ts";
import { ZiqError } from "../../text/error.ts";
import { printSchema } from "../../ziql/schema/printer.ts";
import type { Script } from "../../ziql/syntax/tree.ts";
import type { Connection } from "../connection.ts";
import type { Row } from "../objects.ts";
import {
  type CallOptions,
  type Queries,
  type QueryParameters,
  QueryRunner,
  scriptWrites,
} from "../queries.ts";
import { filesAlone } from "./alone.ts";
import { cannotChangeFiles } from "./beside.ts";
import type { FileSet } from "./file_set.ts";
import { readersOf } from "./formats.ts";
import { choicesOf, type ReadFileOptions, readingOf } from "./options.ts";
import type { ExportOptions } from "./output_options.ts";
import { grabScript, resultsOnFiles, ROW } from "./run.ts";

/**
 * A file, a directory or a glob, whose struct is named after it; or structs by name, each with the
 * files, directories and globs that make it.
 */
export type FileSources = string | Readonly<Record<string, string | readonly string[]>>;

/** Options of {@linkcode openFiles}. */
export interface FilesOptions extends ReadFileOptions {
  /** For datastor files: Zig files, or directories of them, that declare the type. */
  readonly types?: readonly string[];
  /** For datastor files: the Zig type to use, by name. */
  readonly type?: string;
  /** Memory for decoded columns, past which they wait in a temporary file; at most 512 MiB by default. */
  readonly cacheBytes?: number;
  /** What a statement's sorts, groups and joins hold before using temporary files; 2 GiB by default. */
  readonly memoryBytes?: number;
  /** Threads for decoding; one for each core by default. */
  readonly threads?: number;
}

/** Options of {@linkcode grab}. */
export interface GrabOptions extends FilesOptions, CallOptions {
  /** The values of the query's `$names`. */
  readonly parameters?: QueryParameters;
}

/** Open files. What one query has read is kept for the next, so they must not change meanwhile. */
export interface Files extends Omit<Queries, "insert">, AsyncDisposable, Disposable {
  /** The text of the schema that the files are read with. It reads every row. */
  schema(): Promise<string>;
  /** As {@linkcode Database.export}. */
  export(script: string, path: string, options?: ExportOptions): Promise<number>;
  /** Releases the files. */
  close(): Promise<void>;
}

/** The database beside some files. */
export interface Host {
  readonly connection: Connection;
  readonly beforeWrite?: () => void;
  /** Called when the files are closed. */
  readonly release?: () => void;
}

class OpenFiles extends QueryRunner implements Files {
  readonly #host: Host;
  readonly #options: FilesOptions;
  #files: FileSet | undefined;

  constructor(files: FileSet, host: Host, options: FilesOptions) {
    super(host.connection);
    this.#files = files;
    this.#host = host;
    this.#options = options;
  }

  async schema(): Promise<string> {
    return printSchema(await this.#open().describe(this.connection.source.peek((view) => view.schema)));
  }

  override export(script: string, path: string, options: ExportOptions = {}): Promise<number> {
    return super.export(script, path, { formats: this.#options.formats, ...options });
  }

  close(): Promise<void> {
    return Promise.resolve().then(() => this[Symbol.dispose]());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  [Symbol.dispose](): void {
    this.#files?.[Symbol.dispose]();
    if (this.#files !== undefined) this.#host.release?.();
    this.#files = undefined;
  }

  protected async *results(
    script: Script,
    parameters: QueryParameters,
    signal?: AbortSignal,
  ): AsyncGenerator<Result> {
    if (scriptWrites(script)) this.#host.beforeWrite?.();
    yield* resultsOnFiles(this.#open(), script, this.connection, { parameters, signal });
  }

  protected load(): Promise<number> {
    return Promise.reject(cannotChangeFiles());
  }

  protected tryBriefly(): undefined {
    return undefined;
  }

  #open(): FileSet {
    if (this.#files === undefined) throw new ZiqError("invalid", "the files are closed");
    return this.#files;
  }
}

async function typingOf({ types, type }: FilesOptions): Promise<OpenOptions> {
  if (types === undefined) return { type };
  const { readDeclarations } = await import("../../datastor/inspect/zig_files.ts");
  return { type, declarations: readDeclarations(types) };
}

export async function openFilesBeside(
  host: Host,
  sources: FileSources,
  options: FilesOptions,
): Promise<Files> {
  const named = typeof sources === "string"
    ? [{ paths: sources }]
    : Object.entries(sources).map(([name, paths]) => ({ name, paths }));
  if (Array.isArray(sources)) {
    const hint = "name the struct that they make, as in { Sale: paths }";
    throw new ZiqError("invalid", "a list of files needs a name", { hint });
  }
  const { openFileSet } = await import("./open.ts");
  const files = await openFileSet(named, {
    reading: readingOf(options),
    choices: choicesOf(options),
    readers: readersOf(options.formats),
    threads: host.connection.threads,
    typing: () => typingOf(options),
    cacheBytes: options.cacheBytes,
  });
  return new OpenFiles(files, host, options);
}

/**
 * Opens files as structs that ZiQL can query, as `ziq run --from` does. Each query reads only the
 * columns that it needs.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { openFiles } from "../../../mod.ts";
 *
 * await using files = await openFiles(
 *   { Sale: "examples/files/sales.csv", Product: "examples/files/products.csv" },
 *   { links: { "Sale.Product": "Product.id" } },
 * );
 * const dearest = await files.run("GRAB Sale [1; City, Product.name] |DESC Total|");
 * assert.deepEqual(dearest, [{ City: "Zürich", "Product.name": "Teapot" }]);
 * ```
 */
export async function openFiles(sources: FileSources, options: FilesOptions = {}): Promise<Files> {
  const connection = filesAlone(options);
  const release = (): void => connection[Symbol.dispose]();
  try {
    return await openFilesBeside({ connection, release }, sources, options);
  } catch (error) {
    release();
    throw error;
  }
}

/**
 * Runs one query on files, directories and globs as one struct, as `ziq grab` does. The query is
 * what follows `GRAB Row`. In a list, a file whose root is a struct or an object is one row.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { grab } from "../../../mod.ts";
 *
 * const rows = await grab("[name] {price > $least}", "examples/files/products.csv", {
 *   parameters: { least: 20 },
 * });
 * assert.deepEqual(rows, [{ name: "Teapot" }]);
 * ```
 */
export async function grab<T = Row>(
  query: string,
  paths: string | readonly string[],
  options: GrabOptions = {},
): Promise<T[]> {
  using files = await openFiles({ [ROW]: paths }, options);
  return await files.run<T>(grabScript(query), options.parameters, options);
}
