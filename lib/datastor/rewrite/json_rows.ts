// Reads what `store dump` prints, a JSON list or a row on each line, with every digit kept.
import { Numeral } from "../../codecs/s2s/misfit.ts";
import { decodeText, detectEncoding } from "../../text/decode.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { type Place, SourceText } from "../../text/place.ts";
import { encodeUtf8, tryDecodeUtf8 } from "../../text/utf8.ts";

export interface JsonRow {
  readonly value: unknown;
  /** Where it starts, for `JsonText.place`. */
  readonly start: number;
}

const QUOTE = 0x22, COMMA = 0x2c, BACKSLASH = 0x5c, OPEN_LIST = 0x5b, CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b, CLOSE_OBJECT = 0x7d;
/** A row that may hold a number that a double does not, or that must be rounded only once. */
const MAY_LOSE_DIGITS = /\d{16}|\d[.eE]|-0/;
/** A record's wrapper, and the two levels that an error union or a union adds in JSON. */
const DEEPEST = LIMITS.nesting + 2;

function keepDigits(_: string, value: unknown, context?: { source?: string }): unknown {
  if (typeof value !== "number" || /^(?:0|-?[1-9]\d{0,14})$/.test(context!.source!)) return value;
  return new Numeral(context!.source!);
}

export class JsonText {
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
    return this.#bytes[this.#pastSpace(0)] === OPEN_LIST;
  }

  place(start: number): Place {
    return this.#source.place(start);
  }

  /** The values of the text, or with `inList` the items of the one list that it is. */
  *rows(inList: boolean): Generator<JsonRow> {
    const bytes = this.#bytes;
    let at = this.#pastSpace(this.#pastSpace(0) + Number(inList));
    while (at < bytes.length && !(inList && bytes[at] === CLOSE_LIST)) {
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
    const bytes = this.#bytes;
    let depth = 0;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at]!;
      const isCloser = byte === CLOSE_LIST || byte === CLOSE_OBJECT;
      if (depth === 0 && (isCloser || byte === COMMA || byte <= 0x20)) {
        return Math.max(at, start + 1);
      }
      if (byte === QUOTE) {
        for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) {
          if (bytes[at] === BACKSLASH) at++;
        }
      } else if (isCloser && --depth === 0) return at + 1;
      else if ((byte === OPEN_LIST || byte === OPEN_OBJECT) && ++depth > DEEPEST) {
        throw new ZiqError(
          "limit",
          `this row is nested more than ${LIMITS.nesting} levels deep`,
          this.place(at),
        );
      }
    }
    if (depth === 0) return bytes.length;
    throw this.#fault("this row is never closed; the input may be cut off", start);
  }

  #parse(start: number, end: number): unknown {
    const text = tryDecodeUtf8(this.#bytes, start, end);
    if (text === undefined) {
      throw this.#fault("this row is not UTF-8", start, "save the file as UTF-8");
    }
    try {
      return MAY_LOSE_DIGITS.test(text) ? JSON.parse(text, keepDigits) : JSON.parse(text);
    } catch (error) {
      const detail = (error as Error).message.replace(
        /^JSON Parse error: | in JSON at .*|, ".*is not valid JSON$/s,
        "",
      );
      throw this.#fault(
        `this row is not valid JSON (${detail})`,
        start,
        "rows are a JSON list, or one JSON value on each line",
      );
    }
  }

  #fault(reason: string, at: number, hint?: string): ZiqError {
    return new ZiqError("syntax", reason, { ...this.place(at), hint });
  }
}
