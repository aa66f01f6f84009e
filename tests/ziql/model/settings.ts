// The engine's settings that must never change a result.
import { tuning } from "../../../lib/engine/tuning.ts";
import { CHAIN_PASSES, PASSES, skippedPasses } from "../../../lib/plan/passes/mod.ts";
import type { Random } from "../../support/random.ts";

/** Lists of passes to leave out: none, one, and all or about half. */
export function passChoices(random: Random) {
  const names = [...CHAIN_PASSES, ...PASSES].map(({ name }) => name);
  const share = random.pick([0.5, 1]);
  return [[], [random.pick(names)], names.filter(() => random.chance(share))];
}

/** `using` puts the passes back. */
export function withoutPasses(names: string[]) {
  for (const name of names) skippedPasses.add(name);
  return { [Symbol.dispose]: () => skippedPasses.clear() };
}

/** `using` puts the usual size back. */
export function inBatchesOf(rows = tuning.batchRows) {
  const usual = tuning.batchRows;
  tuning.batchRows = rows;
  return { [Symbol.dispose]: () => tuning.batchRows = usual };
}
