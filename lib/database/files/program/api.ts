// The readers are loaded on use, so that a program with only a database does not pay for them.
import type { Row } from "../../objects.ts";
import type { Files, FilesOptions, FileSources, GrabOptions } from "./files.ts";

/**
 * Opens files as structs that ZiQL can query, as `ziq run --from` does. Each query reads only the
 * columns that it needs.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { openFiles } from "../../../../mod.ts";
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
  return await (await import("./runner.ts")).openFilesAlone(sources, options);
}

/**
 * Runs one query on files, directories and globs as one struct, as `ziq grab` does. The query is
 * what follows `GRAB Row`. In a list, a file whose root is a struct or an object is one row.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { grab } from "../../../../mod.ts";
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
  return await (await import("./runner.ts")).grabFiles<T>(query, paths, options);
}
