import { ByteBuffer } from "../../text/byte_buffer.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { quoteName } from "../../zig/quote.ts";
import { Gap, Token } from "../../zig/tokenizer.ts";
import { commentsBefore, hasCommentBeside } from "../syntax/comments.ts";
import {
  byteText,
  commentBeside,
  commentsAbove,
  type Entry,
  entryStart,
  type Fragment,
  spellContents,
  spellDeeper,
  spellEntry,
  Style,
} from "./fragment.ts";
import { parseTree } from "../syntax/parser.ts";
import { Kind, type Node, type Tree } from "../syntax/tree.ts";

interface Splice {
  readonly start: number;
  readonly end: number;
  /** One character for each byte. */
  readonly text: string;
}

const LF = 10, CR = 13;

/** Collects changes to separate parts of one tree, as ranges of bytes, and applies them at once. */
export class Editor {
  readonly tree: Tree;
  readonly style: Style;
  readonly #splices: Splice[] = [];

  constructor(tree: Tree) {
    this.tree = tree;
    this.style = new Style(tree);
  }

  /** Replaces a range with a fragment's text, laid out for the line of the token `like`. */
  splice(start: number, end: number, text: string, like = 0): void {
    if (text.includes("\n")) text = this.style.layOut(text, this.style.indentAt(like));
    this.#splices.push({ start, end, text });
  }

  /** The edited tree. It is parsed anew, so that no edit can leave invalid ZON. */
  apply(): Tree {
    const { source, path } = this.tree;
    if (this.#splices.length === 0) return this.tree;
    const out = new ByteBuffer(source.length + 256);
    let copied = 0;
    for (const { start, end, text } of this.#splices.sort((a, b) => a.start - b.start)) {
      out.append(source, copied, Math.max(copied, start));
      for (let i = 0; i < text.length; i++) out.byte(text.charCodeAt(i));
      copied = Math.max(copied, end);
    }
    out.append(source, copied);
    const edited = parseTree(out.view(), { path, extensions: true });
    edited.lineEnd = this.tree.lineEnd;
    return edited;
  }

  /** Whether a container has its closing brace on a line of its own. */
  isBroken(container: Node): boolean {
    return this.tree.startsLine(this.tree.last(container));
  }

  /** Gives the field whose value is `node` another name. */
  rename(node: Node, name: string): void {
    this.respell(node - 2, name);
  }

  /** Puts another name in the place of an identifier. */
  respell(token: number, name: string): void {
    const { starts, ends } = this.tree.tokens;
    this.splice(starts[token]!, ends[token]!, byteText(encodeUtf8(quoteName(name))));
  }

  replace(node: Node, fragment: Fragment): void {
    const { tree } = this;
    const { gaps, ends, kinds } = tree.tokens;
    const first = entryStart(tree, node);
    const next = tree.last(node) + 1;
    let [start, end, { text }] = [tree.start(node), tree.end(node), fragment];
    const changesForm = fragment.isMultilineString !== (tree.kind(node) === Kind.Multiline);
    if (changesForm && first < node && (gaps[node]! & Gap.Comment) === 0) {
      start = ends[node - 1]!;
      text = (fragment.isMultilineString ? "\n" : " ") + text;
    }
    if (fragment.isMultilineString) text += this.#lineEndsAt(end) ? "" : "\n";
    else if (changesForm && kinds[next] === Token.Comma && (gaps[next]! & Gap.Comment) === 0) {
      end = tree.start(next);
    }
    const lineEnd = ends[tree.lastWithComma(node)]!;
    const { above, beside } = fragment;
    const fitsBeside = beside !== undefined && this.#lineEndsAt(lineEnd) &&
      !(fragment.isMultilineString && lineEnd === end);
    const lines = [...above, ...beside === undefined || fitsBeside ? [] : [beside]];
    const offset = tree.start(first);
    if (lines.length > 0) this.splice(offset, offset, `${lines.join("\n")}\n`, first);
    this.splice(start, end, text, changesForm ? first : node);
    if (fitsBeside) this.splice(lineEnd, lineEnd, ` ${beside}`);
  }

  /** Puts entries before the child `before`, or else at the end. */
  insert(container: Node, entries: readonly Entry[], prefersLines: boolean, before?: Node): void {
    const { tree } = this;
    if (before !== undefined) return this.#insertBefore(before, entries);
    const last = tree.children(container).at(-1);
    if (this.isBroken(container)) return this.#appendLines(container, last, entries);
    const end = tree.tokens.ends[tree.last(container) - 1]!;
    if (last === undefined) {
      const contents = spellContents(entries, prefersLines);
      return this.splice(end, tree.start(tree.last(container)), contents, container);
    }
    const hadComma = tree.lastWithComma(last) > tree.last(last);
    this.splice(end, end, (hadComma ? " " : ", ") + inline(entries, hadComma), container);
  }

  #insertBefore(node: Node, entries: readonly Entry[]): void {
    const { tree } = this;
    const first = entryStart(tree, node);
    if (tree.startsLine(first) && tree.startsLine(tree.lastWithComma(node) + 1)) {
      // Comments above the entry stay directly above it.
      const end = this.#lineEndFrom(tree.tokens.ends[first - 1]!);
      const lines = entries.map((entry) => `\n${spellEntry(entry, true).text}`);
      return this.splice(end, end, lines.join(""), first);
    }
    const text = inline(entries, true);
    const offset = tree.start(first);
    this.splice(offset, offset, text.endsWith("\n") ? text : `${text} `, first);
  }

