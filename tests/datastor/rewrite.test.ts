import assert from "node:assert/strict";
import { chmodSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import {
  bytesOf,
  counted,
  dumped,
  fixture,
  joined,
  NOTE,
  noteEvents,
  noteTable,
  noteTree,
  store,
  text,
  u64,
} from "./support.ts";

test("vacuum renumbers a tree with its events, and keeps aside what it drops", () => {
  const events = noteEvents([[9, 2, "x"], [1, 1, "gone"], [4, 1, "y"], [4, 3, "torn"]]);
  using dir = scratch({
    "t.zig": NOTE,
    "t.db": noteTree([[9, 4, "old"], [4, 0, "b"], [7, 1, "orphan"], [9, 4, "a"]]),
    "t.events": events.subarray(0, -1),
  });
  chmodSync(dir.path("t.events"), 0o640);
  const { mode } = statSync(dir.path("t.events"));
  const refused = ziq(["store", "vacuum", "t.db"], { cwd: dir.dir });
  assert.equal(refused.status, 1);
  assert.match(refused.stderr, /add --events t.events/);
  ziqOk(["store", "vacuum", "t.db", "--events", "t.events"], { cwd: dir.dir });
  assert.deepEqual(
    bytesOf(dir.path("t.db")),
    noteTree([[1, 2, "a"], [2, 0, "b"], [3, 0, "orphan"]]),
  );
  assert.deepEqual(bytesOf(dir.path("t.events")), noteEvents([[1, 2, "x"], [2, 1, "y"]]));
  assert.deepEqual(bytesOf(dir.path("t.db.replaced")), noteTree([[9, 4, "old"]]));
  assert.deepEqual(bytesOf(dir.path("t.events.orphans")), noteEvents([[1, 1, "gone"]]));
  assert.deepEqual(bytesOf(dir.path("t.events.torn")), events.slice(-36, -1));
  assert.deepEqual(
    [statSync(dir.path("t.events")).mode, statSync(dir.path("t.events.torn")).mode],
    [mode, mode],
  );
  assert.deepEqual(readdirSync(dir.dir).sort(), [
    "t.db",
    "t.db.replaced",
    "t.events",
    "t.events.orphans",
    "t.events.torn",
    "t.zig",
  ]);
  const { ino } = statSync(dir.path("t.db"));
  assert.match(
    ziq(["store", "vacuum", "t.db", "--events", "t.events"], { cwd: dir.dir }).stderr,
    /left as it was/,
  );
  assert.equal(statSync(dir.path("t.db")).ino, ino);
});

test("vacuum repairs events alone, and leaves a cut-off table alone", () => {
  const cut = noteTable([[5, "a"], [6, "b"]]).slice(0, -1);
  using dir = scratch({
    "t.zig": NOTE,
    "cut.db": cut,
    "e.events": joined(noteEvents([[7, 1, "torn"]]).subarray(0, -2), noteEvents([[7, 2, "b"]])),
  });
  ziqOk(["store", "vacuum", "e.events"], { cwd: dir.dir });
  assert.deepEqual(bytesOf(dir.path("e.events")), noteEvents([[7, 2, "b"]]));
  assert.equal(ziq(["store", "vacuum", "cut.db"], { cwd: dir.dir }).status, 1);
  assert.deepEqual(bytesOf(dir.path("cut.db")), cut);
});

test("a vacuum that a crash interrupted is finished or undone by the next reader", async () => {
  const files = {
    "t.zig": NOTE,
    "t.db": noteTable([[5, "a"]]),
    "t.events": noteEvents([[5, 1, "x"]]),
    ".t.db.swap": "t.db\0t.events",
  };
  const staged = {
    ".t.db.next": noteTable([[1, "a"]]),
    ".t.events.next": noteEvents([[1, 1, "x"]]),
  };
  for (const [extra, id] of [[{}, 5], [{ ".t.events.swap": "t.db\0t.events" }, 1]] as const) {
    using dir = scratch({ ...files, ...staged, ...extra });
    assert.equal(JSON.parse((await dumped(dir.path("t.events"))).text).parent_id, id);
    assert.equal(JSON.parse((await dumped(dir.path("t.db"))).text).id, id);
    assert.deepEqual(readdirSync(dir.dir).sort(), ["t.db", "t.events", "t.zig"]);
  }
});

const VERSIONS = `
  const V1 = struct { name: []const u8, size: u16, kind: enum(u8) { a, b } };
  const Wider = struct { kind: enum { z, bee, a }, size: ?u32, title: []const u8, tags: []const u8 = "new", at: ?f32 };
  const Narrow = struct { name: []const u8, size: u8, kind: enum(u8) { a, b } };
  const Less = struct { name: []const u8, ok: bool = true };
  const More = struct { name: []const u8, needed: u8 };`;
const V1 = counted("structu64structsliceu8u16enum.exhaustiveu8a\0b\x01", [[
  ...u64(3),
  ...text("x"),
  1,
  0,
  0,
], [...u64(8), ...text("y"), 0, 1, 1]]);

test("migrate matches fields by name and fills in defaults", () => {
  using dir = scratch({ "v.zig": VERSIONS, "v.db": V1 });
  ziqOk([
    "store",
    "migrate",
    "v.db",
    "--to",
    "Wider",
    "--rename",
    "name=title",
    "--rename",
    "kind.b=bee",
  ], { cwd: dir.dir });
  assert.deepEqual(store(["dump", "v.db"], dir.dir), [
    { id: 3, value: { kind: "a", size: 1, title: "x", tags: "new", at: null } },
    { id: 8, value: { kind: "bee", size: 256, title: "y", tags: "new", at: null } },
  ]);
  assert.deepEqual(readdirSync(dir.dir).sort(), ["v.db", "v.zig"]);
});

test("migrate writes nothing if a value does not fit, and keeps the old file if it drops a field", () => {
  using dir = scratch({ "v.zig": VERSIONS, "v.db": V1 });
  const migrate = (...flags: string[]) =>
    ziq(["store", "migrate", "v.db", ...flags], { cwd: dir.dir });
  assert.match(
    migrate("--to", "Narrow").stderr,
    /byte 44: error: record 2: size: 256 does not fit in u8/,
  );
  assert.match(migrate("--to", "More").stderr, /the new field needed has no default/);
  assert.match(migrate("--to", "Less", "--rename", "nme=ok").stderr, /no field or member "nme"/);
  assert.equal(migrate().status, 2);
  assert.deepEqual(bytesOf(dir.path("v.db")), V1);
  assert.match(
    migrate("--to", "Less").stderr,
    /does not keep the field size, the field kind\n.*v.db.bak/,
  );
  assert.deepEqual(bytesOf(dir.path("v.db.bak")), V1);
});

test("migrate moves a 2023 store to today's layout", () => {
  using dir = scratch({
    "t.zig": `${NOTE}const Old = struct { text: []const u8, id: usize };`,
    "t.db": counted("structsliceu8u64", [[...text("a"), ...u64(4)]]),
  });
  ziqOk(["store", "migrate", "t.db", "--to", "Note"], { cwd: dir.dir });
  assert.deepEqual(bytesOf(dir.path("t.db")), noteTable([[4, "a"]]));
  assert.equal(readdirSync(dir.dir).length, 2);
});

test("pack reads rows however they were saved", () => {
  using dir = scratch({ "t.zig": NOTE });
  const pretty = JSON.stringify(
    [{ value: { text: "é]" }, id: 1 }, { id: 2, value: { text: '"' } }],
    null,
    2,
  ).replaceAll("\n", "\r\n");
  writeFileSync(dir.path("rows.json"), `\ufeff${pretty}`, "utf16le");
  ziqOk(["store", "pack", "t.db", "rows.json"], { cwd: dir.dir });
  assert.deepEqual(bytesOf(dir.path("t.db")), noteTable([[1, "é]"], [2, '"']]));
});

test("pack refuses a bad row with its place, and leaves the store as it was", () => {
  const old = noteTable([[1, "kept"]]);
  using dir = scratch({ "t.zig": NOTE, "t.db": old });
  const good = '{"id":1,"value":{"text":"a"}}\n';
  const inputs = [
    [
      `${good}{"id":2,"value":{"txet":"b"}}`,
      /<stdin>:2:1: error: value: Note has no field "txet"[^]*did you mean text/,
    ],
    [`${good}{"id":-1,"value":{"text":"b"}}`, /2:1: error: id: -1 does not fit/],
    [`[${good}`, /never closed/],
    [`${good}{"id":2,value}`, /2:1: error: this row is not valid JSON/],
    ["[".repeat(200_000), /nested more than/],
  ] as const;
  for (const [input, message] of inputs) {
    const { status, stderr } = ziq(["store", "pack", "t.db"], { cwd: dir.dir, input });
    assert.equal(status, 1);
    assert.match(stderr, message);
  }
  assert.deepEqual(bytesOf(dir.path("t.db")), old);
  ziqOk(["store", "pack", "t.db"], { cwd: dir.dir, input: "" });
  assert.deepEqual([bytesOf(dir.path("t.db")), bytesOf(dir.path("t.db.bak"))], [
    noteTable([]),
    old,
  ]);
});

test("pack keeps the old file whenever a record has no successor, and only then", () => {
  const row = (id: number, text = "new") => ({ id, value: { text } });
  const event = (timestamp: number) => ({ parent_id: 1, timestamp, value: { text: "new" } });
  const table = noteTable([[1, "a"], [2, "b"]]);
  const events = noteEvents([[1, 5, "a"], [1, 5, "b"]]);
  const cases = [
    [table, [], /no rows to pack/],
    [table, [row(2)], /leave out 1 record of the old 2/],
    [table, [row(3), row(4), row(5)], /leave out 2 records/],
    [table, [row(2), row(1), row(3)]],
    [joined(table, Uint8Array.of(1)), [row(1), row(2)], /no whole record/],
    [events, [event(5), event(6)], /leave out 1 record/],
    [events, [event(5), event(5)]],
    [events, [row(1), row(2)], /did not hold records of this type/, "table"],
    [new TextEncoder().encode("a letter, not a store"), [row(1)], /of this type/, "table"],
    [noteTable([]), []],
  ] as const;
  for (const [old, rows, warning, kind] of cases) {
    using dir = scratch({ "t.zig": NOTE, "t.db": old });
    const args = ["store", "pack", "t.db", "--type", "Note", ...kind ? ["--kind", kind] : []];
    const { status, stderr } = ziq(args, { cwd: dir.dir, input: JSON.stringify(rows) });
    assert.equal(status, 0, stderr);
    assert.deepEqual(readdirSync(dir.dir).sort(), [
      "t.db",
      ...warning ? ["t.db.bak"] : [],
      "t.zig",
    ]);
    if (warning === undefined) continue;
    assert.match(stderr, warning);
    assert.deepEqual(bytesOf(dir.path("t.db.bak")), old);
  }
});

test("pack with no source keeps no copy for an edited value", () => {
  using dir = scratch({ "t.db": noteTable([[1, "first note"], [2, "second note"]]) });
  const input = ziqOk(["store", "dump", "t.db"], { cwd: dir.dir }).replace("first", "edited");
  ziqOk(["store", "pack", "t.db"], { cwd: dir.dir, input });
  assert.deepEqual(bytesOf(dir.path("t.db")), noteTable([[1, "edited note"], [2, "second note"]]));
  assert.deepEqual(readdirSync(dir.dir), ["t.db"]);
});

test("pack takes its type from another store, with no source at all", () => {
  using dir = scratch({ "old.db": bytesOf(fixture("uuid-keys/teams.db")) });
  const input = ziqOk(["store", "dump", "old.db"], { cwd: dir.dir });
  ziqOk(["store", "pack", "new.db", "--like", "old.db"], { cwd: dir.dir, input });
  assert.deepEqual(bytesOf(dir.path("new.db")), bytesOf(dir.path("old.db")));
});

test("pack tells a plain stream's one list from a list of rows", () => {
  using dir = scratch({ "t.zig": "const Pair = [2]u8;" });
  for (const input of ["[1,2]", "[[1,2]]"]) {
    ziqOk(["store", "pack", "p.s2s", "--type", "Pair"], { cwd: dir.dir, input });
    assert.deepEqual([...bytesOf(dir.path("p.s2s")).subarray(8)], [1, 2]);
  }
});
