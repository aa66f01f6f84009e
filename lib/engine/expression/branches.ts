// Values that are computed only for the rows that need them, so that a branch not taken cannot fail.
import { vectorOf } from "../../columns/builder.ts";
import { concatenated } from "../../columns/copy/growing.ts";
import { take, takeSelected } from "../../columns/copy/take.ts";
import type { ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import { presentRows, spread } from "../../plan/functions/apply.ts";
import type { CallExpr, ObjectExpr } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { except } from "./conditions.ts";

/** Some positions of a frame's selection, and their values. */
type Branch = readonly [positions: Int32Array, values: Vector];

function merged({ arena }: Execution, type: ValueType, branches: Branch[], frame: Frame): Vector {
  if (branches.length === 1) return branches[0]![1];
  const places = arena.ints(frame.length);
  let next = 0;
  for (const [positions] of branches) {
    const rows = frame.rowsAt(positions, arena);
    for (let i = 0; i < rows.length; i++) places[rows[i]!] = next++;
  }
  return take(concatenated(type, branches.map(([, values]) => values)), places, arena);
}

export function* ifValue(
  execution: Execution,
  { args, type }: CallExpr,
  frame: Frame,
): Task<Vector> {
  const branches: Branch[] = [];
  for (let i = 0, open = frame; open.length > 0; i += 2) {
    const isLast = i === args.length - 1;
    const taken = isLast ? open.selection : yield* execution.select(args[i]!, open);
    if (taken.length === 0) continue;
    const rows = taken.length === open.length ? open : open.narrowed(taken);
    branches.push([taken, yield* execution.evaluate(args[isLast ? i : i + 1]!, rows)]);
    open = open.narrowed(except(open.selection, taken, execution.arena));
  }
  return merged(execution, type, branches, frame);
}

export function* coalesceValue(
  execution: Execution,
  { args, type }: CallExpr,
  frame: Frame,
): Task<Vector> {
  const { arena } = execution;
  const branches: Branch[] = [];
  for (let i = 0, open = frame; open.length > 0; i++) {
    const values = yield* execution.evaluate(args[i]!, open);
    const present = i === args.length - 1 ? undefined : presentRows([values], arena);
    if (present?.length === 0) continue;
    const taken = present ? open.positionsOf(present, arena) : open.selection;
    branches.push([taken, present ? takeSelected(values, present, arena) : values]);
    open = open.narrowed(except(open.selection, taken, arena));
  }
  return merged(execution, type, branches, frame);
}

export function* objectValue(
  execution: Execution,
  { fields, of, type }: ObjectExpr,
  frame: Frame,
): Task<Vector> {
  const { arena } = execution;
  const present = of && presentRows([yield* execution.evaluate(of, frame)], arena);
  const rows = present ? frame.picked(present, arena) : frame;
  const { length } = rows;
  const objects: Vector = length === 0
    ? vectorOf(type, [])
    : { kind: "struct", length, valid: null, children: yield* execution.evaluateAll(fields, rows) };
  return present ? spread(objects, present, frame.length, arena) : objects;
}
