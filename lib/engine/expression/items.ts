import { takeSelected } from "../../columns/copy/take.ts";
import { ownersOf } from "../../columns/lists.ts";
import type { Arena } from "../../columns/memory/arena.ts";
import type { Vector } from "../../columns/vector.ts";
import { presentRows } from "../../plan/functions/apply.ts";

/** The elements of arrays, or else the values that are not null, and the row of each unless that is its own. */
export function itemsOf(
  vector: Vector,
  arena: Arena,
): [items: Vector, origins: Int32Array | undefined] {
  if (vector.kind === "list") return [vector.child, ownersOf(vector.offsets, arena)];
  const present = presentRows([vector], arena);
  return [present ? takeSelected(vector, present, arena) : vector, present];
}
