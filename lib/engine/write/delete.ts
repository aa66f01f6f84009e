// Deleting entities, with all that cascades from them.
import { ID_COLUMN, type Schema, type Struct } from "../../columns/schema.ts";
import type { Transaction, View } from "../../columns/source.ts";
import { targetOf } from "../../columns/types.ts";
import { brokenRule, ruleOn } from "../../plan/broken_rules.ts";
import { memberLabel, spellName } from "../../plan/spelling.ts";
import type { Place } from "../../text/place.ts";
import { counted } from "../../text/printable.ts";
import { checksOf } from "../../ziql/bind/write/checks.ts";
import type { Execution } from "../execution.ts";
import { distinctRows } from "../links.ts";
import type { Task } from "../task.ts";
import { runChecks } from "./constraints.ts";

interface Link {
  readonly owner: Struct;
  readonly column: number;
}

const linksByTarget = new WeakMap<Schema, Map<string | undefined, Link[]>>();

/** The stored links to a struct. */
function linksTo(schema: Schema, target: string): readonly Link[] {
  let links = linksByTarget.get(schema);
  if (links === undefined) {
    const all = schema.structs.flatMap((owner) =>
      owner.members.flatMap(({ backLink }, column) => backLink ? [] : [{ owner, column }])
    );
    links = Map.groupBy(all, ({ owner, column }) => targetOf(owner.members[column]!.type));
    linksByTarget.set(schema, links);
  }
  return links.get(target) ?? [];
}

/** By struct, the ascending rows that go when some do. */
function* doomedWith(
  execution: Execution,
  struct: string,
  rows: Int32Array,
): Task<Map<string, Int32Array>> {
  const { schema } = execution.context.view;
  const seen = new Map<string, Set<number>>();
  const waiting: [string, Int32Array][] = [[struct, rows]];
  for (let next; (next = waiting.pop()) !== undefined;) {
    for (const { owner: { name, members }, column } of linksTo(schema, next[0])) {
      if (!members[column]!.cascades) continue;
      const holders = execution.table(name).linking(column, next[1]).rows;
      if (execution.isDue(holders.length)) yield;
      if (holders.length === 0) continue;
      if (!seen.has(name)) seen.set(name, new Set(name === struct ? rows : []));
      const known = seen.get(name)!;
      const fresh = holders.filter((row) => known.size < known.add(row).size);
      if (fresh.length > 0) waiting.push([name, fresh]);
    }
  }
  const doomed = new Map([[struct, rows]]);
  for (const [name, own] of seen) doomed.set(name, Int32Array.from(own).sort());
  return doomed;
}

function stillLinked(
  view: View,
  { owner, column }: Link,
  holders: Int32Array,
  place: Place,
): Error {
  const target = targetOf(owner.members[column]!.type)!;
  const row = view.table(owner.name).cell(column, holders[0]!) as number;
  const reason = `cannot delete ${spellName(target)} ${
    view.table(target).cell(ID_COLUMN, row)
  }: the required link ${memberLabel(owner, column)} points at it`;
  const name = spellName(owner.name);
  const hint = `first change or delete the ${
    counted(holders.length, `${name} entity`, `${name} entities`)
  } concerned`;
  return brokenRule(ruleOn("referenced", owner, column), reason, place, hint);
}

/** Checks the entities whose links to some deleted rows are now empty. */
function* checkHolders(view: View, target: string, deleted: Int32Array, place: () => Place): Task {
  for (const link of linksTo(view.schema, target)) {
    const { owner, column } = link;
    const { required, cascades } = owner.members[column]!;
    const isChecked = checksOf(view.schema, owner).some(({ reads }) => reads.includes(column));
    if (cascades || !(required || isChecked)) continue;
    const table = view.table(owner.name);
    const holders = distinctRows(table.linking(column, deleted).rows, table.rowCount);
    if (holders.length === 0) continue;
    if (required) throw stillLinked(view, link, holders, place());
    yield* runChecks(view, owner, holders, place, (own) => own === column);
  }
}

export function* deleteRows(
  execution: Execution,
  struct: Struct,
  rows: Int32Array,
  place: () => Place,
): Task {
  const view = execution.context.view as Transaction;
  const doomed = yield* doomedWith(execution, struct.name, rows);
  for (const [name, own] of doomed) view.apply({ kind: "delete", struct: name, rows: own });
  for (const [name, own] of doomed) yield* checkHolders(view, name, own, place);
}
