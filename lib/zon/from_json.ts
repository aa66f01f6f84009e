import { decodeText } from "../text/decode.ts";
import { type ErrorCode, ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import { SourceText } from "../text/place.ts";
import { counted, quoted } from "../text/printable.ts";
import { isValidName } from "../zig/quote.ts";
import { stringifyZon, type ZonStringifyOptions } from "./stringify.ts";
import { Spelled } from "./writer.ts";

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;
const WORD = /(?:true|false|null)\b/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const HINTS: Readonly<Record<string, string>> = {
  "/": "JSON has no comments",
  "'": "a JSON string takes double quotes",
  "]": "JSON has no trailing commas",
  "}": "JSON has no trailing commas",
  ".": "this may be ZON already",
};

/** Reads JSON without what `JSON.parse` loses: digits, the order of keys, and repeated keys. */
class JsonReader {
  readonly #text: string;
  readonly #path: string | undefined;
  #at = 0;

  constructor(text: string, path: string | undefined) {
    this.#text = text;
    this.#path = path;
  }

  document(): unknown {
    const value = this.#value(0);
    if (this.#peek() !== undefined) throw this.#expected("the end of the input");
    return value;
  }

  #value(depth: number): unknown {
    const next = this.#peek();
    if (next === '"') return this.#string();
    if (next === "[" || next === "{") {
      if (depth < LIMITS.nesting) return next === "[" ? this.#array(depth) : this.#object(depth);
      const limit = counted(LIMITS.nesting, "level");
      throw this.#fault(`the nesting is deeper than the limit of ${limit}`, this.#at, "limit");
    }
    const start = this.#at;
    const literal = this.#take(NUMBER) ?? this.#take(WORD);
    if (literal === undefined) throw this.#expected("a JSON value", HINTS[next ?? ""]);
    if (literal.length > LIMITS.numberDigits) {
      const limit = counted(LIMITS.numberDigits, "digit");
      throw this.#fault(`this number is longer than the limit of ${limit}`, start, "limit");
    }
    return new Spelled(literal === "-0" ? "-0.0" : literal);
  }

  #array(depth: number): unknown[] {
    const items: unknown[] = [];
    for (let more = this.#open("]"); more; more = this.#continues("]")) {
      items.push(this.#value(depth + 1));
    }
    return items;
  }

  #object(depth: number): Map<string, unknown> {
    const fields = new Map<string, unknown>();
    for (let more = this.#open("}"); more; more = this.#continues("}")) {
      const next = this.#peek();
      if (next !== '"') throw this.#expected("a key in double quotes", HINTS[next ?? ""]);
      const start = this.#at;
      const name = this.#string();
      if (fields.has(name)) throw this.#fault(`duplicate key ${quoted(name)}`, start, "invalid");
      if (!isValidName(name)) {
        throw this.#fault("a ZON name cannot be empty or hold a zero byte", start, "invalid");
      }
      if (this.#peek() !== ":") throw this.#expected('":"');
      this.#at++;
      fields.set(name, this.#value(depth + 1));
    }
    return fields;
  }

  /** Passes an opening bracket, and tells whether an entry follows. */
  #open(closer: string): boolean {
    this.#at++;
    if (this.#peek() !== closer) return true;
    this.#at++;
    return false;
  }

  #continues(closer: string): boolean {
    const next = this.#peek();
    if (next !== "," && next !== closer) throw this.#expected(`"," or "${closer}"`);
    this.#at++;
    return next === ",";
  }

  #string(): string {
    const text = this.#text;
    const start = this.#at++;
    let isPlain = true;
    for (let code; (code = text.charCodeAt(this.#at)) !== 34;) {
      if (code === 92) {
        if (this.#take(ESCAPE) === undefined) throw this.#fault("unknown escape", this.#at);
        isPlain = false;
      } else if (code >= 32) this.#at++;
      else if (code === 10 || code === 13 || Number.isNaN(code)) {
        throw this.#fault("this string has no closing quote on its line", start);
      } else throw this.#fault("a control character in a string needs an escape", this.#at);
    }
    const spelled = text.slice(start, ++this.#at);
    const value = isPlain ? spelled.slice(1, -1) : JSON.parse(spelled) as string;
    if (value.isWellFormed()) return value;
    throw this.#fault(
      "this string holds half of a UTF-16 pair, which ZON cannot",
      start,
      "invalid",
    );
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text)?.[0];
    this.#at += match?.length ?? 0;
    return match;
  }

  /** The next character that is not a blank. */
  #peek(): string | undefined {
    for (;; this.#at++) {
      const next = this.#text[this.#at];
      if (next !== " " && next !== "\n" && next !== "\r" && next !== "\t") return next;
    }
  }

  #expected(what: string, hint?: string): ZiqError {
    const word = /^(?:[\w.+-]+|.)/su.exec(this.#text.slice(this.#at, this.#at + 40))?.[0];
    const found = word === undefined ? "the end of the input" : quoted(word);
    return this.#fault(`expected ${what}, found ${found}`, this.#at, "syntax", hint);
  }

  #fault(reason: string, at: number, code: ErrorCode = "syntax", hint?: string): ZiqError {
    return new ZiqError(code, reason, {
      ...new SourceText(this.#text, this.#path).place(at),
      hint,
    });
  }
}

/**
 * Converts JSON text to ZON text, keeping the digits of every number and the order of keys.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { jsonToZon } from "./mod.ts";
 *
 * assert.equal(jsonToZon('{"a-b": [18446744073709551615]}'), '.{ .@"a-b" = .{18446744073709551615} }');
 * ```
 */
export function jsonToZon(
  source: string | Uint8Array,
  options: Pick<ZonStringifyOptions, "whitespace" | "multilineStrings" | "escapeNonAscii"> & {
    readonly path?: string;
  } = {},
): string {
  const text = typeof source === "string" ? source : decodeText(source, options.path);
  return stringifyZon(
    new JsonReader(text.replace(/^\ufeff/, ""), options.path).document(),
    options,
  );
}
