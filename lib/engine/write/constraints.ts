// Checks that follow a change. A failed one is undone by the statement's savepoint.
import { compareCells } from "../../columns/compare.ts";
import { intVector } from "../../columns/numbers.ts";
import { holdsUnique, type Struct } from "../../columns/schema.ts";
import { zeros } from "../../columns/selection.ts";
import { SEVERAL_ROWS, type Table, type View } from "../../columns/source.ts";
import { targetOf } from "../../columns/types.ts";
import { isNull, valueAt, type Vector } from "../../columns/vector.ts";
import { brokenRule, ruleOn } from "../../plan/broken_rules.ts";
import { memberLabel, shortened, spellColumn, spellName, spellValue } from "../../plan/spelling.ts";
import type { ZiqError } from "../../text/error.ts";
import type { Place } from "../../text/place.ts";
import { type Check, checksOf } from "../../ziql/bind/write/checks.ts";
import { except } from "../expression/conditions.ts";
import { Frame } from "../frame.ts";
import { Interpreter } from "../interpreter.ts";
import type { Task } from "../task.ts";

const SHOWN_CHARACTERS = 100;

/** Where the value came from that is at an index of those written. */
export type PlaceOf = (index: number) => Place;

/** A cell as a message shows it. */
export function showCell(struct: Struct, column: number, vector: Vector, index: number): string {
  const { type } = struct.members[column]!;
  if (type.kind === "link") return "a link to the same entity";
  return shortened(spellValue(type, valueAt(vector, index)), SHOWN_CHARACTERS);
}

function showStored(table: Table, column: number, row: number): string {
  return showCell(table.struct, column, table.gather(column, Int32Array.of(row)), 0);
}

export function checkRequired(
  struct: Struct,
  column: number,
  values: Vector,
  placeOf: PlaceOf,
): void {
  if (!struct.members[column]!.required || values.valid === null) return;
  for (let index = 0; index < values.length; index++) {
    if (!isNull(values, index)) continue;
    const reason = `${memberLabel(struct, column)} is required, so it cannot be null`;
    throw brokenRule(ruleOn("required", struct, column), reason, placeOf(index));
  }
}

/** Checks the values that were just written to some rows. With `areNew`, those were added, in a run. */
export function checkUnique(
  table: Table,
  column: number,
  rows: Int32Array,
  placeOf: PlaceOf,
  areNew = false,
  values = table.gather(column, rows),
): void {
  const found = table.findAll(column, values, areNew ? rows[0] : undefined);
  const first = found.indexOf(SEVERAL_ROWS);
  if (first < 0) return;
  // If the write repeats a value, the repeat is the one at fault.
  const repeat = found.findIndex((row, i) =>
    i > first && row === SEVERAL_ROWS && compareCells(values, i, values, first) === 0
  );
  const index = Math.max(first, repeat);
  throw notUnique(table, column, rows[index]!, placeOf(index));
}

export function notUnique(table: Table, column: number, row: number, place: Place): ZiqError {
  const { struct } = table;
  const { keyOf: columns = [column] } = struct.members[column]!;
  const shown = columns.map((own) => {
    if (columns.length === 1) return showStored(table, own, row);
    const name = spellColumn(struct, own);
    const isLink = struct.members[own]!.type.kind === "link";
    return isLink ? `the same ${name}` : `${name} = ${showStored(table, own, row)}`;
  });
  const inAnyCase = columns.some((own) => "nocase" in struct.members[own]!.type);
  const reason = `${memberLabel(struct, column)} is unique${
    inAnyCase ? " in any letter case" : ""
  }, and another ${spellName(struct.name)} has ${shown.join(" and ")}`;
  return brokenRule(ruleOn("unique", struct, column), reason, place);
}

/** The columns whose values a write to some columns may have made repeat. */
export function uniqueAmong(struct: Struct, isWritten: (column: number) => boolean): number[] {
  const columns: number[] = [];
  struct.members.forEach((member, column) => {
    if (holdsUnique(member) && (member.keyOf?.some(isWritten) ?? isWritten(column))) {
      columns.push(column);
    }
  });
  return columns;
}

/** The indexes of the rows that do not pass a check. */
export function* failing(view: View, check: Check, rows: Int32Array): Task<Int32Array> {
  using execution = new Interpreter({ view, source: check.source, inputs: [] });
  const columns = new Map().set(check.slot.id, intVector(rows));
  const frame = new Frame({ owners: zeros(rows.length), columns });
  const passed = yield* execution.select(check.condition, frame);
  return except(frame.selection, passed, execution.arena).slice();
}

/** `Article.words`, or for a struct's own check `Article`. */
export function checkOwner(struct: Struct, { column }: Check): string {
  return column === undefined ? spellName(struct.name) : memberLabel(struct, column);
}

/** The columns that an error about a check names. */
export function checkedColumns({ column, reads }: Check): readonly number[] {
  return column === undefined ? reads : [column];
}

/** Runs the checks that read a written column. Without `isWritten` the rows are new, and get all. */
export function* runChecks(
  view: View,
  struct: Struct,
  rows: Int32Array,
  placeOf: (column: number | undefined, index: number) => Place,
  isWritten?: (column: number) => boolean,
): Task {
  for (const check of checksOf(view.schema, struct)) {
    if (isWritten !== undefined && !check.reads.some(isWritten)) continue;
    const [index] = yield* failing(view, check, rows);
    if (index === undefined) continue;
    const table = view.table(struct.name);
    const values = check.reads.filter((column) => {
      const { type, embeds } = struct.members[column]!;
      return embeds === undefined && targetOf(type) === undefined;
    }).map((own) => `${spellColumn(struct, own)} = ${showStored(table, own, rows[index]!)}`);
    const reason = `${checkOwner(struct, check)} fails its check ${
      shortened(check.text, SHOWN_CHARACTERS * 2)
    }${values.length === 0 ? "" : `, with ${values.join(", ")}`}`;
    const columns = checkedColumns(check);
    const place = placeOf([...columns, ...check.reads].find(isWritten ?? (() => true)), index);
    throw brokenRule(ruleOn("check", struct, ...columns), reason, place);
  }
}
