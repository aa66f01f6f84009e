// What a query asks of a file, seen from a file that writes it down.
import assert from "node:assert/strict";
import { test } from "node:test";
import { vectorOf } from "../../lib/columns/builder.ts";
import { columnsOf, splitEmbedded } from "../../lib/columns/embedded.ts";
import { NO_ID_MEMBER } from "../../lib/columns/schema.ts";
import { typeName } from "../../lib/columns/types.ts";
import { valueAt } from "../../lib/columns/vector.ts";
import { filesAlone } from "../../lib/database/files/alone.ts";
import { FileSet } from "../../lib/database/files/file_set.ts";
import { choicesOf } from "../../lib/database/files/program/options.ts";
import { resultsOnFiles } from "../../lib/database/files/run.ts";
import { Union } from "../../lib/database/files/rows/union.ts";
import { Session } from "../../lib/engine/statement/session.ts";
import { wantedFields } from "../../lib/sources/plain/column_file.ts";
import { widened } from "../../lib/sources/plain/union/widen.ts";
import { ColumnTable } from "../../lib/sources/table/column_table.ts";
import { parseScript } from "../../lib/ziql/syntax/query_parser.ts";
import { sized } from "../support/sizes.ts";

const [INT, STR] = [{ kind: "int" }, { kind: "str" }];
const FIELDS = [
  { name: "n", type: INT },
  { name: "k", type: STR },
  {
    name: "s",
    type: {
      kind: "struct",
      fields: [{ name: "a", type: INT }, { name: "b", type: STR }],
    },
  },
  { name: "list", type: { kind: "array", element: INT } },
];
const rowAt = (
  n,
) => [
  n,
  n % 11 ? `k${n * 7 % 13}` : null,
  n % 5 ? [n % 97, `b${n}`] : null,
  [n % 3, n % 4].slice(n % 3),
];

function batchesOf(sizes) {
  let start = 0;
  return sizes.map((length) => {
    const rows = Array.from({ length }, (_, i) => rowAt(start + i));
    const columns = FIELDS.map(({ type }, i) => vectorOf(type, rows.map((row) => row[i])));
    return { start: (start += length) - length, length, columns };
  });
}

/** With `keeps` it converts as it surveys, like text; without, it has bounds, like Parquet. */
function fileOf(batches, keeps) {
  const log = { surveys: [], parts: [], fields: new Set() };
  const spelled = (fields) => typeName({ kind: "struct", fields });
  const pick = (part, { name, type }) => {
    const at = FIELDS.findIndex((field) => field.name === name);
    return widened(batches[part].columns[at], FIELDS[at].type, type);
  };
  function* read(parts, fields) {
    log.fields.add(spelled(fields));
    for (const part of parts) {
      log.parts.push(part);
      yield fields.map((field) => pick(part, field));
    }
  }
  function survey({ wanted, keep }) {
    const fields = wantedFields(FIELDS, wanted);
    log.surveys.push(spelled(fields));
    const parts = batches.map(({ start, length: rows }, part) =>
      keeps
        ? {
          rows,
          kept: fields.map((field) => keep?.(field.type, pick(part, field))),
        }
        : {
          rows,
          stats: ([name]) =>
            name === "n" ? { min: start, max: start + rows - 1, nulls: 0 } : undefined,
        }
    );
    return Promise.resolve({ fields, parts, read });
  }
  const glance = () => Promise.resolve(FIELDS);
  return {
    log,
    file: {
      path: "f",
      declaresTypes: !keeps,
      glance,
      survey,
      [Symbol.dispose]() {},
    },
  };
}

function setOf(file, cacheBytes) {
  const [choices, report] = [choicesOf({}), assert.fail];
  const unions = new Map([[
    "T",
    new Union([file], { choices, nested: true, report }),
  ]]);
  return new FileSet(unions, {
    declaredLinks: [],
    links: new Map(),
    cacheBytes,
    report,
    close() {},
  });
}

async function valuesOf(results) {
  const values = [];
  for await (const { rows } of results) {
    for await (const { length, columns } of rows.batches) {
      for (let row = 0; row < length; row++) {
        values.push(columns.map((own) => valueAt(own, row)));
      }
    }
  }
  return values;
}

async function run(files, query) {
  using connection = filesAlone({ threads: 1 });
  return await valuesOf(
    resultsOnFiles(files, parseScript(query), connection, {}),
  );
}

async function logOf(query, { keeps = false, cacheBytes } = {}) {
  const { file, log } = fileOf(batchesOf(Array(12).fill(200)), keeps);
  using files = setOf(file, cacheBytes);
  return { values: await run(files, query), ...log, fields: [...log.fields] };
}

