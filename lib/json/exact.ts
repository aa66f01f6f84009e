// JSON values whose numbers are not rounded. The runtime parses, which is faster than any scanner.
import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import { encodeUtf8 } from "../text/utf8.ts";
import { JsonScanner } from "./scanner.ts";

/** `JSON.parse`, where `read` makes each number from its text and its nearest double. */
export function parseWithNumbers(
  text: string,
  read: (written: string, nearest: number) => unknown,
): unknown {
  return JSON.parse(text, (_: string, value: unknown, context?: { source?: string }): unknown => {
    if (typeof value !== "number") return value;
    if (context?.source !== undefined) return read(context.source, value);
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    throw new ZiqError("limit", "this runtime's JSON.parse cannot read a large integer exactly");
  });
}

function exactInteger(written: string, nearest: number): number | bigint {
  const isLarge = !Number.isSafeInteger(nearest) && written.length <= LIMITS.numberDigits;
  return isLarge && /^-?\d+$/.test(written) ? BigInt(written) : nearest;
}

/** `JSON.parse`, but an integer that a double would round is a bigint. */
export function parseExact(text: string): unknown {
  return /\d{16}/.test(text) ? parseWithNumbers(text, exactInteger) : JSON.parse(text);
}

/** What is wrong with a text that `JSON.parse` refused, in the same words on every runtime. */
function faultIn(text: string): string {
  try {
    const scanner = new JsonScanner(encodeUtf8(text), 0, "strict");
    scanner.value();
    scanner.finish();
    return "";
  } catch (error) {
    const { reason, line, column } = error as ZiqError;
    return `: ${reason} (line ${line}, column ${column})`;
  }
}

/** `parseExact` for a text from a user. `what` names it in an error. */
export function parseExactJson(text: string, what: string, hint?: string): unknown {
  try {
    return parseExact(text);
  } catch (cause) {
    throw new ZiqError("syntax", `${what} is not valid JSON${faultIn(text)}`, { hint, cause });
  }
}

/** JSON in which a bigint is bare digits. */
export function exactJson(value: unknown): string {
  const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };
  return JSON.stringify(value, (_, item) => typeof item === "bigint" ? rawJSON(`${item}`) : item);
}

export function isJsonText(text: string): boolean {
  if (!/^\s*(?:[-\d"[{]|true|false|null)/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
