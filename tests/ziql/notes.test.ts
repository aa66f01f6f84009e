import assert from "node:assert/strict";
import { test } from "node:test";
import { scratch, ziq } from "../support/cli.ts";

test("what is legal, but means something else in SQL, runs as written and gets a note", () => {
  using folder = scratch({
    "T.csv": 'city,unit price,tags,day\nOslo,2,"[1,2]",2024-01-31\nRome,3,[],2024-02-01\n',
  });
  const run = (script) => ziq(["run", script, "--from", "T.csv"], { cwd: folder.dir });
  const cases = [
    ["GRAB T [1; T.city]", [{ "T.city": ["Oslo", "Rome"] }], "write city"],
    ["GRAB T [COUNT] {'city' = 'Oslo'}", [{ count: 0 }], "write city"],
    ["GRAB T [1; n: LENGTH('unit price')]", [{ n: 10 }], "write `unit price`"],
    ["GRAB T [n: COUNT(tags)]", [{ n: 2 }], "write tags.COUNT()"],
    ["GRAB T [n: COUNT(city = 'Oslo')]", [{ n: 2 }], "write SUM(IF(city = 'Oslo', 1, 0))"],
    ["GRAB T [1; y: FORMAT(day, 'YYYY')]", [{ y: "YYYY" }], "'%Y-%m-%d %H:%M'"],
    ["GRAB T {city LIKE 'O*'}", [], "% stands for any text"],
  ];
  const { status, stdout, stderr } = run(cases.map(([query]) => query).join("\n"));
  assert.equal(status, 0);
  assert.deepEqual(
    stdout.trim().split("\n").map((line) => JSON.parse(line)),
    cases.map(([, rows]) => rows),
  );
  const notes = stderr.split("note: ").slice(1);
  assert.equal(notes.length, cases.length);
  cases.forEach(([, , hint], i) => assert.ok(notes[i].includes(`${hint}\n`), notes[i]));

  const meant = run("GRAB T [kind: 'city', CONCAT('day', day)] {city IN T.city, 'city' != city}");
  assert.deepEqual([meant.status, meant.stderr], [0, ""]);
});
