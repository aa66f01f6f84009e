// Checks that follow a change. A failed one is undone by the statement's savepoint.
import { compareCells } from "../../columns/compare.ts";
import { ID_COLUMN, type Struct } from "../../columns/schema.ts";
import { SEVERAL_ROWS, type Table, type View } from "../../columns/source.ts";
import { targetOf } from "../../columns/types.ts";
import { isNull, valueAt, type Vector } from "../../columns/vector.ts";
import { memberLabel, shortened, spellName, spellValue } from "../../plan/spelling.ts";
import { ZiqError } from "../../text/error.ts";
import type { Place } from "../../text/place.ts";
import { counted } from "../../text/printable.ts";

const SHOWN_CHARACTERS = 100;

/** A cell as a message shows it. */
export function showCell(struct: Struct, column: number, vector: Vector, index: number): string {
  const { type } = struct.members[column]!;
  if (type.kind === "link") return "a link to the same entity";
  return shortened(spellValue(type, valueAt(vector, index)), SHOWN_CHARACTERS);
}

export function checkRequired(
  struct: Struct,
  column: number,
  values: Vector,
  placeOf: (index: number) => Place,
): void {
  if (!struct.members[column]!.required || values.valid === null) return;
  for (let index = 0; index < values.length; index++) {
    if (!isNull(values, index)) continue;
    const reason = `${memberLabel(struct, column)} is required, so it cannot be null`;
    throw new ZiqError("constraint", reason, placeOf(index));
  }
}

/** Checks values that were just written to `table`. */
export function checkUnique(
  table: Table,
  column: number,
  values: Vector,
  placeOf: (index: number) => Place,
  firstRow?: number,
): void {
  const { struct } = table;
  if (!struct.members[column]!.unique) return;
  const found = table.findAll(column, values, firstRow);
  const first = found.indexOf(SEVERAL_ROWS);
  if (first < 0) return;
  // If the write repeats a value, the repeat is the one at fault.
  const repeat = found.findIndex((row, i) =>
    i > first && row === SEVERAL_ROWS && compareCells(values, i, values, first) === 0
  );
  throw notUnique(struct, column, values, first, placeOf(Math.max(first, repeat)));
}

export function notUnique(
  struct: Struct,
  column: number,
  values: Vector,
  index: number,
  place: Place,
): ZiqError {
  const value = showCell(struct, column, values, index);
  const reason = `${memberLabel(struct, column)} is unique, and another ${
    spellName(struct.name)
  } has ${value}`;
  return new ZiqError("constraint", reason, place);
}

/** Checks that no live entity's required link points at rows that were just deleted. */
export function checkUnreferenced(
  view: View,
  struct: Struct,
  deleted: Int32Array,
  place: () => Place,
): void {
  for (const owner of view.schema.structs) {
    for (const [column, { type, required }] of owner.members.entries()) {
      if (!required || targetOf(type) !== struct.name) continue;
      const holders = view.table(owner.name).linking(column, deleted).rows.toSorted();
      if (holders.length === 0) continue;
      const id = view.table(struct.name).cell(
        ID_COLUMN,
        view.table(owner.name).cell(column, holders[0]!) as number,
      );
      const reason = `cannot delete ${spellName(struct.name)} ${id}: the required link ${
        memberLabel(owner, column)
      } points at it`;
      const hint = `first change or delete the ${
        counted(
          holders.length,
          `${spellName(owner.name)} entity`,
          `${spellName(owner.name)} entities`,
        )
      } concerned`;
      throw new ZiqError("constraint", reason, { ...place(), hint });
    }
  }
}
