import { decodeUtf8 } from "../../text/utf8.ts";
import { Gap, Token } from "../../zig/tokenizer.ts";
import { unformattedTokens } from "../syntax/comments.ts";
import type { ZonSourceOptions } from "../options.ts";
import { parseTree } from "../syntax/parser.ts";
import { Printer } from "./printer.ts";
import { ENDS_ROW, planRows, type Ruler, UNALIGNED } from "./rows.ts";
import { FIELD_PREFIX, Holds, Kind, type Node, ROOT, type Tree } from "../syntax/tree.ts";

const SPACE = 32, COMMA = 44;

/** What follows a token or a value when no comment does. */
enum Then {
  Nothing,
  Space,
  Newline,
  /** The comma if there is one, and a space. */
  NextInRow,
  /** A comma, added if there is none, and a new line. */
  NextRow,
}

/** Walks a tree and decides where lines break. */
class Layout implements Ruler {
  readonly #tree: Tree;
  readonly #kinds: Uint8Array;
  readonly #gaps: Uint8Array;
  readonly #printer: Printer;
  /** Prints single items, to measure them. */
  #scratch: Layout | undefined;
  #unformatted: Uint8Array | undefined;

  constructor(tree: Tree, capacity: number) {
    this.#tree = tree;
    this.#kinds = tree.tokens.kinds;
    this.#gaps = tree.tokens.gaps;
    this.#printer = new Printer(tree, capacity);
  }

  document(): Uint8Array {
    this.#printer.commentsBefore(ROOT);
    this.#value(ROOT, Then.Newline);
    return this.#printer.finish();
  }

  isOff(token: number): boolean {
    const unformatted = this.#unformatted ??= unformattedTokens(this.#tree.tokens);
    return token < unformatted.length && unformatted[token] === 1;
  }

  width(item: Node): number {
    const tree = this.#tree;
    if (tree.holds[item] !== 0 || tree.kind(item) === Kind.Multiline) return UNALIGNED;
    for (let token = tree.lastWithComma(item); token > item; token--) {
      if (this.#gaps[token]! & Gap.Comment) return UNALIGNED;
    }
    if (tree.last(item) === item) return asciiWidth(tree.source, tree.start(item), tree.end(item));
    const scratch = this.#scratch ??= new Layout(tree, 256);
    const { out } = scratch.#printer;
    out.length = 0;
    scratch.#bareValue(item);
    return asciiWidth(out.bytes, 0, out.length);
  }

  #value(node: Node, then: Then): void {
    const last = this.#tree.last(node);
    if (last === node && this.#kinds[last] !== Token.StringLine) this.#printer.token(node);
    else this.#bareValue(node);
    if (this.#kinds[last] !== Token.StringLine) return this.#after(last, then);
    // A multiline string ends its line, and gains no comma.
    this.#after(last, Then.Newline);
    if (this.#kinds[last + 1] !== Token.Comma || then < Then.NextInRow) return;
    this.#token(last + 1, then === Then.NextRow ? Then.Newline : Then.Space);
  }

  /** Prints a value up to and including its last token. */
  #bareValue(node: Node): void {
    const printer = this.#printer;
    const last = this.#tree.last(node);
    const kind = this.#tree.kind(node);
    if (kind === Kind.Multiline) {
      printer.startLine();
      for (let line = node; line < last; line++) this.#token(line, Then.Newline);
    } else if (last > node) {
      this.#token(node, Then.Nothing);
      if (kind === Kind.Enum) return printer.name(last);
      if (kind === Kind.Struct) this.#struct(node);
      else if (kind === Kind.Tuple) this.#tuple(node);
      else if (kind === Kind.Empty) this.#empty(node);
      else if (kind >= Kind.EnumCall) this.#call(node);
    }
    printer.token(last);
  }

  #struct(node: Node): void {
    const printer = this.#printer;
    const close = this.#tree.last(node);
    const breaks = this.#kinds[close - 1] === Token.Comma ||
      (this.#tree.holds[node]! & Holds.Comment) !== 0;
    printer.token(node + 1);
    if (breaks) printer.depth++;
    this.#after(node + 1, breaks ? Then.Newline : Then.Space);
    for (let field = node + 2; field < close;) {
      const value = field + FIELD_PREFIX;
      if (breaks && field > node + 2) printer.blankLineBefore(field);
      if (!printer.plainFieldPrefix(field)) this.#fieldPrefix(field);
      this.#value(value, breaks ? Then.NextRow : Then.NextInRow);
      field = this.#tree.lastWithComma(value) + 1;
    }
    if (breaks) printer.depth--;
  }

  #fieldPrefix(field: number): void {
    this.#token(field, Then.Nothing);
    this.#printer.name(field + 1);
    this.#after(field + 1, Then.Space);
    this.#token(field + 2, this.#spaceBefore(field + FIELD_PREFIX));
  }

  #tuple(node: Node): void {
    const tree = this.#tree;
    const first = node + 2;
    const close = tree.last(node);
    const hugs = tree.last(first) === close - 1 && tree.kind(first) !== Kind.Multiline &&
      (this.#gaps[close]! & Gap.Comment) === 0;
    if (hugs) {
      this.#token(node + 1, Then.Nothing);
      return this.#value(first, Then.Nothing);
    }
    const breaks = this.#kinds[close - 1] === Token.Comma ||
      (tree.holds[node]! & (Holds.Comment | Holds.Multiline)) !== 0;
    if (breaks) return this.#rows(node + 1, tree.children(node), true);
    this.#token(node + 1, Then.Space);
    for (let item = first; item < close; item = tree.lastWithComma(item) + 1) {
      this.#value(item, Then.NextInRow);
    }
  }

  #rows(open: number, items: readonly Node[], aligns: boolean): void {
    const printer = this.#printer;
    const padding = aligns ? planRows(this.#tree, items, this) : undefined;
    printer.token(open);
    printer.depth++;
    this.#after(open, Then.Newline);
    for (let index = 0, previous = 0; index < items.length; index++) {
      if (previous === ENDS_ROW) printer.blankLineBefore(items[index]!);
      previous = padding === undefined ? ENDS_ROW : padding[index]!;
      this.#value(items[index]!, previous === ENDS_ROW ? Then.NextRow : Then.NextInRow);
      if (previous !== ENDS_ROW) printer.pad(previous);
    }
    printer.depth--;
  }

  #call(node: Node): void {
    const open = this.#tree.opener(node);
    const close = this.#tree.last(node);
    const items = this.#tree.children(node);
    if (open > node + 1) {
      this.#printer.name(node + 1);
      this.#after(node + 1, Then.Nothing);
    }
    if (this.#kinds[close - 1] === Token.Comma) return this.#rows(open, items, false);
    // Arguments are indented only once a comment or a multiline string has broken their line.
    const outer = this.#printer.depth;
    const separator = (token: number, then: Then): void => {
      const breaks = (this.#gaps[token + 1]! & Gap.Comment) !== 0 ||
        this.#kinds[token + 1] === Token.StringLine;
      this.#printer.token(token);
      if (breaks) this.#printer.depth = outer + 1;
      this.#after(token, then);
    };
    separator(open, Then.Nothing);
    for (const item of items) {
      this.#value(item, Then.Nothing);
      const comma = this.#tree.last(item) + 1;
      if (comma < close) separator(comma, this.#spaceBefore(comma + 1));
    }
    this.#printer.depth = outer;
  }

  #empty(node: Node): void {
    this.#printer.token(node + 1);
    this.#printer.depth++;
    this.#after(node + 1, Then.Nothing);
    this.#printer.depth--;
  }

  #spaceBefore(value: Node): Then {
    return this.#kinds[value] === Token.StringLine ? Then.Nothing : Then.Space;
  }

  #token(token: number, then: Then): void {
    this.#printer.token(token);
    this.#after(token, then);
  }

