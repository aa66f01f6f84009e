// Choosing, comparing and editing single rows.
import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { differences } from "../../lib/datastor/inspect/diff.ts";
import { openStore } from "../../lib/datastor/inspect/open.ts";
import { deleteRow, editStore, setInRow } from "../../lib/datastor/rewrite/edit_row.ts";
import { parsePath } from "../../lib/zon/path.ts";
import { parseTree } from "../../lib/zon/syntax/parser.ts";
import { scratch, ziq } from "../support/cli.ts";
import { AWKWARD, writeAwkward } from "./awkward.ts";
import {
  bytesOf,
  fixture,
  joined,
  NOTE,
  noteEvents,
  noteTable,
  noteTree,
  store,
} from "./support.ts";

async function set(file: string, id, path: string, zon: string) {
  using opened = await openStore(file);
  return await editStore(opened, (now) => setInRow(now, id, parsePath(path), parseTree(zon)));
}

async function del(file: string, id, withDescendants = false) {
  using opened = await openStore(file);
  return await editStore(opened, (now) => deleteRow(now, id, withDescendants));
}

async function diff(first: string, second: string) {
  using a = await openStore(first);
  using b = await openStore(second);
  return Array.from(
    differences(a, b, (one) => one.scan()),
    (found) => Object.values(found).filter((part) => part !== null).join(" "),
  );
}

test("a repeated id is reported, dumped, and queried as Zig would keep it", () => {
  using dir = scratch({
    "t.zig": NOTE,
    "x.db": noteTable([[2, "a"], [1, "b"], [2, "c"], [3, "d"]]),
  });
  const run = (...args: string[]) => {
    const { status, stdout, stderr } = ziq(args, { cwd: dir.dir });
    assert.equal(status, 0);
    assert.match(stderr, /warning: the id 2 is repeated: 2 rows have it, and Zig keeps the last/);
    return JSON.parse(stdout);
  };
  assert.match(run("store", "info", "x.db")[0].damage, /id 2 is repeated/);
  const dumped = run("store", "dump", "x.db", "--id", "2", "--id", "1", "--tail", "2");
  assert.deepEqual(dumped.map(({ value }) => value.text), ["b", "c"]);
  assert.deepEqual(run("run", "GRAB x [text]", "--from", "x.db").map(({ text }) => text), [
    "c",
    "b",
    "d",
  ]);
});

test("--tail takes the last rows of a .zid file", () => {
  using dir = scratch({ "0.zid": new Uint8Array(Int32Array.of(1, 2, 3).buffer) });
  assert.deepEqual(store(["dump", "0.zid", "--columns", "int", "--tail", "2"], dir.dir), [
    { f0: 2 },
    { f0: 3 },
  ]);
});

test("set changes one part, diff finds it, and setting it back gives the same bytes", async () => {
  using dir = scratch();
  cpSync(fixture("collections"), dir.dir, { recursive: true });
  const [file, copy] = [dir.path("recipes.db"), dir.path("copy.db")];
  cpSync(file, copy);
  const edits = [
    ["oven.low", "0x7", "7"],
    ["ingredients[0].name", '"é\\n"', '"é\\n"'],
    ["tray[1][2]", "-128", "-128"],
    ["macros[0]", "0x1.8p1", "3"],
    ["author.stars", "'a'", "97"],
    ["yield[0]", "255", "255"],
  ];
  for (const [path, zon, json] of edits) {
    assert.equal(await set(file, 1, path, zon), true);
    assert.equal(await set(file, 1, path, zon), false);
    const [found, ...others] = await diff(copy, file);
    const [, before] = found.match(/^changed 1 \S+ (.*) \S+$/);
    assert.deepEqual([found, others], [`changed 1 ${path} ${before} ${json}`, []]);
    await set(file, 1, `value.${path}`, before);
    assert.deepEqual(bytesOf(file), bytesOf(copy));
  }
  const refusals = [
    [1, "oven.lo", "1", /\.oven has no field \.lo\n.*did you mean low/],
    [1, "oven.low", "70000", /oven\.low: 70000 does not fit in u16/],
    [1, "tray[2]", "1", /has 2 items, so there is no \[2\]/],
    [1, "oven.low.x", "1", /has no parts/],
    [1, "tags", ".{.word}", /tags\[0\]: expected text, found \.word/],
    [1, "id", "9", /id cannot be changed/],
    [99, ".", "1", /no row has the id 99/],
  ];
  for (const [id, path, zon, message] of refusals) {
    await assert.rejects(set(file, id, path, zon), message);
  }
  assert.deepEqual(bytesOf(file), bytesOf(copy));
});

