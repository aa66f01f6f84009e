// What is amiss between a manifest and the files around it. Zig says nothing of these until someone
// else fetches the package.
import { join, posix } from "node:path";
import { quoted } from "../../text/printable.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { quoteString } from "../../zig/quote.ts";
import { showPath } from "../path.ts";
import type { Findings } from "../syntax/findings.ts";
import { Kind, type Node, ROOT, type Tree } from "../syntax/tree.ts";
import { MANIFEST_NAME } from "./manifest.ts";

function fieldOf(tree: Tree, node: Node, name: string): Node | undefined {
  return tree.hasFields(node) ? tree.fields(node).get(name) : undefined;
}

function textOf(tree: Tree, node: Node | undefined): string | undefined {
  const isString = node !== undefined && tree.kind(node) === Kind.String;
  return isString ? decodeUtf8(tree.stringBytes(node)) : undefined;
}

function checkPaths(tree: Tree, findings: Findings, has: (path: string) => boolean): void {
  const paths = fieldOf(tree, ROOT, "paths");
  if (paths === undefined || tree.kind(paths) !== Kind.Tuple) return;
  const listed = new Set<string>();
  for (const [index, item] of tree.children(paths).entries()) {
    const path = textOf(tree, item);
    // The manifest's own rules report these.
    if (path === undefined || path.includes("*")) continue;
    listed.add(posix.join(path, "."));
    if (has(path)) continue;
    const title = `remove ${quoted(path)} from .paths`;
    findings.warnAtToken(
      item,
      `.paths lists ${quoted(path)}, which does not exist`,
      "correct or remove it",
      {
        title,
        change: { remove: ["paths", index] },
        isGuess: true,
      },
    );
  }
  for (const name of ["build.zig", MANIFEST_NAME]) {
    if (listed.has(".") || listed.has(name) || !has(name)) continue;
    const message = `.paths leaves out ${name}, so whoever fetches the package will not get it`;
    const title = `add "${name}" to .paths`;
    findings.warnAtToken(paths - 2, message, title, {
      title,
      change: { append: ["paths"], zon: quoteString(name) },
    });
  }
}

/** Warns of what a manifest in `folder` names that is not there, and of what it leaves out. */
export function checkAgainstDisk(
  tree: Tree,
  findings: Findings,
  folder: string,
  exists: (path: string) => boolean,
): void {
  const has = (path: string): boolean => exists(join(folder, path));
  checkPaths(tree, findings, has);
  const dependencies = fieldOf(tree, ROOT, "dependencies");
  if (dependencies === undefined || !tree.hasFields(dependencies)) return;
  for (const [name, dependency] of tree.fields(dependencies)) {
    const node = fieldOf(tree, dependency, "path");
    const path = textOf(tree, node);
    if (path === undefined || path.startsWith("/") || has(path)) continue;
    const message = `${showPath(["dependencies", name, "path"])}: ${quoted(path)} does not exist`;
    findings.warnAtToken(node!, message, "it is relative to the folder of build.zig.zon");
  }
}
