import { displayName, readBytes, STDIN } from "../../../lib/files/read.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import { quoteString } from "../../../lib/zig/quote.ts";
import {
  deleteEach,
  insertInEach,
  keepFormatted,
  moveValue,
  setEach,
} from "../../../lib/zon/edit/edits.ts";
import { editFiles, planEdit } from "../../../lib/zon/edit/files.ts";
import { type Fragment, wholeFragment } from "../../../lib/zon/edit/fragment.ts";
import { parseTree } from "../../../lib/zon/syntax/parser.ts";
import {
  follow,
  followEach,
  hasWildcard,
  parsePath,
  parsePattern,
  type Reach,
} from "../../../lib/zon/path.ts";
import { replaceText } from "../../../lib/zon/edit/search.ts";
import type { Tree } from "../../../lib/zon/syntax/tree.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { print, report, tell } from "../../output/terminal.ts";
import { type Chosen, chosenFiles } from "./files.ts";
import { nothingMatches, searchOptions } from "./places.ts";

/** An edited tree, and how many places or occurrences the edit met. */
type Change = (tree: Tree) => { tree: Tree; count: number };

/** Turns the signals that would end the process into an abort, so that none leaves half an edit. */
function deferredEnd(): Disposable & { signal: AbortSignal } {
  const controller = new AbortController();
  const [names, abort] = [["SIGINT", "SIGTERM"], (): void => controller.abort()];
  for (const name of names) process.on(name, abort);
  const restore = (): void => names.forEach((name) => process.off(name, abort));
  return { signal: controller.signal, [Symbol.dispose]: restore };
}

/** Applies a change in place, or else to standard output. It returns the sum of its counts. */
async function edit(
  invocation: Invocation,
  { paths, isMany }: Chosen,
  change: Change,
  needsMatch = true,
): Promise<number> {
  const [dryRun, backup] = [invocation.has("dry-run"), invocation.has("backup")];
  if (isMany && invocation.has("stdout")) {
    throw new UsageError("--stdout prints one file", "for several, --dry-run prints a patch");
  }
  const counts = new Map<string, number>();
  const edited = (source: Uint8Array, path: string): Uint8Array => {
    const before = parseTree(source, { path, extensions: invocation.has("extensions") });
    const { tree, count } = change(before);
    counts.set(path, count);
    return keepFormatted(before, tree).source;
  };
  const [first] = paths as [string];
  const inPlace = isMany || (first !== STDIN && isFile(first) && !invocation.has("stdout"));
  using end = isMany && !dryRun ? deferredEnd() : undefined;
  const edits = inPlace
    ? await editFiles(paths, edited, { dryRun, backup, signal: end?.signal })
    : [planEdit(displayName(first), readBytes(first), edited)];
  const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
  if (needsMatch && total === 0) throw nothingMatches(invocation);
  for (const { path, before, after, warnings } of edits) {
    if (dryRun) (await import("./patch.ts")).printPatch(path, before, after, "edit");
    else if (isMany) print(`${printable(path)}\n`);
    else if (!inPlace) print(after);
    warnings.forEach(report);
  }
  const verb = dryRun ? "would change" : "changed";
  if (isMany) tell(`${verb} ${edits.length} of ${counted(paths.length, "file")}`);
  return total;
}

/** Edits the places of PATH. `skipsMissing` passes over what one file of many, or one match, lacks. */
async function editPlaces(
  invocation: Invocation,
  change: (tree: Tree, places: Reach[]) => Tree,
  skipsMissing = false,
): Promise<void> {
  const pattern = parsePattern(invocation.operand(1));
  const chosen = await chosenFiles(invocation);
  const onlyExisting = invocation.has("existing") ||
    (skipsMissing && (chosen.isMany || hasWildcard(pattern)));
  await edit(invocation, chosen, (tree) => {
    const places = followEach(tree, pattern).filter(({ exists }) => exists || !onlyExisting);
    return { tree: change(tree, places), count: places.length };
  });
}

function givenValue(invocation: Invocation): Fragment {
  const text = invocation.operand(2);
  try {
    const source = invocation.has("string") ? quoteString(text) : text;
    return wholeFragment(parseTree(source, { extensions: invocation.has("extensions") }));
  } catch (error) {
    if (!(error instanceof ZiqError) || error.code !== "syntax") throw error;
    const [first] = error.diagnostics;
    const hint = [first.hint, "for plain text, add --string"].filter(Boolean).join("; ");
    throw new ZiqError("syntax", `VALUE is not ZON: ${first.message}`, { ...first, hint });
  }
}

export function set(invocation: Invocation): Promise<void> {
  const value = givenValue(invocation);
  return editPlaces(invocation, (tree, places) => setEach(tree, places, value));
}

export function append(invocation: Invocation): Promise<void> {
  const [value, index] = [givenValue(invocation), invocation.count("index")];
  return editPlaces(invocation, (tree, places) => insertInEach(tree, places, value, index));
}

export function del(invocation: Invocation): Promise<void> {
  return editPlaces(invocation, deleteEach, true);
}

export async function mv(invocation: Invocation): Promise<void> {
  const [from, to] = [parsePath(invocation.operand(1)), parsePath(invocation.operand(2))];
  const chosen = await chosenFiles(invocation);
  await edit(
    invocation,
    chosen,
    (tree) =>
      chosen.isMany && !follow(tree, from).exists
        ? { tree, count: 0 }
        : { tree: moveValue(tree, from, to), count: 1 },
  );
}

export async function replace(invocation: Invocation): Promise<void> {
  const [old, fresh] = [invocation.operand(1), invocation.operand(2)];
  if (old === "") throw new UsageError("OLD cannot be empty");
  const options = searchOptions(invocation);
  const change: Change = (tree) => replaceText(tree, old, fresh, options);
  const count = await edit(invocation, await chosenFiles(invocation), change, false);
  tell(
    `${invocation.has("dry-run") ? "would replace" : "replaced"} ${counted(count, "occurrence")}`,
  );
}
