// Compares two schemas, and counts what moving the data from one to the other would lose or break.
import { repeated } from "../../columns/builder.ts";
import { findStruct, type Member, type Schema, type Struct } from "../../columns/schema.ts";
import type { Origin, View } from "../../columns/source.ts";
import { elementOf, targetOf, type Value } from "../../columns/types.ts";
import { valueAt, type Vector } from "../../columns/vector.ts";
import { counted } from "../../text/printable.ts";
import { memberLabel, spellName } from "../../plan/spelling.ts";
import { defaultValue } from "../../ziql/bind/write.ts";
import { spellDeclaration } from "../../ziql/schema/printer.ts";
import { convertColumn } from "./convert.ts";
import { liveRows } from "../export.ts";
import { withoutDeleted } from "../links.ts";
import type { Pace } from "../pace.ts";
import { type RenamePairs, Renames } from "./renames.ts";

/** One change that a migration makes. */
export interface MigrationStep {
  /** What happens, such as `drop User.city`. */
  readonly change: string;
  /** How many rows lose data by it. */
  readonly rowsLosingData: number;
}

/** A column whose values have to be written: its new values for some rows. */
export interface Rewrite {
  readonly struct: Struct;
  readonly column: number;
  readonly values: (rows: Int32Array) => Vector;
}

export interface MigrationPlan {
  readonly schema: Schema;
  readonly origins: ReadonlyMap<string, Origin>;
  readonly steps: readonly MigrationStep[];
  readonly rewrites: readonly Rewrite[];
  /** Constraints that the rows would break. No flag allows these. */
  readonly obstacles: readonly string[];
}

/** Reads a column for some rows, and reports each row that loses data. */
type Reader = (rows: Int32Array, onLoss?: () => void) => Vector;

function isNothing(value: Value): boolean {
  return value === null || (Array.isArray(value) && value.length === 0);
}

class Planner implements MigrationPlan {
  readonly schema: Schema;
  readonly origins = new Map<string, Origin>();
  readonly steps: MigrationStep[] = [];
  readonly rewrites: Rewrite[] = [];
  readonly obstacles: string[] = [];
  readonly #view: View;
  readonly #renames: Renames;
  readonly #pace: Pace;
  readonly #now: number;

  constructor(view: View, schema: Schema, renames: RenamePairs, pace: Pace, now: number) {
    this.schema = schema;
    this.#view = view;
    this.#renames = new Renames(view.schema, schema, renames);
    this.#pace = pace;
    this.#now = now;
  }

  async plan(): Promise<void> {
    for (const struct of this.schema.structs) {
      const origin = this.#renames.originOf(struct);
      if (origin === undefined) this.#step(`add struct ${spellName(struct.name)}`);
      else await this.#planStruct(origin, struct);
    }
    const kept = new Set([...this.origins.values()].map(({ struct }) => struct));
    const old = new Map(this.#view.schema.structs.map(({ name }, position) => [name, position]));
    for (const name of [...old.keys()].filter((name) => !kept.has(name))) {
      const { rowCount, deletedCount } = this.#view.table(name);
      this.#step(`drop struct ${spellName(name)}`, rowCount - deletedCount);
    }
    const positions = [...kept].map((name) => old.get(name)!);
    if (!isAscending(positions)) this.#step("reorder the structs");
  }

  #step(change: string, rowsLosingData = 0): void {
    this.steps.push({ change, rowsLosingData });
  }

