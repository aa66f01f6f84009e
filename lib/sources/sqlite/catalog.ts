// The tables of a SQLite database, their keys, and how to name their rows in SQL.
import { positionalName } from "../../codecs/read/grid/grid.ts";
import { ZiqError } from "../../text/error.ts";
import { type ForeignDatabase, type Row, sqlName } from "./database.ts";

export interface Column {
  readonly name: string;
  readonly sql: string;
  /** Its type as written, which binds no value. */
  readonly declared: string;
  readonly isRequired: boolean;
  readonly defaultSql: string | undefined;
  readonly isGenerated: boolean;
}

export interface Index {
  readonly name: string;
  readonly isUnique: boolean;
  readonly isPrimary: boolean;
  /** Undefined if it is of expressions, or of some rows only. */
  readonly parts: readonly { readonly column: number; readonly collation: string }[] | undefined;
}

export interface ForeignKey {
  readonly columns: readonly string[];
  readonly parent: string;
  /** Empty if they are the parent's primary key. */
  readonly parentColumns: readonly string[];
  readonly onDelete: string;
}

const ROWID_NAMES = ["rowid", "_rowid_", "oid"];

/** SQLite matches names without regard to the case of ASCII letters. */
export function foldSql(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

export class Table {
  readonly name: string;
  readonly isView: boolean;
  readonly sql: string;
  readonly columns: readonly Column[];
  /** An INTEGER PRIMARY KEY is among them, though SQLite needs no index for it. */
  readonly indexes: readonly Index[];
  readonly foreignKeys: readonly ForeignKey[];
  /** The column that is the number of its row, which SQLite fills in by itself. */
  readonly numbered: number | undefined;
  readonly #database: ForeignDatabase;
  readonly #rowid: string | undefined;
  readonly #copy: string;
  #isCopied = false;

  constructor(database: ForeignDatabase, listed: Row, number: number) {
    this.#database = database;
    this.name = listed.name as string;
    this.isView = listed.type === "view";
    this.sql = listed.sql as string;
    this.#copy = `ziq copy ${number}`;
    const columns = this.#pragma("table_xinfo", this.name).filter(({ hidden }) => hidden !== 1n);
    this.columns = columns.map((column, i) => ({
      name: column.name as string || positionalName(i),
      sql: sqlName(column.name as string),
      declared: String(column.type ?? "").toUpperCase(),
      isRequired: column.notnull !== 0n,
      defaultSql: column.dflt_value as string | null ?? undefined,
      isGenerated: column.hidden !== 0n,
    }));
    const taken = new Set(this.columns.map(({ name }) => foldSql(name)));
    const hasRowid = listed.type === "table" && listed.wr === 0n;
    this.#rowid = hasRowid ? ROWID_NAMES.find((name) => !taken.has(name)) : undefined;
    const indexes = this.#pragma("index_list", this.name).map((row) => this.#index(row)).reverse();
    const key = columns.findIndex(({ pk }) => pk !== 0n);
    this.numbered = key < 0 || indexes.some(({ isPrimary }) => isPrimary) ? undefined : key;
    const parts = [{ column: key, collation: "BINARY" }];
    const own = { name: "", isUnique: true, isPrimary: true, parts };
    this.indexes = this.numbered === undefined ? indexes : [own, ...indexes];
    const keys = Map.groupBy(this.#pragma("foreign_key_list", this.name), ({ id }) => id);
    this.foreignKeys = [...keys.values()].reverse().map((rows) => ({
      columns: rows.map(({ from }) => from as string),
      parent: rows[0]!.table as string,
      parentColumns: rows.flatMap(({ to }) => to as string | null ?? []),
      onDelete: rows[0]!.on_delete as string,
    }));
  }

  columnNamed(name: string): number {
    return this.columns.findIndex((column) => foldSql(column.name) === foldSql(name));
  }

  /** A column, where `alias` stands for the table. */
  column(alias: string, column: number): string {
    return `${alias}.${this.#rowid === undefined ? `c${column}` : this.columns[column]!.sql}`;
  }

  /** A number for each row, which gives their order. */
  rowid(alias: string): string {
    return `${alias}.${this.#rowid ?? "rowid"}`;
  }

  /** What has no row numbers gets them in a temporary copy, with an index for each of its keys. */
  from(alias: string): string {
    const own = `main.${sqlName(this.name)}`;
    if (this.#rowid !== undefined) return `${own} AS ${alias}`;
    if (!this.#isCopied) {
      const list = this.columns.map(({ sql }, i) => `${sql} AS c${i}`);
      this.#database.exec(`CREATE TEMP TABLE "${this.#copy}" AS SELECT ${list} FROM ${own}`);
      this.#isCopied = true;
    }
    return `temp."${this.#copy}" AS ${alias}`;
  }

  /** Makes sure that rows can be found by a key without going through them all. */
  prepareLookup({ parts }: Index): void {
    if (this.#rowid !== undefined) return;
    this.from("t");
    const list = parts!.map(({ column, collation }) => `c${column} COLLATE ${collation}`);
    this.#database.exec(
      `CREATE INDEX IF NOT EXISTS temp."${this.#copy} ${list}" ON "${this.#copy}" (${list})`,
    );
  }

  #pragma(name: string, subject: string): Row[] {
    return this.#database.all(`PRAGMA main.${name}(${sqlName(subject)})`);
  }

  #index({ name, unique, origin, partial }: Row): Index {
    const parts = this.#pragma("index_xinfo", name as string).filter(({ key }) => key !== 0n)
      .map(({ cid, coll }) => ({ column: Number(cid), collation: String(coll).toUpperCase() }));
    const isPlain = partial === 0n && parts.every(({ column }) => column >= 0);
    return {
      name: name as string,
      isUnique: unique !== 0n,
      isPrimary: origin === "pk",
      parts: isPlain ? parts : undefined,
    };
  }
}

/** The tables and views, but for SQLite's own. `leftOut` hears of one that needs what is missing here. */
export function readTables(
  database: ForeignDatabase,
  leftOut: (name: string, why: string) => void,
): Table[] {
  const listed = database.all(`SELECT s.name, l.type, l.wr, s.sql FROM main.sqlite_master AS s
    JOIN pragma_table_list AS l ON l.name = s.name AND l.schema = 'main'
    WHERE s.type IN ('table', 'view') AND l.type != 'shadow' AND s.name NOT GLOB 'sqlite_*'
    ORDER BY s.rowid`);
  return listed.flatMap((row, number) => {
    try {
      return new Table(database, row, number);
    } catch (error) {
      if (!(error instanceof ZiqError) || error.code !== "invalid") throw error;
      leftOut(row.name as string, (error.cause as Error).message);
      return [];
    }
  });
}
