// Finding the entities of a set. Filters hold sets and sets hold filters, so both are resolved here.
import { vectorOf } from "../columns/builder.ts";
import { ID_COLUMN, ID_MEMBER, type Struct } from "../columns/schema.ts";
import type { Choice, Condition, EntitySet } from "../ziql/bind/bound.ts";
import type { Execution } from "./execution.ts";
import { distinctRows, reach } from "./links.ts";
import { MOST_TOP_ROWS, orderedRows, TopRows } from "./order.ts";
import { planCondition, pointsAt, type Resolved } from "./plan.ts";
import { compilePredicate, passingAmong } from "./predicate.ts";
import { collect, type Piece, scan, windowed } from "./scan.ts";

/** Plans a filter and finds every set in it. */
export function resolveFilter(
  execution: Execution,
  struct: Struct,
  filter: Condition,
): Promise<Resolved> {
  return resolve(execution, struct, planCondition(struct, filter));
}

async function resolve(
  execution: Execution,
  struct: Struct,
  condition: Condition,
): Promise<Resolved> {
  const { view } = execution;
  switch (condition.kind) {
    case "and":
    case "or": {
      const parts: Resolved[] = [];
      for (const part of condition.parts) parts.push(await resolve(execution, struct, part));
      return { kind: condition.kind, parts };
    }
    case "not":
      return { kind: "not", part: await resolve(execution, struct, condition.part) };
    case "member":
      return {
        kind: "oneOf",
        rows: distinctRows(
          await findRows(execution, condition.set),
          view.table(struct.name).rowCount,
        ),
      };
    case "linked": {
      const { link, set, all } = condition;
      const rows = await findRows(execution, set);
      const target = view.table(link.target.name);
      if (link.reverses === undefined) return pointsAt(struct, link.column, target, rows, all);
      const some: Resolved = { kind: "oneOf", rows: reach(view, link.reverses, rows) };
      if (!all) return some;
      const inside: Resolved = { kind: "oneOf", rows: distinctRows(rows, target.rowCount) };
      const outside = await collect(
        scan(execution, link.target.name, { kind: "not", part: inside }),
      );
      return {
        kind: "and",
        parts: [some, {
          kind: "not",
          part: { kind: "oneOf", rows: reach(view, link.reverses, outside) },
        }],
      };
    }
    default:
      return condition;
  }
}

/** The rows that pass a choice's filter, a segment at a time, before its order and limit. */
export async function* scanChoice(
  execution: Execution,
  { struct, filter }: Choice,
  alsoRead: readonly number[] = [],
): AsyncGenerator<Piece> {
  yield* scan(execution, struct.name, await resolveFilter(execution, struct, filter), alsoRead);
}

async function chooseFromAll(
  execution: Execution,
  choice: Choice,
  alsoRead: readonly number[],
): Promise<Int32Array> {
  const { order, skip, limit } = choice;
  const keys = order.map(({ key }) => key.via[0]?.column ?? key.column);
  const pieces = scanChoice(execution, choice, [...keys, ...alsoRead]);
  if (order.length === 0 || limit === 0) return collect(windowed(pieces, choice));
  if (skip + limit > MOST_TOP_ROWS) {
    return orderedRows(execution.view, await collect(pieces), order).subarray(skip, skip + limit);
  }
  const top = new TopRows(execution.view, order, skip + limit);
  for await (const piece of pieces) top.add(piece);
  return top.rows.subarray(skip);
}

export function isUnfiltered({ filter }: Choice): boolean {
  return filter.kind === "and" && filter.parts.length === 0;
}

/** Chooses among some rows, which keep their order unless the choice has one. */
export async function chooseAmong(
  execution: Execution,
  choice: Choice,
  rows: Int32Array,
): Promise<Int32Array> {
  const { struct, filter, order, skip, limit } = choice;
  if (!isUnfiltered(choice)) {
    const table = execution.view.table(struct.name);
    const predicate = compilePredicate(table, await resolveFilter(execution, struct, filter));
    rows = rows.filter(passingAmong(table, predicate, rows));
  }
  return orderedRows(execution.view, rows, order).subarray(skip, skip + limit);
}

/** The row of each id, or `NO_ROW`. */
export function rowsOfIds(
  { view }: Execution,
  struct: Struct,
  ids: readonly { id: string }[],
): Int32Array {
  if (ids.length === 0) return new Int32Array(0);
  return view.table(struct.name).findAll(
    ID_COLUMN,
    vectorOf(ID_MEMBER.type, ids.map(({ id }) => id)),
  );
}

/** A set's entities, each once, in order. */
export async function findRows(
  execution: Execution,
  set: EntitySet,
  alsoRead: readonly number[] = [],
): Promise<Int32Array> {
  const { origin, start, steps, thenOrder = [] } = set;
  let rows: Int32Array;
  if (origin === undefined) {
    rows = await chooseFromAll(execution, start, steps.length === 0 ? alsoRead : []);
  } else if ("ids" in origin) {
    rows = Int32Array.from(new Set(rowsOfIds(execution, start.struct, origin.ids))).filter((row) =>
      row >= 0
    );
  } else {
    const held = execution.variables.get(origin.variable)!;
    const table = execution.view.table(start.struct.name);
    // A path may start at deleted entities, so that a chain can go on to delete what they linked to.
    rows = await chooseAmong(
      execution,
      start,
      steps.length > 0 ? held : held.filter((row) => !table.isDeleted(row)),
    );
  }
  for (const { link, choice } of steps) {
    await execution.pace.step();
    rows = await chooseAmong(execution, choice, reach(execution.view, link, rows));
  }
  return orderedRows(execution.view, rows, thenOrder);
}
