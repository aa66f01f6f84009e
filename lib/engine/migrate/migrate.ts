import { storedColumns } from "../../columns/embedded.ts";
import { findStruct, type Struct } from "../../columns/schema.ts";
import type { Transaction } from "../../columns/source.ts";
import { spellName } from "../../plan/spelling.ts";
import { ZiqError } from "../../text/error.ts";
import { liveRows } from "../export.ts";
import type { MigrationPlan } from "./plan.ts";
import type { Pace } from "../pace.ts";

/** Carries out a plan that was made on this transaction, and that has no obstacles. */
export async function applyMigration(
  transaction: Transaction,
  plan: MigrationPlan,
  pace: Pace,
): Promise<void> {
  transaction.apply({ kind: "schema", schema: plan.schema, origins: plan.origins });
  for (const { struct, member, values } of plan.rewrites) {
    for (const rows of liveRows(transaction.table(struct.name))) {
      const own = storedColumns(member.type, values(rows));
      const columns = struct.members.map((_, column) => own[column - member.column] ?? null);
      transaction.apply({ kind: "update", struct: struct.name, rows, columns });
      await pace.step();
    }
  }
}

/** Adds empty structs to the schema, leaving the others as they are. */
export function addStructs(transaction: Transaction, structs: readonly Struct[]): void {
  const old = transaction.schema;
  const taken = structs.find(({ name }) => findStruct(old, name) !== undefined);
  if (taken !== undefined) {
    throw new ZiqError("conflict", `the struct ${spellName(taken.name)} exists already`);
  }
  const origins = new Map(
    old.structs.map(({ name, members }) => [name, { struct: name, columns: [...members.keys()] }]),
  );
  transaction.apply({ kind: "schema", schema: { structs: [...old.structs, ...structs] }, origins });
}
