// Timestamps are Unix seconds by default, but a program may store any finer unit.
import { type Integer, toInteger } from "../../text/integer.ts";
import {
  FIRST_DAY,
  LAST_DAY,
  MICROS_PER_DAY,
  parseMoment,
  splitDatetime,
} from "../../text/time.ts";
import { timestampReader } from "../format/layout.ts";
import type { Store } from "../format/store.ts";

/** Past this many seconds lies the year 5138, so a larger timestamp is in a finer unit. */
const MOST_SECONDS = 1e11;
const MOST_TICKS = 1e8;
const NANOS_PER_MICRO = 1000n;

export class Clock {
  /** The timestamps fall before 1973, so they more likely count turns or frames than seconds. */
  readonly countsTicks: boolean;
  readonly #nanosPerTick: bigint;

  /** The clock whose unit suits a typical timestamp. */
  constructor(typical: Integer) {
    let nanos = 1_000_000_000n;
    for (let size = Math.abs(Number(typical)); size >= MOST_SECONDS && nanos > 1n; size /= 1000) {
      nanos /= 1000n;
    }
    this.#nanosPerTick = nanos;
    this.countsTicks = Math.abs(Number(typical)) < MOST_TICKS;
  }

  /** The clock of a store of events, judged by the first of them. */
  static of(store: Store): Clock {
    const [slots = []] = store.scan();
    const times = slots.map(timestampReader(store.layout)).map(Number).sort((a, b) => a - b);
    return new Clock(times[times.length >> 1] ?? 0);
  }

  /** A timestamp in microseconds since 1970; null outside the years 1 to 9999. */
  datetime(timestamp: Integer): Integer | null {
    const micros = toInteger(BigInt(timestamp) * this.#nanosPerTick / NANOS_PER_MICRO);
    const [days] = splitDatetime(micros);
    return days >= FIRST_DAY && days <= LAST_DAY ? micros : null;
  }

  /**
   * A number or a date as a timestamp, rounded up for a lower bound and down for an upper one. On
   * failure it returns the reason, which reads after the text and "is".
   */
  parse(text: string, bound: "lower" | "upper"): Integer | string {
    if (/^[-+]?\d+$/.test(text)) return toInteger(BigInt(text));
    if (/^-?\d+(?:\.\d+)?(?:e\+?\d{1,2})?$/i.test(text) && Number.isFinite(Number(text))) {
      return toInteger(BigInt((bound === "lower" ? Math.ceil : Math.floor)(Number(text))));
    }
    const moment = parseMoment(text);
    if (typeof moment === "string") return moment;
    if (moment.kind === "time") return "a time of day with no date";
    const nanos = BigInt(moment.value) * (moment.kind === "date" ? BigInt(MICROS_PER_DAY) : 1n) *
      NANOS_PER_MICRO;
    const [ticks, rest] = [nanos / this.#nanosPerTick, nanos % this.#nanosPerTick];
    return toInteger(ticks + (bound === "lower" ? BigInt(rest > 0n) : -BigInt(rest < 0n)));
  }
}
