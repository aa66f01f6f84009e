// Compares two schemas, and counts what moving the data from one to the other would lose or break.
import { takeRows, vectorOf } from "../../columns/builder.ts";
import { declaredAt, declaredMembers, joinEmbedded, type Placed } from "../../columns/embedded.ts";
import {
  findStruct,
  ID_COLUMN,
  type Member,
  type Schema,
  type Struct,
} from "../../columns/schema.ts";
import type { Origin, View } from "../../columns/source.ts";
import { emptyValue, sameType, targetOf, type Value } from "../../columns/types.ts";
import { isNull, valueAt, type Vector } from "../../columns/vector.ts";
import { memberLabel, spellName } from "../../plan/spelling.ts";
import { defaultValue } from "../../ziql/bind/literals/stored_value.ts";
import { spellDeclaration, spellRules } from "../../ziql/schema/printer.ts";
import { convertColumn } from "./convert.ts";
import { linksByKey } from "./links.ts";
import { findObstacles, type Obstacle } from "./obstacles.ts";
import { preview, type Rewrite } from "./preview.ts";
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

export interface MigrationPlan {
  readonly schema: Schema;
  readonly origins: ReadonlyMap<string, Origin>;
  readonly steps: readonly MigrationStep[];
  readonly rewrites: readonly Rewrite[];
  /** Constraints that the rows would break. No flag allows these. */
  readonly obstacles: readonly Obstacle[];
}

/** An old struct and the new one that continues it, with `columns` as in its `Origin`. */
interface Move {
  readonly origin: Struct;
  readonly struct: Struct;
  readonly columns: number[];
}

/** Reads a member for some rows, and reports each row that loses data. */
type Reader = (rows: Int32Array, onLoss?: () => void) => Vector;

function isNothing(value: Value): boolean {
  return value === null || (Array.isArray(value) && value.length === 0);
}

class Planner implements MigrationPlan {
  schema: Schema;
  readonly origins = new Map<string, Origin>();
  readonly steps: MigrationStep[] = [];
  readonly rewrites: Rewrite[] = [];
  obstacles: Obstacle[] = [];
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
    const after = preview(this.#view, this);
    this.obstacles = await findObstacles(this.#view.schema, after, this.origins, this.#pace);
    this.schema = { structs: this.schema.structs.map((struct) => this.#withJsonMarks(struct)) };
  }

  /** A schema's text cannot say that a `str` holds JSON, so one that is kept goes on doing so. */
  #withJsonMarks(struct: Struct): Struct {
    const origin = this.origins.get(struct.name);
    if (origin === undefined) return struct;
    const old = findStruct(this.#view.schema, origin.struct)!.members;
    const members = struct.members.map((member, column): Member => {
      const [{ type }, was] = [member, old[origin.columns[column]!]?.type];
      const holdsJson = was?.kind === "str" && was.holdsJson;
      return holdsJson && type.kind === "str"
        ? { ...member, type: { ...type, holdsJson } }
        : member;
    });
    return { ...struct, members };
  }

  #step(change: string, rowsLosingData = 0): void {
    this.steps.push({ change, rowsLosingData });
  }

  async #planStruct(origin: Struct, struct: Struct): Promise<void> {
    if (origin.name !== struct.name) {
      this.#step(`rename struct ${spellName(origin.name)} to ${spellName(struct.name)}`);
    }
    const columns: number[] = struct.members.map((_, column) => column === ID_COLUMN ? column : -1);
    await this.#planMembers({ origin, struct, columns });
    this.origins.set(struct.name, { struct: origin.name, columns });
    // A key over members that are renamed is still that key.
    const renamed = origin.members.map((own, column) => {
      const { name } = struct.members[columns.indexOf(column)] ?? own;
      return { ...own, name };
    });
    const [before, after] = [spellRules({ ...origin, members: renamed }), spellRules(struct)];
    const name = spellName(struct.name);
    const [dropped, added] = [
      before.filter((own) => !after.includes(own)),
      after.filter((own) => !before.includes(own)),
    ];
    for (const rule of dropped) this.#step(`drop ${rule} from ${name}`);
    for (const rule of added) this.#step(`add ${rule} to ${name}`);
    if (dropped.length + added.length === 0 && before.join() !== after.join()) {
      this.#step(`reorder the constraints of ${name}`);
    }
  }

  /** A struct's own members, or the fields of an embedded struct that was at `from`. */
  async #planMembers(move: Move, from?: number, parent?: number): Promise<void> {
    const { origin, struct } = move;
    const continued: number[] = [];
    for (const member of declaredMembers(struct, parent)) {
      const column = this.#renames.columnOf(origin, struct, member.column);
      const old = column < 0 ? undefined : declaredAt(origin, column);
      if (old === undefined || (old.backLink === undefined) !== (member.backLink === undefined)) {
        this.#planNew(move, member, from);
        continue;
      }
      continued.push(column);
      if (column !== ID_COLUMN) await this.#planKept(move, old, member);
    }
    const stays = new Set(continued);
    for (const old of declaredMembers(origin, from)) {
      if (stays.has(old.column)) continue;
      let held = 0;
      if (old.backLink === undefined) {
        await this.#visit(origin, this.#stored(origin, old), (value) => held += +!isNothing(value));
      }
      this.#step(`drop ${memberLabel(origin, old.column)}`, held);
    }
    if (!isAscending(continued)) {
      const owner = parent === undefined ? spellName(struct.name) : memberLabel(struct, parent);
      this.#step(`reorder the members of ${owner}`);
    }
  }

