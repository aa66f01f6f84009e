import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { grab, openFiles, Table, Timeline, zig } from "../../mod.ts";
import { ROOT, scratch, ziqOk } from "../support/cli.ts";
import { fixture, NOTE, noteEvents, noteTable, noteTree } from "./support.ts";

const SCENE = fixture("scene-tree/scene.db");
const RECIPES = fixture("collections/recipes.db");

async function column(query: string, paths: string | string[], options = {}) {
  return (await grab(query, paths, options)).map((row) => Object.values(row)[0]);
}

test("a record is nested as its Zig type says", async () => {
  assert.deepEqual(await grab("[name, shape, style] {id IN [1 3]}", SCENE), [
    { name: "poster", shape: { group: true }, style: null },
    {
      name: "sun",
      shape: { circle: { centre: { x: 80.5, y: 12.25 }, radius: 9.9 } },
      style: { fill: [255, 200, 0, 255], stroke: { width: 0.3, dashed: true } },
    },
  ]);
  assert.deepEqual(await grab("[1; tray, scores, oven, reviewer.stars]", RECIPES), [{
    tray: [[1, -2, 3], [-128, 0, 127]],
    scores: [9, null, 7],
    oven: { low: 220, high: 260 },
    "reviewer.stars": 3,
  }]);
  const jobs = fixture("errors/jobs.db");
  assert.deepEqual(await grab("[cleanup, sent: bytes_sent.ok] {id < 3}", jobs), [
    { cleanup: { ok: true }, sent: 48211 },
    { cleanup: { error: "NoSpace" }, sent: null },
  ]);
});

for (const nested of [true, false]) {
  test(`paths, sets and tags reach into a record, ${nested ? "nested" : "flat"}`, async () => {
    const dump = JSON.parse(ziqOk(["store", "dump", SCENE]));
    const ask = (query: string, path = SCENE) => column(query, path, { nested });
    assert.deepEqual(
      await ask("[TAG(shape)]"),
      dump.map(({ value }) => Object.keys(value.shape)[0]),
    );
    assert.deepEqual(
      await ask("[shape.path.COUNT()]"),
      dump.map(({ value }) => value.shape.path?.length ?? 0),
    );
    assert.deepEqual(await ask("[name] {shape.circle.centre.x > 80}"), ["sun"]);
    assert.deepEqual(await ask("[style.stroke.width] {name = 'sun'}"), [0.3]);
    assert.deepEqual(await ask("[name] {children.shape.circle.radius = 9.9}"), ["sky"]);
    assert.deepEqual(await ask("[parent.shape.group] {name = 'sun'}"), [true]);
    assert.deepEqual(await ask("[1; ingredients.SUM(grams)]", RECIPES), [859]);
    assert.deepEqual(await ask("[id] {ingredients IN {swap = 'spelt'}}", RECIPES), [1]);
    assert.deepEqual(await ask("[1; ingredients [name] {grams < 10}]", RECIPES), [[{
      name: "salt",
    }]]);
  });
}

test("the flat names stand beside the paths", async () => {
  const query =
    "[shape, shape_circle_radius, r: shape.circle.radius] {shape = 'circle' AND id = 3}";
  assert.deepEqual(await grab(query, SCENE, { nested: false }), [
    { shape: "circle", shape_circle_radius: 9.9, r: 9.9 },
  ]);
});

