import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";

/** Parses JSON, keeping every integer exact as a number or a bigint. `what` names it in an error. */
export function parseExactJson(text: string, what: string, hint?: string): unknown {
  const revive = (_: string, value: unknown, context?: { source?: string }): unknown => {
    const digits = typeof value === "number" && !Number.isSafeInteger(value)
      ? context?.source ?? ""
      : "";
    return /^-?\d+$/.test(digits) && digits.length <= LIMITS.numberDigits ? BigInt(digits) : value;
  };
  try {
    return JSON.parse(text, /\d{16}/.test(text) ? revive : undefined);
  } catch (cause) {
    throw new ZiqError("syntax", `${what} is not valid JSON`, { hint, cause });
  }
}
