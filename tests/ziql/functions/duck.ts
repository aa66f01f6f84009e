import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { PYTHON } from "../../support/outside.ts";

/** Stands for a value that is refused. */
export const FAILS = Symbol("fails");

const SQL_TYPES = {
  int: "BIGINT",
  float: "DOUBLE",
  bool: "BOOLEAN",
  str: "VARCHAR",
  uuid: "UUID",
  date: "DATE",
  time: "TIME",
  datetime: "TIMESTAMP",
};

const sqlType = (type) => type.startsWith("[]") ? `${SQL_TYPES[type.slice(2)]}[]` : SQL_TYPES[type];

function asText(value) {
  if (Array.isArray(value)) return value.map(asText);
  return value === null ? null : Object.is(value, -0) ? "-0.0" : String(value);
}

/** As ziq's library gives it. */
function untagged(value) {
  if (!Array.isArray(value)) return value;
  const [kind, content] = value;
  if (kind === "error") return FAILS;
  if (kind === "array") return content.map(untagged);
  if (kind === "float") return Number(content.replace("inf", "Infinity"));
  return Number.isSafeInteger(Number(content)) ? Number(content) : BigInt(content);
}

/**
 * For each question, the one column that its SQL selects. The table is `t`: it has a column for each
 * of `types`, and `n`, the row's number.
 */
export function askDuckdb(questions: { types: object; rows: object[]; sql: string }[]) {
  const input = JSON.stringify(questions.map(({ types, rows, sql }) => ({
    columns: Object.entries(types).map(([name, type]) => [name, sqlType(type)]),
    rows: rows.map((row, n) => [n, ...Object.keys(types).map((name) => asText(row[name]))]),
    sql,
  })));
  const script = fileURLToPath(new URL("duck.py", import.meta.url));
  const output = execFileSync(PYTHON.path, [script], { input, maxBuffer: 2 ** 28 });
  return JSON.parse(output.toString()).map((values) => values.map(untagged));
}
