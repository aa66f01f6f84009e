import {
  attachSchema,
  describeLoss,
  migrate as migrateDatabase,
} from "../../../lib/database/schema_changes.ts";
import { counted, printable, quoted } from "../../../lib/text/printable.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { nameHint } from "../../../lib/ziql/bind/scope/scope.ts";
import {
  ignoresCase,
  printSchema,
  spellDefault,
  spellKeys,
  spellType,
} from "../../../lib/ziql/schema/printer.ts";
import { declaredMembers } from "../../../lib/columns/embedded.ts";
import { findStruct, ID_COLUMN, type Schema } from "../../../lib/columns/schema.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { paceFor, readSchema, readsFiles, withDatabase } from "./open_database.ts";
import { printRecords } from "../../output/print_records.ts";
import { Progress } from "../../output/progress.ts";
import { isTerminal, print, report, STDOUT, tell } from "../../output/terminal.ts";

export function currentSchema(invocation: Invocation): Promise<Schema> {
  return withDatabase(invocation, ({ source }) => source.peek((view) => view.schema));
}

async function schemaWithFiles(invocation: Invocation): Promise<Schema> {
  const { withFiles } = await import("./from.ts");
  return await withFiles(
    invocation,
    undefined,
    (files, { source }) => files.describe(source.peek((view) => view.schema)),
  );
}

async function describedSchema(invocation: Invocation): Promise<Schema> {
  const schema = await (readsFiles(invocation) ? schemaWithFiles : currentSchema)(invocation);
  const [name] = invocation.operands;
  if (name === undefined) return schema;
  const struct = findStruct(schema, name);
  if (struct !== undefined) return { structs: [struct] };
  const hint = isFile(name)
    ? "a file goes after --from"
    : nameHint(name, schema.structs.map((own) => own.name), "structs");
  throw new ZiqError("not-found", `there is no struct ${quoted(name)}`, { hint });
}

/** Source text is exact in a pipe, and escaped where a name could act on a terminal. */
export function printSource(text: string): void {
  print(isTerminal(STDOUT) ? text.split("\n").map(printable).join("\n") : text);
}

export async function init(invocation: Invocation): Promise<void> {
  const schema = readSchema(invocation.operand(0));
  await withDatabase(invocation, (connection) => attachSchema(connection, schema));
  tell(`The schema has ${counted(schema.structs.length, "struct")}.`);
}

export async function describe(invocation: Invocation): Promise<void> {
  const schema = await describedSchema(invocation);
  if (!invocation.has("format")) {
    if (schema.structs.length === 0) {
      tell('There is no schema yet; attach one with "ziq schema init FILE".');
    }
    return printSource(printSchema(schema));
  }
  const members = schema.structs.flatMap((struct) =>
    declaredMembers(struct).filter(({ name }) => name !== "").map((member) => ({
      struct: struct.name,
      member: member.name,
      type: spellType(member),
      default: spellDefault(member) ?? null,
      required: member.required === true,
      unique: member.unique === true,
      index: member.indexed === true,
      cascade: member.cascades === true,
      nocase: ignoresCase(member.type),
      updated: member.updated === true,
      checks: (member.column === ID_COLUMN ? struct.checks : member.checks)?.join(" ") ?? null,
      keys: member.column === ID_COLUMN && spellKeys(struct).join(" ") || null,
    }))
  );
  const kinds = {
    struct: "str",
    member: "str",
    type: "str",
    default: "str",
    required: "bool",
    unique: "bool",
    index: "bool",
  } as const;
  const rules = {
    cascade: "bool",
    nocase: "bool",
    updated: "bool",
    checks: "str",
    keys: "str",
  } as const;
  // A schema that has none of these rules keeps the columns that its readers know.
  const hasRules = members.some((own) =>
    own.cascade || own.nocase || own.updated || own.checks || own.keys
  );
  await printRecords<Record<keyof typeof kinds, unknown>>(
    invocation,
    hasRules ? { ...kinds, ...rules } : kinds,
    members,
  );
}

export async function migrate(invocation: Invocation): Promise<void> {
  const [dryRun, allowLoss] = [invocation.has("dry-run"), invocation.has("allow-loss")];
  const request = { renames: invocation.pairs("rename"), dryRun, allowLoss };
  const schema = readSchema(invocation.operand(0));
  using progress = new Progress("migrating");
  const { steps, backup } = await withDatabase(
    invocation,
    (connection) => migrateDatabase(connection, schema, request, paceFor(progress)),
  );
  for (const { change, rowsLosingData } of steps) {
    print(
      `${printable(change)}${
        rowsLosingData > 0 ? ` (loses data in ${counted(rowsLosingData, "row")})` : ""
      }\n`,
    );
  }
  if (backup !== undefined) tell(`Backed up to ${printable(backup)} first.`);
  if (steps.length === 0) tell("The database has this schema already.");
  else if (dryRun) tell("This was a dry run: nothing was changed.");
  const loss = dryRun && !allowLoss ? steps.find((step) => step.rowsLosingData > 0) : undefined;
  if (loss !== undefined) {
    report({
      severity: "warning",
      message: describeLoss(loss),
      hint: "the migration needs --allow-loss",
    });
  }
}
