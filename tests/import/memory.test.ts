// Past the memory limit an import checks and links its keys by sorting, with the same outcome.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { Random, SEED } from "../support/random.ts";

const SCHEMA = "T (k: int @unique, mail: str @unique, word: str, boss: T, pals: []T)";
const ROWS = 12_000;
const LIMIT = ["--memory", "50KB"];

function idOf(row) {
  return `00000000-0000-4000-8000-${`${row}`.padStart(12, "0")}`;
}

function rowsOf(random) {
  return random.list(ROWS, ROWS, (row) => ({
    id: idOf(row),
    k: row * 7919 % 100_003,
    mail: random.chance(0.1) ? null : `someone.${row}@example.org`,
    word: `w${row}`,
    boss: random.chance(0.2) ? null : idOf(random.int(0, random.pick([3, ROWS - 1]))),
    pals: [...new Set(random.list(0, 3, () => idOf(random.int(0, ROWS - 1))))],
  }));
}

function database() {
  const folder = scratch({ schema: SCHEMA });
  const cwd = folder.dir;
  ziqOk(["db", "new", "db", "--schema", "schema"], { cwd });
  return {
    ...folder,
    load(rows, flags = [], env = {}) {
      writeFileSync(folder.path("t.ndjson"), rows.map((row) => JSON.stringify(row)).join("\n"));
      return ziq(["import", "T", "t.ndjson", "--db", "db", ...flags], { cwd, env });
    },
    run: (query) => JSON.parse(ziqOk(["run", query, "--db", "db"], { cwd })),
  };
}

test("every link is found through temporary files", () => {
  using db = database();
  const rows = rowsOf(new Random(SEED));
  const refused = db.load(rows, LIMIT, { TMPDIR: db.path("missing") });
  assert.match(refused.stderr, /cannot keep rows in a temporary file/);
  assert.equal(db.load(rows, LIMIT).status, 0);
  assert.deepEqual(db.run("GRAB T [id, k, mail, word, boss: boss.id, pals: pals.id]"), rows);
});

for (
  const [fault, change, flags, message] of [
    ["a repeated text", { mail: "first" }, [], /t\.ndjson:9001.*mail is unique.*'first'/],
    ["a repeated id", { id: idOf(5) }, [], /t\.ndjson:9001.*id is unique/],
    ["a link to no row", { pals: [idOf(1), idOf(ROWS)] }, [], /t\.ndjson:9001.*no T has the id/],
    ["a link to two rows", { word: "w3", boss: "w3" }, ["--link", "boss=T.word"], /more than one/],
  ]
) {
  test(`${fault} is the same error with a limit`, () => {
    using db = database();
    const rows = rowsOf(new Random(SEED));
    if (flags.length > 0) rows.forEach((row) => row.boss = "w1");
    rows[7].mail = "first";
    Object.assign(rows[9000], change);
    const { status, stderr } = db.load(rows, [...flags, ...LIMIT]);
    assert.equal(status, 1);
    assert.match(stderr, message);
    assert.equal(stderr, db.load(rows, flags).stderr);
  });
}

test("rows that are there already count, unless they are deleted", () => {
  using db = database();
  const rows = rowsOf(new Random(SEED)).map(({ k }) => ({ k }));
  assert.equal(db.load(rows.slice(0, 100)).status, 0);
  db.run(`DELETE T {k != ${rows[50].k}}`);
  assert.match(db.load(rows, LIMIT).stderr, /t\.ndjson:51.*k is unique/);
  assert.equal(db.load(rows.toSpliced(50, 1), LIMIT).status, 0);
});
