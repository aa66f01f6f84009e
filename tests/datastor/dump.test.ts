import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { hex } from "../../lib/codecs/s2s/hash.ts";
import { describeStore } from "../../lib/datastor/inspect/describe.ts";
import { valueTypes } from "../../lib/datastor/inspect/match.ts";
import { openStore } from "../../lib/datastor/inspect/open.ts";
import { JsonText } from "../../lib/datastor/rewrite/json_rows.ts";
import { packRows } from "../../lib/datastor/rewrite/pack.ts";
import { readDeclarations } from "../../lib/datastor/inspect/zig_files.ts";
import { grab } from "../../mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { corpus, testWith } from "../support/outside.ts";
import {
  bytesOf,
  counted,
  dumped,
  fixture,
  FIXTURES,
  joined,
  messages,
  NOTE,
  noteEvents,
  noteTable,
  store,
  text,
  u64,
} from "./support.ts";

async function checkCases(root: string, pick: RegExp) {
  const cases = JSON.parse(readFileSync(join(root, "index.json"), "utf8")).filter((
    { file }: { file: string },
  ) => pick.test(file));
  assert.ok(cases.length >= 14);
  for (const { file, kind, key, type, records, hash, torn_bytes } of cases) {
    const path = join(root, file);
    const options = /2023.(cats|dogs)/.test(file) ? { type } : {};
    assert.equal((await dumped(path, options)).text, readFileSync(`${path}.ndjson`, "utf8"), file);
    using opened = await openStore(path, options);
    const found = describeStore(opened);
    // In 2023 a tree was a table whose rows had parents, and the index lists it so.
    const expectedKind = file === "upstream-2023/forrest.db" ? "tree-2023" : kind;
    assert.deepEqual([
      found.kind + (found.is2023 ? "-2023" : ""),
      found.records,
      found.damage.length,
    ], [
      expectedKind,
      records,
      torn_bytes ? 1 : 0,
    ], file);
    if (records > 0) {
      assert.deepEqual([found.key, found.type, found.hash], [
        found.is2023 ? "serial" : key,
        type,
        hash,
      ], file);
    }

    const declarations = readDeclarations([dirname(path)]);
    const rows = new JsonText(bytesOf(`${path}.ndjson`), file);
    const { content } = packRows(rows, {
      path: "out",
      declarations,
      types: valueTypes(declarations),
    });
    assert.equal(
      hex(joined(...content)),
      hex(bytesOf(path).subarray(0, opened.bytes.size - (torn_bytes ?? 0))),
      file,
    );
  }
}

test("every case is found, dumped, described and packed back exactly", () =>
  checkCases(FIXTURES, /./));

const SHARED = corpus("datastor");
testWith(
  [SHARED],
  "so is every sample file of datastor.zig, in both layouts",
  () => checkCases(SHARED.path, /^upstream/),
);

test("dump piped to pack gives the same bytes, whatever the JSON form", () => {
  using dir = scratch();
  for (
    const [file, format] of [["floats/samples.db", "json"], ["odd-ints/frames.db", "ndjson"], [
      "plain-stream/preferences.s2s",
      "json",
    ]]
  ) {
    const input = ziqOk(["store", "dump", fixture(file), "--format", format]);
    ziqOk(["store", "pack", dir.path("out"), "--types", dirname(fixture(file))], { input });
    assert.deepEqual(bytesOf(dir.path("out")), bytesOf(fixture(file)), file);
  }
});

test("tables and CSV spread the value over columns, and keep every digit", () => {
  const lines = (file: string, ...flags: string[]) =>
    ziqOk(["store", "dump", fixture(file), ...flags]).split("\n");
  assert.deepEqual(lines("scene-tree/scene.db", "--format", "csv", "--limit", "2"), [
    "id,parent_id,name,shape,style.fill,style.stroke.width,style.stroke.dashed",
    '1,0,poster,"{""group"":null}",,,',
    '2,1,sky,"{""group"":null}","[135,206,235,255]",,',
    "",
  ]);
  assert.match(
    lines("odd-ints/frames.db", "--format", "table").join(),
    /18446744073709551615.*340282366920938463463374607431768211455/,
  );
  assert.match(
    lines("bookshelf/books.db", "--format", "table")[2],
    /^ 1 +Middlemarch +George Eliot +1871 +880 +4\.7 +false$/,
  );
});

test("columns for a query are identifiers, and never clash", async () => {
  using dir = scratch({
    "t.zig":
      'const T = struct { id: u8, @"a b": struct { c: ?u8 }, a_b_c: bool, u: union(enum) { x: u8, y } };',
    "t.db": counted("structu64structu8structoptionalu8boolunionenum.exhaustiveu1x\0y\x01u8void", [[
      ...u64(1),
      2,
      1,
      3,
      1,
      0,
      4,
    ]]),
  });
  const [row] = await grab("", dir.path("t.db"), { nested: false });
  assert.deepEqual(row, { id: 1, value_id: 2, a_b_c: 3, value_a_b_c: true, u: "x", u_x: 4 });
});

