import type { ReadFileOptions } from "../files/program/options.ts";
import type { CallOptions } from "../queries.ts";

/** Options of {@linkcode Database.import}. In a directory, each column is written `Struct.column`. */
export interface ImportFileOptions extends ReadFileOptions, CallOptions {
  /** The struct that a file's rows go into; by default the file's name without its extensions. */
  readonly into?: string;
  /** Add the structs that are missing, with types inferred from their files. */
  readonly create?: boolean;
  /** Leave out the columns that the struct has no member for. */
  readonly skipUnknown?: boolean;
}
