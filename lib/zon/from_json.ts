import { JsonScanner, STRING } from "../json/scanner.ts";
import { OPEN_BRACE, OPEN_BRACKET, QUOTE } from "../text/ascii.ts";
import { syntaxFault } from "../text/byte_place.ts";
import { decodeText } from "../text/decode.ts";
import { placed, ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import { SourceText } from "../text/place.ts";
import { counted, quoted } from "../text/printable.ts";
import { TextMap } from "../text/text_map.ts";
import { encodeUtf8 } from "../text/utf8.ts";
import { isValidName } from "../zig/quote.ts";
import { stringifyZon, type ZonStringifyOptions } from "./stringify.ts";
import { Spelled } from "./writer.ts";

const HALF_PAIR = "this string holds half of a UTF-16 pair, which ZON cannot";

/** A fault of the string or key last read. */
function unfit({ bytes, start }: JsonScanner, reason: string): ZiqError {
  return syntaxFault(bytes, start - 1, reason, undefined, "invalid");
}

function stringOf(scanner: JsonScanner): string {
  const text = scanner.text();
  if (scanner.mark === STRING || text.isWellFormed()) return text;
  throw unfit(scanner, HALF_PAIR);
}

/** Reads a value without what `JSON.parse` loses: digits, the order of keys, and repeated keys. */
function readValue(scanner: JsonScanner, depth: number): unknown {
  const next = scanner.peek();
  if (next === OPEN_BRACE) return readObject(scanner, depth + 1);
  if (next === OPEN_BRACKET) return readArray(scanner, depth + 1);
  scanner.value();
  if (next === QUOTE) return stringOf(scanner);
  if (scanner.end - scanner.start > LIMITS.numberDigits) {
    const reason = `this number is longer than the limit of ${
      counted(LIMITS.numberDigits, "digit")
    }`;
    throw syntaxFault(scanner.bytes, scanner.start, reason, undefined, "limit");
  }
  const literal = scanner.text();
  return new Spelled(literal === "-0" ? "-0.0" : literal);
}

function readArray(scanner: JsonScanner, depth: number): unknown[] {
  const items: unknown[] = [];
  for (const closer = scanner.open(depth); !scanner.take(closer); scanner.endItem(closer)) {
    items.push(readValue(scanner, depth));
  }
  return items;
}

function readObject(scanner: JsonScanner, depth: number): Map<string, unknown> {
  const fields = new TextMap<string, unknown>();
  for (const closer = scanner.open(depth); !scanner.take(closer); scanner.endItem(closer)) {
    scanner.key();
    const name = stringOf(scanner);
    if (fields.has(name)) throw unfit(scanner, `duplicate key ${quoted(name)}`);
    if (!isValidName(name)) throw unfit(scanner, "a ZON name cannot be empty or hold a zero byte");
    fields.set(name, readValue(scanner, depth));
  }
  return fields;
}

/** JSON as Maps, arrays and strings, with every other value as it is spelled. */
export function readJson(text: string, path: string | undefined): unknown {
  if (!text.isWellFormed()) {
    throw new ZiqError(
      "invalid",
      HALF_PAIR,
      new SourceText(text, path).place(text.search(/\p{Cs}/u)),
    );
  }
  const scanner = new JsonScanner(encodeUtf8(text), 0, "strict");
  try {
    const value = readValue(scanner, 0);
    scanner.finish();
    return value;
  } catch (error) {
    throw placed(error, { path });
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
  return stringifyZon(readJson(text.replace(/^\ufeff/, ""), options.path), options);
}
