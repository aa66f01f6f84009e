// Search and replace in string values, and on request in names. Comments and the arguments of
// calls are left alone.
import { ZiqError } from "../../text/error.ts";
import { TextMap } from "../../text/text_map.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { isValidName, quoteName, quoteString } from "../../zig/quote.ts";
import { type Escape, readEscape } from "../../zig/strings.ts";
import { Editor } from "./editor.ts";
import { byteText } from "./fragment.ts";
import { matches, parsePattern, showPath, type Step, type ZonPath } from "../path.ts";
import { Kind, type Node, type Tree } from "../syntax/tree.ts";

/** Where to search. */
export interface ZonSearchOptions {
  /** In the names of fields and in enum literals too. */
  readonly names?: boolean;
  /** Only inside the values at this path, which may hold the wildcards `[*]` and `.*`. */
  readonly path?: ZonPath;
}

/** Calls `visit` for each value that is searched, with its container unless it is a starting point. */
function eachValue(
  tree: Tree,
  path: ZonPath,
  visit: (node: Node, steps: readonly Step[], container?: Node) => void,
): void {
  const walk = (node: Node, steps: Step[], container?: Node): void => {
    visit(node, steps, container);
    const kind = tree.kind(node);
    if (kind !== Kind.Struct && kind !== Kind.Tuple) return;
    tree.children(node).forEach((child, index) => {
      steps.push(kind === Kind.Struct ? tree.fieldName(child) : index);
      walk(child, steps, node);
      steps.pop();
    });
  };
  for (const { nodes, steps } of matches(tree, parsePattern(path))) walk(nodes.at(-1)!, [...steps]);
}

/** The tokens of a value's field name and of its enum literal, as far as it has them. */
function nameTokens(tree: Tree, node: Node, container: Node | undefined): number[] {
  const isField = container !== undefined && tree.kind(container) === Kind.Struct;
  const isLiteral = tree.kind(node) === Kind.Enum || tree.kind(node) === Kind.EnumCall;
  return [...isField ? [node - 2] : [], ...isLiteral ? [node + 1] : []];
}

/** The values that hold some text. */
export function findText(
  tree: Tree,
  text: string,
  { names, path = [] }: ZonSearchOptions = {},
): { steps: Step[]; node: Node }[] {
  const needle = byteText(encodeUtf8(text));
  const found: { steps: Step[]; node: Node }[] = [];
  eachValue(tree, path, (node, steps, container) => {
    const holds = (tree.isString(node) && byteText(tree.stringBytes(node)).includes(needle)) ||
      (names && nameTokens(tree, node, container).some((token) => tree.name(token).includes(text)));
    if (holds) found.push({ steps: [...steps], node });
  });
  return found;
}

/** For each byte of a string's content, and for its end, where it is written in the source. */
function sourceOffsets(tree: Tree, node: Node): number[] {
  const { source, starts, ends } = tree.tokens;
  const offsets: number[] = [];
  if (tree.kind(node) === Kind.Multiline) {
    for (let line = node; line <= tree.last(node); line++) {
      for (let at = starts[line]! + 2; at <= ends[line]!; at++) offsets.push(at);
    }
    return offsets;
  }
  for (let at = starts[node]! + 1; at < ends[node]!;) {
    const escape = source[at] === 92 ? readEscape(source, at) as Escape : undefined;
    const size = escape?.isCodePoint ? encodeUtf8(String.fromCodePoint(escape.value)).length : 1;
    for (let i = 0; i < size; i++) offsets.push(at);
    at = escape?.end ?? at + 1;
  }
  return offsets;
}

/** Replaces text inside one string, keeping the spelling of the rest, and returns how often. */
function stringReplacer(editor: Editor, old: string, replacement: string): (node: Node) => number {
  const { tree } = editor;
  const [needle, raw, escaped] = [old, replacement, quoteString(replacement).slice(1, -1)]
    .map((text) => byteText(encodeUtf8(text))) as [string, string, string];
  const fitsLines = !/(?!\n)\p{Cc}/u.test(replacement);
  return (node) => {
    const parts = byteText(tree.stringBytes(node)).split(needle);
    const count = parts.length - 1;
    const isMultiline = tree.kind(node) === Kind.Multiline;
    if (count === 0 || old === replacement) return count;
    if (isMultiline && !fitsLines) {
      const bytes = Uint8Array.from(parts.join(raw), (character) => character.charCodeAt(0));
      const text = byteText(encodeUtf8(quoteString(bytes)));
      editor.replace(node, { text, isMultilineString: false, above: [] });
      return count;
    }
    const text = isMultiline ? raw.replaceAll("\n", "\n\\\\") : escaped;
    const offsets = sourceOffsets(tree, node);
    let at = 0;
    for (const part of parts.slice(0, -1)) {
      at += part.length + needle.length;
      editor.splice(offsets[at - needle.length]!, offsets[at]!, text, node);
    }
    return count;
  };
}

/** Refuses new names that would give a struct one field twice. */
function checkDistinct(tree: Tree, struct: Node, renamed: (name: string) => string): void {
  const taken = new TextMap<string, string>();
  for (const [name, node] of tree.fields(struct)) {
    const [fresh, other] = [renamed(name), taken.get(renamed(name))];
    taken.set(fresh, name);
    if (other === undefined) continue;
    const reason = `${showPath([other])} and ${showPath([name])} would both be ${
      showPath([fresh])
    }`;
    throw new ZiqError("conflict", reason, tree.place(node));
  }
}

export function replaceText(
  tree: Tree,
  old: string,
  replacement: string,
  { names, path = [] }: ZonSearchOptions = {},
): { tree: Tree; count: number } {
  if (old === "") throw new ZiqError("invalid", "the text to replace is empty");
  const editor = new Editor(tree);
  const replaceInString = stringReplacer(editor, old, replacement);
  const renamed = (name: string): string => name.split(old).join(replacement);
  let count = 0;
  eachValue(tree, path, (node, _, container) => {
    if (tree.isString(node)) count += replaceInString(node);
    if (!names) return;
    if (tree.kind(node) === Kind.Struct) checkDistinct(tree, node, renamed);
    for (const token of nameTokens(tree, node, container)) {
      const name = tree.name(token);
      count += name.split(old).length - 1;
      if (renamed(name) === name) continue;
      if (!isValidName(renamed(name))) {
        const reason = `.${quoteName(name)} would be left without a name that ZON can hold`;
        throw new ZiqError("invalid", reason, tree.place(node));
      }
      editor.respell(token, renamed(name));
    }
  });
  return { tree: editor.apply(), count };
}