test("events and nodes are linked, with the row that Zig keeps", async () => {
  using dir = scratch({
    "note.zig": NOTE,
    "n.db": noteTable([[1, "old"], [2, "two"], [1, "new"]]),
    "n.events": noteEvents([[1, 5, "a"], [2, 6, "b"], [7, 7, "orphan"], [1, 8, "c"]]),
    "tree.db": noteTree([[1, 0, "root"], [2, 1, "branch"], [3, 2, "leaf"], [4, 1, "twig"]]),
    "other.events": noteEvents([[2, 1, "z"]]),
  });
  const parents = ["new", "two", null, "new"];
  assert.deepEqual(await column("[parent.text]", dir.path("n.events")), parents);
  assert.deepEqual(await column("[text] {parent.text = 'new'}", dir.path("n.events")), ["a", "c"]);
  assert.deepEqual(await column("[events.text]", dir.path("n.db")), [["a", "c"], ["b"]]);
  const reach = "[up: REACH(parent).text, below: REACH(children).COUNT()] {id IN [1 3]}";
  assert.deepEqual(await grab(reach, dir.path("tree.db")), [{ up: [], below: 3 }, {
    up: ["root", "branch"],
    below: 0,
  }]);

  const [T, A, B] = ["n.db", "n.events", "other.events"].map((name) => dir.path(name));
  await using files = await openFiles({ T, A, B });
  assert.deepEqual(await files.run("GRAB T [a: A_events.COUNT(), b: B_events.COUNT()]"), [
    { a: 2, b: 0 },
    { a: 1, b: 1 },
  ]);
});

test("a member of the record keeps its name, and a damaged table costs only the link", async () => {
  using dir = scratch({ "t.zig": "pub const E = struct { parent: u8 };\n" + NOTE });
  const events = await Timeline.open(dir.path("n.events"), zig.struct({ parent: zig.u8 }));
  await events.add(1, { parent: 9 }, 0);
  writeFileSync(dir.path("n.db"), noteTable([[1, "one"]]));
  assert.deepEqual(await grab("[parent, _parent.text]", dir.path("n.events")), [
    { parent: 9, "_parent.text": "one" },
  ]);
  writeFileSync(dir.path("n.db"), noteTable([[1, "one"], [2, "two"]]).subarray(0, -1));
  assert.deepEqual(await column("[parent]", dir.path("n.events")), [9]);
});

for (const perSecond of [1n, 1000n, 1_000_000n, 1_000_000_000n]) {
  test(`a timestamp in 1/${perSecond} s is compared with dates, and with ints`, async () => {
    const noon = BigInt(Date.UTC(2024, 5, 21, 12) / 1000) * perSecond;
    const times = [noon - 1n, noon, noon + 1n, noon + 86_400n * perSecond];
    using dir = scratch({
      "note.zig": NOTE,
      "n.events": noteEvents(times.map((time, i) => [1, time, "abcd"[i]])),
    });
    await using files = await openFiles({ E: dir.path("n.events") });
    const passing = async (filter: string, parameters = {}) =>
      (await files.run(`GRAB E [text] {${filter}}`, parameters)).map(({ text }) => text).join("");
    for (
      const moment of [
        "2024/6/21-12:00",
        "'2024-06-21T14:00+02:00'",
        "$at",
        `${noon}`,
        "SHIFT(2024/6/21, 12, 'hour')",
      ]
    ) {
      const at = new Date(Date.UTC(2024, 5, 21, 12));
      const tests = ["<", "<=", "=", "!=", ">=", ">"].map((test) => `timestamp ${test} ${moment}`);
      const found = [];
      for (const filter of [...tests, `${moment} < timestamp`]) {
        found.push(await passing(filter, { at }));
      }
      assert.deepEqual(found, ["a", "ab", "b", "acd", "bcd", "cd", "cd"], moment);
    }
    const after = perSecond === 1_000_000_000n ? "abc" : "ab";
    assert.equal(await passing("timestamp <= '2024-06-21T12:00:00.000000001Z'"), after);
    assert.equal(await passing("timestamp >= 2024/6/22 AND timestamp < NOW"), "d");
    assert.equal(await passing("timestamp IN [2024/6/21-12:00 2024/1/1]"), "b");
    assert.deepEqual(
      await files.run(
        "GRAB E [day: DATE(timestamp), hour: TRUNC(MIN(timestamp), 'hour'), " +
          "left: DIFF(2024/6/23, MAX(timestamp), 'hour'), span: MAX(timestamp) - MIN(timestamp)]",
      ),
      [
        { day: "2024-06-21", hour: "2024-06-21T11:00:00Z", left: 35, span: 2 },
        { day: "2024-06-22", hour: "2024-06-22T12:00:00Z", left: 12, span: 0 },
      ].map((row, i) => i === 0 && perSecond > 1_000_000n ? { ...row, left: 36 } : row),
    );
  });
}

