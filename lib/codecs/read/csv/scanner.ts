// Reads the fields of delimited text. What it mends, it decides from one line alone, so a file
// reads the same wherever it is cut into pieces.
import * as ascii from "../../../text/ascii.ts";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { textOf } from "../grid/cells.ts";
import { DOUBLED_FIELD, FIELD, NULL, type RowFault, VERBATIM } from "../grid/grid.ts";

const { BACKSLASH, CR, endsLine, LF, lineEnd, QUOTE, SPACE, TAB } = ascii;
const EQUALS = 0x3d;
/** What an escape makes of a letter, in the exports of databases. */
const LETTERS: Readonly<Record<number, number>> = { 0x6e: LF, 0x72: CR, 0x74: TAB, 0x30: 0 };

/** Stands for a separator, a quote or an escape that a file does not have. UTF-8 never holds it. */
export const NONE = 0xff;

export interface Dialect {
  readonly separator: number;
  readonly quote: number;
  readonly escape: number;
  /** `\n`, `\r`, `\t` and `\0` are escapes too. */
  readonly escapesLetters?: boolean;
  /** For columns that are lined up: the fewest spaces between two. */
  readonly gap?: 1 | 2;
  readonly comment?: Uint8Array;
  /** A quote that its line does not close is plain text. */
  readonly singleLine?: boolean;
}

/** How a field that is not standard CSV was read. */
export type Repair = "backslash" | "undoubled" | "formula" | "rest";

/** A quote that leaves a row unreadable. */
export class QuoteFault implements RowFault {
  readonly at: number;
  readonly reason: string;
  readonly hint: string;
  /** The text ends inside it, so more text might mend it. */
  readonly isOpen: boolean;

  constructor(at: number, reason: string, hint: string, isOpen = false) {
    this.at = at;
    this.reason = reason;
    this.hint = hint;
    this.isOpen = isOpen;
  }
}

const STRAY_HINT = 'close it, or write it as ""; --single-line reads such a quote as plain text';

/** Reads fields one by one from text that ends with a line break. */
export class CsvScanner {
  at = 0;
  line = 1;
  /** The field last read. A range past the end of the text lies in `rewritten`. */
  mark = NULL;
  start = 0;
  end = 0;
  /** The values that are not a range of the text. */
  readonly rewritten = new ByteBuffer(0);
  /** The first line with each kind of repair. */
  readonly repairs = new Map<Repair, number>();
  readonly #bytes: Uint8Array;
  readonly #dialect: Dialect;
  readonly #separator: number;

  constructor(bytes: Uint8Array, dialect: Dialect) {
    this.#bytes = bytes;
    this.#dialect = dialect;
    this.#separator = dialect.gap === undefined ? dialect.separator : NONE;
  }

