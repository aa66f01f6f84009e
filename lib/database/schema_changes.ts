import type { Schema } from "../columns/schema.ts";
import { addStructs, applyMigration } from "../engine/migrate/migrate.ts";
import { type MigrationPlan, type MigrationStep, planMigration } from "../engine/migrate/plan.ts";
import { Pace } from "../engine/pace.ts";
import type { RenamePairs } from "../engine/migrate/renames.ts";
import { currentMoment } from "../engine/statement/session.ts";
import { ZiqError } from "../text/error.ts";
import { counted } from "../text/printable.ts";
import { printSchema } from "../ziql/schema/printer.ts";
import { backUp } from "./upkeep/backup.ts";
import { type Connection, IN_MEMORY } from "./connection.ts";

/** Gives a database its first schema. The same schema again changes nothing; another is refused. */
export async function attachSchema(
  { source, log, path }: Connection,
  schema: Schema,
): Promise<void> {
  const isAttached = (current: Schema): boolean => {
    if (printSchema(current) === printSchema(schema)) return true;
    if (current.structs.length === 0) return false;
    const hint = 'change it with "ziq schema migrate FILE", or with migrate() in the library';
    throw new ZiqError("conflict", "the database already has a different schema", { path, hint });
  };
  if (source.peek((view) => isAttached(view.schema))) return;
  using transaction = await source.write();
  if (isAttached(transaction.schema)) return;
  addStructs(transaction, schema.structs);
  transaction.commit();
  log.write({ command: "schema init" });
}

/** What a migration did, or would do. */
export interface Migration {
  /** The changes, in order; none if the schema is the same. */
  readonly steps: readonly MigrationStep[];
  /** The backup that was made first, if data was lost. */
  readonly backup?: string;
}

export interface MigrationRequest {
  readonly renames: RenamePairs;
  readonly dryRun?: boolean;
  readonly allowLoss?: boolean;
}

export function describeLoss({ change, rowsLosingData }: MigrationStep): string {
  return `${change} would lose data in ${counted(rowsLosingData, "row")}`;
}

function refuse([first, ...rest]: readonly string[], hint: string): void {
  if (first === undefined) return;
  const more = rest.map((message) => ({ severity: "error" as const, message }));
  throw new ZiqError("constraint", first, { hint, more });
}

function refuseObstacles({ obstacles }: MigrationPlan): void {
  refuse(
    obstacles,
    "nothing was changed; mend those rows first, or give a required member a default",
  );
}

/** Moves a database to a new schema in one transaction. */
export async function migrate(
  connection: Connection,
  schema: Schema,
  { renames, dryRun, allowLoss }: MigrationRequest,
  pace = new Pace(),
): Promise<Migration> {
  const { source } = connection;
  if (dryRun) {
    using snapshot = source.read();
    const plan = await planMigration(snapshot, schema, renames, pace, currentMoment(source));
    refuseObstacles(plan);
    return { steps: plan.steps };
  }
  using transaction = await source.write(pace.signal);
  const plan = await planMigration(transaction, schema, renames, pace, currentMoment(source));
  const { steps } = plan;
  refuseObstacles(plan);
  if (printSchema(schema) === printSchema(transaction.schema) && steps.length === 0) {
    return { steps };
  }
  const losses = steps.filter((step) => step.rowsLosingData > 0).map(describeLoss);
  if (!allowLoss) {
    refuse(
      losses,
      "nothing was changed; --rename OLD=NEW keeps renamed data, and --allow-loss goes on after a backup",
    );
  }
  await applyMigration(transaction, plan, pace);
  // No one else can write now, and nothing is committed, so this is exactly the state being replaced.
  const backup = losses.length > 0 && connection.path !== IN_MEMORY
    ? await backUp(connection, undefined, pace)
    : undefined;
  transaction.commit();
  connection.log.write({ command: "schema migrate", steps: steps.length, backup });
  return backup === undefined ? { steps } : { steps, backup };
}
