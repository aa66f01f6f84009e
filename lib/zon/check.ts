import type { Diagnostic } from "../text/diagnostic.ts";
import { ZiqError } from "../text/error.ts";
import { evaluate } from "./evaluate.ts";
import { Findings } from "./syntax/findings.ts";
import { MANIFEST_NAME, ManifestRules } from "./package/manifest.ts";
import type { ZonParseOptions } from "./options.ts";
import { parseLinked } from "./parse.ts";
import { ROOT, type Tree } from "./syntax/tree.ts";

/** What to check. */
export interface ZonCheckOptions extends ZonParseOptions {
  /** Apply the rules of a package manifest. By default, only if `path` names a build.zig.zon. */
  readonly manifest?: boolean;
}

/** Runs the checks of `checkZon`, and then `further` if the text is ZON at all. */
export function checkSource(
  source: string | Uint8Array,
  options: ZonCheckOptions,
  further?: (tree: Tree) => Diagnostic[],
): Diagnostic[] {
  let tree: Tree;
  try {
    tree = parseLinked(source, options);
    if (tree.extensions.length > 0) evaluate(tree, ROOT, options.functions);
  } catch (error) {
    if (error instanceof ZiqError) return [...error.diagnostics];
    throw error;
  }
  const findings = new Findings(tree);
  if (options.manifest ?? options.path?.split(/[/\\]/).at(-1) === MANIFEST_NAME) {
    const rules = new ManifestRules(tree, findings);
    rules.read();
    rules.checkFetchable();
  }
  return [...findings.diagnostics(), ...further?.(tree) ?? []];
}

/**
 * Lists everything wrong with ZON text. It is valid if no finding has the severity `"error"`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkZon } from "./mod.ts";
 *
 * assert.deepEqual(checkZon(".{ -0,\n 08 }").map(({ line }) => line), [1, 2]);
 * assert.match(checkZon(".{}", { manifest: true })[0]!.message, /no \.name/);
 * ```
 */
export function checkZon(source: string | Uint8Array, options: ZonCheckOptions = {}): Diagnostic[] {
  return checkSource(source, options);
}
