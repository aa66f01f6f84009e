// A timestamp beside a date or a datetime.
import { nanosPerTickOf, WIDE_INT } from "../../../columns/types.ts";
import { constant, FLOAT, INT } from "../../../plan/build.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { NANOS_PER_MICRO } from "../../../text/nanos.ts";
import type { ChainScope } from "../scope/frame.ts";
import { cast, DATETIME } from "./typing.ts";

/**
 * Both sides in the timestamp's unit, so that no nanosecond is lost and its bounds can rule out
 * segments. Undefined unless one side is a timestamp and the other a date or a datetime.
 */
export function asTicks(scope: ChainScope, a: Expr, b: Expr, span: Span): Expr[] | undefined {
  const tick = nanosPerTickOf(a.type) ?? nanosPerTickOf(b.type);
  const moment = [a, b].find(({ type }) => type.kind === "date" || type.kind === "datetime");
  if (tick === undefined || moment === undefined) return undefined;
  const args = [cast(scope, moment, DATETIME, span), constant(INT, tick)];
  const ticks = scope.nodes.call("TICKS", tick > NANOS_PER_MICRO ? FLOAT : WIDE_INT, args, span);
  return [a, b].map((side) => side === moment ? ticks : side);
}
