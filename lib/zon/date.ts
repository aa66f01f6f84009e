import { ZiqError } from "../text/error.ts";
import { quoted } from "../text/printable.ts";
import { MICROS_PER_DAY, parseMoment, splitDatetime } from "../text/time.ts";
import type { ZonValue } from "./value.ts";

/** The built-in `date("…")`. A date or time without an offset is UTC. */
export function date(...args: ZonValue[]): Date {
  const [text] = args;
  const hint = 'write date("2024-01-31") or date("2024-01-31T12:45:00Z")';
  if (typeof text !== "string" || args.length > 1) {
    throw new ZiqError("invalid", "date takes one string", { hint });
  }
  const moment = parseMoment(text);
  if (typeof moment === "string" || moment.kind === "time") {
    const why = typeof moment === "string" ? moment : "a time without a date";
    throw new ZiqError("invalid", `${quoted(text)} is ${why}`, { hint });
  }
  const [days, micros] = moment.kind === "date"
    ? [Number(moment.value), 0]
    : splitDatetime(moment.value);
  return new Date(days * (MICROS_PER_DAY / 1000) + Math.floor(micros / 1000));
}
