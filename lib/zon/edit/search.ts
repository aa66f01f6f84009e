// Search and replace in string values. Names, comments and the arguments of calls are left alone.
import { ZiqError } from "../../text/error.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { quoteString } from "../../zig/quote.ts";
import { type Escape, readEscape } from "../../zig/strings.ts";
import { Editor } from "./editor.ts";
import { byteText } from "./fragment.ts";
import type { Step } from "../path.ts";
import { Kind, type Node, ROOT, type Tree } from "../syntax/tree.ts";

/** Calls `visit` for each string that holds `text`, with its content a character for each byte. */
function eachMatch(
  tree: Tree,
  text: string,
  visit: (node: Node, steps: readonly Step[], content: string) => void,
): void {
  const needle = byteText(encodeUtf8(text));
  const steps: Step[] = [];
  const walk = (node: Node): void => {
    const kind = tree.kind(node);
    if (tree.isString(node)) {
      const content = byteText(tree.stringBytes(node));
      if (content.includes(needle)) visit(node, steps, content);
    } else if (kind === Kind.Struct || kind === Kind.Tuple) {
      tree.children(node).forEach((child, index) => {
        steps.push(kind === Kind.Struct ? tree.fieldName(child) : index);
        walk(child);
        steps.pop();
      });
    }
  };
  walk(ROOT);
}

export function findStrings(tree: Tree, text: string): { steps: Step[]; node: Node }[] {
  const found: { steps: Step[]; node: Node }[] = [];
  eachMatch(tree, text, (node, steps) => found.push({ steps: [...steps], node }));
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

/** Replaces text inside strings, keeping the spelling of the rest of each one. */
export function replaceInStrings(
  tree: Tree,
  old: string,
  replacement: string,
): { tree: Tree; count: number } {
  if (old === "") throw new ZiqError("invalid", "the text to replace is empty");
  const editor = new Editor(tree);
  const [needle, raw, escaped] = [old, replacement, quoteString(replacement).slice(1, -1)]
    .map((text) => byteText(encodeUtf8(text))) as [string, string, string];
  const fitsLines = !/(?!\n)\p{Cc}/u.test(replacement);
  let count = 0;
  eachMatch(tree, old, (node, _, content) => {
    const parts = content.split(needle);
    const isMultiline = tree.kind(node) === Kind.Multiline;
    count += parts.length - 1;
    if (old === replacement) return;
    if (isMultiline && !fitsLines) {
      const bytes = Uint8Array.from(parts.join(raw), (character) => character.charCodeAt(0));
      const text = byteText(encodeUtf8(quoteString(bytes)));
      return editor.replace(node, { text, isMultilineString: false, above: [] });
    }
    const text = isMultiline ? raw.replaceAll("\n", "\n\\\\") : escaped;
    const offsets = sourceOffsets(tree, node);
    let at = 0;
    for (const part of parts.slice(0, -1)) {
      at += part.length + needle.length;
      editor.splice(offsets[at - needle.length]!, offsets[at]!, text, node);
    }
  });
  return { tree: editor.apply(), count };
}
