// Files as a program sees them.
import type { CallOptions, Queries, QueryParameters } from "../../queries.ts";
import type { ReadFileOptions } from "./options.ts";
import type { ExportOptions } from "./output_options.ts";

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
