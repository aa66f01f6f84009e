// Deno looks at its sockets only once in 61 turns of a busy event loop. A query that pauses for a
// single turn would keep other requests waiting for seconds, so there each pause lasts longer.
import { setImmediate } from "node:timers/promises";
import { Pace } from "../../lib/engine/pace.ts";

const TURNS_BETWEEN_POLLS = 61;

async function untilPolled(): Promise<void> {
  for (let turn = 0; turn < TURNS_BETWEEN_POLLS; turn++) await setImmediate();
}

export function lengthenPauses(): void {
  const { step } = Pace.prototype;
  Pace.prototype.step = function (): Promise<void> | undefined {
    return step.call(this)?.then(untilPolled);
  };
}
