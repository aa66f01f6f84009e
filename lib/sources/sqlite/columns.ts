// Finds the types of a table's columns from all their values, and reads them in parts.
import { builderFor } from "../../columns/builder.ts";
import { typeName, type Value, type ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { counted, quoted } from "../../text/printable.ts";
import type { Table } from "./catalog.ts";
import type { ForeignDatabase, Stored } from "./database.ts";
import type { Link } from "./links.ts";
import {
  bytesAsText,
  chosenReadings,
  type Class,
  clockOf,
  declaredReadings,
  FOUND_READINGS,
  MIXED,
  type Reading,
  STR,
} from "./readings.ts";

const PART_ROWS = 2 ** 16;
const PART_BYTES = 2 ** 24;
/** SQLite returns at most 2,000 columns. */
const COLUMNS_AT_ONCE = 500;

/** SQL for a value of the row `t`, and how to take it. */
export interface Selected extends Pick<Reading, "type" | "read"> {
  readonly sql: string;
}

export interface TypedColumn extends Selected {
  readonly hasNulls: boolean;
  readonly bytes: number;
}

export interface Part {
  readonly firstRowid: bigint;
  readonly rows: number;
}

export interface ScanOptions {
  /** A column of several kinds of value is `any`, and not text. */
  readonly nested: boolean;
  /** What goes before a column's name in a flag. */
  readonly prefix?: string;
  readonly report: (diagnostic: Diagnostic) => void;
}

function classOf(sql: string): string {
  return `CASE typeof(${sql}) WHEN 'text' THEN iif(+${sql} = '' COLLATE BINARY, 'empty', 'text')
    WHEN 'integer' THEN iif(abs(${sql} / 2) < ${
    2 ** 52
  }, 'integer', 'big') ELSE typeof(${sql}) END`;
}

/** A column's type as its declaration alone suggests. */
export function likelyType(declared: string): ValueType {
  return (declaredReadings(declared)[0] ?? STR).type;
}

export class TableScan {
  readonly table: Table;
  readonly #database: ForeignDatabase;
  readonly #options: ScanOptions;

  constructor(database: ForeignDatabase, table: Table, options: ScanOptions) {
    this.table = table;
    this.#database = database;
    this.#options = options;
  }

  /** How many rows `t` pass a test. */
  count(test = "1"): number {
    const sql = `SELECT count(*) AS n FROM ${this.table.from("t")} WHERE ${test}`;
    return Number(this.#database.all(sql)[0]!.n);
  }

  /** Whether some rows name a parent that is not there. It says so, and `outcome` what comes of it. */
  dangles(link: Link, outcome: string): boolean {
    const count = this.count(link.dangles());
    const message =
      `${this.table.name}.${link.member} links to nothing in ${counted(count, "row")}, ` +
      `whose key no ${link.parent.name} has`;
    if (count > 0) this.#options.report({ severity: "warning", message, hint: outcome });
    return count > 0;
  }

  types(
    columns: readonly number[],
    chosen: (column: number) => ValueType | undefined,
  ): TypedColumn[] {
    const typed: TypedColumn[] = [];
    for (let at = 0; at < columns.length; at += COLUMNS_AT_ONCE) {
      const some = columns.slice(at, at + COLUMNS_AT_ONCE);
      const list = some.map((column) => this.table.column("t", column)).map((sql, i) =>
        `group_concat(DISTINCT ${classOf(sql)}) AS classes${i},
          total(iif(typeof(${sql}) IN ('text', 'blob'), length(${sql}), 8)) AS bytes${i}`
      );
      const [found] = this.#database.all(`SELECT ${list} FROM ${this.table.from("t")}`);
      for (const [i, column] of some.entries()) {
        const classes = new Set(String(found![`classes${i}`] ?? "").split(",").filter(Boolean));
        const own = this.#typed(column, classes as Set<Class>, chosen(column));
        typed.push({ ...own, bytes: found![`bytes${i}`] as number });
      }
    }
    return typed;
  }

  /** `bytes` is about what the wanted columns take in all. */
  parts(bytes: number): Part[] {
    const count = this.count();
    const size = Math.max(1, Math.min(PART_ROWS, Math.floor(count * PART_BYTES / (bytes || 1))));
    const rowid = this.table.rowid("t");
    const sql = `SELECT ${rowid} AS first FROM ${this.table.from("t")} WHERE ${rowid} >= ?
      ORDER BY ${rowid} LIMIT 1 OFFSET ?`;
    const parts: Part[] = [];
    for (let done = 0, firstRowid = -(2n ** 63n); done < count; done += size) {
      const [found] = this.#database.all(sql, firstRowid, BigInt(done && size));
      if (found === undefined) throw this.#changed();
      parts.push({
        firstRowid: firstRowid = found.first as bigint,
        rows: Math.min(size, count - done),
      });
    }
    return parts;
  }

  read({ firstRowid, rows }: Part, selected: readonly Selected[]): Vector[] {
    const rowid = this.table.rowid("t");
    const keys = selected.map((_, i) => `c${i}`);
    const list = selected.map(({ sql }, i) => `${sql} AS ${keys[i]}`).join(", ") || "1";
    const sql = `SELECT ${list} FROM ${this.table.from("t")} WHERE ${rowid} >= ?
      ORDER BY ${rowid} LIMIT ${rows}`;
    const builders = selected.map(({ type }) => builderFor(type, rows));
    let left = rows;
    for (const row of this.#database.rows(sql, firstRowid)) {
      left--;
      for (let i = 0; i < builders.length; i++) {
        const stored = row[keys[i]!] as Stored;
        const value = stored === null ? null : selected[i]!.read(stored);
        if (value === undefined) throw this.#changed();
        builders[i]!.push(value);
      }
    }
    this.#database.checkUnchanged();
    if (left > 0) throw this.#changed();
    return builders.map((builder) => builder.finish());
  }

  #changed(): ZiqError {
    const reason = `the table ${this.table.name} is damaged, or changed while it was read`;
    return new ZiqError("damaged", reason, { path: this.#database.path });
  }

  /** The first value that a reading does not hold, and the first number that it does. */
  #trial(sql: string, classes: ReadonlySet<Class>, { holds, read }: Reading) {
    const found: { misfit?: NonNullable<Stored>; number?: number | bigint } = {};
    if ([...classes].every((own) => own === "null" || holds.includes(own))) return found;
    const query = `SELECT ${sql} AS value FROM ${this.table.from("t")} WHERE ${sql} NOTNULL`;
    for (const { value } of this.#database.rows(query)) {
      if (value === "" && !classes.has("empty")) continue;
      if (read(value!) === undefined) return { misfit: value! };
      if (typeof value === "number" || typeof value === "bigint") found.number ||= value;
    }
    return found;
  }

  #typed(column: number, classes: Set<Class>, chosen?: ValueType): Omit<TypedColumn, "bytes"> {
    const { name, declared } = this.table.columns[column]!;
    const label = `${this.table.name}.${name}`;
    const say = (message: string, hint?: string): void =>
      this.#options.report({
        severity: "note",
        message: `column ${label} ${message}`,
        hint,
        about: name,
      });
    const sql = this.table.column("t", column);
    const hasNulls = classes.delete("null");
    const filled = new Set([...classes].filter((own) => own !== "empty"));
    const suggested = declaredReadings(declared);
    const readings = chosen !== undefined
      ? chosenReadings(chosen)
      : [...suggested, ...filled.size > 0 ? FOUND_READINGS : []];
    let misfit: Stored | undefined;
    for (const reading of readings) {
      // The sqlite3 shell stores a CSV file's empty cells as empty texts, even among numbers.
      const blanks = reading !== MIXED &&
        (chosen !== undefined || suggested.includes(reading) || !filled.has("text"));
      const trial = this.#trial(sql, blanks ? filled : classes, reading);
      misfit ??= trial.misfit;
      if (trial.misfit !== undefined) continue;
      const { type } = reading;
      if (trial.number !== undefined && type.kind.startsWith("date") && chosen === undefined) {
        say(
          `holds numbers, which are read as ${clockOf(trial.number)![0]}`,
          `--column-type ${this.#options.prefix ?? ""}${name}=float keeps them`,
        );
      }
      if (!blanks || !classes.has("empty")) return { ...reading, sql, hasNulls };
      say("has empty texts, which are read as null");
      const read = (value: NonNullable<Stored>): Value | undefined =>
        value === "" ? null : reading.read(value);
      return { type, read, sql, hasNulls: true };
    }
    if (chosen !== undefined && (chosen.kind !== "str" || readings.length > 0)) {
      const reason = `${
        quoted(STR.read(misfit ?? "") as string)
      } in column ${label} is not of the type ${typeName(chosen)}`;
      throw new ZiqError("invalid", reason, { path: this.#database.path });
    }
    if ([...filled].some((own) => own !== "text")) {
      const reading = this.#options.nested && chosen === undefined ? MIXED : STR;
      if (chosen === undefined) {
        say(`holds several kinds of value, so it is read as ${typeName(reading.type)}`);
      }
      return { ...reading, sql, hasNulls };
    }
    if (suggested.length > 0 && misfit !== undefined) {
      say(`is read as text, because of ${quoted(String(misfit).slice(0, 100))}`);
    }
    if (!this.#database.isUtf8) return { ...STR, sql, hasNulls };
    // A driver ends a text at its first NUL, and loses the bytes that are not UTF-8.
    const bytes = `CAST(${sql} AS BLOB)`;
    return {
      ...bytesAsText(() => say("has text that is not UTF-8, which is read as windows-1252")),
      sql: `iif(${sql} GLOB '*[^ -~]*' OR instr(${bytes}, x'00'), ${bytes}, ${sql})`,
      hasNulls,
    };
  }
}
