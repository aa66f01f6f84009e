import { vectorOf } from "../../columns/builder.ts";
import { ID_COLUMN, ID_MEMBER, type Schema } from "../../columns/schema.ts";
import { SEVERAL_ROWS, type Table, type Transaction } from "../../columns/source.ts";
import { isNull, valueAt } from "../../columns/vector.ts";
import { copyAll } from "../../engine/copy.ts";
import { liveRows } from "../../engine/export.ts";
import { Pace } from "../../engine/pace.ts";
import { createNativeSource } from "../../sources/native/directory.ts";
import type { Container } from "../../sources/native/container.ts";
import { salvage } from "../../sources/native/damage/salvage.ts";
import type { NativeOptions } from "../../sources/native/source.ts";
import { FIRST_FORMAT, formatFor } from "../../sources/native/format/version.ts";
import { SqliteContainer } from "../../sources/native/sqlite/container.ts";
import { SqlitePages } from "../../sources/native/damage/sqlite_pages.ts";
import { WriteQueue } from "../../sources/write_queue.ts";
import { isZipponDirectory } from "../../sources/zippondb/source.ts";
import { ZiqError } from "../../text/error.ts";
import { counted } from "../../text/printable.ts";
import { randomUuid } from "../../text/uuid.ts";
import { segmentBitsOf } from "./backup.ts";
import { type Breach, describeBreach, findBreaches, relaxedSchema } from "./constraint_check.ts";
import { recoverZippondb } from "./recover_zippondb.ts";
import { nativeFileAt } from "./verify.ts";

export interface Recovered {
  readonly rows: number;
  /** What could not be read, and what was changed to make up for it, a line each. */
  readonly losses: readonly string[];
}

/** Keeps writers out while the pages are read, if the file is sound enough for any to get in. */
async function holdStill(
  file: string,
  { lockTimeoutMs }: NativeOptions,
  { signal }: Pace,
): Promise<Disposable & Pick<Container, "warnings">> {
  let container: SqliteContainer | undefined;
  try {
    container = new SqliteContainer(file);
    await new WriteQueue(file, lockTimeoutMs).enter(
      () => container!.tryWrite(),
      signal,
    );
  } catch (error) {
    container?.close();
    if (
      !(error instanceof ZiqError) ||
      ["busy", "conflict"].includes(error.code) || signal?.aborted
    ) throw error;
  }
  return {
    warnings: container?.warnings,
    [Symbol.dispose]: () => container?.close(),
  };
}

/** Gives a new id to each row whose own is lost, or was given to a later row too. Returns how many. */
function renewIds(transaction: Transaction, table: Table): number {
  const seen = new Set<unknown>();
  let count = 0;
  for (const live of [...liveRows(table)].reverse()) {
    const ids = table.gather(ID_COLUMN, live);
    const holders = table.findAll(ID_COLUMN, ids);
    const rows = live.toReversed().filter((_, fromEnd) => {
      const i = live.length - 1 - fromEnd;
      if (holders[i] !== SEVERAL_ROWS) return isNull(ids, i);
      return seen.size === seen.add(valueAt(ids, i)).size;
    }).reverse();
    const fresh = vectorOf(
      ID_MEMBER.type,
      Array.from(rows, () => randomUuid()),
    );
    const columns = table.struct.members.map((_, column) => column === ID_COLUMN ? fresh : null);
    transaction.apply({
      kind: "update",
      struct: table.struct.name,
      rows,
      columns,
    });
    count += rows.length;
  }
  return count;
}

/** Takes from the schema each constraint that the rows no longer meet. */
function dropConstraints(
  transaction: Transaction,
  breaches: readonly Breach[],
): void {
  const { structs } = relaxedSchema(transaction.schema, breaches);
  const origins = new Map(
    structs.map((
      { name, members },
    ) => [name, { struct: name, columns: [...members.keys()] }]),
  );
  transaction.apply({ kind: "schema", schema: { structs }, origins });
}

/** Makes rows with holes in them a database that verifies, dropping none. Returns what it did. */
async function mend(transaction: Transaction, pace: Pace): Promise<string[]> {
  const breaches = await findBreaches(transaction, pace);
  const ofIds = breaches.filter(({ column }) => column === ID_COLUMN);
  const others = breaches.filter(({ column }) => column !== ID_COLUMN);
  const renewed = [...new Set(ofIds.map(({ table }) => table))].map((table) =>
    `${counted(renewIds(transaction, table), `${table.struct.name} row`)} got a new id`
  );
  dropConstraints(transaction, others);
  return [
    ...renewed,
    ...others.map((each) =>
      `${describeBreach(each)}, so the new schema drops ${
        each.rule === "enum" ? "the enum" : `@${each.rule}`
      }`
    ),
  ];
}

/**
 * Copies all that is readable in a damaged database or backup into a new database of the same kind.
 * `schema` is for a ZipponDB directory that has lost its own.
 */
export async function recover(
  path: string,
  newDirectory: string,
  { schema, ...options }: NativeOptions & { readonly schema?: Schema } = {},
  pace = new Pace(),
): Promise<Recovered> {
  if (isZipponDirectory(path)) {
    return await recoverZippondb(path, newDirectory, schema, pace);
  }
  const file = nativeFileAt(path, "recover");
  if (schema !== undefined) {
    throw new ZiqError(
      "invalid",
      "only a ZipponDB directory can be given a schema",
      { path },
    );
  }
  using lock = await holdStill(file, options, pace);
  using pages = new SqlitePages(file);
  const remains = salvage(file, pages);
  let rows = 0;
  let mended: string[] = [];
  const settings = {
    ...options,
    segmentBits: segmentBitsOf(remains),
    like: file,
  };
  const created = await createNativeSource(
    newDirectory,
    remains.schema,
    settings,
    async (copy) => {
      using transaction = await copy.write();
      rows = await copyAll(remains, transaction, pace);
      if (
        remains.losses.length > 0 || formatFor(remains.schema) > FIRST_FORMAT
      ) {
        mended = await mend(transaction, pace);
      }
      transaction.commit();
    },
  );
  created.close();
  const ofLog = lock.warnings?.map(({ message }) => message) ?? [];
  return { rows, losses: [...ofLog, ...remains.losses, ...mended] };
}
