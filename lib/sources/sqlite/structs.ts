// The tables and views of a SQLite database as structs to query.
import type { Field, ValueType } from "../../columns/types.ts";
import { type Diagnostic } from "../../text/diagnostic.ts";
import { toInteger } from "../../text/integer.ts";
import {
  type ColumnFile,
  type FileOptions,
  type FileStruct,
  wantedFields,
} from "../plain/column_file.ts";
import type { Input } from "../plain/input.ts";
import { foldSql, readTables, type Table } from "./catalog.ts";
import { likelyType, type Selected, TableScan } from "./columns.ts";
import { ForeignDatabase } from "./database.ts";
import { claimName, findLinks, type Link } from "./links.ts";

const INT: ValueType = { kind: "int" };

/** A column that is computed: a row's number, or that of its parent. */
interface Added {
  readonly name: string;
  readonly replaces?: number;
  sql(): string;
}

/** Passes each finding on once, with the file's name. */
export function reporter(path: string, report: FileOptions["report"]): (note: Diagnostic) => void {
  const said = new Set<string>();
  return (note) => {
    if (said.size < said.add(note.message).size) report?.({ ...note, path });
  };
}

function tableFile(
  path: string,
  scan: TableScan,
  added: readonly Added[],
  options: FileOptions,
  onRead: () => void,
): ColumnFile {
  const { columns } = scan.table;
  const byName = new Map(added.map((own) => [own.name, own]));
  const all: Field[] = [
    ...columns.map(({ name, declared }) => ({
      name,
      type: byName.has(name) ? INT : likelyType(declared),
    })),
    ...added.filter(({ replaces }) => replaces === undefined).map(({ name }) => ({
      name,
      type: INT,
    })),
  ];
  return {
    path,
    declaresTypes: true,
    glance: () => Promise.resolve(all),
    survey({ wanted, chosen }) {
      onRead();
      const names = new Set(wantedFields(all, wanted).map(({ name }) => name));
      const plain = [...columns.keys()].filter((at) =>
        names.has(columns[at]!.name) && !byName.has(columns[at]!.name)
      );
      const typed = scan.types(
        plain,
        (at) => chosen(columns[at]!.name) ?? options.chosen?.(columns[at]!.name),
      );
      const selected = new Map<string, Selected>(
        plain.map((at, i) => [columns[at]!.name, typed[i]!]),
      );
      for (const { name, sql } of added.filter(({ name }) => names.has(name))) {
        selected.set(name, { sql: sql(), type: INT, read: (rowid) => toInteger(rowid as bigint) });
      }
      const parts = scan.parts(typed.reduce((sum, { bytes }) => sum + bytes, 0));
      return Promise.resolve({
        fields: [...names].map((name) => ({ name, type: selected.get(name)!.type })),
        parts,
        *read(numbers, fields) {
          for (const at of numbers) {
            options.progress?.(at / parts.length);
            yield scan.read(parts[at]!, fields.map(({ name }) => selected.get(name)!));
          }
        },
      });
    },
    [Symbol.dispose](): void {},
  };
}

export function takenNames(tables: readonly Table[]): Map<Table, Set<string>> {
  return new Map(
    tables.map((table) => [table, new Set(table.columns.map(({ name }) => foldSql(name)))]),
  );
}

/** The database stays open for as long as the input does. */
export function openSqlite(input: Input, options: FileOptions): FileStruct[] {
  const path = input.name;
  const report = reporter(path, options.report);
  const database = input.adopt(new ForeignDatabase(input));
  const tables = readTables(database, (name, why) => {
    report({ severity: "warning", message: `${name} is left out: ${why}` });
  });
  const names = takenNames(tables);
  const refusals: { child: Table; message: string }[] = [];
  const links = findLinks(tables, names, (child, message) => refusals.push({ child, message }));
  const parents = new Set(links.map(({ parent }) => parent));
  const keys = new Map([...parents].map((table) => [table, claimName(names.get(table)!, "_row")]));
  const linksOf = Map.groupBy(links, ({ child }) => child);
  return tables.map((table) => {
    const scan = new TableScan(database, table, { nested: options.nested === true, report });
    const own = linksOf.get(table) ?? [];
    const linkSql = (link: Link): string => {
      scan.dangles(link, `--from NAME=FILE --sheet ${table.name} reads the keys themselves`);
      return link.lookUp(link.parent.rowid("p"));
    };
    const added: Added[] = [
      ...own.map((link) => ({
        name: link.member,
        replaces: link.replaces,
        sql: () => linkSql(link),
      })),
      ...keys.has(table) ? [{ name: keys.get(table)!, sql: () => table.rowid("t") }] : [],
    ];
    const tellRefusals = (): void => {
      for (const { child, message } of refusals) {
        if (child === table) report({ severity: "note", message });
      }
    };
    return {
      name: table.name,
      file: tableFile(path, scan, [], options, () => {}),
      linked: tableFile(path, scan, added, options, tellRefusals),
      links: own.map(({ member, parent, backLink }) => (
        { member, target: parent.name, key: keys.get(parent)!, hidesKey: true, backLink }
      )),
    };
  });
}
