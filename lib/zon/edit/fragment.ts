// Pieces of ZON text on their way into a file. Their text has one character for each byte, since
// a file need not be UTF-8; its lines end in LF and are indented by fours, starting from none.
import { encodeUtf8 } from "../../text/utf8.ts";
import { quoteName } from "../../zig/quote.ts";
import { Token } from "../../zig/tokenizer.ts";
import { type Comment, commentsBefore, hasCommentBeside, switchIn } from "../syntax/comments.ts";
import { formatTree } from "../format/format.ts";
import { parseTree } from "../syntax/parser.ts";
import { FIELD_PREFIX, type Node, ROOT, type Tree } from "../syntax/tree.ts";

/** A value with the comments that travel with it. */
export interface Fragment {
  readonly text: string;
  readonly isMultilineString: boolean;
  /** Comments on the lines directly above. */
  readonly above: readonly string[];
  /** The comment at the end of its line. */
  readonly beside?: string;
}

/** A field, or without a name an item. */
export interface Entry extends Fragment {
  readonly name?: string;
}

const INDENT = "    ";
const CHUNK = 8192;

export function byteText(bytes: Uint8Array, start = 0, end = bytes.length): string {
  let text = "";
  for (let at = start; at < end; at += CHUNK) {
    text += String.fromCharCode(...bytes.subarray(at, Math.min(end, at + CHUNK)));
  }
  return text;
}

/** The first token of the field or item whose value is `node`. */
export function entryStart(tree: Tree, node: Node): number {
  return tree.tokens.kind(node - 1) === Token.Equal ? node - FIELD_PREFIX : node;
}

/** How one file ends and indents its lines. */
export class Style {
  readonly #tree: Tree;
  readonly #unit: string = INDENT;
  /** The last line that `indentAt` looked at, so that many edits on one long line stay cheap. */
  #line = { from: 0, to: 0, indent: "" };

  constructor(tree: Tree) {
    this.#tree = tree;
    const margin = this.indentAt(ROOT).length;
    for (let token = 1; token < tree.tokens.count - 1; token++) {
      const unit = tree.startsLine(token) ? this.indentAt(token).slice(margin) : "";
      if (unit === "") continue;
      this.#unit = unit;
      break;
    }
  }

  /** The blanks that start the line of a token. */
  indentAt(token: number): string {
    const { source } = this.#tree;
    const offset = this.#tree.start(token);
    if (offset < this.#line.from || offset >= this.#line.to) {
      const from = offset === 0 ? 0 : source.lastIndexOf(10, offset - 1) + 1;
      const to = source.indexOf(10, offset);
      let end = from;
      while (source[end] === 32 || source[end] === 9) end++;
      this.#line = { from, to: to < 0 ? source.length : to, indent: byteText(source, from, end) };
    }
    return this.#line.indent;
  }