  /** `within` is the old column of the embedded struct that it is added to. */
  #planNew(move: Move, member: Placed, within?: number): void {
    const { origin, struct } = move;
    this.#step(`add ${memberLabel(struct, member.column)}: ${spellDeclaration(member)}`);
    const table = this.#view.table(origin.name);
    const values: Reader = (rows) => {
      const both = vectorOf(member.type, [
        defaultValue(member, this.#now),
        emptyValue(member.type),
      ]);
      const present = within === undefined ? undefined : table.gather(within, rows);
      return takeRows(
        member.type,
        both,
        rows.map((_, i) => +(present !== undefined && isNull(present, i))),
      );
    };
    if (member.default !== undefined) this.rewrites.push({ struct, member, values });
  }

  async #planKept(move: Move, old: Placed, member: Placed): Promise<void> {
    const { origin, struct, columns } = move;
    const label = memberLabel(struct, member.column);
    if (old.name !== member.name) {
      this.#step(`rename ${memberLabel(origin, old.column)} to ${label}`);
    }
    const fillsNulls = member.required === true && !old.required && member.default !== undefined;
    const goesInside = old.fields !== undefined && member.fields !== undefined && !fillsNulls;
    const target = findStruct(this.schema, targetOf(member.type) ?? "");
    const keepsTarget = target !== undefined &&
      this.#renames.originOf(target)?.name === targetOf(old.type) &&
      targetOf(old.type) !== undefined;
    const isSame = goesInside ||
      (target === undefined
        ? sameType(old.type, member.type)
        : keepsTarget && old.type.kind === member.type.kind);
    const rewritten = member.backLink === undefined && (!isSame || fillsNulls);
    const stored = this.#stored(origin, old);
    const forNull = member.required ? defaultValue(member, this.#now) : null;
    const change = { from: old.type, to: member.type, keepsTarget, forNull };
    let [losses, how] = [0, fillsNulls ? ", filling nulls with the default" : ""];
    if (rewritten) {
      const byKey = target && targetOf(old.type) === undefined
        ? await linksByKey(this.#view, this.#renames, { origin, old, member, target }, this.#pace)
        : undefined;
      if (byKey !== undefined) how = `, linking by ${byKey.label}`;
      const values: Reader = byKey?.links ??
        ((rows, onLoss) => convertColumn(stored(rows), change, onLoss));
      this.rewrites.push({ struct, member, values });
      await this.#visit(origin, values, () => {}, () => losses++);
    } else columns[member.column] = old.column;
    // The fields of an embedded struct have steps of their own.
    const alone = (own: Placed): Placed =>
      goesInside ? { ...own, type: { kind: "bool" }, fields: undefined, default: undefined } : own;
    const spell = (own: Placed): string =>
      goesInside ? spellDeclaration(alone(own)).replace("bool", "(...)") : spellDeclaration(own);
    const before = spell(isSame && target ? { ...old, type: member.type } : old);
    if (!isSame || before !== spell(member)) {
      this.#step(`change ${label} from ${before} to ${spell(member)}${how}`, losses);
    }
    if (goesInside) await this.#planMembers(move, old.column, member.column);
  }

  /** Reads from the tables as they are now, whatever becomes of the view later. */
  #stored(origin: Struct, member: Placed): Reader {
    const table = this.#view.table(origin.name);
    const name = targetOf(member.type);
    const target = name === undefined ? undefined : this.#view.table(name);
    return (rows) => {
      const values = joinEmbedded(member, (column) => table.gather(column, rows));
      return target ? withoutDeleted(values, target) : values;
    };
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
