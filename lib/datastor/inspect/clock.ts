// Timestamps are Unix seconds by default, but a program may store any finer unit.
import { type Integer, toInteger } from "../../text/integer.ts";
import { datetimeAt, floorDivide, NANOS_PER_MICRO, nanosAt } from "../../text/nanos.ts";
import { formatDatetime } from "../../text/time.ts";
import { timestampReader } from "../format/layout.ts";
import type { Store } from "../format/store.ts";

/** Past this many seconds lies the year 5138, so a larger timestamp is in a finer unit. */
const MOST_SECONDS = 1e11;
const MOST_TICKS = 1e8;
const NANOS_PER_MILLI = 1_000_000n;

const MILLIS: Readonly<Record<string, number>> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 604_800_000,
};
const SPAN = /(\d{1,12}(?:\.\d{1,9})?) ?(ms|[smhdw])/g;
const RELATIVE = new RegExp(`^(?:now|-?(?:${SPAN.source} ?){1,6}(?:ago)?)$`);

/** Nanoseconds since 1970 of a time such as `1h30m` before now. */
function nanosAgo(text: string): bigint {
  let millis = Date.now();
  for (const [, amount, unit] of text.matchAll(SPAN)) millis -= Number(amount) * MILLIS[unit!]!;
  return BigInt(Math.round(millis)) * NANOS_PER_MILLI;
}

export class Clock {
  /** The timestamps fall before 1973, so they more likely count turns or frames than seconds. */
  readonly countsTicks: boolean;
  readonly nanosPerTick: bigint;

  /** The clock whose unit suits a typical timestamp; with none, that of Unix seconds. */
  constructor(typical: Integer = MOST_TICKS) {
    let nanos = 1_000_000_000n;
    for (let size = Math.abs(Number(typical)); size >= MOST_SECONDS && nanos > 1n; size /= 1000) {
      nanos /= 1000n;
    }
    this.nanosPerTick = nanos;
    this.countsTicks = Math.abs(Number(typical)) < MOST_TICKS;
  }

  /** The clock of a store of events, judged by the first of them; `otherwise` if it has none. */
  static of(store: Store, otherwise: Clock = new Clock()): Clock {
    const [slots = []] = store.scan();
    if (slots.length === 0) return otherwise;
    const times = slots.map(timestampReader(store.layout)).map(Number).sort((a, b) => a - b);
    return new Clock(times[times.length >> 1]);
  }

  /** A timestamp in microseconds since 1970; null outside the years 1 to 9999. */
  datetime(timestamp: Integer): Integer | null {
    return datetimeAt(BigInt(timestamp) * this.nanosPerTick);
  }

  /** Whether a timestamp has nanoseconds, which `datetime` drops. */
  isFine(timestamp: Integer): boolean {
    return this.nanosPerTick === 1n && BigInt(timestamp) % NANOS_PER_MICRO !== 0n;
  }

  /** A timestamp as ISO 8601 with every digit, so that `parse` gives it back; null as above. */
  text(timestamp: Integer): string | null {
    const micros = this.datetime(timestamp);
    if (micros === null) return null;
    const fine = BigInt(timestamp) * this.nanosPerTick - BigInt(micros) * NANOS_PER_MICRO;
    if (fine === 0n) return formatDatetime(micros);
    const [whole, fraction = ""] = formatDatetime(micros).slice(0, -1).split(".");
    const digits = fraction.padEnd(6, "0") + String(fine).padStart(3, "0");
    return `${whole}.${digits.replace(/0+$/, "")}Z`;
  }

  /**
   * A number, a date or a time before now as a timestamp, rounded up for a lower bound and down for
   * an upper one. On failure it returns the reason, which reads after the text and "is".
   */
  parse(text: string, bound: "lower" | "upper"): Integer | string {
    if (/^[-+]?\d+$/.test(text)) return toInteger(BigInt(text));
    if (/^-?\d+(?:\.\d+)?(?:e\+?\d{1,2})?$/i.test(text) && Number.isFinite(Number(text))) {
      return toInteger(BigInt((bound === "lower" ? Math.ceil : Math.floor)(Number(text))));
    }
    const isRelative = RELATIVE.test(text);
    if (isRelative && this.countsTicks) {
      return "counted from now, while these timestamps are too small to be dates";
    }
    const nanos = isRelative ? nanosAgo(text) : nanosAt(text);
    if (typeof nanos === "string") return nanos;
    const sign = bound === "lower" ? -1n : 1n;
    return toInteger(sign * floorDivide(sign * nanos, this.nanosPerTick));
  }
}