  async #planStruct(origin: Struct, struct: Struct): Promise<void> {
    if (origin.name !== struct.name) {
      this.#step(`rename struct ${spellName(origin.name)} to ${spellName(struct.name)}`);
    }
    const continued = struct.members.map(({ name, backLink }) => {
      const from = this.#renames.columnOf(origin, struct, name);
      return (origin.members[from]?.backLink === undefined) === (backLink === undefined)
        ? from
        : -1;
    });
    const columns = [0];
    for (let column = 1; column < struct.members.length; column++) {
      const from = continued[column]!;
      const keeps = from < 0
        ? await this.#planNew(origin, struct, column)
        : await this.#planKept(origin, from, struct, column);
      columns.push(keeps ? from : -1);
    }
    const stays = new Set(continued);
    for (const [column, { backLink }] of origin.members.entries()) {
      if (stays.has(column)) continue;
      let held = 0;
      if (backLink === undefined) {
        await this.#visit(
          origin,
          this.#stored(origin, column),
          (value) => held += +!isNothing(value),
        );
      }
      this.#step(`drop ${memberLabel(origin, column)}`, held);
    }
    if (!isAscending(continued.filter((column) => column >= 0))) {
      this.#step(`reorder the members of ${spellName(struct.name)}`);
    }
    this.origins.set(struct.name, { struct: origin.name, columns });
  }

  async #planNew(origin: Struct, struct: Struct, column: number): Promise<false> {
    const member = struct.members[column]!;
    this.#step(`add ${memberLabel(struct, column)}: ${spellDeclaration(member)}`);
    const values: Reader = (rows) =>
      repeated(member.type, defaultValue(member, this.#now), rows.length);
    if (member.default !== undefined) this.rewrites.push({ struct, column, values });
    if (member.required || member.unique) await this.#check(origin, struct, column, values);
    return false;
  }

  /** Returns whether the stored column stays as it is. */
  async #planKept(origin: Struct, from: number, struct: Struct, column: number): Promise<boolean> {
    const [old, member] = [origin.members[from]!, struct.members[column]!];
    const label = memberLabel(struct, column);
    if (old.name !== member.name) this.#step(`rename ${memberLabel(origin, from)} to ${label}`);
    const target = findStruct(this.schema, targetOf(member.type) ?? "");
    const keepsTarget = target !== undefined &&
      this.#renames.originOf(target)?.name === targetOf(old.type) &&
      targetOf(old.type) !== undefined;
    const sameType = old.type.kind === member.type.kind &&
      (target === undefined
        ? elementOf(old.type).kind === elementOf(member.type).kind
        : keepsTarget);
    const fillsNulls = member.required === true && !old.required && member.default !== undefined;
    const rewritten = member.backLink === undefined && (!sameType || fillsNulls);
    const values = rewritten
      ? this.#converted(origin, from, member, keepsTarget)
      : this.#stored(origin, from);
    const tightened = (member.required && !old.required) || (member.unique && !old.unique);
    const losses = rewritten || tightened ? await this.#check(origin, struct, column, values) : 0;
    if (rewritten) this.rewrites.push({ struct, column, values });
    const before = spellDeclaration(sameType ? { ...old, type: member.type } : old);
    if (!sameType || before !== spellDeclaration(member)) {
      const filling = fillsNulls ? ", filling nulls with the default" : "";
      this.#step(`change ${label} from ${before} to ${spellDeclaration(member)}${filling}`, losses);
    }
    return !rewritten;
  }

  /** Reads from the tables as they are now, whatever becomes of the view later. */
  #stored(origin: Struct, column: number): Reader {
    const table = this.#view.table(origin.name);
    const name = targetOf(origin.members[column]!.type);
    const target = name === undefined ? undefined : this.#view.table(name);
    return (rows) =>
      target ? withoutDeleted(table.gather(column, rows), target) : table.gather(column, rows);
  }

  #converted(origin: Struct, from: number, member: Member, keepsTarget: boolean): Reader {
    const stored = this.#stored(origin, from);
    const forNull = member.required ? defaultValue(member, this.#now) : null;
    const change = { from: origin.members[from]!.type, to: member.type, keepsTarget, forNull };
    return (rows, onLoss) => convertColumn(stored(rows), change, onLoss);
  }

  async #visit(
    origin: Struct,
    read: Reader,
    visit: (value: Value) => void,
    onLoss?: () => void,
  ): Promise<void> {
    for (const rows of liveRows(this.#view.table(origin.name))) {
      const vector = read(rows, onLoss);
      for (let i = 0; i < rows.length; i++) visit(valueAt(vector, i));
      await this.#pace.step();
    }
  }

  /** Notes the constraints that a column's new values break, and returns how many rows lose data. */
  async #check(origin: Struct, struct: Struct, column: number, values: Reader): Promise<number> {
    const { required, unique } = struct.members[column]!;
    const seen = new Set<Value>();
    let [nulls, repeats, losses] = [0, 0, 0];
    await this.#visit(origin, values, (value) => {
      if (value === null) nulls++;
      else if (unique && seen.size === seen.add(value).size) repeats++;
    }, () => losses++);
    const label = memberLabel(struct, column);
    if (required && nulls > 0) {
      this.obstacles.push(
        `${label} cannot be @required: it would be null in ${counted(nulls, "row")}`,
      );
    }
    if (repeats > 0) {
      this.obstacles.push(
        `${label} cannot be @unique: ${counted(repeats, "row")} would repeat another's value`,
      );
    }
    return losses;
  }
}

function isAscending(numbers: readonly number[]): boolean {
  return numbers.every((number, i) => i === 0 || number > numbers[i - 1]!);
}

/** Works out a migration without changing anything. `now` is what a `NOW` default fills in. */
export async function planMigration(
  view: View,
  schema: Schema,
  renames: RenamePairs,
  pace: Pace,
  now: number,
): Promise<MigrationPlan> {
  const planner = new Planner(view, schema, renames, pace, now);
  await planner.plan();
  return planner;
}
