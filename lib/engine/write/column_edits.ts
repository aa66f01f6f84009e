// What the edits of an UPDATE make of one column.
import { builderFor, repeated, vectorOf } from "../../columns/builder.ts";
import type { Transaction } from "../../columns/source.ts";
import { folded, hasEnum, hasNocase } from "../../columns/text_rules.ts";
import { emptyValue, targetOf, type Value } from "../../columns/types.ts";
import { valueAt, type Vector } from "../../columns/vector.ts";
import { isClosed } from "../../plan/facts.ts";
import type { Edit } from "../../plan/tree.ts";
import type { Integer } from "../../text/integer.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Execution } from "../execution.ts";
import { fixedCount, fixedValue } from "../expression/fixed.ts";
import type { Frame } from "../frame.ts";
import { withoutDeleted } from "../links.ts";
import type { Task } from "../task.ts";
import * as cells from "./cell_edits.ts";
import { editedInPlace } from "./long_arrays.ts";
import { bytesOf, type Destination } from "./stored.ts";

/** Gives some rows' new values, or null once it has edited them itself. */
export type ColumnEdit = (rows: Int32Array, frame: Frame) => Task<Vector | null>;

type Items = readonly Value[];
type Window = readonly [skip: number, limit: number];

function isArithmetic({ operator }: Edit): boolean {
  return operator === "+=" || operator === "-=" || operator === "*=";
}

function arithmetic(
  to: Destination,
  { operator, span }: Edit,
  operandAt: (index: number) => Value,
): cells.CellEdit {
  return cells.arithmetic(
    to.type.kind === "float",
    operator,
    operandAt as (index: number) => Integer | null,
    (value, by) => {
      throw to.broken(
        "overflow",
        `overflow: ${to.label} cannot hold ${value} ${operator[0]} ${by}`,
        span,
      );
    },
  );
}

/** An edit, once the value of its operand is known. */
function cellEdit(
  to: Destination,
  edit: Edit,
  given: Value,
  [skip, limit]: Window,
): cells.CellEdit {
  const { operator, operand, ordered = false } = edit;
  if (operator === "POP") return cells.pop;
  if (isArithmetic(edit)) return arithmetic(to, edit, () => given);
  if (operator === "REMOVEAT") return cells.removeAt(new Set([given ?? []].flat().map(Number)));
  const value = to.convert(operand!, given);
  if (operator !== "REMOVE" && hasEnum(to.type)) {
    to.checkEnums(vectorOf(to.type, [value]), operand!.span);
  }
  if (operator === "=") return () => Array.isArray(value) ? [...value] : value;
  if (operator === "APPEND") return cells.append(value as Items);
  if (hasNocase(to.type)) {
    const fold = (items: Items): Items =>
      valueAt(folded(to.type, vectorOf(to.type, [items])), 0) as Items;
    return cells.removeAlike(value as Items, fold);
  }
  return skip === 0 && limit === Infinity
    ? cells.remove(value as Items)
    : cells.removeSome(value as Items, ordered, skip, limit);
}

/** An edit whose operand is read from each row. */
function varyingEdit(
  to: Destination,
  edit: Edit,
  operands: Vector,
  window: Window,
): cells.CellEdit {
  if (isArithmetic(edit)) return arithmetic(to, edit, (index) => valueAt(operands, index));
  return (value, index) => cellEdit(to, edit, valueAt(operands, index), window)(value, index);
}

export function* columnEdit(
  execution: Execution,
  to: Destination,
  edits: readonly Edit[],
): Task<ColumnEdit> {
  const { struct, column, type } = to;
  const target = targetOf(type);
  const steps: (cells.CellEdit | { edit: Edit; window: Window })[] = [];
  for (const [i, edit] of edits.entries()) {
    const window: Window = [
      yield* fixedCount(execution, edit.skip, 0),
      yield* fixedCount(execution, edit.limit, Infinity),
    ];
    const value = edit.operand?.value;
    if (value !== undefined && !isClosed(value)) steps.push({ edit, window });
    else steps.push(cellEdit(to, edit, value ? yield* fixedValue(execution, value) : null, window));
    const endsAppends = edit.operator === "APPEND" && edits[i + 1]?.operator !== "APPEND";
    if (endsAppends && target !== undefined) steps.push(cells.withoutRepeats);
    if (execution.isDue(0)) yield;
  }
  const first = edits[0]!;
  const isFixed = steps.every((step) => typeof step === "function");
  if (!isFixed && edits.length === 1 && first.operator === "=") {
    return function* (_, frame): Task<Vector> {
      return to.convertAll(first.operand!, yield* execution.evaluate(first.operand!.value, frame));
    };
  }

  return function* (rows, frame): Task<Vector | null> {
    const ready: cells.CellEdit[] = [];
    for (const step of steps) {
      if (typeof step === "function") ready.push(step);
      else {ready.push(
          varyingEdit(
            to,
            step.edit,
            yield* execution.evaluate(step.edit.operand!.value, frame),
            step.window,
          ),
        );}
    }
    const edited = (value: Value, index: number): Value =>
      ready.reduce((result, step) => step(result, index), value);
    if (isFixed) {
      // What an empty cell becomes is the least that every cell will hold.
      const least = edited(emptyValue(type), 0);
      if (bytesOf(least) * rows.length > LIMITS.chunkBytes) {
        throw to.tooLarge(rows.length, first.span);
      }
      if (first.operator === "=") return repeated(type, least, rows.length);
      if (editedInPlace(execution.context.view as Transaction, struct, column, rows, ready)) {
        return null;
      }
    }
    const stored = execution.table(struct.name).gather(column, rows);
    const old = target === undefined ? stored : withoutDeleted(stored, execution.table(target));
    const builder = builderFor(type, rows.length);
    for (let i = 0; i < rows.length; i++) builder.push(edited(valueAt(old, i), i));
    return builder.finish();
  };
}
