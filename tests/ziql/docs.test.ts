// The examples of the ZiQL pages give the results that they show.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { functionsPage, PAGE } from "../../scripts/functions_page.ts";
import { ROOT, RUNTIME, scratch, ziq, ziqOk } from "../support/cli.ts";
import { assertRecorded, read, Transcript } from "./transcript.ts";

const example = (name: string) => join(ROOT, "examples/database", name);

for (const page of ["ziql-tutorial.md", "schema.md", "ziql.md", "ziql-nested.md"]) {
  test(`the examples of ${page} give the results shown`, async () => {
    const path = join(ROOT, "docs", page);
    await using transcript = new Transcript({}, [
      read(example("allotments.schema")),
      read(example("fill.ziql")),
    ]);
    const parts = read(path).split(/(?<=^```ziql\n)([^]*?)(?=^```$)/m);
    assert.ok(parts.length > (["ziql-nested.md", "schema.md"].includes(page) ? 10 : 20));
    for (let i = 1; i < parts.length; i += 2) parts[i] = await transcript.replay(parts[i]);
    assertRecorded(path, parts.join(""));
  });
}

test("each pair of ziql-from-sql.md gives the same rows in SQLite and in ziq", async () => {
  await using db = await openDatabase(":memory:", { schema: read(example("allotments.schema")) });
  await db.run(read(example("fill.ziql")));
  using sqlite = new DatabaseSync(":memory:");
  const tables = {
    Gardener: "name, joined",
    Plot: "id, number, area",
    Harvest: "plot: plot.id, crop, grams, at",
  };
  for (const [name, members] of Object.entries(tables)) {
    const rows = await db.run(`GRAB ${name} [${members}]`);
    const columns = Object.keys(rows[0]);
    sqlite.exec(`CREATE TABLE ${name} (${columns.map((column) => `${column} NUMERIC`)})`);
    const insert = sqlite.prepare(`INSERT INTO ${name} VALUES (${columns.map(() => "?")})`);
    for (const row of rows) insert.run(...Object.values(row));
  }
  const page = read(join(ROOT, "docs/ziql-from-sql.md"));
  const pairs = [...page.matchAll(/^\| `(.*?)` +\| `(.*?)` +\|$/gm)];
  assert.ok(pairs.length > 10);
  for (const pair of pairs) {
    const [, sql, ziql] = pair.map((text) => text.replaceAll("\\|", "|"));
    const expected = sqlite.prepare(sql).all().map(Object.values);
    assert.ok(expected.length > 0, sql);
    assert.deepEqual((await db.run(ziql)).map(Object.values), expected, ziql);
  }
});

test("docs/ziql-functions.md is current, and ziq help functions has the same list", () => {
  const page = read(PAGE);
  assert.ok(page === functionsPage(), 'run "deno task docs"');
  const usages = page.match(/(?<=^\| `).*?(?=` \|)/gm);
  assert.ok(usages.length > 60);
  assert.deepEqual(ziqOk(["help", "functions"]).match(/(?<=^ {2})\S.*?(?= {2})/gm), usages);
  assert.match(ziqOk(["help", "functions", "abs"]), /^Numbers\n {2}ABS\(x\) .*\n$/);
  assert.match(ziq(["help", "functions", "rond"]).stderr, /did you mean ROUND/);
});

test("the commands of database.md run", () => {
  const schema = read(example("allotments.schema"));
  using folder = scratch({
    "examples/database/allotments.schema": schema,
    "examples/database/fill.ziql": read(example("fill.ziql")),
    "next.schema": schema.replaceAll("Plot", "Bed").replace("area", "size"),
  });
  const outputs = read(join(ROOT, "docs/database.md")).match(/(?<=^ziq ).*?(?= > \S+$|$)/gm).map(
    (line) => {
      const words = [...line.matchAll(/(["'])(.*?)\1|\S+/g)].map((match) => match[2] ?? match[0]);
      return ziqOk(words, { cwd: folder.dir });
    },
  );
  assert.deepEqual(outputs.slice(2, 4), [
    '[{"number":1},{"number":3}]\n',
    '[{"joined":"2019-03-02"}]\n',
  ]);
  assert.match(outputs[5], /^rename struct Plot to Bed\nrename Plot.area to Bed.size$/m);
});

test("the example program runs", () => {
  const { stdout } = spawnSync(RUNTIME[0], [...RUNTIME.slice(1), example("example.ts")]);
  assert.equal(
    stdout.toString(),
    "pears: 5200 g\nbeans: 1550 g\nleeks: 1500 g\nbeans were picked by Ada, Bo, Cy, Di\n",
  );
});
