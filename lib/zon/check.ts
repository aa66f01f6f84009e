import type { Diagnostic } from "../text/diagnostic.ts";
import { ZiqError } from "../text/error.ts";
import { evaluate } from "./evaluate.ts";
import type { Findings } from "./syntax/findings.ts";
import { MANIFEST_NAME, ManifestRules } from "./package/manifest.ts";
import type { ZonParseOptions } from "./options.ts";
import { linkImports } from "./syntax/imports.ts";
import { tryParseTree } from "./syntax/parser.ts";
import { ROOT, type Tree } from "./syntax/tree.ts";

/** What to check. */
export interface ZonCheckOptions extends ZonParseOptions {
  /** Apply the rules of a package manifest. By default, only if `path` names a build.zig.zon. */
  readonly manifest?: boolean;
}

export interface Examination {
  readonly tree: Tree;
  /** If not, the findings are those of syntax alone. */
  readonly isParsed: boolean;
  /** What is wrong in the file itself. */
  readonly findings: Findings;
  /** What is wrong in its imports and calls. */
  readonly others: readonly Diagnostic[];
}

/** More checks of a tree that is ZON. They return what they find outside it. */
type Further = (tree: Tree, findings: Findings) => readonly Diagnostic[];

export function isManifest({ manifest, path }: ZonCheckOptions): boolean {
  return manifest ?? path?.split(/[/\\]/).at(-1) === MANIFEST_NAME;
}

/** Runs the checks of `checkZon`, and then `further`. It throws if the source is no text at all. */
export function examine(
  source: string | Uint8Array,
  options: ZonCheckOptions,
  further?: Further,
): Examination {
  const { path, extensions } = options;
  const { tree, findings } = tryParseTree(source, { path, extensions });
  if (findings.count > 0) return { tree, isParsed: false, findings, others: [] };
  const parsed = { tree, isParsed: true, findings };
  try {
    linkImports(tree, options.readImport);
    if (tree.extensions.length > 0) evaluate(tree, ROOT, options.functions);
  } catch (error) {
    if (error instanceof ZiqError) return { ...parsed, others: error.diagnostics };
    throw error;
  }
  if (isManifest(options)) {
    const rules = new ManifestRules(tree, findings);
    rules.read();
    rules.checkFetchable();
  }
  return { ...parsed, others: further?.(tree, findings) ?? [] };
}

export function diagnosticsOf({ findings, others }: Examination): Diagnostic[] {
  return [...findings.diagnostics(), ...others];
}

export function checkSource(
  source: string | Uint8Array,
  options: ZonCheckOptions,
  further?: Further,
): Diagnostic[] {
  try {
    return diagnosticsOf(examine(source, options, further));
  } catch (error) {
    if (error instanceof ZiqError) return [...error.diagnostics];
    throw error;
  }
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
