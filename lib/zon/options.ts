import type { ZonValue } from "./value.ts";

/** How to read ZON text. */
export interface ZonSourceOptions {
  /** The file's name, for messages. */
  readonly path?: string;
  /** Accept `@import("x.zon")`, `date("…")` and calls such as `.not(.wet)`. */
  readonly extensions?: boolean;
}

/** A function that ZON text may call when extensions are on. It gets its arguments as values. */
export type ZonFunction = (...args: ZonValue[]) => ZonValue;

/** How to turn ZON text into values. */
export interface ZonParseOptions extends ZonSourceOptions {
  /** Functions that the text may call besides `date`, by name. They need `extensions`. */
  readonly functions?: Readonly<Record<string, ZonFunction>>;
  /**
   * Supplies the file behind an `@import`. It gets a path with `/` separators that is relative to
   * the first file's folder and never leaves it.
   */
  readonly readImport?: (path: string) => string | Uint8Array;
}

/** A copy to keep, since the caller may reuse its own object. */
export function takenOptions(options: ZonParseOptions): ZonParseOptions {
  return { ...options, functions: options.functions && { ...options.functions } };
}