  #after(token: number, then: Then): void {
    const printer = this.#printer;
    const takesComma = then >= Then.NextInRow && this.#kinds[token + 1] === Token.Comma;
    const gaps = this.#gaps[token + 1]! | (takesComma ? this.#gaps[token + 2]! : 0);
    if (then === Then.NextRow && !takesComma) printer.byte(COMMA);
    if (gaps & Gap.Comment) {
      if (this.#commentsAfter(token, takesComma)) return;
    } else if (takesComma) printer.byte(COMMA);
    if (then === Then.Space || then === Then.NextInRow) printer.byte(SPACE);
    else if (then !== Then.Nothing) printer.newline();
  }

  /** Writes the comments after a token, and its comma among them. Tells whether they ended the line. */
  #commentsAfter(token: number, takesComma: boolean): boolean {
    const commented = this.#printer.commentsBefore(token + 1);
    if (!takesComma) return commented;
    this.#printer.token(token + 1);
    return this.#printer.commentsBefore(token + 2);
  }
}

function asciiWidth(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end; at++) if (bytes[at]! >= 0x80) return UNALIGNED;
  return end - start;
}

export function formatTree(tree: Tree): Uint8Array {
  return new Layout(tree, tree.source.length * 2 + 64).document();
}

/**
 * Lays ZON out as `zig fmt` does. Like it, this needs only the structure to be sound: it does not
 * check literals or look for repeated fields.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { formatZon } from "../mod.ts";
 *
 * assert.equal(formatZon(".{.port=0x50,}"), ".{\n    .port = 0x50,\n}\n");
 * ```
 */
export function formatZon(source: string, options?: ZonSourceOptions): string;
/** Lays out the bytes of a ZON file, keeping any that are not UTF-8. */
export function formatZon(source: Uint8Array, options?: ZonSourceOptions): Uint8Array;
export function formatZon(
  source: string | Uint8Array,
  options: ZonSourceOptions = {},
): string | Uint8Array {
  const formatted = formatTree(parseTree(source, { ...options, layoutOnly: true }));
  return typeof source === "string" ? decodeUtf8(formatted) : formatted;
}