test("a tie is settled by the declarations that name the store, or else by --type", () => {
  const twins =
    "const Car = struct { plate: []const u8, doors: u8, litres: f32 };\nconst Bike = struct { frame: []const u8, gears: u8, kg: f32 };\n";
  using dir = scratch({
    "data/bikes.db": bytesOf(fixture("twins/bikes.db")),
    "bare.zig": `${twins}const db = datastor.Table(Car).init(gpa, "cars.db");`,
    "app/build.zig": "",
    "app/src/types.zig":
      `${twins}pub const First = datastor.Table(Car);\npub const Second = datastor.Table(Bike);`,
    "app/src/main.zig":
      'const t = @import("types.zig"); const path = "saves/x.db"; fn main() void { _ = t.Second.init(gpa, path); }',
    "app/saves/x.db": bytesOf(fixture("twins/bikes.db")),
  });
  const run = (...args: string[]) =>
    ziq(["store", "dump", "data/bikes.db", "--types", "bare.zig", ...args], { cwd: dir.dir });
  const tied = run();
  assert.deepEqual([tied.status, tied.stdout], [1, ""]);
  assert.match(tied.stderr, /2 types match.*Car, Bike\n.*--type[^]*bare.zig:2:7: note: Bike/);
  assert.equal(JSON.parse(run("--type", "Bike").stdout)[0].value.gears, 21);
  assert.match(run("--type", "u8").stderr, /u8 does not match.*\n {2}it matches Car and Bike/);
  assert.equal(store(["dump", "app/saves/x.db"], dir.dir)[0].value.gears, 21);
});

test("what was skipped is explained only when nothing matches", () => {
  using dir = scratch({
    "a.zig": `${NOTE}const Odd = struct { list: other.List };`,
    "n.db": noteTable([[1, "a"]]),
    "x.db": counted("structu64u8", [[...u64(1), 1]]),
  });
  assert.equal(ziq(["store", "dump", "n.db", "--types", "a.zig"], { cwd: dir.dir }).stderr, "");
  const { status, stderr } = ziq(["store", "dump", "x.db", "--types", "a.zig"], { cwd: dir.dir });
  assert.equal(status, 1);
  assert.match(
    stderr,
    /no type matches the hash[^]*a.zig:2:28: note: Odd was skipped: no constant named "other"/,
  );
});

test("datastor.zon names the types and the parent table", () => {
  using dir = scratch({
    "src/t.zig": `${NOTE}const Twin = struct { other: []const u8 };`,
    "d/a.db": noteTable([[1, "one"]]),
    "d/b.events": noteEvents([[1, 5, "hi"]]),
    "d/datastor.zon":
      '.{ .types = "../src", .stores = .{ .{ .file = "a.db", .type = "Note" }, .{ .file = "b.events", .type = "Twin", .table = "a.db" } } }',
    "e/a.db": noteTable([]),
    "e/datastor.zon": ".{ .store = .{} }",
  });
  assert.deepEqual(store(["timeline", "d/b.events"], dir.dir), [{
    parent_id: 1,
    timestamp: 5,
    value: { other: "hi" },
    parent: { text: "one" },
  }]);
  assert.deepEqual(store(["info", "d"], dir.dir).map((row: { type: string }) => row.type), [
    "Note",
    "Twin",
  ]);
  assert.match(
    ziq(["store", "dump", "e/a.db"], { cwd: dir.dir }).stderr,
    /datastor.zon: error: .*no field "store"\n.*did you mean stores/,
  );
});

test("source is read however it was saved", async () => {
  const source = `// Café.\n${NOTE}`;
  const forms = [
    `\ufeff${source}`,
    source.replaceAll("\n", "\r"),
    Buffer.from(source, "latin1"),
    Buffer.from(`\ufeff${source}`, "utf16le"),
  ];
  for (const form of forms) {
    using dir = scratch({ "t.zig": form, "n.db": noteTable([[1, "a"]]) });
    assert.equal((await dumped(dir.path("n.db"))).text, '{"id":1,"value":{"text":"a"}}\n');
  }
});

test("a store can come from standard input", () => {
  const rows = ziqOk(
    ["store", "dump", "-", "--types", fixture("bookshelf"), "--format", "ndjson"],
    { input: bytesOf(fixture("bookshelf/books.db")) },
  );
  assert.equal(rows, readFileSync(fixture("bookshelf/books.db.ndjson"), "utf8"));
});

