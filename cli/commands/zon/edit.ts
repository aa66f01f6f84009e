import { displayName, readBytes, STDIN } from "../../../lib/files/read.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { withLocks } from "../../../lib/files/lock.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { counted } from "../../../lib/text/printable.ts";
import { quoteString } from "../../../lib/zig/quote.ts";
import { saveFile } from "../../../lib/zon/edit/disk.ts";
import {
  deleteValue,
  insertItem,
  keepFormatted,
  moveValue,
  setValue,
} from "../../../lib/zon/edit/edits.ts";
import { type Fragment, wholeFragment } from "../../../lib/zon/edit/fragment.ts";
import { parseTree } from "../../../lib/zon/syntax/parser.ts";
import { parsePath } from "../../../lib/zon/path.ts";
import { replaceInStrings } from "../../../lib/zon/edit/search.ts";
import type { Tree } from "../../../lib/zon/syntax/tree.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { print, tell } from "../../output/terminal.ts";

/** Applies an edit to FILE, in place or to standard output. */
async function edit(invocation: Invocation, change: (tree: Tree) => Tree): Promise<void> {
  const path = invocation.operand(0);
  const edited = (source: Uint8Array): Uint8Array => {
    const extensions = invocation.has("extensions");
    const tree = parseTree(source, { path: displayName(path), extensions });
    return keepFormatted(tree, change(tree)).source;
  };
  const inPlace = path !== STDIN && isFile(path) && !invocation.has("stdout");
  if (!inPlace) return print(edited(readBytes(path)));
  await withLocks([path], () => {
    const expected = readBytes(path);
    const backup = invocation.has("backup") ? `${path}.bak` : undefined;
    saveFile(path, edited(expected), { expected, backup });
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
  const [steps, value] = [parsePath(invocation.operand(1)), givenValue(invocation)];
  return edit(invocation, (tree) => setValue(tree, steps, value));
}

export function append(invocation: Invocation): Promise<void> {
  const [steps, value] = [parsePath(invocation.operand(1)), givenValue(invocation)];
  const index = invocation.count("index");
  return edit(invocation, (tree) => insertItem(tree, steps, value, index));
}

export function del(invocation: Invocation): Promise<void> {
  const steps = parsePath(invocation.operand(1));
  return edit(invocation, (tree) => deleteValue(tree, steps));
}

export function mv(invocation: Invocation): Promise<void> {
  const [from, to] = [parsePath(invocation.operand(1)), parsePath(invocation.operand(2))];
  return edit(invocation, (tree) => moveValue(tree, from, to));
}

export async function replace(invocation: Invocation): Promise<void> {
  if (invocation.operand(1) === "") throw new UsageError("OLD cannot be empty");
  let count = 0;
  await edit(invocation, (tree) => {
    const result = replaceInStrings(tree, invocation.operand(1), invocation.operand(2));
    count = result.count;
    return result.tree;
  });
  tell(`replaced ${counted(count, "occurrence")}`);
}
