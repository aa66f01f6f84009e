// Every function, summary and window, against DuckDB or against a value worked out by hand.
import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import { FUNCTION_GROUPS } from "../../lib/plan/functions/mod.ts";
import { openDatabase, ZiqError } from "../../mod.ts";
import { PYTHON, testWith } from "../support/outside.ts";
import { BY_HAND, SUMMARIES_BY_HAND } from "./functions/by_hand.ts";
import { askDuckdb, FAILS } from "./functions/duck.ts";
import { ROWS, SUMMARY_CASES, TYPES, WINDOW_CASES } from "./functions/groups.ts";
import { SCALAR_CASES } from "./functions/scalars.ts";
import { EXACT } from "./model/exact.ts";
import { NESTED } from "./model/nested.ts";

/** These may differ in their last digits, by the library or by the order of the additions. */
const INEXACT = /\b(POW|EXP|LN|LOG10|AVG|MEDIAN|QUANTILE|STDDEV|VARIANCE|CORR)\(|SUM\(f/;
/** Of a case's rows, so many are also given as parameters, which the planner treats as constants. */
const CONSTANT_ROWS = 12;

async function tableOf(types, rows, layout = {}) {
  const members = Object.entries(types).map(([name, type]) => `${name}: ${type}`);
  const db = await openDatabase(":memory:", { schema: `T (n: int, ${members})`, ...layout });
  await db.insert("T", rows.map((row, n) => ({ ...row, n })));
  return db;
}

function agrees(actual, expected, ziql) {
  if (Array.isArray(actual) && Array.isArray(expected)) {
    return actual.length === expected.length &&
      actual.every((item, i) => agrees(item, expected[i], ziql));
  }
  if (actual === expected || Object.is(actual, expected)) return true;
  return INEXACT.test(ziql) && Number.isFinite(actual) && Number.isFinite(expected) &&
    Math.abs(actual - expected) <= 1e-12 * Math.abs(expected);
}

function differences(ziql, actual, expected, describe) {
  assert.equal(actual.length, expected.length, ziql);
  return actual.flatMap((value, i) =>
    agrees(value, expected[i], ziql)
      ? []
      : `${ziql} of ${inspect(describe(i))} is ${inspect(value)}, not ${inspect(expected[i])}`
  ).slice(0, 4);
}

const column = async (db, query, parameters) => (await db.run(query, parameters)).map(({ r }) => r);

/** A failure of the values, as opposed to one of the query's text. */
function refusal(error) {
  if (!(error instanceof ZiqError) || error.code === "syntax") throw error;
  return [FAILS];
}

function questionOf([ziql, sql, ...pools]) {
  const names = ["a", "b", "c"].slice(0, pools.length);
  const rows = pools.reduce(
    (rows, { type, values }, i) =>
      rows.flatMap((row) =>
        [...values, ...type.startsWith("[]") ? [] : [null]].map((v) => ({ ...row, [names[i]]: v }))
      ),
    [{}],
  );
  const types = Object.fromEntries(names.map((name, i) => [name, pools[i].type]));
  return { ziql, types, rows, sql: `SELECT ${sql} FROM t ORDER BY n` };
}

/** The same expression with its last argument as a parameter, where that keeps its type. */
function withParameter(ziql, types) {
  const [name, type] = Object.entries(types).at(-1);
  const value = type.startsWith("[]") ? name : `${type.toUpperCase()}($value)`;
  return [name, ziql.replace(new RegExp(`(?<![%'\\w-])${name}\\b`, "g"), () => value)];
}

async function scalarDifferences({ ziql, types, rows }, expected) {
  await using db = await tableOf(types, rows);
  const good = rows.map((_, n) => n).filter((n) => expected[n] !== FAILS);
  const together = await column(db, `GRAB T [r: ${ziql}] {n IN $good}`, { good });
  // A row alone has narrower columns than all of them, and so takes other loops.
  const step = Math.ceil(rows.length / CONSTANT_ROWS);
  const apart = rows.map((_, n) => n).filter((n) => expected[n] === FAILS || n % step === 0);
  const [last, constant] = withParameter(ziql, types);
  const [alone, fixed] = [[], []];
  for (const n of apart) {
    await using one = await tableOf(types, [rows[n]]);
    const value = rows[n][last];
    alone.push(...await column(one, `GRAB T [r: ${ziql}]`).catch(refusal));
    fixed.push(...await column(one, `GRAB T [r: ${constant}]`, { value }).catch(refusal));
  }
  const compare = (text, actual, picked) =>
    differences(text, actual, picked.map((n) => expected[n]), (i) => rows[picked[i]]);
  const found = [
    ...compare(ziql, together, good),
    ...compare(ziql, alone, apart),
    ...compare(constant, fixed, apart),
  ];
  if (expected.every((value) => typeof value === "boolean")) {
    const passing = await column(db, `GRAB T [r: n] {${ziql}}`);
    found.push(...compare(`{${ziql}}`, good.map((n) => passing.includes(n)), good));
  }
  return found;
}

for (const [title, cases] of Object.entries(SCALAR_CASES)) {
  testWith([PYTHON], `${title.toLowerCase()} give DuckDB's values`, async () => {
    const questions = cases.map(questionOf);
    const found = [];
    for (const [i, expected] of askDuckdb(questions).entries()) {
      found.push(...await scalarDifferences(questions[i], expected));
    }
    assert.deepEqual(found, []);
  });
}

/** `forms` turn an expression into the queries that must all give what `select` does. */
async function groupDifferences(cases, select, forms) {
  const pairs = cases.flatMap(([ziql, sql, members]) =>
    members.map((member) => [ziql, sql].map((text) => text.replace(/\bx\b/g, member)))
  );
  const answers = askDuckdb(
    pairs.map(([, sql]) => ({ types: TYPES, rows: ROWS, sql: select(sql) })),
  );
  const found = [];
  for (const layout of [{}, { segmentRows: 16, deltaRows: 0 }]) {
    await using db = await tableOf(TYPES, ROWS, layout);
    for (const [i, [ziql]] of pairs.entries()) {
      for (const query of forms(ziql)) {
        found.push(...differences(query, await column(db, query), answers[i], (row) => ({ row })));
      }
    }
  }
  return found;
}

testWith([PYTHON], "summaries give DuckDB's values, of groups and of sets", async () => {
  const grouped = await groupDifferences(
    SUMMARY_CASES,
    (sql) => `SELECT ${sql} FROM t GROUP BY g ORDER BY min(n)`,
    (ziql) => [
      `GRAB T [g, r: ${ziql}]`,
      `GRAB T [g, COUNT] => groups => GRAB groups [r: T {g = ^g}.${ziql}]`,
    ],
  );
  const whole = await groupDifferences(
    SUMMARY_CASES,
    (sql) => `SELECT ${sql} FROM t`,
    (ziql) => [`GRAB T [r: ${ziql}]`, `GRAB T [1; r: T.${ziql}]`],
  );
  assert.deepEqual([...grouped, ...whole], []);
});

testWith([PYTHON], "windows give DuckDB's values", async () => {
  const found = await groupDifferences(
    WINDOW_CASES,
    (sql) => `SELECT ${sql} FROM t ORDER BY i DESC NULLS LAST, n`,
    (ziql) => [`GRAB T [r: ${ziql}] |DESC i|`],
  );
  assert.deepEqual(found, []);
});

async function assertValue(db, expression, expected) {
  const values = column(db, `GRAB T [r: ${expression}]`);
  if (expected instanceof RegExp) await assert.rejects(values, expected, expression);
  else assert.deepEqual(await values, [expected], expression);
}

test("where DuckDB differs, functions give the values worked out by hand", async () => {
  await using db = await tableOf({ x: "int" }, [{ x: 0 }]);
  for (const [expression, expected] of BY_HAND) await assertValue(db, expression, expected);
});

test("summaries of infinities, NaN and nothing give the values worked out by hand", async () => {
  for (const [expression, values, expected] of SUMMARIES_BY_HAND) {
    await using db = await tableOf({ x: "float" }, values.map((x) => ({ x })));
    await assertValue(db, expression, expected);
  }
});

test("no function of the table is left out", () => {
  const cases = [
    ...Object.values(SCALAR_CASES).flat(),
    ...SUMMARY_CASES,
    ...WINDOW_CASES,
    ...Object.values({ ...NESTED, ...EXACT }),
  ];
  const words = new Set(cases.flatMap(([ziql]) => ziql.match(/\w+/g)));
  const untested = FUNCTION_GROUPS.flatMap(({ functions }) => functions.map(({ name }) => name))
    .filter((name) => !words.has(name));
  // These two make rows and sets rather than values. The reference model has them.
  assert.deepEqual(untested, ["EACH", "REACH"]);
});
