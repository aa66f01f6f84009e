// The edits by path. Each takes a tree and returns the edited one.
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { markLength } from "../../zig/tokenizer.ts";
import { Editor } from "./editor.ts";
import { sameBytes } from "./equality.ts";
import { formatTree } from "../format/format.ts";
import { enclose, type Fragment, ownedFragment } from "./fragment.ts";
import { parseTree } from "../syntax/parser.ts";
import { follow, missing, type Reach, showPath, type Step } from "../path.ts";
import { Holds, type Node, type Tree } from "../syntax/tree.ts";

/** `zig fmt` sometimes needs a second pass to settle the rows of a tuple. */
const MOST_PASSES = 4;

/** Formatted text with the byte order mark and line ends of `like`. */
function formatLike(tree: Tree, like: Tree): Uint8Array {
  let formatted = formatTree(tree);
  if (like.source.at(-1) !== 10) formatted = formatted.subarray(0, -1);
  const isCrlf = like.lineEnd !== "\n";
  const out = new ByteBuffer(formatted.length + 3);
  out.append(like.source, 0, markLength(like.source));
  if (!isCrlf) out.append(formatted);
  for (let at = 0; isCrlf && at < formatted.length; at++) {
    if (formatted[at] === 10) out.byte(13);
    out.byte(formatted[at]!);
  }
  return out.view();
}

/** Formats an edited tree if it was formatted before, since one item can move a whole column. */
export function keepFormatted(before: Tree, after: Tree): Tree {
  if (after === before || !sameBytes(formatLike(before, before), before.source)) return after;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const formatted = formatLike(after, before);
    if (sameBytes(formatted, after.source)) break;
    after = parseTree(formatted, { path: after.path, extensions: true });
  }
  return after;
}

function refuse(tree: Tree, { nodes }: Reach, reason: string, hint?: string): ZiqError {
  return new ZiqError("invalid", reason, { ...tree.place(nodes.at(-1)!), hint });
}

/** Adds a value where a path stops short, inside any parents that are missing. */
function create(editor: Editor, found: Reach, fragment: Fragment): void {
  const { tree } = editor;
  const { nodes, steps } = found;
  const container = nodes.at(-1)!;
  const step = steps[nodes.length - 1]!;
  const fits = typeof step === "string"
    ? tree.hasFields(container)
    : tree.hasItems(container) && step === tree.children(container).length;
  if (!fits) throw missing(tree, found);
  if (steps.length > LIMITS.nesting) {
    const reason = `the path is deeper than the limit of ${counted(LIMITS.nesting, "level")}`;
    throw new ZiqError("limit", reason, { path: tree.path });
  }
  const isEmpty = tree.children(container).length === 0;
  const prefersLines = editor.isBroken(container) ||
    (isEmpty && nodes.length > 1 && editor.isBroken(nodes.at(-2)!));
  const nameOf = (step: Step): string | undefined => typeof step === "string" ? step : undefined;
  for (let depth = steps.length - 1; depth >= nodes.length; depth--) {
    const inner = steps[depth]!;
    if (typeof inner === "number" && inner !== 0) {
      const reason = `${showPath(steps.slice(0, depth))} does not exist, so it has no [${inner}]`;
      throw refuse(tree, found, reason, "a new tuple starts at [0]");
    }
    fragment = enclose({ ...fragment, name: nameOf(inner) }, prefersLines);
  }
  editor.insert(container, [{ ...fragment, name: nameOf(step) }], prefersLines);
}

/** Edits places at one depth, such as those of a pattern, in one pass over the text. */
function atEach(
  tree: Tree,
  places: readonly Reach[],
  edit: (editor: Editor, at: Reach) => void,
): Tree {
  const editor = new Editor(tree);
  for (const place of places) edit(editor, place);
  return editor.apply();
}

export function setEach(tree: Tree, places: readonly Reach[], fragment: Fragment): Tree {
  return atEach(tree, places, (editor, found) => {
    if (found.exists) editor.replace(found.nodes.at(-1)!, fragment);
    else create(editor, found, fragment);
  });
}