test("shards are one timeline, and those outside a time range are not decoded", async () => {
  const day = (n: number) => Date.UTC(2024, 0, n);
  using dir = scratch({
    "note.zig": NOTE,
    "n.db": noteTable([[1, "one"]]),
    "log/n.000001.events": noteEvents([[1, day(1), "a"], [1, day(2), "b"]]),
    "log/n.000002.events": new Uint8Array(),
    "log/n.000003.events": noteEvents([[1, day(3), "c"]]),
  });
  const options = { types: [dir.path("note.zig")] };
  for (const name of ["log", "log/*.events", "log/n.events"]) {
    const gaps = "[text, DIFF(timestamp, PREVIOUS(timestamp), 'day')] |timestamp|";
    const rows = await grab(gaps, dir.path(name), options);
    assert.deepEqual(rows.map(Object.values), [["a", null], ["b", 1], ["c", 1]]);
  }
  await using files = await openFiles({ E: dir.path("log"), T: dir.path("n.db") }, options);
  assert.deepEqual(await files.run("GRAB E [text, parent.text] {timestamp < 2000/1/1}"), []);
  // Were the first shard read again, its loss would be an error.
  writeFileSync(dir.path("log/n.000001.events"), "");
  assert.deepEqual(await files.run("GRAB E [text, parent.text] {timestamp > 2024/1/2}"), [
    { text: "c", "parent.text": "one" },
  ]);
  await assert.rejects(files.run("GRAB E [text]"), /changed while it was read/);
});

test("a long table is read in runs, with a repeat in another run than the first row", async () => {
  const rows = Array.from({ length: 40_000 }, (_, i): [number, string] => [i + 1, `row ${i + 1}`]);
  using dir = scratch({ "note.zig": NOTE, "n.db": noteTable([...rows, [2, "again"]]) });
  await using files = await openFiles({ T: dir.path("n.db") });
  assert.deepEqual(await files.run("GRAB T [COUNT, ids: SUM(id)]"), [{
    count: 40_000,
    ids: 800_020_000,
  }]);
  assert.deepEqual(await files.run("GRAB T [text] {id IN [2 39999]}"), [{ text: "again" }, {
    text: "row 39999",
  }]);
});

test("CSV has no apostrophe before a negative number, named or not", async () => {
  const source = 'const T = struct { n: i128, e: enum(i8) { @"-a", _ } };';
  using dir = scratch({ "t.zig": source });
  const table = await Table.open(dir.path("t.db"), zig.parse(source, "T"));
  for (let i = 0; i < 300; i++) table.append({ n: -(2n ** 100n), e: i === 0 ? "-a" : -3 });
  await table.save();
  for (const command of [["store", "dump"], ["grab", ""]]) {
    const lines = ziqOk([...command, dir.path("t.db"), "--format", "csv"]).split("\n");
    assert.deepEqual(lines.slice(1, 3), [`1,-${2n ** 100n},'-a`, `2,-${2n ** 100n},-3`]);
  }
});

test("the manual's query tells when each device changed state, and for how long it was off", async () => {
  const manual = readFileSync(join(ROOT, "docs/datastor.md"), "utf8");
  const [, query] = /ziq run "(GRAB power [^"]*)"/.exec(manual)!;
  await using files = await openFiles(join(ROOT, "examples/datastor/power.events"));
  assert.deepEqual((await files.run(query)).map(Object.values), [
    ["gate camera", "2024-06-21T06:00:00Z", "on", null],
    ["gate camera", "2024-06-21T09:10:00Z", "off", 95],
    ["gate camera", "2024-06-21T10:45:00Z", "on", null],
    ["hive scale", "2024-06-21T06:05:00Z", "on", null],
    ["hive scale", "2024-06-21T08:00:00Z", "off", 20],
    ["hive scale", "2024-06-21T08:20:00Z", "on", null],
    ["hive scale", "2024-06-21T11:30:00Z", "off", null],
  ]);
});