test("set switches variants and fills optionals, and leaves a NaN's payload alone", async () => {
  using dir = scratch({ "t.zig": AWKWARD });
  const [file, copy] = [dir.path("a.db"), dir.path("b.db")];
  await writeAwkward(file);
  cpSync(file, copy);
  const id = "00000000-0000-0000-0000-000000000000";
  await assert.rejects(set(file, id, "shape.list[0]", "1"), /holds \.none, not \.list/);
  await assert.rejects(set(file, id, "shape", ".list"), /\.list takes a value/);
  await set(file, id, "shape.list", ".{ 1, 2 }");
  await set(file, id, "shape.list[-1]", "3");
  await set(file, id, "twice", "5");
  assert.deepEqual(await diff(copy, file), [
    `changed "${id}" twice null 5`,
    `changed "${id}" shape {"none":null} {"list":[1,3]}`,
  ]);
  await set(file, id, "shape", ".none");
  await set(file, id, "twice", ".{ .some = null }");
  assert.deepEqual(bytesOf(file), bytesOf(copy));
});

test("a node moves or goes only if the tree stays whole", async () => {
  const nodes = noteTree([[1, 0, "a"], [2, 1, "b"], [3, 2, "c"], [4, 0, "d"]]);
  using dir = scratch({ "t.zig": NOTE, "t.db": nodes, "old.db": nodes });
  const file = dir.path("t.db");
  await assert.rejects(set(file, 1, "parent_id", "3"), /would make a cycle/);
  await assert.rejects(set(file, 1, "parent_id", "9"), /no node has the id 9/);
  await assert.rejects(del(file, 1), /has 2 nodes below it/);
  await set(file, 3, "parent_id", "4");
  assert.equal(await del(file, 1, true), 2);
  assert.deepEqual(bytesOf(file), noteTree([[3, 4, "c"], [4, 0, "d"]]));
  assert.deepEqual(await diff(dir.path("old.db"), file), [
    'removed 1 {"text":"a"}',
    'removed 2 {"text":"b"}',
    "changed 3 parent_id 2 4",
  ]);
});

test("edits at once all land, and a damaged table is left alone", async () => {
  const rows = noteTable([[1, "a"], [2, "b"], [1, "c"], [3, "d"]]);
  using dir = scratch({
    "t.zig": NOTE,
    "x.db": joined(rows, Uint8Array.of(7)),
    "cut.db": rows.subarray(0, -1),
  });
  const file = dir.path("x.db");
  await Promise.all([
    set(file, 2, "text", '"x"'),
    del(file, 1),
    set(file, 3, ".", '.{ .text = "y" }'),
  ]);
  assert.deepEqual(bytesOf(file), joined(noteTable([[2, "x"], [3, "y"]]), Uint8Array.of(7)));
  await assert.rejects(del(dir.path("cut.db"), 2), /cut off/);
  assert.deepEqual(readdirSync(dir.dir).sort(), ["cut.db", "t.zig", "x.db"]);
});

test("diff tells events apart by parent, time and turn", async () => {
  using dir = scratch({
    "t.zig": NOTE,
    "a.events": noteEvents([[1, 5, "a"], [1, 5, "b"], [2, 5, "c"]]),
    "b.events": noteEvents([[1, 5, "a"], [1, 6, "c"], [1, 5, "B"]]),
    "c.db": noteTable([[1, ""]]),
  });
  assert.deepEqual(await diff(dir.path("a.events"), dir.path("b.events")), [
    'changed 1 5 text "b" "B"',
    'removed 2 5 {"text":"c"}',
    'added 1 6 {"text":"c"}',
  ]);
  await assert.rejects(
    diff(dir.path("a.events"), dir.path("c.db")),
    /holds rows, but .* holds events/,
  );
});

test("set, del and diff on the command line, with a copy far from the source", () => {
  const rows = noteTable([[1, "a"], [2, "b"]]);
  using dir = scratch({ "t.zig": NOTE, "x.db": rows });
  using far = scratch({ "x.db": rows });
  const run = (...args: string[]) => ziq(["store", ...args], { cwd: dir.dir });
  assert.equal(run("diff", far.path("x.db"), "x.db").status, 0);
  assert.equal(run("set", "x.db", "1", "text", '"z"').stderr, "x.db: row 1 changed\n");
  assert.equal(run("del", "x.db", "2").stderr, "x.db: 1 row deleted\n");
  const { status, stdout, stderr } = run("diff", far.path("x.db"), "x.db");
  assert.deepEqual([status, stderr, JSON.parse(stdout)], [1, "", [
    { change: "changed", key: 1, path: "text", before: "a", after: "z" },
    { change: "removed", key: 2, path: null, before: { text: "b" }, after: null },
  ]]);
});