export function setValue(tree: Tree, path: readonly Step[], fragment: Fragment): Tree {
  return setEach(tree, [follow(tree, path)], fragment);
}

/** Puts an item into each of some tuples, before `index` or else at the end. */
export function insertInEach(
  tree: Tree,
  tuples: readonly Reach[],
  fragment: Fragment,
  index?: number,
): Tree {
  return atEach(tree, tuples, (editor, tuple) => {
    const node = tuple.nodes.at(-1)!;
    if (tuple.exists && !tree.hasItems(node)) {
      throw refuse(tree, tuple, `${showPath(tuple.steps)} is ${tree.describe(node)}, not a tuple`);
    }
    const found = follow(tree, [index ?? (tuple.exists ? tree.children(node).length : 0)], tuple);
    if (found.exists) editor.insert(node, [fragment], false, found.nodes.at(-1)!);
    else create(editor, found, fragment);
  });
}

export function insertItem(
  tree: Tree,
  path: readonly Step[],
  fragment: Fragment,
  index?: number,
): Tree {
  return insertInEach(tree, [follow(tree, path)], fragment, index);
}

function checkEntry(tree: Tree, found: Reach, action: string): Reach {
  if (!found.exists) throw missing(tree, found);
  if (found.steps.length > 0) return found;
  throw refuse(tree, found, `cannot ${action} the top-level value`, "name a field or an item");
}

/** Deletes the places of one pattern: one entry of each container, or all of its entries. */
export function deleteEach(tree: Tree, places: readonly Reach[]): Tree {
  const editor = new Editor(tree);
  const containerOf = (place: Reach): Node => checkEntry(tree, place, "delete").nodes.at(-2)!;
  for (const [container, entries] of Map.groupBy(places, containerOf)) {
    if (entries.length > 1 && (tree.holds[container]! & Holds.Comment) === 0) {
      const inside = tree.tokens.ends[tree.opener(container)]!;
      editor.splice(inside, tree.start(tree.last(container)), "");
    } else for (const { nodes } of entries) editor.remove(container, nodes.at(-1)!, false);
  }
  return editor.apply();
}

export function deleteValue(tree: Tree, path: readonly Step[]): Tree {
  return deleteEach(tree, [follow(tree, path)]);
}

/** Moves a value with its comments: to a name that is free, or to an index, shifting the rest. */
export function moveValue(tree: Tree, from: readonly Step[], to: readonly Step[]): Tree {
  const { nodes, steps } = checkEntry(tree, follow(tree, from), "move");
  const target = follow(tree, to);
  const [container, node, depth] = [nodes.at(-2)!, nodes.at(-1)!, steps.length - 1];
  const destination = [...target.steps];
  const last = destination.at(-1);
  if (target.nodes.includes(node)) {
    if (destination.length === steps.length) return tree;
    throw refuse(tree, target, `cannot move ${showPath(steps)} into itself`);
  }
  if (target.exists && typeof last !== "number") {
    const place = tree.place(target.nodes.at(-1)!);
    const hint = "delete it first to replace it";
    throw new ZiqError("conflict", `${showPath(destination)} already exists`, { ...place, hint });
  }
  const editor = new Editor(tree);
  const isSibling = target.nodes[depth] === container && destination.length === steps.length;
  if (isSibling && typeof last === "string" && typeof steps[depth] === "string") {
    editor.rename(node, last);
    return editor.apply();
  }
  if (isSibling && typeof last !== typeof steps[depth]) throw missing(tree, target);
  const [leaving, passing] = [steps[depth], destination[depth]];
  if (target.nodes[depth] === container && typeof leaving === "number") {
    // The removal shifts later items, which the destination may lie inside or come after.
    const shifts = typeof passing === "number" && passing > leaving &&
      !(isSibling && target.exists);
    if (shifts) destination[depth] = passing - 1;
  }
  const fragment = ownedFragment(tree, node, editor.style);
  editor.remove(container, node, true);
  const rest = editor.apply();
  const index = destination.at(-1);
  return typeof index === "number"
    ? insertItem(rest, destination.slice(0, -1), fragment, index)
    : setValue(rest, destination, fragment);
}
