import { errorAt, shortened } from "../../plan/spelling.ts";
import type { Span } from "../../plan/tree.ts";
import { ZiqError } from "../../text/error.ts";
import { toInteger } from "../../text/integer.ts";
import { LIMITS } from "../../text/limits.ts";
import { SourceText } from "../../text/place.ts";
import { Lexer, type Token } from "./lexer.ts";
import type { Entry, Literal, Name } from "./tree.ts";

const SHOWN_CHARACTERS = 40;
const KEPT_TOKENS = 64;
/** Longer than any integer of Zig's. */
const LONGEST_INTEGER = 20_000;

export function keywordOf(token: Token): string | undefined {
  return token.kind === "word" ? token.text.toUpperCase() : undefined;
}

/** Whether an error only says that the text stopped too soon, so that more input could mend it. */
export class UnfinishedError extends ZiqError {}

/** A position in a stream of tokens, with the pieces of grammar that queries and schemas share. */
export class Cursor {
  readonly source: SourceText;
  readonly #text: string;
  readonly #lexer: Lexer;
  readonly #ahead: Token[] = [];
  /** Where the next token is in `#ahead`. */
  #next = 0;
  #last: Token | undefined;
  #depth = 0;

  constructor(text: string, path?: string) {
    this.source = new SourceText(text, path);
    this.#text = text;
    this.#lexer = new Lexer(text, this.source);
    if (!text.isWellFormed()) {
      const start = text.search(/\p{Cs}/u);
      this.fail("this is half of a UTF-16 surrogate pair, not a character", {
        start,
        end: start + 1,
      });
    }
  }

  peek(distance = 0): Token {
    while (this.#ahead.length <= this.#next + distance) {
      const last = this.#ahead.at(-1);
      this.#ahead.push(last?.kind === "end" ? last : this.#lexer.next());
    }
    return this.#ahead[this.#next + distance]!;
  }

  take(): Token {
    const token = this.peek();
    if (token.kind !== "end" && ++this.#next > KEPT_TOKENS && this.#next * 2 > this.#ahead.length) {
      this.#ahead.splice(0, this.#next);
      this.#next = 0;
    }
    return this.#last = token;
  }

  /** The last token taken. */
  get last(): Token | undefined {
    return this.#last;
  }

  /** Whether no space comes before the token at `distance`. */
  touches(distance = 0): boolean {
    return this.peek(distance).start === (distance > 0 ? this.peek(distance - 1) : this.#last)?.end;
  }

  atNegativeNumber(distance = 0): boolean {
    const { kind, text } = this.peek(distance);
    return kind === "number" && text[0] === "-";
  }

  /** Takes a minus, which in `a -1` is the sign of the next token. */
  acceptMinus(): boolean {
    if (!this.atNegativeNumber()) return this.accept("-");
    const { text, start, end } = this.peek();
    this.#ahead[this.#next] = { kind: "number", text: text.slice(1), start: start + 1, end };
    return true;
  }

  /** From `start` to the end of the last token taken. */
  spanFrom(start: number): Span {
    return { start, end: Math.max(start, this.#last?.end ?? 0) };
  }

  /** Whether the token at `distance` is this symbol, or this upper-case keyword. */
  at(spelling: string, distance = 0): boolean {
    const token = this.peek(distance);
    return (token.kind === "symbol" ? token.text : keywordOf(token)) === spelling;
  }

  atName(distance = 0): boolean {
    const { kind } = this.peek(distance);
    return kind === "word" || kind === "name";
  }

  accept(spelling: string): boolean {
    return this.at(spelling) && this.take() !== undefined;
  }

  acceptOneOf<T extends string>(spellings: readonly T[]): T | undefined {
    return spellings.find((spelling) => this.accept(spelling));
  }

  expect(spelling: string, expected = spelling, hint?: string): void {
    if (!this.accept(spelling)) this.unexpected(expected, hint);
  }

  name(expected: string): Name {
    if (!this.atName()) this.unexpected(expected);
    const token = this.take();
    return { text: token.text, keyword: keywordOf(token), start: token.start, end: token.end };
  }

  /** Parses something that may contain itself, within the limit on nesting. */
  nested<T>(parse: () => T): T {
    if (++this.#depth > LIMITS.queryNesting) this.tooDeep();
    const result = parse();
    this.#depth--;
    return result;
  }

  literal(): Literal {
    const { kind, text, start, end } = this.peek();
    if (this.atName()) return { kind: "name", name: this.name("a value"), start, end };
    if (this.at("[")) return this.nested(() => this.#array());
    if (this.#atObject()) return this.nested(() => this.#object());
    if (kind === "symbol" || kind === "end" || kind === "word" || kind === "name") {
      this.unexpected("a value", text === "=" ? "a comparison is written with one =" : undefined);
    }
    this.take();
    if (kind !== "number") return { kind, text, start, end };
    const value = Number(text);
    if (/[.eE]/.test(text) || text.length > LONGEST_INTEGER) {
      if (!Number.isFinite(value)) this.fail("this number is too large", { start, end });
      return { kind: "float", value, digits: text, start, end };
    }
    return {
      kind: "int",
      value: text.length < 16 ? value + 0 : toInteger(BigInt(text)),
      start,
      end,
    };
  }

  #array(): Literal {
    const { start } = this.take();
    const items: Literal[] = [];
    while (!this.accept("]")) {
      if (this.peek().kind === "end" || this.at("}") || this.at(")")) {
        this.unexpected("a value or ]");
      }
      if (items.length > 0 && (this.#atArithmetic() || (this.at("(") && !this.#atObject()))) {
        const hint = "an array's items are plain values, with a space or a comma between them";
        this.unexpected("a value or ]", hint);
      }
      items.push(this.literal());
      this.accept(",");
    }
    return { kind: "array", items, ...this.spanFrom(start) };
  }

  #atObject(): boolean {
    return this.at("(") && (this.at(")", 1) || (this.atName(1) && this.at("=", 2)));
  }

  #object(): Literal {
    const { start } = this.take();
    const entries = this.entries(() => this.literal(), "here a field's value is a plain one");
    return { kind: "object", entries, ...this.spanFrom(start) };
  }

  /** The rest of `(field = value, ...)`, up to and with its closing parenthesis. */
  entries<Value>(parseValue: () => Value, hint?: string): Entry<Value>[] {
    const entries: Entry<Value>[] = [];
    while (!this.accept(")")) {
      const field = this.name("a field's name or )");
      this.expect("=", `= and a value after ${field.text}`);
      entries.push([field, parseValue()]);
      if (!this.at(")")) this.expect(",", ", or )", hint);
    }
    return entries;
  }

  #atArithmetic(): boolean {
    if (this.atNegativeNumber()) return this.touches() && this.#last?.kind === "number";
    return ["+", "-", "*", "/", "%"].some((symbol) => this.at(symbol));
  }

  unexpected(expected: string, hint?: string): never {
    const token = this.peek();
    if (token.kind === "end") {
      const place = this.source.place(token.start);
      throw new UnfinishedError("syntax", `expected ${expected}, found the end of the text`, place);
    }
    const shown = shortened(this.#text.slice(token.start, token.end), SHOWN_CHARACTERS);
    this.fail(`expected ${expected}, found ${shown}`, token, hint);
  }

  tooDeep(limit: number = LIMITS.queryNesting): never {
    const reason = `this is nested deeper than the limit of ${limit} levels`;
    throw new ZiqError("limit", reason, this.source.place(this.peek().start));
  }

  fail(reason: string, span: Span, hint?: string): never {
    throw errorAt("syntax", this.source, reason, span, hint);
  }
}
