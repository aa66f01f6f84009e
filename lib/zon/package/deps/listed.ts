// The dependencies in a manifest. Reading asks little of the rest, so an old manifest works too.
import { ZiqError } from "../../../text/error.ts";
import { didYouMean } from "../../../text/suggest.ts";
import { quoted } from "../../../text/printable.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { Editor } from "../../edit/editor.ts";
import { deleteValue, setValue } from "../../edit/edits.ts";
import { wholeFragment } from "../../edit/fragment.ts";
import { follow, showPath } from "../../path.ts";
import { stringifyZon } from "../../stringify.ts";
import { parseTree } from "../../syntax/parser.ts";
import { Kind, type Node, ROOT, type Tree } from "../../syntax/tree.ts";

/** One entry of a manifest's `dependencies`. It has a `url` or a `path`. */
export interface Dependency {
  /** The name that the manifest gives it. */
  readonly name: string;
  /** Where it is downloaded from. */
  readonly url?: string;
  /** The hash that the download must have. */
  readonly hash?: string;
  /** Its folder, from that of the manifest. */
  readonly path?: string;
  /** Whether Zig fetches it only when the build asks for it. */
  readonly lazy: boolean;
}

const LIST = "dependencies";

function fieldsAt(tree: Tree, node: Node, steps: readonly string[]): Map<string, Node> {
  if (tree.hasFields(node)) return tree.fields(node);
  const reason = `${showPath(steps)} is ${tree.describe(node)}, but must be a struct`;
  throw new ZiqError("invalid", reason, tree.place(node));
}

function textAt(tree: Tree, node: Node | undefined): string | undefined {
  if (node === undefined) return undefined;
  if (tree.kind(node) === Kind.Enum) return tree.name(node + 1);
  return tree.isString(node) ? decodeUtf8(tree.stringBytes(node)) : undefined;
}

/** The text of a manifest's own `name` or `version`. */
export function ownText(tree: Tree, field: "name" | "version"): string | undefined {
  return textAt(tree, fieldsAt(tree, ROOT, []).get(field));
}

export function dependenciesOf(tree: Tree): Dependency[] {
  const list = fieldsAt(tree, ROOT, []).get(LIST);
  return [...list === undefined ? [] : fieldsAt(tree, list, [LIST])].map(([name, node]) => {
    const fields = fieldsAt(tree, node, [LIST, name]);
    const texts = ["url", "hash", "path"].map((field) => [field, textAt(tree, fields.get(field))]);
    const lazy = fields.has("lazy") && tree.tokens.is(fields.get("lazy")!, "true");
    return { name, ...Object.fromEntries(texts.filter(([, text]) => text !== undefined)), lazy };
  });
}

export function dependencyNamed(tree: Tree, name: string): Dependency {
  const all = dependenciesOf(tree);
  const found = all.find((each) => each.name === name);
  if (found !== undefined) return found;
  const names = all.map((each) => each.name);
  const hint = didYouMean(name, names) ?? `it has ${names.slice(0, 12).join(", ") || "none"}`;
  throw new ZiqError("not-found", `there is no dependency ${quoted(name)}`, {
    path: tree.path,
    hint,
  });
}

/** Adds or changes an entry field by field, so that its comments and other fields stay. */
export function withDependency(tree: Tree, { name, url, hash, path, lazy }: Dependency): Tree {
  const nodeOf = (field: string): Node | undefined => {
    const { exists, nodes } = follow(tree, [LIST, name, field]);
    return exists ? nodes.at(-1) : undefined;
  };
  const [wanted, other] = url === undefined ? ["path", "url"] : ["url", "path"];
  if (nodeOf(other) !== undefined && nodeOf(wanted) === undefined) {
    const editor = new Editor(tree);
    editor.rename(nodeOf(other)!, wanted);
    tree = editor.apply();
  }
  for (const [field, value] of Object.entries({ url, hash, path, ...lazy && { lazy } })) {
    if (value !== undefined) {
      tree = setValue(tree, [LIST, name, field], wholeFragment(parseTree(stringifyZon(value))));
    } else if (nodeOf(field) !== undefined) tree = deleteValue(tree, [LIST, name, field]);
  }
  return tree;
}

export function withoutDependency(tree: Tree, name: string): Tree {
  return deleteValue(tree, [LIST, name]);
}
