// Reads what `store dump` prints, a JSON list or a row on each line, with every digit kept.
import { Numeral } from "../../codecs/s2s/misfit.ts";
import { parseWithNumbers } from "../../json/exact.ts";
import { JsonScanner, NESTED } from "../../json/scanner.ts";
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  SPACE,
} from "../../text/ascii.ts";
import { decodeText, detectEncoding } from "../../text/decode.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { type Place, SourceText } from "../../text/place.ts";
import { encodeUtf8, tryDecodeUtf8 } from "../../text/utf8.ts";
import type { InputRow, RowInput } from "./row_input.ts";

/** A row that may hold a number that a double does not, or that must be rounded only once. */
const MAY_LOSE_DIGITS = /\d{16}|\d[.eE]|-0/;
/** The levels of JSON that do not count as nesting: a record's wrapper, and a union's. */
const FREE_LEVELS = 2;

function keepDigits(written: string, nearest: number): unknown {
  return /^(?:0|-?[1-9]\d{0,14})$/.test(written) ? nearest : new Numeral(written);
}

export class JsonText implements RowInput {
  readonly form = "json";
  readonly #bytes: Uint8Array;
  readonly #source: SourceText;

  constructor(bytes: Uint8Array, path: string) {
    const { encoding, markBytes } = detectEncoding(bytes);
    this.#bytes = encoding === "utf-8"
      ? bytes.subarray(markBytes)
      : encodeUtf8(decodeText(bytes, path));
    this.#source = new SourceText(this.#bytes, path);
  }

  get isBlank(): boolean {
    return this.#pastSpace(0) === this.#bytes.length;
  }

  get isList(): boolean {
    return this.#bytes[this.#pastSpace(0)] === OPEN_BRACKET;
  }

  place(start: number): Place {
    return this.#source.place(start);
  }

  *rows(inList: boolean): Generator<InputRow> {
    const bytes = this.#bytes;
    let at = this.#pastSpace(this.#pastSpace(0) + Number(inList));
    while (at < bytes.length && !(inList && bytes[at] === CLOSE_BRACKET)) {
      const end = this.#valueEnd(at);
      yield { value: this.#parse(at, end), start: at };
      at = this.#pastSpace(end);
      if (bytes[at] === COMMA) at = this.#pastSpace(at + 1);
    }
    if (!inList) return;
    if (at === bytes.length) {
      throw this.#fault("the list of rows is never closed; the input may be cut off", at);
    }
    at = this.#pastSpace(at + 1);
    if (at < bytes.length) throw this.#fault("there is more after the list of rows", at);
  }

  #pastSpace(at: number): number {
    while (this.#bytes[at]! <= 0x20 && this.#bytes[at]! >= 0x09) at++;
    return at;
  }

  #valueEnd(start: number): number {
    const scanner = new JsonScanner(this.#bytes, start, "strict");
    try {
      scanner.value(-FREE_LEVELS);
      const next = this.#bytes[scanner.at] ?? SPACE;
      if (scanner.mark === NESTED || next <= SPACE || next === COMMA || next === CLOSE_BRACKET) {
        return scanner.at;
      }
      throw scanner.unexpected("the end of the row");
    } catch (error) {
      throw error instanceof ZiqError ? this.#badRow(error, start, scanner.at) : error;
    }
  }

  #badRow({ code, reason, line, column }: ZiqError, start: number, at: number): ZiqError {
    const bytes = this.#bytes;
    if (code === "limit") {
      const deep = `this row is nested more than ${LIMITS.nesting} levels deep`;
      return new ZiqError("limit", deep, this.place(at));
    }
    const opens = bytes[start] === OPEN_BRACE || bytes[start] === OPEN_BRACKET;
    if (opens && !bytes.includes(CLOSE_BRACE, at) && !bytes.includes(CLOSE_BRACKET, at)) {
      return this.#fault("this row is never closed; the input may be cut off", start);
    }
    return this.#fault(
      `this row is not valid JSON: ${reason} (line ${line}, column ${column})`,
      start,
      "rows are a JSON list, or one JSON value on each line",
    );
  }

  #parse(start: number, end: number): unknown {
    const text = tryDecodeUtf8(this.#bytes, start, end);
    if (text === undefined) {
      throw this.#fault("this row is not UTF-8", start, "save the file as UTF-8");
    }
    return MAY_LOSE_DIGITS.test(text) ? parseWithNumbers(text, keepDigits) : JSON.parse(text);
  }

  #fault(reason: string, at: number, hint?: string): ZiqError {
    return new ZiqError("syntax", reason, { ...this.place(at), hint });
  }
}