test("only the columns and the leaves that a script names are surveyed, once", async () => {
  const surveys = async (query) => (await logOf(query, { keeps: true })).surveys;
  assert.deepEqual(await surveys("GRAB T [k, SUM(s.a)]"), [
    "(k: str, s: (a: int))",
  ]);
  assert.deepEqual(await surveys("GRAB T [COUNT]"), ["()"]);
  assert.deepEqual(await surveys("GRAB T [s] {N > 1}"), [
    "(n: int, s: (a: int, b: str))",
  ]);
  for (
    const query of [
      "GRAB T {n = 1}",
      "GRAB T [*, x: 1]",
      "GRAB T [n] => r => GRAB r",
    ]
  ) {
    assert.deepEqual(await surveys(query), [
      typeName({ kind: "struct", fields: FIELDS }),
    ], query);
  }
  assert.deepEqual(
    (await logOf("GRAB T [k, SUM(s.a)]", { keeps: true })).parts,
    [],
  );
});

test("parts that the bounds rule out, or that follow the limit, are never read", async () => {
  const some = await logOf("GRAB T [s.a] {n >= 599 AND n <= 600 OR n = 2001}");
  assert.deepEqual([some.values, some.parts], [[[17], [null], [61]], [
    2,
    3,
    10,
  ]]);
  assert.deepEqual(some.fields, ["(n: int, s: (a: int))"]);
  assert.deepEqual((await logOf("GRAB T [3]")).parts, [0]);
  const counted = await logOf("GRAB T [COUNT]");
  assert.deepEqual([counted.values, counted.parts], [[[2400]], []]);
  assert.match(
    (await logOf("EXPLAIN GRAB T {n < 5}")).values.join(),
    /2,400 rows\): 1 of 12 segments/,
  );
});

test("what is only streamed is read again rather than kept, and what is sorted is kept", async () => {
  const tight = { keeps: true, cacheBytes: 8000 };
  assert.ok((await logOf("GRAB T {k = 'k1'}", tight)).parts.length >= 10);
  assert.deepEqual((await logOf("GRAB T |k|", tight)).parts, []);
});

function inMemory(batches) {
  let table = ColumnTable.of({ name: "T", members: columnsOf([NO_ID_MEMBER, ...FIELDS]) });
  for (const { columns } of batches) {
    const leaves = FIELDS.flatMap(({ type }, i) => splitEmbedded(type, columns[i]));
    table = table.apply({ kind: "insert", struct: "T", columns: [null, ...leaves] });
  }
  const view = { schema: { structs: [table.struct] }, table: () => table, [Symbol.dispose]() {} };
  return { timeStep: 1, read: () => view };
}

const QUERIES = [
  "GRAB T {n % 1000 = 7}",
  "GRAB T [k, COUNT, SUM(s.a), MAX(s.b)]",
  "GRAB T [5 SKIP 3; n, s, list] |DESC s.a, k|",
  "GRAB T [n, s.b] {n % 50 = 0} |k, DESC n|",
  "GRAB T [n, same: T {s.a = ^s.a}.COUNT(), total: T {n < 9}.SUM(n)] {n % 700 = 1}",
  "GRAB T [x: EACH(list), COUNT] {n > 150}",
  "GRAB T {s.a = 3 AND n > 4000} => r => GRAB r [k, list] |s.b|",
  "GRAB T [n, rank: ROW_NUMBER(BY k)] {s = null} HAVING {rank = 2}",
];

test("any parts, with any memory, give what the same rows give from memory", async () => {
  const large = sized([], [[70_000, 5, 140_000], Array(40).fill(5000)]);
  for (
    const sizes of [
      [0, 1, 4500, 0, 3, 300, 2],
      Array(20).fill(90).with(7, 900),
      ...large,
    ]
  ) {
    const batches = batchesOf(sizes);
    const session = new Session(inMemory(batches));
    const expected = [];
    for (const query of QUERIES) {
      expected.push(await valuesOf(session.run(parseScript(query))));
    }
    for (
      const [keeps, cacheBytes] of [[true], [false], [true, 20_000], [
        false,
        20_000,
      ]]
    ) {
      using shared = setOf(fileOf(batches, keeps).file, cacheBytes);
      for (const [i, query] of QUERIES.entries()) {
        using fresh = setOf(fileOf(batches, keeps).file, cacheBytes);
        assert.deepEqual(await run(fresh, query), expected[i], query);
      }
      assert.deepEqual(
        await Promise.all(QUERIES.map((query) => run(shared, query))),
        expected,
      );
    }
  }
});
