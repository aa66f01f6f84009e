import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { LiteralFault } from "../../zig/fault.ts";
import { escapeByte, isBareName } from "../../zig/quote.ts";
import { decodeName, readEscape } from "../../zig/strings.ts";
import { Gap, Token, type Tokens } from "../../zig/tokenizer.ts";
import {
  type Comment,
  commentsBefore,
  FORMAT_OFF,
  FORMAT_ON,
  switchIn,
} from "../syntax/comments.ts";
import type { Tree } from "../syntax/tree.ts";

const TAB = 9, LF = 10, CR = 13, SPACE = 32, PERIOD = 46, EQUAL = 61, AT = 64, BACKSLASH = 92;

const INDENT_WIDTH = 4;
const SHORT_TOKEN = 64;

/** Writes tokens and the comments between them, and indents each line that it starts. */
export class Printer {
  readonly out: ByteBuffer;
  depth = 0;
  readonly #tokens: Tokens;
  readonly #path: string | undefined;
  readonly #mostBytes: number;
  #atLineStart = true;
  /** While formatting is off: where the source to copy starts, and where it goes in the output. */
  #copy: { from: number; to: number } | undefined;

  constructor(tree: Tree, capacity: number) {
    this.#tokens = tree.tokens;
    this.#path = tree.path;
    const grown = Math.max(LIMITS.freeExpansionBytes, tree.source.length * LIMITS.formatGrowth);
    this.#mostBytes = Math.min(grown, LIMITS.sourceBytes);
    this.out = new ByteBuffer(capacity);
  }

  token(token: number): void {
    if (this.#atLineStart) this.#indent();
    const { source, starts, ends } = this.#tokens;
    const start = starts[token]!;
    const end = ends[token]!;
    if (end - start > SHORT_TOKEN) return this.out.append(source, start, end);
    const bytes = this.out.reserve(SHORT_TOKEN);
    let at = this.out.length;
    for (let i = start; i < end; i++) bytes[at++] = source[i]!;
    this.out.length = at;
  }

  /** Writes a name in its plainest spelling. */
  name(token: number): void {
    const { source, starts, ends } = this.#tokens;
    if (source[starts[token]!] !== AT) return this.token(token);
    const name = decodeName(source, starts[token]!, ends[token]!);
    if (name instanceof LiteralFault) return this.token(token);
    if (this.#atLineStart) this.#indent();
    if (isBareName(name)) return this.out.text(name);
    for (let at = starts[token]!; at < ends[token]!;) {
      const escape = source[at] === BACKSLASH ? readEscape(source, at) : undefined;
      if (escape === undefined || escape instanceof LiteralFault) this.out.byte(source[at++]!);
      else {
        if (escape.value < 0x80) this.out.text(escapeByte(escape.value));
        else this.out.append(source, at, escape.end);
        at = escape.end;
      }
    }
  }

  /** Writes `.name = ` in one go, unless it has a comment, a quoted name or a multiline string. */
  plainFieldPrefix(field: number): boolean {
    const { source, kinds, gaps, starts, ends } = this.#tokens;
    const start = starts[field + 1]!;
    const end = ends[field + 1]!;
    const commented = (gaps[field + 1]! | gaps[field + 2]! | gaps[field + 3]!) & Gap.Comment;
    if (commented || source[start] === AT || kinds[field + 3] === Token.StringLine) return false;
    if (this.#atLineStart) this.#indent();
    const bytes = this.out.reserve(end - start + 4);
    let at = this.out.length;
    bytes[at++] = PERIOD;
    for (let i = start; i < end; i++) bytes[at++] = source[i]!;
    bytes[at] = bytes[at + 2] = SPACE;
    bytes[at + 1] = EQUAL;
    this.out.length = at + 3;
    return true;
  }

  byte(byte: number): void {
    if (this.#atLineStart) this.#indent();
    this.out.byte(byte);
  }

  pad(width: number): void {
    if (this.#atLineStart) this.#indent();
    this.#spaces(width);
  }

  newline(): void {
    this.out.byte(LF);
    this.#atLineStart = true;
  }

  startLine(): void {
    if (!this.#atLineStart) this.newline();
  }

  /** Keeps one blank line before a token that had any, unless comments have seen to it. */
  blankLineBefore(token: number): void {
    const gap = this.#tokens.gaps[token]! & (Gap.SecondNewline | Gap.Comment);
    if (gap === Gap.SecondNewline) this.newline();
  }

  /** Writes the comments before a token. If there were any, a new line has been started. */
  commentsBefore(token: number): boolean {
    if ((this.#tokens.gaps[token]! & Gap.Comment) === 0) return false;
    this.#comments(token);
    return true;
  }

  finish(): Uint8Array {
    this.#copyUpTo(this.#tokens.source.length);
    return this.out.view();
  }

  #comments(token: number): void {
    const { source, starts, count } = this.#tokens;
    const comments = commentsBefore(this.#tokens, token);
    comments.forEach((comment, index) => {
      if (index > 0) {
        if (comment.breaksBefore > 1) this.newline();
      } else if (token > 0) {
        if (comment.breaksBefore === 0) this.byte(SPACE);
        else this.newline();
        if (comment.breaksBefore > 1) this.newline();
      }
      this.#comment(comment);
    });
    const endsInBlank = source.subarray(comments.at(-1)!.nextLine, starts[token]).includes(LF);
    if (endsInBlank && token < count - 1) this.newline();
  }

  #comment(comment: Comment): void {
    const words = switchIn(this.#tokens.source, comment);
    const toggles = words === (this.#copy === undefined ? FORMAT_OFF : FORMAT_ON);
    if (toggles && words === FORMAT_ON) this.#copyUpTo(comment.start);
    else if (this.#atLineStart) this.#indent();
    if (toggles) this.out.text(`// ${words}`);
    else this.out.append(this.#tokens.source, comment.start, comment.end);
    this.newline();
    if (toggles && words === FORMAT_OFF) {
      this.#copy = { from: comment.nextLine, to: this.out.length };
    }
  }

  /** Replaces what was printed since `zig fmt: off` with the source, less its tabs and CRs. */
  #copyUpTo(end: number): void {
    if (this.#copy === undefined) return;
    this.out.length = this.#copy.to;
    for (const byte of this.#tokens.source.subarray(this.#copy.from, end)) {
      if (byte === TAB) this.#spaces(INDENT_WIDTH);
      else if (byte !== CR) this.out.byte(byte);
    }
    this.#copy = undefined;
  }

  #indent(): void {
    this.#atLineStart = false;
    this.#spaces(this.depth * INDENT_WIDTH);
  }

  #spaces(count: number): void {
    const { out } = this;
    if (out.length + count > this.#mostBytes) {
      const limit = `${Math.floor(this.#mostBytes / 2 ** 20)} MiB`;
      const reason = `the formatted text would be larger than the limit of ${limit}`;
      throw new ZiqError("limit", reason, { path: this.#path });
    }
    const bytes = out.reserve(count);
    const end = out.length + count;
    if (count > 64) bytes.fill(SPACE, out.length, end);
    else for (let at = out.length; at < end; at++) bytes[at] = SPACE;
    out.length = end;
  }
}
