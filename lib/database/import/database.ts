// The import of a folder that is a database itself, as `dump zid` writes one.
import { declaredMembers } from "../../columns/embedded.ts";
import { findStruct, type Schema, type Struct } from "../../columns/schema.ts";
import type { Source } from "../../columns/source.ts";
import { typeName } from "../../columns/types.ts";
import type { Pace } from "../../engine/pace.ts";
import { openConnection } from "../connection.ts";
import { exportRows } from "../../engine/export.ts";
import { Loader } from "../../engine/write/load.ts";
import { addStructs } from "../../engine/migrate/migrate.ts";
import { currentMoment } from "../../engine/statement/session.ts";
import type { MemoryLimit } from "../../engine/spill/memory.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";

export function checkFits(struct: Struct, schema: Schema, path: string): void {
  const { name } = struct;
  const own = findStruct(schema, name);
  if (own === undefined) {
    throw new ZiqError("not-found", `the database has no struct ${name}`, {
      path,
      hint: "--create adds it",
    });
  }
  for (const member of declaredMembers(struct).filter(({ backLink }) => backLink === undefined)) {
    const type = typeName(member.type);
    const match = declaredMembers(own).find((it) =>
      it.name === member.name && it.backLink === undefined
    );
    if (match !== undefined && typeName(match.type) === type) continue;
    const reason = `the database has no member ${name}.${member.name} of the type ${type}`;
    throw new ZiqError("invalid", reason, { path });
  }
}

/** Adds every row of the database at `path` to `source`. Returns each struct's number of rows. */
export async function importDatabase(
  source: Source,
  path: string,
  create: boolean,
  pace: Pace,
  report?: (warning: Diagnostic) => void,
  memory?: MemoryLimit,
): Promise<Map<string, number>> {
  using other = await openConnection(path, { readOnly: true, logLevel: "off" });
  for (const warning of other.warnings) report?.(warning);
  using snapshot = other.source.read();
  using transaction = await source.write(pace.signal);
  const { structs } = snapshot.schema;
  const missing = structs.filter(({ name }) => !findStruct(transaction.schema, name));
  if (missing.length > 0 && (create || transaction.schema.structs.length === 0)) {
    addStructs(transaction, missing);
  }
  for (const struct of structs) checkFits(struct, transaction.schema, path);
  using loader = new Loader(transaction, pace, currentMoment(source), memory);
  const counts = new Map<string, number>();
  for (const { name } of structs) {
    const { fields, batches } = exportRows(snapshot, name);
    let count = 0;
    for await (const { length, columns } of batches) {
      const named = new Map(fields.map((field, i) => [field.name, columns[i]!]));
      count += await loader.load(name, [{ length, columns: named, locate: () => ({ path }) }]);
    }
    counts.set(name, count);
  }
  await loader.finish();
  transaction.commit();
  return counts;
}