  /** Passes over comments, and returns whether a row follows. */
  hasRow(): boolean {
    const { comment } = this.#dialect;
    while (comment?.every((byte, i) => this.#bytes[this.at + i] === byte)) this.skipLine();
    return this.at < this.#bytes.length;
  }

  /** Moves to the start of the next line. */
  skipLine(): void {
    this.#passBreak(lineEnd(this.#bytes, this.at));
  }

  /** The text of the field last read. */
  text(): string {
    const { mark, start, end } = this;
    const { length } = this.#bytes;
    return start < length
      ? textOf(this.#bytes, mark, start, end)
      : textOf(this.rewritten.bytes, mark, start - length, end - length);
  }

  /**
   * Reads a field, and returns whether its row has more. The last of columns that are lined up
   * takes the rest of its line. After a `QuoteFault`, `skipLine` goes on below the quote.
   */
  next(isLast = false): boolean {
    const bytes = this.#bytes;
    const { quote, escape, gap } = this.#dialect;
    let at = this.#pastPadding(this.at);
    if (bytes[at] === quote) at = this.#quoted(at);
    else if (gap !== undefined) at = this.#linedUp(at, gap, isLast);
    else if (escape !== NONE) at = this.#escaped(at);
    else at = this.#bare(at);
    if (bytes[this.start] === EQUALS && bytes[this.start + 1] === QUOTE) at = this.#formula(at);
    if (bytes[at] === LF || bytes[at] === CR) return this.#passBreak(at), false;
    this.at = gap === undefined ? at + 1 : at;
    return true;
  }

  #passBreak(at: number): void {
    this.at = at + (this.#bytes[at] === CR && this.#bytes[at + 1] === LF ? 2 : 1);
    this.line++;
  }

  #isPadding(at: number): boolean {
    const byte = this.#bytes[at];
    return (byte === SPACE || byte === TAB) && byte !== this.#separator;
  }

  #pastPadding(at: number): number {
    while (this.#isPadding(at)) at++;
    return at;
  }

  /** Where the field ends if the quote at `close` can be its last, or else -1. */
  #endAfter(close: number): number {
    const at = this.#pastPadding(close + 1);
    const byte = this.#bytes[at];
    const ends = byte === this.#separator || byte === LF || byte === CR;
    return ends || (this.#dialect.gap !== undefined && at > close + 1) ? at : -1;
  }

  #take(mark: number, start: number, end: number): void {
    this.mark = mark;
    this.start = start;
    this.end = end;
  }

  #takeTrimmed(start: number, end: number): void {
    while (end > start && this.#isPadding(end - 1)) end--;
    this.#take(end === start ? NULL : FIELD, start, end);
  }

  /** Takes a range without its escapes, and with each doubled `quote` once. */
  #rewrite(start: number, end: number, escape: number, quote: number): void {
    const bytes = this.#bytes;
    const { rewritten } = this;
    const first = rewritten.length;
    for (let at = start; at < end; at++) {
      const byte = bytes[at]!;
      const next = bytes[at + 1]!;
      const letter = this.#dialect.escapesLetters ? LETTERS[next] : undefined;
      const isSpecial = next === escape || next === this.#dialect.quote ||
        next === this.#separator || next === LF || next === CR;
      const isPair = byte === escape ? isSpecial || letter !== undefined : byte === quote;
      if (isPair && at + 1 < end) at++;
      rewritten.byte(isPair ? letter ?? bytes[at]! : byte);
    }
    this.#take(FIELD, bytes.length + first, bytes.length + rewritten.length);
  }

