// The constraints of a new schema that the rows would break. Those that held before are not tried.
import { KeyTable } from "../../columns/keys/key_table.ts";
import { findStruct, holdsUnique, type Schema, type Struct } from "../../columns/schema.ts";
import type { Origin, View } from "../../columns/source.ts";
import { hasEnum } from "../../columns/text_rules.ts";
import { isNull, type Vector } from "../../columns/vector.ts";
import { type Rule, ruleOn } from "../../plan/broken_rules.ts";
import { memberLabel, spellColumn } from "../../plan/spelling.ts";
import { counted } from "../../text/printable.ts";
import { checksOf } from "../../ziql/bind/write/checks.ts";
import type { Pace } from "../pace.ts";
import { countFailing, countNulls, countRows, countStrays, liveValues } from "../write/breaches.ts";
import { checkedColumns, checkOwner } from "../write/constraints.ts";

export interface Obstacle {
  readonly message: string;
  readonly rule: Rule;
}

/** A struct of the new schema, the one that it continues, and the columns that it keeps of that. */
interface Move {
  readonly struct: Struct;
  readonly old: Struct;
  readonly kept: readonly number[];
}

/** Whether a column keeps its values, and compares them as before. */
function isUnchanged({ struct, old, kept }: Move, column: number): boolean {
  const [{ type }, before] = [struct.members[column]!, old.members[kept[column]!]?.type];
  return before !== undefined &&
    (type.kind === "link" || JSON.stringify(type) === JSON.stringify(before));
}

function wasUnique(move: Move, column: number): boolean {
  const { struct, old, kept } = move;
  const { keyOf: columns = [column] } = struct.members[column]!;
  const before = columns.map((own) => kept[own]).join();
  return columns.every((own) => isUnchanged(move, own)) &&
    old.members.some(({ unique, keyOf }, own) => unique && (keyOf ?? [own]).join() === before);
}

async function* ofMembers(after: View, move: Move, pace: Pace): AsyncGenerator<Obstacle> {
  const { struct, old, kept } = move;
  const table = after.table(struct.name);
  for (const [column, member] of struct.members.entries()) {
    const values = (rows: Int32Array): Vector => liveValues(after, table, column, rows);
    const obstacle = (
      kind: Rule["kind"],
      count: number,
      why: (rows: string) => string,
    ): Obstacle[] =>
      count === 0 ? [] : [{
        message: `${memberLabel(struct, column)} cannot be ${why(counted(count, "row"))}`,
        rule: ruleOn(kind, struct, column),
      }];
    if (member.required && !old.members[kept[column]!]?.required) {
      const nulls = await countRows(table, pace, (rows) => countNulls(values(rows)));
      yield* obstacle("required", nulls, (rows) => `@required: it would be null in ${rows}`);
    }
    if (holdsUnique(member) && !wasUnique(move, column)) {
      const seen = new KeyTable(1);
      const repeats = await countRows(table, pace, (rows) => {
        const keys = values(rows);
        const fresh = seen.add([keys]).fresh.filter((i) => !isNull(keys, i));
        return rows.length - countNulls(keys) - fresh.length;
      });
      yield* obstacle("unique", repeats, (rows) => `@unique: ${rows} would repeat another's value`);
    }
    if (hasEnum(member.type) && !isUnchanged(move, column)) {
      const count = await countStrays(table, column, pace);
      yield* obstacle("enum", count, (rows) => `this enum: it would have another value in ${rows}`);
    }
  }
}

async function* ofChecks(
  before: Schema,
  after: View,
  move: Move,
  pace: Pace,
): AsyncGenerator<Obstacle> {
  const { struct, old, kept } = move;
  const isAsBefore = (column: number): boolean =>
    isUnchanged(move, column) && spellColumn(old, kept[column]!) === spellColumn(struct, column);
  for (const check of checksOf(after.schema, struct)) {
    const held = check.reads.every(isAsBefore) &&
      checksOf(before, old).some(({ text, column }) =>
        text === check.text && column === (check.column && kept[check.column])
      );
    const count = held ? 0 : await countFailing(after, after.table(struct.name), check, pace);
    if (count === 0) continue;
    yield {
      message: `${checkOwner(struct, check)} cannot have @check ${check.text}: ${
        counted(count, "row")
      } would fail it`,
      rule: ruleOn("check", struct, ...checkedColumns(check)),
    };
  }
}

export async function findObstacles(
  before: Schema,
  after: View,
  origins: ReadonlyMap<string, Origin>,
  pace: Pace,
): Promise<Obstacle[]> {
  const obstacles: Obstacle[] = [];
  for (const [name, { struct, columns: kept }] of origins) {
    const move = {
      struct: findStruct(after.schema, name)!,
      old: findStruct(before, struct)!,
      kept,
    };
    for await (const obstacle of ofMembers(after, move, pace)) obstacles.push(obstacle);
    for await (const obstacle of ofChecks(before, after, move, pace)) obstacles.push(obstacle);
  }
  return obstacles;
}
