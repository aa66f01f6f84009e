// Every table of a SQLite database into a database, all or nothing.
import { findStruct, type Schema, type Struct } from "../../../columns/schema.ts";
import type { IncomingBatch, Source } from "../../../columns/source.ts";
import { addStructs } from "../../../engine/migrate/migrate.ts";
import { currentMoment } from "../../../engine/statement/session.ts";
import { Loader } from "../../../engine/write/load.ts";
import { Input } from "../../../sources/plain/input.ts";
import { pickStruct } from "../../../sources/plain/open.ts";
import { SOURCE_ID } from "../../../sources/plain/targets.ts";
import { readTables, type Table } from "../../../sources/sqlite/catalog.ts";
import { TableScan } from "../../../sources/sqlite/columns.ts";
import { ForeignDatabase } from "../../../sources/sqlite/database.ts";
import { findLinks } from "../../../sources/sqlite/links.ts";
import { reporter, takenNames } from "../../../sources/sqlite/structs.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { BadRequest, ZiqError } from "../../../text/error.ts";
import { checkQualified, choicesFor } from "../choices.ts";
import { checkFits } from "../database.ts";
import type { Imported, ImportOptions } from "../files.ts";
import { amend, structOf } from "./constraints.ts";
import { Draft } from "./draft.ts";

type Report = (diagnostic: Diagnostic) => void;

function chooseTables(
  database: ForeignDatabase,
  sheet: string | undefined,
  report: Report,
): Table[] {
  const { path } = database;
  const all = readTables(database, (name, why) => {
    report({ severity: "warning", message: `${name} is left out: ${why}` });
  });
  if (sheet !== undefined) return [pickStruct(all, path, sheet)];
  const views = all.filter(({ isView }) => isView).map(({ name }) => name);
  if (views.length > 0) {
    const hint = "--sheet NAME imports the rows of one";
    report({ severity: "note", message: `views are left out: ${views.join(", ")}`, hint });
  }
  const triggers = database.all("SELECT name FROM main.sqlite_master WHERE type = 'trigger'");
  if (triggers.length > 0) {
    report({
      severity: "note",
      message: `triggers are left out: ${triggers.map(({ name }) => name).join(", ")}`,
    });
  }
  if (all.length > views.length) return all.filter(({ isView }) => !isView);
  throw new ZiqError("not-found", "this database has no tables", { path });
}

function plan(
  database: ForeignDatabase,
  schema: Schema,
  { reading, choices }: ImportOptions,
): Map<Draft, Struct> {
  const report = reporter(database.path, reading.report);
  const tables = chooseTables(database, reading.sheet, report);
  checkQualified(choices, { structs: [], paths: new Map(tables.map(({ name }) => [name, ""])) });
  const names = takenNames(tables);
  const links = findLinks(tables, names, (_, message) => report({ severity: "note", message }));
  const drafts = new Map(tables.map((table) => {
    const scan = new TableScan(database, table, { nested: true, prefix: `${table.name}.`, report });
    const own = links.filter(({ child }) => child === table);
    const chosen = choicesFor(table.name, choices);
    return [table, new Draft(scan, names.get(table)!, chosen, own, findStruct(schema, table.name))];
  }));
  const lose = ({ name }: Table, what: string): void => {
    if (!findStruct(schema, name)) {
      report({ severity: "note", message: `${name} does not keep ${what}` });
    }
  };
  for (const link of links) {
    const { child, onDelete, member, replaces, columns } = link;
    const slot = drafts.get(child)!.link(link, drafts.get(link.parent)!);
    if (slot === undefined) continue;
    if (onDelete === "CASCADE") amend(slot, { cascades: true });
    if (
      replaces === undefined && !slot.hasNulls &&
      columns.every((at) => child.columns[at]!.isRequired)
    ) {
      amend(slot, { required: true });
    }
    if (onDelete === "RESTRICT" || onDelete === "SET DEFAULT") {
      lose(child, `ON DELETE ${onDelete} on ${member}`);
    }
  }
  const moved = [...drafts].filter(([, draft]) => draft.movesId).map(([{ name }]) => name);
  if (moved.length > 0) {
    const message = `in ${
      moved.join(", ")
    }, column id is kept as ${SOURCE_ID} and each row gets a new id`;
    report({ severity: "note", message });
  }
  return new Map(
    [...drafts].map(([table, draft]) => [draft, structOf(draft, (what) => lose(table, what))]),
  );
}

function* batchesOf({ scan, slots }: Draft, path: string): Generator<IncomingBatch> {
  const selected = slots.map((slot) => slot.selected);
  const bytes = selected.reduce((sum, own) => sum + ("bytes" in own ? Number(own.bytes) : 0), 0);
  let done = 0;
  for (const part of scan.parts(bytes)) {
    const vectors = scan.read(part, selected);
    const columns = new Map(slots.map(({ member }, i) => [member.name, vectors[i]!]));
    const first = done + 1;
    yield { length: part.rows, columns, locate: (row) => ({ path, line: first + row }) };
    done += part.rows;
  }
}

export async function importSqlite(
  source: Source,
  path: string,
  options: ImportOptions,
): Promise<Imported> {
  const { create, choices, pace, memory, onSaving } = options;
  if (choices.links.size > 0) {
    throw new BadRequest("invalid", "--link is not for SQLite, whose foreign keys give the links");
  }
  using input = await Input.open(path);
  using database = new ForeignDatabase(input);
  const planned = plan(database, source.peek((view) => view.schema), options);
  using transaction = await source.write(pace.signal);
  const missing = [...planned.values()].filter(({ name }) => !findStruct(transaction.schema, name));
  if (missing.length > 0 && (create || transaction.schema.structs.length === 0)) {
    addStructs(transaction, missing);
  }
  for (const struct of planned.values()) checkFits(struct, transaction.schema, input.name);
  using loader = new Loader(transaction, pace, currentMoment(source), memory);
  const counts = new Map<string, number>();
  for (const [draft, { name }] of planned) {
    counts.set(name, await loader.load(name, batchesOf(draft, input.name)));
  }
  onSaving?.();
  await loader.finish();
  transaction.commit();
  return { counts, inferred: missing };
}