  /** A fragment's text as this file would have it on a line with the given indent. */
  layOut(text: string, indent: string): string {
    return text.replace(
      /\n((?: {4})*)(?=(\n?))/g,
      (_, levels: string, isBlank: string) =>
        this.#tree.lineEnd +
        (isBlank ? "" : indent + this.#unit.repeat(levels.length / INDENT.length)),
    );
  }

  /** The inverse of `layOut`. */
  lift(text: string, indent: string): string {
    return text.replace(/\r?\n([ \t]*)/g, (_, blanks: string) => {
      const rest = blanks.startsWith(indent) ? blanks.slice(indent.length) : "";
      return `\n${rest.replaceAll(this.#unit, INDENT)}`;
    });
  }
}

/** The comment that ends the line of an entry which has its lines to itself. */
export function commentBeside(tree: Tree, node: Node): Comment | undefined {
  const last = tree.lastWithComma(node);
  if (!tree.startsLine(entryStart(tree, node)) || !hasCommentBeside(tree.tokens, last)) return;
  const comment = commentsBefore(tree.tokens, last + 1)[0]!;
  return switchIn(tree.source, comment) === undefined ? comment : undefined;
}

/** The comment lines directly above an entry, with no blank line between. */
export function commentsAbove(tree: Tree, node: Node): Comment[] {
  const first = entryStart(tree, node);
  const comments = commentsBefore(tree.tokens, first);
  const gap = tree.source.subarray(comments.at(-1)?.nextLine, tree.start(first));
  if (comments.length === 0 || gap.includes(10)) return [];
  let from = comments.length;
  for (let comment; (comment = comments[from - 1]) !== undefined && comment.breaksBefore > 0;) {
    if (switchIn(tree.source, comment) !== undefined) break;
    from--;
    if (comment.breaksBefore > 1) break;
  }
  return comments.slice(from);
}

function commentText(tree: Tree, { start, end }: Comment): string {
  return byteText(tree.source, start, end);
}

/** A value of a tree as it is written there, without the comments around it. */
export function bareFragment(tree: Tree, node: Node, style: Style): Fragment {
  const isMultilineString = tree.tokens.kind(node) === Token.StringLine;
  const text = byteText(tree.spelling(node));
  const lifted = isMultilineString
    ? text.replace(/\r?\n[ \t]*/g, "\n")
    : style.lift(text, style.indentAt(node));
  return { text: lifted, isMultilineString, above: [] };
}

/** An entry's value with the comments that belong to the entry. */
export function ownedFragment(tree: Tree, node: Node, style: Style): Fragment {
  const beside = commentBeside(tree, node);
  const above = commentsAbove(tree, node);
  // Comments between a field's name and its value have no such place elsewhere.
  for (let token = entryStart(tree, node) + 1; token <= node; token++) {
    for (const comment of commentsBefore(tree.tokens, token)) above.push(comment);
  }
  return {
    ...bareFragment(tree, node, style),
    above: above.map((comment) => commentText(tree, comment)),
    beside: beside && commentText(tree, beside),
  };
}

/** A whole tree, formatted, with all of its comments. */
export function wholeFragment(source: Tree): Fragment {
  const tree = parseTree(formatTree(source), { extensions: true, layoutOnly: true });
  const [above = [], below = []] = [ROOT, tree.tokens.count - 1].map((token) =>
    commentsBefore(tree.tokens, token).map((comment) => commentText(tree, comment))
  );
  const fragment = bareFragment(tree, ROOT, new Style(tree));
  return { ...fragment, above: [...above, ...below.slice(1)], beside: below[0] };
}

/** An entry with its comments, and with a comma if asked. It may have to end its line. */
export function spellEntry(entry: Entry, hasComma: boolean): { text: string; endsLine: boolean } {
  const { name, text, isMultilineString, above, beside } = entry;
  const head = name === undefined
    ? ""
    : `.${byteText(encodeUtf8(quoteName(name)))} =${isMultilineString ? "\n" : " "}`;
  const tail = (hasComma ? "," : "") + (beside === undefined ? "" : ` ${beside}`);
  const body = head + text + (isMultilineString && tail !== "" ? "\n" : "") + tail;
  const endsLine = beside !== undefined || (isMultilineString && !hasComma);
  return { text: [...above, body].join("\n"), endsLine };
}

/** Entries on a line each, one level deeper than the line that they follow. */
export function spellDeeper(text: string): string {
  return `\n${text}`.replace(/\n(?!\n)/g, `\n${INDENT}`);
}

/** What goes between the braces of a container that holds just these entries. */
export function spellContents(entries: readonly Entry[], prefersLines: boolean): string {
  const isStruct = entries[0]!.name !== undefined;
  const needsLines = entries.length > 2 || entries.some((entry) => {
    const { text, endsLine } = spellEntry(entry, false);
    return endsLine || text.includes("\n");
  });
  if (needsLines || (prefersLines && isStruct)) {
    return `${spellDeeper(entries.map((entry) => spellEntry(entry, true).text).join("\n"))}\n`;
  }
  const line = entries.map((entry) => spellEntry(entry, false).text).join(", ");
  return isStruct || entries.length > 1 ? ` ${line} ` : line;
}

/** A container that holds one entry. */
export function enclose(entry: Entry, prefersLines: boolean): Fragment {
  return {
    text: `.{${spellContents([entry], prefersLines)}}`,
    isMultilineString: false,
    above: [],
  };
}
