import { compareCells } from "../../columns/compare.ts";
import { concatenated } from "../../columns/copy/growing.ts";
import { take } from "../../columns/copy/take.ts";
import { folded } from "../../columns/text_rules.ts";
import { equalRows } from "./comparisons.ts";
import type { FunctionDefinition, Kernel } from "./definition.ts";

const nullIf: Kernel = ([a, b], { arena, type }) => {
  const same = equalRows(folded(type, a!), folded(type, b!), arena);
  const rows = arena.ints(same.length);
  for (let i = 0; i < rows.length; i++) rows[i] = same[i] === 1 ? -1 : i;
  return take(a!, rows, arena, true);
};

function extreme(sign: 1 | -1): Kernel {
  return (args, { arena, length, type }) => {
    const all = concatenated(type, args);
    const keys = folded(type, all);
    const best = arena.ints(length);
    for (let i = 0; i < length; i++) {
      best[i] = i;
      for (let at = i + length; at < all.length; at += length) {
        if (compareCells(keys, at, keys, best[i]!) * sign > 0) best[i] = at;
      }
    }
    return take(all, best, arena);
  };
}

/** The engine runs these itself, each part on the rows that the parts before it left open. */
export const LOGIC: readonly FunctionDefinition[] = [
  { name: "AND", usage: "a AND b", help: "Both hold", signatures: [] },
  { name: "OR", usage: "a OR b", help: "At least one holds", signatures: [] },
  { name: "NOT", usage: "NOT a", help: "It does not hold", signatures: [] },
];

export const CHOICE_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "IF",
    usage: "IF(c, a, ..., b)",
    help: "The value after the first condition that holds, else the last value",
    signatures: [],
  },
  {
    name: "COALESCE",
    usage: "COALESCE(a, ...)",
    help: "The first value that is not null",
    signatures: ["T... -> T"],
  },
  {
    name: "NULLIF",
    usage: "NULLIF(a, b)",
    help: "Null if a equals b, else a",
    signatures: ["T T -> T"],
    seesNulls: true,
    kernel: nullIf,
  },
  {
    name: "LEAST",
    usage: "LEAST(a, ...)",
    help: "The least value; null if any is null",
    signatures: ["scalar... -> scalar"],
    kernel: extreme(-1),
  },
  {
    name: "GREATEST",
    usage: "GREATEST(a, ...)",
    help: "The greatest value; null if any is null",
    signatures: ["scalar... -> scalar"],
    kernel: extreme(1),
  },
];
