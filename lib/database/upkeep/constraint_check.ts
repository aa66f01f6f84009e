// Finds stored rows that break their schema.
import { pathOf } from "../../columns/embedded.ts";
import { keyVector, lookupColumn } from "../../columns/keys/key_columns.ts";
import { HEAP } from "../../columns/memory/arena.ts";
import { holdsUnique, type Member, type Schema, type Struct } from "../../columns/schema.ts";
import { SEVERAL_ROWS, type Table, type View } from "../../columns/source.ts";
import { hasEnum, withoutEnums } from "../../columns/text_rules.ts";
import { targetOf } from "../../columns/types.ts";
import { type IntVector, isNull, type Vector } from "../../columns/vector.ts";
import type { Pace } from "../../engine/pace.ts";
import {
  countFailing,
  countNulls,
  countRows,
  countStrays,
  countWhere,
  liveValues,
} from "../../engine/write/breaches.ts";
import { equalRows } from "../../plan/functions/comparisons.ts";
import { counted } from "../../text/printable.ts";
import { checksOf } from "../../ziql/bind/write/checks.ts";

export interface Breach {
  readonly table: Table;
  /** Missing for a struct's own check. */
  readonly column?: number;
  /** "link" is a link to a row that never existed, and "key" a key that is not its members'. */
  readonly rule: keyof typeof PROBLEMS;
  /** The text of the check. */
  readonly check?: string;
  /** How many rows, or links, break it. */
  readonly count: number;
}

const PROBLEMS = {
  required: "is required, but is null in",
  unique: "is unique, but a value is shared by",
  link: "points past the end of its struct in",
  enum: "has a value that its enum lacks in",
  key: "has an index that differs from its values in",
  check: "fails its check in",
} as const;

export function describeBreach(
  { table: { struct }, column, rule, check, count }: Breach,
): string {
  const owner = [
    struct.name,
    ...column === undefined ? [] : pathOf(struct, column),
  ].join(".");
  return `${owner} ${PROBLEMS[rule]} ${counted(count, "row")}${check ? `: ${check}` : ""}`;
}

function strayLinks(vector: Vector, { rowCount }: Table): number {
  const links = (vector.kind === "list" ? vector.child : vector) as IntVector;
  return countWhere(
    links.length,
    (i) =>
      !isNull(links, i) &&
      (links.values[i]! < 0 || links.values[i]! >= rowCount),
  );
}

/** A key keeps a link whose entity is deleted later, so rows with an empty link are passed over. */
function wrongKeys(
  view: View,
  table: Table,
  column: number,
  rows: Int32Array,
): number {
  const { struct } = table;
  const keys = keyVector(
    view,
    struct,
    column,
    (own) => table.gather(own, rows),
    (i) => rows[i]!,
  );
  const same = equalRows(keys, table.gather(column, rows), HEAP);
  const links = struct.members[column]!.keyOf!
    .filter((own) => struct.members[own]!.type.kind === "link")
    .map((own) => liveValues(view, table, own, rows));
  return countWhere(
    rows.length,
    (i) => !same[i] && !links.some((link) => isNull(link, i)),
  );
}

async function* breachesOf(
  view: View,
  table: Table,
  pace: Pace,
): AsyncGenerator<Breach> {
  for (const [column, member] of table.struct.members.entries()) {
    if (member.backLink !== undefined) continue;
    const target = targetOf(member.type);
    const breach = async (
      rule: Breach["rule"],
      count: (rows: Int32Array) => number,
    ): Promise<Breach> => (
      { table, column, rule, count: await countRows(table, pace, count) }
    );
    if (member.required) {
      yield breach(
        "required",
        (rows) => countNulls(table.gather(column, rows)),
      );
    }
    if (holdsUnique(member)) {
      // Links to deleted rows read as null, so they may repeat.
      yield breach(
        "unique",
        (rows) =>
          table.findAll(column, liveValues(view, table, column, rows)).filter((
            row,
          ) => row === SEVERAL_ROWS).length,
      );
    }
    if (target !== undefined) {
      yield breach(
        "link",
        (rows) => strayLinks(table.gather(column, rows), view.table(target)),
      );
    }
    if (member.keyOf) {
      yield breach("key", (rows) => wrongKeys(view, table, column, rows));
    }
    if (hasEnum(member.type)) {
      yield {
        table,
        column,
        rule: "enum",
        count: await countStrays(table, column, pace),
      };
    }
  }
  for (const check of checksOf(view.schema, table.struct)) {
    const count = await countFailing(view, table, check, pace);
    yield {
      table,
      column: check.column,
      rule: "check",
      check: check.text,
      count,
    };
  }
}

export async function findBreaches(view: View, pace: Pace): Promise<Breach[]> {
  const breaches: Breach[] = [];
  for (const { name } of view.schema.structs) {
    for await (const breach of breachesOf(view, view.table(name), pace)) {
      if (breach.count > 0) breaches.push(breach);
    }
  }
  return breaches;
}

function relaxedStruct(struct: Struct, breaches: readonly Breach[]): Struct {
  const checksLeft = (
    checks: readonly string[] = [],
    at?: number,
  ): string[] | undefined => {
    const left = checks.filter((text) =>
      !breaches.some(({ column, check }) => column === at && check === text)
    );
    return left.length === 0 ? undefined : left;
  };
  const members = struct.members.map((member, at): Member => {
    const breaks = (rule: Breach["rule"], column = at): boolean =>
      breaches.some((each) => each.rule === rule && each.column === column);
    return {
      ...member,
      ...breaks("required") && { required: undefined },
      ...breaks("unique", lookupColumn(struct, at)) &&
        { unique: undefined, indexed: true },
      ...breaks("enum") && { type: withoutEnums(member.type) },
      checks: checksLeft(member.checks, at),
    };
  });
  return { ...struct, members, checks: checksLeft(struct.checks) };
}

/** A schema without the constraints that its rows no longer meet. */
export function relaxedSchema(
  { structs }: Schema,
  breaches: readonly Breach[],
): Schema {
  return {
    structs: structs.map((struct) =>
      relaxedStruct(
        struct,
        breaches.filter(({ table }) => table.struct.name === struct.name),
      )
    ),
  };
}
