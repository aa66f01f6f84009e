import { IN_MEMORY, NO_SCHEMA } from "../../../lib/database/connection.ts";
import { measure } from "../../../lib/database/upkeep/metrics.ts";
import { vacuum as vacuumDatabase } from "../../../lib/database/upkeep/vacuum.ts";
import { createNativeSource } from "../../../lib/sources/native/directory.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import { parseSchema } from "../../../lib/ziql/schema/parser.ts";
import { printSchema } from "../../../lib/ziql/schema/printer.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { paceFor, readSchema, withDatabase } from "./open_database.ts";
import { printRecords } from "../../output/print_records.ts";
import { Progress } from "../../output/progress.ts";
import { tell } from "../../output/terminal.ts";

export async function create(invocation: Invocation): Promise<void> {
  const directory = invocation.operand(0);
  if (directory === IN_MEMORY || directory === "") {
    throw new UsageError("a new database needs a directory");
  }
  const path = invocation.text("schema");
  const schema = path === undefined ? NO_SCHEMA : readSchema(path);
  if (invocation.text("kind") === "zippondb") {
    const { createZipponDirectory } = await import("../../../lib/sources/zippondb/write/export.ts");
    await createZipponDirectory(directory, schema, { parseSchema, printSchema });
  } else (await createNativeSource(directory, schema)).close();
  tell(`Created ${printable(directory)} with ${counted(schema.structs.length, "struct")}.`);
}

export function state(invocation: Invocation): Promise<void> {
  return withDatabase(invocation, (connection) =>
    printRecords(invocation, {
      state: "str",
      path: "str",
      kind: "str",
      format: "int",
      structs: "int",
      rows: "int",
      delta: "int",
      bytes: "int",
    }, [measure(connection).state]));
}

export function metrics(invocation: Invocation): Promise<void> {
  const kinds = {
    struct: "str",
    rows: "int",
    deleted: "int",
    segments: "int",
    bytes: "int",
  } as const;
  return withDatabase(
    invocation,
    (connection) => printRecords(invocation, kinds, measure(connection).structs),
  );
}

export function vacuum(invocation: Invocation): Promise<void> {
  return withDatabase(invocation, async (connection) => {
    const before = measure(connection);
    using progress = new Progress("vacuuming");
    await vacuumDatabase(connection, paceFor(progress));
    const deleted = before.structs.reduce((sum, struct) => sum + struct.deleted, 0);
    tell(
      `Removed ${counted(deleted, "deleted row")}; ${counted(before.state.rows, "row")} remain.`,
    );
  });
}
