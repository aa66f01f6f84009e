// Finds stored rows that break their schema.
import { pathOf } from "../../columns/embedded.ts";
import type { Member, Schema } from "../../columns/schema.ts";
import { SEVERAL_ROWS, type Table, type View } from "../../columns/source.ts";
import { targetOf } from "../../columns/types.ts";
import { type IntVector, isNull, type Vector } from "../../columns/vector.ts";
import { liveRows } from "../../engine/export.ts";
import { withoutDeleted } from "../../engine/links.ts";
import type { Pace } from "../../engine/pace.ts";
import { counted } from "../../text/printable.ts";

export interface Breach {
  readonly table: Table;
  readonly column: number;
  /** "link" is a link to a row that never existed. */
  readonly rule: "required" | "unique" | "link";
  /** How many rows, or links, break it. */
  readonly count: number;
}

const PROBLEMS = {
  required: "is required, but is null in",
  unique: "is unique, but a value is shared by",
  link: "points past the end of its struct in",
} as const;

export function memberOf({ table: { struct }, column }: Breach): string {
  return `${struct.name}.${pathOf(struct, column).join(".")}`;
}

export function describeBreach(breach: Breach): string {
  return `${memberOf(breach)} ${PROBLEMS[breach.rule]} ${counted(breach.count, "row")}`;
}

/** A schema without the constraints that are broken. */
export function relaxedSchema({ structs }: Schema, breaches: readonly Breach[]): Schema {
  const relaxed = (member: Member, { rule }: Breach): Member =>
    rule === "unique"
      ? { ...member, unique: undefined, indexed: true }
      : { ...member, required: undefined };
  return {
    structs: structs.map((struct) => ({
      ...struct,
      members: struct.members.map((member, column) =>
        breaches.filter((each) => each.table.struct.name === struct.name && each.column === column)
          .reduce(relaxed, member)
      ),
    })),
  };
}

function countWhere(length: number, holds: (index: number) => boolean): number {
  let count = 0;
  for (let i = 0; i < length; i++) if (holds(i)) count++;
  return count;
}

function strayLinks(vector: Vector, { rowCount }: Table): number {
  const links = (vector.kind === "list" ? vector.child : vector) as IntVector;
  return countWhere(
    links.length,
    (i) => !isNull(links, i) && (links.values[i]! < 0 || links.values[i]! >= rowCount),
  );
}

export async function findBreaches(view: View, pace: Pace): Promise<Breach[]> {
  const breaches: Breach[] = [];
  for (const struct of view.schema.structs) {
    const table = view.table(struct.name);
    for (const [column, { type, required, unique, backLink }] of struct.members.entries()) {
      const target = targetOf(type);
      if (backLink !== undefined || !(required || unique || target !== undefined)) continue;
      const counts = { required: 0, unique: 0, link: 0 };
      for (const rows of liveRows(table)) {
        const vector = table.gather(column, rows);
        if (required) counts.required += countWhere(rows.length, (i) => isNull(vector, i));
        if (target !== undefined) counts.link += strayLinks(vector, view.table(target));
        if (unique) {
          // Links to deleted rows read as null, so they may repeat.
          const values = target === undefined ? vector : withoutDeleted(vector, view.table(target));
          counts.unique += table.findAll(column, values).filter((row) =>
            row === SEVERAL_ROWS
          ).length;
        }
        await pace.step();
      }
      for (const rule of ["required", "unique", "link"] as const) {
        if (counts[rule] > 0) breaches.push({ table, column, rule, count: counts[rule] });
      }
    }
  }
  return breaches;
}
