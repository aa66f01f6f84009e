import type { Schema } from "../columns/schema.ts";
import type { Transaction } from "../columns/source.ts";
import { addStructs, applyMigration } from "../engine/migrate/migrate.ts";
import { type MigrationPlan, type MigrationStep, planMigration } from "../engine/migrate/plan.ts";
import { Pace } from "../engine/pace.ts";
import type { RenamePairs } from "../engine/migrate/renames.ts";
import { currentMoment } from "../engine/statement/session.ts";
import { type ErrorDetails, ZiqError } from "../text/error.ts";
import { counted } from "../text/printable.ts";
import { printSchema } from "../ziql/schema/printer.ts";
import { backUp } from "./upkeep/backup.ts";
import { type Connection, IN_MEMORY } from "./connection.ts";
import type { CallOptions } from "./queries.ts";

const LOSS_HINT = "--rename OLD=NEW keeps renamed data, and --allow-loss goes on after a backup";

function isSame(a: Schema, b: Schema): boolean {
  return printSchema(a) === printSchema(b);
}

/** Gives a database its first schema. The same schema again changes nothing; another is refused. */
export async function attachSchema(
  { source, log, path }: Connection,
  schema: Schema,
): Promise<void> {
  const isAttached = (current: Schema): boolean => {
    if (isSame(current, schema)) return true;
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

/** Options of a migration. */
export interface MigrateOptions extends CallOptions {
  /** Old names to new ones, each `Struct` or `Struct.member`. */
  readonly rename?: Readonly<Record<string, string>>;
  /** Return the plan and change nothing. */
  readonly dryRun?: boolean;
  /** Go on even if data is lost, after a backup. */
  readonly allowLoss?: boolean;
}

export interface MigrationRequest {
  readonly renames: RenamePairs;
  readonly dryRun?: boolean;
  readonly allowLoss?: boolean;
  readonly lossHint?: string;
}

export function describeLoss({ change, rowsLosingData }: MigrationStep): string {
  return `${change} would lose data in ${counted(rowsLosingData, "row")}`;
}

function refuse([first, ...rest]: readonly string[], details: ErrorDetails): void {
  if (first === undefined) return;
  const more = rest.map((message) => ({ severity: "error" as const, message }));
  throw new ZiqError("constraint", first, { ...details, more });
}

function refuseObstacles({ obstacles }: MigrationPlan): void {
  const hint = "nothing was changed; mend those rows first, or give a required member a default";
  refuse(obstacles.map(({ message }) => message), { ...obstacles[0]?.rule, hint });
}

/** The request that the library's options make. */
export function requestOf({ rename = {}, dryRun, allowLoss }: MigrateOptions): MigrationRequest {
  return { renames: Object.entries(rename), dryRun, allowLoss };
}

/** Moves the rows of an open transaction to a new schema. It may fail halfway. */
export async function migrateWithin(
  connection: Connection,
  transaction: Transaction,
  schema: Schema,
  { renames, dryRun, allowLoss, lossHint = LOSS_HINT }: MigrationRequest,
  pace: Pace,
): Promise<Migration> {
  const now = currentMoment(connection.source);
  const plan = await planMigration(transaction, schema, renames, pace, now);
  const { steps } = plan;
  refuseObstacles(plan);
  if (dryRun || (steps.length === 0 && isSame(schema, transaction.schema))) return { steps };
  const losses = steps.filter((step) => step.rowsLosingData > 0).map(describeLoss);
  if (!allowLoss) refuse(losses, { hint: `nothing was changed; ${lossHint}` });
  await applyMigration(transaction, plan, pace);
  // No one else can write now, and nothing is committed, so this is exactly the state being replaced.
  const backup = losses.length > 0 && connection.path !== IN_MEMORY
    ? await backUp(connection, undefined, pace)
    : undefined;
  return backup === undefined ? { steps } : { steps, backup };
}

export function logMigration({ log }: Connection, { steps, backup }: Migration): void {
  if (steps.length > 0) log.write({ command: "schema migrate", steps: steps.length, backup });
}

/** Moves a database to a new schema in one transaction. */
export async function migrate(
  connection: Connection,
  schema: Schema,
  request: MigrationRequest,
  pace = new Pace(),
): Promise<Migration> {
  const { source } = connection;
  if (request.dryRun) {
    using snapshot = source.read();
    const plan = await planMigration(
      snapshot,
      schema,
      request.renames,
      pace,
      currentMoment(source),
    );
    refuseObstacles(plan);
    return { steps: plan.steps };
  }
  using transaction = await source.write(pace.signal);
  const before = transaction.schema;
  const migration = await migrateWithin(connection, transaction, schema, request, pace);
  if (transaction.schema !== before) transaction.commit();
  logMigration(connection, migration);
  return migration;
}

/** Migrates if the schema differs and nothing would be lost. If it is the same, no writer is waited for. */
export async function migrateAtStart(connection: Connection, schema: Schema): Promise<void> {
  if (connection.source.peek((view) => isSame(view.schema, schema))) return;
  const lossHint =
    "@was(old) keeps renamed data, and migrate() with allowLoss goes on after a backup";
  await migrate(connection, schema, { renames: [], lossHint });
}