  #appendLines(container: Node, last: Node | undefined, entries: readonly Entry[]): void {
    const { tree } = this;
    const close = tree.last(container);
    const lacksComma = last !== undefined && tree.lastWithComma(last) === tree.last(last);
    if (lacksComma) {
      const comma = tree.kind(last) === Kind.Multiline ? "\n," : ",";
      this.splice(tree.end(last), tree.end(last), comma, tree.last(last));
    }
    const lines = entries.map((entry, index) =>
      spellEntry(entry, !lacksComma || index < entries.length - 1).text
    ).join("\n");
    const lastComment = commentsBefore(tree.tokens, close).at(-1);
    const end = this.#lineEndFrom(lastComment?.end ?? tree.tokens.ends[close - 1]!);
    const sibling = tree.children(container).map((child) => entryStart(tree, child))
      .findLast((token) => tree.startsLine(token));
    if (sibling === undefined) this.splice(end, end, spellDeeper(lines), container);
    else this.splice(end, end, `\n${lines}`, sibling);
  }

  /** Removes an entry and the comment beside it; `withComments` takes those above it too. */
  remove(container: Node, node: Node, withComments: boolean): void {
    const { tree } = this;
    const { ends, gaps } = tree.tokens;
    const first = entryStart(tree, node);
    const last = tree.lastWithComma(node);
    const close = tree.last(container);
    const above = withComments ? commentsAbove(tree, node) : [];
    const beside = commentBeside(tree, node);
    const start = above[0]?.start ?? tree.start(first);
    const kept = (token: number): number => commentsBefore(tree.tokens, token).length;
    if (last > tree.last(node) && (gaps[last]! & Gap.Comment) !== 0) {
      this.splice(start, tree.end(node), "");
      this.splice(tree.start(last), beside?.end ?? ends[last]!, "");
    } else if (
      first === container + 2 && last + 1 === close &&
      kept(first) === above.length && kept(close) === (beside === undefined ? 0 : 1)
    ) {
      this.splice(ends[first - 1]!, tree.start(close), "");
    } else if (tree.startsLine(first) && tree.startsLine(last + 1)) {
      const keepsComment = beside === undefined && hasCommentBeside(tree.tokens, last);
      const lineStart = tree.source.lastIndexOf(LF, start) + 1;
      if (keepsComment) this.splice(start, ends[last]!, "");
      else this.splice(lineStart, tree.source.indexOf(LF, ends[last]!) + 1, "");
    } else if (tree.startsLine(first) || (last + 1 < close && !tree.startsLine(last + 1))) {
      this.splice(start, tree.start(last + 1), "");
    } else {
      // The comma before the last entry goes too, or it would become a trailing one.
      const takesComma = last === tree.last(node) && first > container + 2;
      this.splice(takesComma ? tree.start(first - 1) : ends[first - 1]!, ends[last]!, "");
    }
  }

  #lineEndsAt(offset: number): boolean {
    const { source } = this.tree;
    return offset === source.length || source[source[offset] === CR ? offset + 1 : offset] === LF;
  }

  /** Where the line that holds an offset ends, before its line break. */
  #lineEndFrom(offset: number): number {
    const end = this.tree.source.indexOf(LF, offset);
    return end > offset && this.tree.source[end - 1] === CR ? end - 1 : end;
  }
}

/** Entries as they would follow each other on one line. */
function inline(entries: readonly Entry[], endsInComma: boolean): string {
  return entries.map((entry, index) => {
    const isLast = index === entries.length - 1;
    const { text, endsLine } = spellEntry(entry, endsInComma || !isLast);
    return (entry.above.length > 0 ? "\n" : "") + text + (endsLine ? "\n" : isLast ? "" : " ");
  }).join("");
}