  #repaired(repair: Repair): void {
    if (!this.repairs.has(repair)) this.repairs.set(repair, this.line);
  }

  #bare(start: number): number {
    const bytes = this.#bytes;
    const separator = this.#separator;
    let at = start;
    let byte = bytes[at]!;
    while (byte !== separator && (byte > CR || (byte !== LF && byte !== CR))) byte = bytes[++at]!;
    this.#takeTrimmed(start, at);
    return at;
  }

  #escaped(start: number): number {
    const bytes = this.#bytes;
    const { escape, escapesLetters } = this.#dialect;
    let at = start;
    let hasEscapes = false;
    for (let byte; (byte = bytes[at]) !== this.#separator && byte !== LF && byte !== CR; at++) {
      if (byte !== escape) continue;
      if (bytes[at + 1] === CR || (bytes[at + 1] === LF && !escapesLetters)) continue;
      if (at + 2 === bytes.length) {
        throw new QuoteFault(at, "the text ends after this escape", "write it twice", true);
      }
      hasEscapes = true;
      if (bytes[++at] === LF) this.line++;
    }
    this.#takeTrimmed(start, at);
    if (
      escapesLetters && this.end === start + 2 && this.text().endsWith("N") &&
      bytes[start] === escape
    ) {
      this.#take(NULL, start, start);
    } else if (hasEscapes) this.#rewrite(start, this.end, escape, NONE);
    return at;
  }

  #linedUp(start: number, gap: number, isLast: boolean): number {
    const bytes = this.#bytes;
    let at = start;
    for (; bytes[at] !== LF && bytes[at] !== CR; at++) {
      if (bytes[at] !== TAB && !(this.#isPadding(at) && this.#isPadding(at + gap - 1))) continue;
      if (!isLast) break;
      at = this.#pastPadding(at);
      if (bytes[at] !== LF && bytes[at] !== CR) this.#repaired("rest");
      at = lineEnd(bytes, at) - 1;
    }
    this.#takeTrimmed(start, at);
    return this.#pastPadding(at);
  }

  /** Reads `="007"`, with which a spreadsheet is made to keep text as it is. */
  #formula(fieldEnd: number): number {
    const bytes = this.#bytes;
    const quotes = this.mark === DOUBLED_FIELD ? 2 : 1;
    const first = this.start + 1 + quotes;
    let close = first;
    while (bytes[close] !== QUOTE && bytes[close] !== LF && bytes[close] !== CR) close++;
    if (bytes[close] !== QUOTE || this.#dialect.quote !== QUOTE) return fieldEnd;
    const end = quotes === 1 ? this.#endAfter(close) : close + 2 === this.end ? fieldEnd : -1;
    if (end < 0) return fieldEnd;
    this.#take(close === first ? NULL : VERBATIM, first, close);
    this.#repaired("formula");
    return end;
  }

  /** The quote that closes the one at `open`, or where the text or, if asked, the line ends. */
  #closer(open: number, escape: number, inLine: boolean): number {
    const bytes = this.#bytes;
    const quote = bytes[open]!;
    this.mark = FIELD;
    let at = open + 1;
    for (; at < bytes.length; at++) {
      const byte = bytes[at]!;
      if (byte === quote) {
        if (bytes[at + 1] !== quote) break;
        this.mark = DOUBLED_FIELD;
        at++;
      } else if (byte === escape && bytes[at + 1] !== LF && bytes[at + 1] !== CR) at++;
      else if (byte <= CR && (byte === LF || byte === CR)) {
        if (inLine) break;
        if (endsLine(bytes, at)) this.line++;
      }
    }
    return at;
  }

  #quoted(open: number): number {
    const bytes = this.#bytes;
    const { quote, escape, singleLine = false } = this.#dialect;
    const { line } = this;
    const close = this.#closer(open, escape, singleLine);
    const end = bytes[close] === quote ? this.#endAfter(close) : -1;
    if (end >= 0) {
      const isRange = (this.mark === FIELD || quote === QUOTE) &&
        (escape === NONE || !bytes.subarray(open, close).includes(escape));
      if (isRange) this.#take(this.mark, open + 1, close);
      else this.#rewrite(open + 1, close, escape, quote);
      return end;
    }
    const spansLines = this.line > line;
    this.line = line;
    this.at = open;
    if (close === bytes.length) {
      throw new QuoteFault(open, "this quote is never closed", STRAY_HINT, true);
    }
    if (spansLines) {
      throw new QuoteFault(open, "this quote is not closed where its value ends", STRAY_HINT);
    }
    return bytes[close] === quote ? this.#strayQuote(open, close) : this.#unquoted(open);
  }

  #unquoted(start: number): number {
    const { gap } = this.#dialect;
    return gap === undefined ? this.#bare(start) : this.#linedUp(start, gap, false);
  }

  /** Reads a quoted value that goes on after the quote at `close`. */
  #strayQuote(open: number, close: number): number {
    const bytes = this.#bytes;
    const { quote, escape, singleLine } = this.#dialect;
    if (bytes[close - 1] === BACKSLASH && escape === NONE) {
      const last = this.#closer(open, BACKSLASH, true);
      if (bytes[last] === quote && this.#endAfter(last) >= 0) {
        this.#rewrite(open + 1, last, BACKSLASH, quote);
        this.#repaired("backslash");
        return this.#endAfter(last);
      }
    }
    // Tab-separated files are often written with no quoting at all.
    const isTabbed = this.#separator === TAB;
    const last = isTabbed ? -1 : this.#lastQuote(close);
    if (last >= 0) this.#take(FIELD, open + 1, last);
    else if (!singleLine && bytes.subarray(open, close).includes(this.#separator)) {
      const hint = 'write a quote inside quotes as ""; --single-line reads it as plain text';
      throw new QuoteFault(close + 1, "a quoted value goes on after its closing quote", hint);
    }
    if (!isTabbed) this.#repaired("undoubled");
    return last >= 0 ? this.#endAfter(last) : this.#unquoted(open);
  }

  /** The quote that ends a value whose inner quotes, from `inner` on, were not doubled; or -1. */
  #lastQuote(inner: number): number {
    const bytes = this.#bytes;
    const quote = bytes[inner];
    let first = -1;
    for (let at = inner + 1, count = 1; bytes[at] !== LF && bytes[at] !== CR; at++) {
      if (bytes[at] !== quote) continue;
      if (bytes[at - 1] === this.#separator) break;
      if (this.#endAfter(at) >= 0) {
        // Inner quotes mostly come in pairs.
        if (count % 2 === 0) return at;
        if (first < 0) first = at;
      }
      count++;
    }
    return first;
  }

  /** Reads a row's texts, or as many as `most`. */
  texts(most: number): string[] {
    const cells: string[] = [];
    for (let more = true; more && cells.length < most; cells.push(this.text())) more = this.next();
    return cells;
  }

  /** Passes over a row, and returns its number of fields or what is wrong with it. */
  skipRow(): number | QuoteFault {
    try {
      let count = 1;
      while (this.next()) count++;
      return count;
    } catch (fault) {
      if (!(fault instanceof QuoteFault)) throw fault;
      this.skipLine();
      return fault;
    }
  }
}
