import { evaluate } from "./evaluate.ts";
import { linkImports } from "./syntax/imports.ts";
import { takenOptions, type ZonParseOptions } from "./options.ts";
import { parseTree } from "./syntax/parser.ts";
import { ROOT, type Tree } from "./syntax/tree.ts";
import type { ZonValue } from "./value.ts";

/** Parses ZON and the files that it imports. */
export function parseLinked(source: string | Uint8Array, options: ZonParseOptions): Tree {
  const { path, extensions, readImport } = options;
  return linkImports(parseTree(source, { path, extensions }), readImport);
}

/**
 * Reads ZON text into plain values. Invalid text throws a `ZiqError` that lists every fault.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseZon, ZonEnum } from "./mod.ts";
 *
 * assert.deepEqual(parseZon(".{ .mode = .fast, .ids = .{ 1, 0xffff_ffff_ffff_ffff } }"), {
 *   mode: new ZonEnum("fast"),
 *   ids: [1, 18446744073709551615n],
 * });
 * ```
 */
export function parseZon(source: string | Uint8Array, options: ZonParseOptions = {}): ZonValue {
  return evaluate(parseLinked(source, options), ROOT, options.functions);
}

/**
 * Reads a ZON file into plain values. With `extensions`, it may import files in its folder.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { loadZon } from "./mod.ts";
 *
 * await assert.rejects(loadZon("missing.zon"), /no such file/);
 * ```
 */
export async function loadZon(path: string, options: ZonParseOptions = {}): Promise<ZonValue> {
  options = takenOptions(options);
  const { importReader, readBytes } = await import("./edit/disk.ts");
  return parseZon(readBytes(path), { path, readImport: importReader(path), ...options });
}
