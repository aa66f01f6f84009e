import { type Place, SourceText } from "../../text/place.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { decodeName, LiteralFault } from "../literals.ts";
import { Token, tokenize, type Tokens } from "../tokenizer.ts";

/** The tokens from `from` up to `to`. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface ZigSource {
  /** Names the file in messages. Two sources with one path are one file. */
  readonly path: string;
  readonly bytes: Uint8Array;
  /** Whether it belongs to a dependency or to `std`, which are read only as far as they are used. */
  readonly isLibrary?: boolean;
  /** What a file of the standard library is called there, such as `std.math`. */
  readonly standardName?: string;
}

/** Why an expression has no value. It is thrown often, so it is not an Error and takes no trace. */
export class Unresolved {
  readonly reason: string;
  readonly #file: ZigFile;
  readonly #token: number;

  constructor(reason: string, file: ZigFile, token: number) {
    this.reason = reason;
    this.#file = file;
    this.#token = token;
  }

  get place(): Place {
    return this.#file.place(this.#token);
  }
}

/** The job that asked ran out of steps. That says nothing of the expression, so it is not kept. */
export class OutOfSteps extends Unresolved {}

/** Runs work that may be unresolved, and returns the failure instead of throwing it. */
export function attempt<T>(work: () => T): T | Unresolved {
  try {
    return work();
  } catch (error) {
    if (error instanceof Unresolved) return error;
    throw error;
  }
}

const CLOSERS: ReadonlyMap<Token, Token> = new Map([
  [Token.OpenBrace, Token.CloseBrace],
  [Token.OpenParen, Token.CloseParen],
  [Token.OpenBracket, Token.CloseBracket],
]);

/** One Zig source as tokens with their brackets paired, so that any part is skipped in one step. */
export class ZigFile {
  readonly source: ZigSource;
  readonly path: string;
  readonly tokens: Tokens;
  /** The first bad token or unpaired bracket. The rest of the file is still read. */
  readonly fault: Unresolved | undefined;
  readonly #partners: Int32Array;
  readonly #text: SourceText;
  #enclosing: Int32Array | undefined;

  constructor(source: ZigSource) {
    this.source = source;
    this.path = source.path;
    this.#text = new SourceText(source.bytes, source.path);
    const tokens = this.tokens = tokenize(source.bytes);
    this.#partners = new Int32Array(tokens.count);
    const open: number[] = [];
    for (let at = 0; at < tokens.count; at++) {
      const kind = tokens.kind(at);
      if (CLOSERS.has(kind)) {
        open.push(at);
        this.#partners[at] = tokens.count - 1;
      } else if (open.length > 0 && CLOSERS.get(tokens.kind(open.at(-1)!)) === kind) {
        this.#partners[open.pop()!] = at;
      } else if (kind === Token.Invalid) this.fault ??= this.unresolved("this is not Zig", at);
    }
    if (open.length > 0) this.fault ??= this.unresolved("this is never closed", open.at(-1)!);
  }

  get whole(): Span {
    return { from: 0, to: this.tokens.count - 1 };
  }

  kind(at: number): Token {
    return this.tokens.kind(at);
  }

  is(at: number, word: string): boolean {
    return this.tokens.is(at, word);
  }

  /** The token after this one, or after its closing partner if it opens a bracket. */
  after(at: number): number {
    return (this.#partners[at] || at) + 1;
  }

  /** What lies between an opening bracket and its partner. */
  inside(open: number): Span {
    return { from: open + 1, to: this.after(open) - 1 };
  }

  /** The innermost opening bracket around a token, or -1. For a closing one, that is its partner. */
  enclosing(at: number): number {
    if (this.#enclosing === undefined) {
      const open = [-1];
      this.#enclosing = this.#partners.map((partner, token) => {
        const inner = open.at(-1)!;
        if (partner > 0) open.push(token);
        else if (this.#partners[inner] === token) open.pop();
        return inner;
      });
    }
    return this.#enclosing[at] ?? -1;
  }

  /** The token before this one, or its opening partner if that closes a bracket. */
  before(at: number): number {
    const open = this.enclosing(at - 1);
    return this.#partners[open] === at - 1 ? open : at - 1;
  }

  /** The first token of one of `kinds` that is outside all brackets, or `to`. */
  seek(from: number, to: number, ...kinds: Token[]): number {
    while (from < to && !kinds.includes(this.kind(from))) from = this.after(from);
    return Math.min(from, to);
  }

  /** The parts of a list between its commas, without doc comments. */
  split({ from, to }: Span): Span[] {
    const parts: Span[] = [];
    while (from < to) {
      while (this.kind(from) === Token.DocComment) from++;
      const end = this.seek(from, to, Token.Comma);
      if (end > from) parts.push({ from, to: end });
      from = end + 1;
    }
    return parts;
  }

  name(at: number): string {
    const { source, starts, ends } = this.tokens;
    const name = decodeName(source, starts[at]!, ends[at]!);
    return name instanceof LiteralFault ? this.tokens.text(at) : name;
  }

  /** The source text of a span. */
  text({ from, to }: Span): string {
    const { source, starts, ends } = this.tokens;
    return to > from ? decodeUtf8(source, starts[from]!, ends[to - 1]!) : "";
  }

  place(at: number): Place {
    const token = Math.min(at, this.tokens.count - 1);
    return this.#text.place(this.tokens.starts[token]!, this.tokens.ends[token]!);
  }

  unresolved(reason: string, at: number): Unresolved {
    return new Unresolved(reason, this, at);
  }
}
