// Dates, times and timestamps in any unit, and intervals.
import { builderFor } from "../../columns/builder.ts";
import type { IntArray, IntVector, Vector } from "../../columns/vector.ts";
import { toInteger } from "../../text/integer.ts";
import {
  FIRST_DAY,
  formatDate,
  formatDatetime,
  formatTime,
  LAST_DAY,
  MICROS_PER_DAY,
} from "../../text/time.ts";
import { exactReader, narrowed, shortDecimal, wordsOf } from "./integers.ts";
import { addFinding, type Findings, type Leaf, type Meaning } from "./shape.ts";

const DAY = BigInt(MICROS_PER_DAY);
const RANGES = {
  date: [BigInt(FIRST_DAY), BigInt(LAST_DAY)],
  time: [0n, DAY - 1n],
  timestamp: [BigInt(FIRST_DAY) * DAY, BigInt(LAST_DAY + 1) * DAY - 1n],
} as const;

function rangeOf({ kind }: Meaning): readonly [bigint, bigint] {
  return RANGES[kind === "date" || kind === "time" ? kind : "timestamp"];
}

/** Days or microseconds, and the nanoseconds that are left over. */
function split(stored: bigint, meaning: Meaning): [whole: bigint, nanos: bigint] {
  if (meaning.kind === "date") return [stored, 0n];
  const nanos = "perSecond" in meaning ? stored * BigInt(1e9 / meaning.perSecond) : stored;
  const rest = (nanos % 1000n + 1000n) % 1000n;
  return [(nanos - rest) / 1000n, rest];
}

/** ISO 8601, to the last digit. */
export function momentText(stored: bigint, meaning: Meaning): string {
  const [whole, nanos] = split(stored, meaning);
  const [first, last] = rangeOf(meaning);
  if (meaning.kind !== "time" && (whole < first || whole > last)) {
    const ms = Number(meaning.kind === "date" ? whole * DAY : whole) / 1000;
    const iso: string = new Date(ms).toJSON() ?? (ms < 0 ? "-infinity" : "infinity");
    return meaning.kind === "date" ? iso.split("T")[0]! : iso;
  }
  if (meaning.kind === "date") return formatDate(Number(whole));
  const text = meaning.kind === "time"
    ? formatTime(Number(whole))
    : formatDatetime(toInteger(whole));
  if (nanos === 0n) return text;
  const [, seconds, fraction = "", zone] = /^([^.Z]*)(?:\.(\d+))?(Z?)$/.exec(text) ?? [, text];
  return `${seconds}.${fraction.padEnd(6, "0")}${String(nanos).padStart(3, "0")}${zone ?? ""}`;
}

/** Long division by words, since nanoseconds since 1970 are past what a double holds. */
function microsOfNanos(values: BigInt64Array, leaf: Leaf, findings: Findings): Float64Array {
  const words = wordsOf(values);
  const micros = new Float64Array(values.length);
  let isFiner = false;
  for (let i = 0; i < micros.length; i++) {
    const high = Math.floor(words[2 * i + 1]! / 1000);
    const rest = (words[2 * i + 1]! - high * 1000) * 2 ** 32 + (words[2 * i]! >>> 0);
    const low = Math.floor(rest / 1000);
    if (low * 1000 !== rest) isFiner = true;
    micros[i] = high * 2 ** 32 + low;
  }
  if (isFiner) addFinding(findings, leaf, "nanoseconds");
  return micros;
}

/** The values in ziq's unit, if all are safe integers within its range. */
function usualMoments(stored: IntArray, leaf: Leaf, findings: Findings): IntArray | undefined {
  const factor = "perSecond" in leaf.meaning ? 1e6 / leaf.meaning.perSecond : 1;
  if (factor < 1 && !(stored instanceof BigInt64Array)) return undefined;
  let values = factor < 1
    ? microsOfNanos(stored as BigInt64Array, leaf, findings)
    : narrowed(stored);
  if (values instanceof BigInt64Array) return undefined;
  if (factor > 1) {
    values = new Float64Array(values);
    for (let i = 0; i < values.length; i++) values[i]! *= factor;
  }
  const [first, last] = rangeOf(leaf.meaning);
  const least = Math.max(Number(first), Number.MIN_SAFE_INTEGER);
  const most = Math.min(Number(last), Number.MAX_SAFE_INTEGER);
  for (let i = 0; i < values.length; i++) {
    if (values[i]! < least || values[i]! > most) return undefined;
  }
  return values;
}

export function moments(raw: Vector, leaf: Leaf, findings: Findings): Vector {
  const values = raw.kind === "int" ? usualMoments(raw.values, leaf, findings) : undefined;
  if (values !== undefined) return { ...raw as IntVector, values };
  const read = exactReader(raw, leaf.meaning);
  const [first, last] = rangeOf(leaf.meaning);
  const builder = builderFor({ kind: "int" }, raw.length);
  for (let row = 0; row < raw.length; row++) {
    const [whole, nanos] = split(read(row), leaf.meaning);
    const fits = whole >= first && whole <= last;
    if (!fits || nanos > 0n) addFinding(findings, leaf, fits ? "nanoseconds" : "out of range");
    builder.push(fits ? whole : null);
  }
  return builder.finish();
}

/** Its size tells which it is: Parquet's interval, or one of Arrow's three. */
export function intervalText(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = (i: number): number => view.getInt32(4 * i, true);
  const [months, days = 0, nanos = 0n] = bytes.length === 4
    ? [word(0)]
    : bytes.length === 8
    ? [0, word(0), BigInt(word(1)) * 1_000_000n]
    : bytes.length === 12
    ? [word(0), word(1), BigInt(word(2) >>> 0) * 1_000_000n]
    : [word(0), word(1), view.getBigInt64(8, true)];
  const part = (count: number | bigint | string, unit: string): string =>
    Number(count) === 0 ? "" : `${count}${unit}`;
  const minutes = nanos / 60_000_000_000n;
  const seconds = shortDecimal(nanos % 60_000_000_000n, 9).replace(/\.0$/, "");
  const date = part(Math.trunc(months! / 12), "Y") + part(months! % 12, "M") + part(days, "D");
  const clock = part(minutes / 60n, "H") + part(minutes % 60n, "M") + part(seconds, "S");
  return clock === "" && date !== "" ? `P${date}` : `P${date}T${clock || "0S"}`;
}
