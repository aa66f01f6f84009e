// Which shard of a timeline an event belongs in.
import { ZiqError } from "../../text/error.ts";
import type { Integer } from "../../text/integer.ts";
import { Clock } from "../inspect/clock.ts";
import type { Storage } from "./storage.ts";
import type { RollOver } from "./timeline_api.ts";

const MILLIS_PER_DAY = 86_400_000;
const TICKS_PER_MILLI = [1e-3, 1, 1e3, 1e6];

export function checkRollOver({ bytes, daily }: RollOver, storages: readonly Storage[]): void {
  const reason = storages.length > 1 || !storages[0]!.isLocal
    ? "rollOver is for a timeline that is opened by one path"
    : bytes !== undefined && !(Number.isSafeInteger(bytes) && bytes > 0)
    ? `rollOver.bytes is a whole number above 0, not ${String(bytes)}`
    : bytes === undefined && !daily
    ? "rollOver needs bytes, daily or both"
    : undefined;
  if (reason !== undefined) throw new ZiqError("invalid", reason);
}

function dayOf(timestamp: Integer): string {
  const moment = new Clock(timestamp).text(timestamp);
  if (moment !== null) return moment.slice(0, moment.indexOf("T"));
  throw new ZiqError("invalid", `the timestamp ${timestamp} is on no day of the years 1 to 9999`);
}

/** Encoded events by their day in UTC, or all under undefined. */
export function byDay(
  records: readonly { bytes: Uint8Array; timestamp: Integer }[],
  isDaily: boolean,
): [day: string | undefined, records: Uint8Array[]][] {
  const groups = Map.groupBy(records, ({ timestamp }) => isDaily ? dayOf(timestamp) : undefined);
  return Array.from(groups, ([day, group]) => [day, group.map(({ bytes }) => bytes)]);
}

/** Whether a day's shard may hold a timestamp of a range, in whichever unit. */
export function mayHoldRange(
  day: string | undefined,
  since: Integer = -Infinity,
  until: Integer = Infinity,
): boolean {
  const start = Date.parse(`${day}T00:00:00Z`);
  // A double rounds nanoseconds, so the day is taken a millisecond wider at each end.
  return Number.isNaN(start) ||
    TICKS_PER_MILLI.some((ticks) =>
      since <= (start + MILLIS_PER_DAY + 1) * ticks && until >= (start - 1) * ticks
    );
}

/** The records from one on that a file of some size has room for. An empty file takes one at least. */
export function recordsThatFit(
  records: readonly Uint8Array[],
  from: number,
  size: number,
  mostBytes = Infinity,
): Uint8Array[] {
  let to = from;
  for (; to < records.length && (size === 0 || size + records[to]!.length <= mostBytes); to++) {
    size += records[to]!.length;
  }
  return records.slice(from, to);
}