test("records of any size are read across windows, and a limit stops the reading", async () => {
  const notes = Array.from({ length: 3000 }, (_, i) => "é".repeat(i === 1500 ? 400_000 : i % 200));
  const whole = noteTable(notes.map((note, i) => [i + 1, note]));
  using dir = scratch({ "t.zig": NOTE, "big.db": whole, "cut.db": whole.subarray(0, -1) });
  const { text } = await dumped(dir.path("big.db"));
  assert.deepEqual(text.trimEnd().split("\n").map((line) => JSON.parse(line).value.text), notes);
  assert.equal(store(["dump", "cut.db", "--limit", "2"], dir.dir).length, 2);
});

test("a cut-off table is an error with its place, and a torn last event only a warning", () => {
  const events = noteEvents([[1, 1, "first"], [1, 2, "second"]]);
  using dir = scratch({
    "t.zig": NOTE,
    "cut.db": noteTable([[1, "a"], [2, "bcd"]]).subarray(0, -2),
    "torn.events": events.subarray(0, -3),
  });
  const cut = ziq(["store", "dump", "cut.db"], { cwd: dir.dir });
  assert.deepEqual([cut.status, JSON.parse(cut.stdout).length], [1, 1]);
  assert.match(cut.stderr, /^cut.db: byte 41: error: the file is cut off: .* row 2 of 2/);
  const torn = ziq(["store", "dump", "torn.events"], { cwd: dir.dir });
  assert.deepEqual([torn.status, JSON.parse(torn.stdout).length], [0, 1]);
  assert.match(torn.stderr, /^torn.events: byte 37: warning: the last event is torn/);
  const info = ziq(["store", "info", "cut.db", "torn.events", "none.db"], { cwd: dir.dir });
  assert.equal(info.status, 1);
  assert.deepEqual(
    JSON.parse(info.stdout).map((row: { damage: string }) => row.damage.slice(0, 7)),
    ["byte 41", "byte 37"],
  );
});

test("a cut anywhere gives the whole records before it, and says so", async () => {
  const stores = [[noteTable([[1, "ab"], [2, ""]]), [42, 66], "error"], [
    noteEvents([[1, 1, "ab"], [1, 2, ""]]),
    [34, 66],
    "warning",
  ]] as const;
  for (const [whole, ends, severity] of stores) {
    for (let size = severity === "error" ? 16 : 8; size < whole.length; size++) {
      using dir = scratch({ "t.zig": NOTE, x: whole.subarray(0, size) });
      const { scan } = await dumped(dir.path("x"));
      assert.equal(scan.count, ends.filter((end) => end <= size).length, `${size}`);
      assert.deepEqual(
        scan.damage.map((damage) => damage.severity),
        size === 34 && severity === "warning" ? [] : [severity],
        `${size}`,
      );
    }
  }
});

test("events appended after a torn one are still read, and the garbled one is not", async () => {
  const torn = noteEvents([[1, 1, "one"], [1, 2, "lost in part"]]);
  for (let missing = 1; missing < 36; missing++) {
    using dir = scratch({
      "t.zig": NOTE,
      x: joined(torn.subarray(0, -missing), noteEvents([[1, 3, "three"], [1, 4, "four"]])),
    });
    const { text, scan } = await dumped(dir.path("x"));
    assert.deepEqual(text.match(/"text":"[^"]*"/g), [
      '"text":"one"',
      '"text":"three"',
      '"text":"four"',
    ], `${missing}`);
    assert.throws(() => scan.check(), { code: "damaged" });
  }
});

test("impossible lengths and counts are refused without being believed", () => {
  using dir = scratch({
    "t.zig":
      `${NOTE}const Voids = struct { v: []const void }; const Many = struct { v: [1 << 50]void };`,
    "seven.db": Uint8Array.of(0, 0, 0, 0, 1, 0, 0),
    "long.s2s": messages("structsliceu8", [u64(2 ** 32)]),
    "voids.s2s": messages("structslicevoid", [u64(2n ** 60n)]),
    "many.s2s": messages("struct\0\0\0\0\0\0\x04\0void", [[]]),
    "count.db": joined(
      messages("u64", [u64(2n ** 60n)]),
      messages("structu64structsliceu8", [[...u64(1), ...text("a")]]),
    ),
    "rows.csv": "name,age\nAda,36\n",
  });
  const causes = {
    "seven.db": /ends after 7 bytes/,
    "long.s2s": /short of the length 4294967296 at byte 8/,
    "voids.s2s": /byte 8: error: .*limit of 1,000,000 items that take no bytes/,
    "many.s2s": /limit of 1,000,000 items/,
    "count.db": /after 1 of its 1152921504606846976 rows/,
    "rows.csv": /not a datastor file: it is text/,
  };
  for (const [file, cause] of Object.entries(causes)) {
    const { status, stderr } = ziq(["store", "dump", file], { cwd: dir.dir });
    assert.equal(status, 1, file);
    assert.match(stderr, cause);
  }
});
