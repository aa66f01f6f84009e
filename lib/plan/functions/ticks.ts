// Between datetimes and the ints that count time in a unit of their own.
import { builderFor } from "../../columns/builder.ts";
import { valueAt, type Vector } from "../../columns/vector.ts";
import type { Integer } from "../../text/integer.ts";
import { datetimeAt, NANOS_PER_MICRO, ticksAt } from "../../text/nanos.ts";
import type { FunctionDefinition } from "./definition.ts";

const MICRO = Number(NANOS_PER_MICRO);

/** A count outside the years 1 to 9999 gives null. */
export function ticksAsDatetimes(vector: Vector, nanosPerTick: number): Vector {
  const out = builderFor({ kind: "datetime" }, vector.length);
  const [scale, tick] = [nanosPerTick / MICRO, BigInt(nanosPerTick)];
  for (let row = 0; row < vector.length; row++) {
    const ticks = valueAt(vector, row) as Integer | null;
    const quick = typeof ticks === "number" && scale >= 1 ? ticks * scale : NaN;
    if (Number.isSafeInteger(quick)) out.push(quick);
    else out.push(ticks === null ? null : datetimeAt(BigInt(ticks) * tick));
  }
  return out.finish();
}

/** Only the binder calls this, so that a timestamp is compared as it is stored. */
export const TICKS: FunctionDefinition = {
  name: "TICKS",
  usage: "TICKS(t, nanoseconds)",
  help: "A datetime as a count of ticks of that length",
  signatures: [],
  kernel([moments, tick], { type, length }): Vector {
    const [out, nanosPerTick] = [builderFor(type, length), valueAt(tick!, 0) as number];
    for (let row = 0; row < length; row++) {
      out.push(ticksAt(BigInt(valueAt(moments!, row) as Integer) * NANOS_PER_MICRO, nanosPerTick));
    }
    return out.finish();
  },
};
