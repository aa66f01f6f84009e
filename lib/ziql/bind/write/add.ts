// ADD, and what any write may store.
import { ID_COLUMN, type Struct } from "../../../columns/schema.ts";
import { targetOf } from "../../../columns/types.ts";
import { OUTER, TRUE } from "../../../plan/build.ts";
import { memberLabel, spellColumn, spellName } from "../../../plan/spelling.ts";
import type { NewRow, Plan, Stored } from "../../../plan/tree.ts";
import { counted } from "../../../text/printable.ts";
import type { Name, Tuple } from "../../syntax/tree.ts";
import { type ChainScope, Demands, type Frame } from "../scope/frame.ts";
import { columnsAround, type Destination, destinationOf } from "./paths.ts";
import type { Scope } from "../scope/scope.ts";
import { bindStored, refuseMissing, stored } from "./stored.ts";

export function writableColumn(scope: Scope, struct: Struct, name: Name): number {
  const column = scope.column(struct, name);
  const { type, backLink } = struct.members[column]!;
  if (backLink === undefined) return column;
  const reason = `${memberLabel(struct, column)} is a back link, which cannot be written`;
  return scope.fail(
    reason,
    name,
    `change ${spellName(targetOf(type)!)}.${spellName(backLink)} instead`,
  );
}

/** The column that a path names, and the fields of its `any` that the path goes on into. */
export function writablePath(scope: Scope, struct: Struct, path: readonly Name[]): Destination {
  return destinationOf(scope, struct, writableColumn(scope, struct, path[0]!), path.slice(1));
}

function namedColumns(scope: Scope, struct: Struct, { items }: Tuple): number[] {
  const columns = new Set<number>();
  const entered = new Set<number>();
  for (const { path, value } of items) {
    if (path === undefined) {
      const hint = "the first tuple names its members; a later one names all of its values or none";
      scope.fail("expected member = value", value, hint);
    }
    const { column, inside: [field] } = writablePath(scope, struct, path);
    const label = memberLabel(struct, column);
    if (field !== undefined) {
      scope.fail(
        `a new ${label} is written whole`,
        field,
        `as in (${spellName(field.text)} = ...)`,
      );
    }
    const around = columnsAround(struct, column);
    if (entered.has(column) || [column, ...around].some((own) => columns.has(own))) {
      scope.fail(`${label} is given twice`, path.at(-1)!);
    }
    columns.add(column);
    for (const own of around) entered.add(own);
  }
  return [...columns];
}

/** The columns that a new row has to give. */
export function neededColumns({ members }: Struct): number[] {
  return members.flatMap((member, column) =>
    member.required && member.default === undefined && column !== ID_COLUMN ? [column] : []
  );
}

export function bindNewRows(scope: ChainScope, struct: Struct, tuples: readonly Tuple[]): NewRow[] {
  const demands = new Demands();
  const frame: Frame = { scope, part: "tuple", demands };
  const firstColumns = namedColumns(scope, struct, tuples[0]!);
  const needed = neededColumns(struct);
  return tuples.map((tuple): NewRow => {
    const { items, start, end } = tuple;
    const unnamed = items.length > 0 && items.every(({ path }) => path === undefined);
    const columns = unnamed ? firstColumns : namedColumns(scope, struct, tuple);
    if (columns.length !== items.length) {
      const names = columns.map((column) => spellColumn(struct, column)).join(", ");
      scope.fail(
        `expected ${counted(columns.length, "value")} (${names}), found ${items.length}`,
        tuple,
      );
    }
    const cells: (Stored | undefined)[] = [];
    items.forEach(({ value }, i) => {
      for (const [column, cell] of bindStored(frame, struct, columns[i]!, value)) {
        cells[column] = cell;
      }
      for (const column of columnsAround(struct, columns[i]!)) cells[column] = stored(TRUE, value);
    });
    const missing = needed.find((column) => cells[column] === undefined);
    if (missing !== undefined) refuseMissing(scope, struct, missing, "and is not given", tuple);
    const row: NewRow = { kind: "row", cells, span: { start, end } };
    if (demands.expansions.length === 0) return row;
    const plan = demands.expansions.splice(0)
      .reduce((input: Plan, expansion): Plan => ({ kind: "expand", input, ...expansion }), OUTER);
    return { ...row, plan };
  });
}
