import assert from "node:assert/strict";
import { chmodSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import * as zon from "../../lib/zon/mod.ts";
import { scratch } from "../support/cli.ts";

const { loadZon, parseZon, ZonCall, ZonDocument, ZonEnum } = zon;
type Edit = (document: zon.ZonDocument) => unknown;

/** `⏎` stands for a line break. Each case runs with LF, and with CRLF and a byte order mark. */
function edits(cases: [before: string, edit: Edit, after: string][]) {
  for (const [before, edit, after] of cases) {
    for (const [mark, lineEnd] of [["", "\n"], ["\ufeff", "\r\n"]]) {
      const dress = (text: string) => mark + `${text}⏎`.replaceAll("⏎", lineEnd);
      const document = ZonDocument.parse(dress(before));
      edit(document);
      assert.equal(document.toString(), dress(after), `${before} ${edit}`);
    }
  }
}

const THREE = ".{⏎  // A⏎  .a = 1, // a⏎  // B⏎  .b = 2, // b⏎⏎  .c = 3, // c⏎  // end⏎}";

test("set changes only the value", () =>
  edits([
    [".{ .a = 1, .big = 0xffff_ffff_ffff_ffff }", (d) =>
      d.set("a", 2), ".{ .a = 2, .big = 0xffff_ffff_ffff_ffff }"],
    [".{.a=0xff ,.b=1}", (d) =>
      d.set("a", 255).set("b", ZonDocument.parse("0b1")), ".{.a=0xff ,.b=0b1}"],
    [".{⏎\t.a = 1⏎}", (d) =>
      d.set("b.c", 2), ".{⏎\t.a = 1,⏎\t.b = .{⏎\t\t.c = 2,⏎\t}⏎}"],
    [".{⏎    .deps = .{},⏎}", (d) =>
      d.set('deps.@"a-b"', 1), '.{⏎    .deps = .{⏎        .@"a-b" = 1,⏎    },⏎}'],
    [".{⏎  .a =⏎  \\\\x⏎  ,⏎}", (d) =>
      d.set("a", 1), ".{⏎  .a = 1,⏎}"],
    [".{⏎    1,  2,⏎    30, 4,⏎}", (d) =>
      d.set("[-2]", 300), ".{⏎    1,   2,⏎    300, 4,⏎}"],
  ]));

test("append and insert follow the tuple's layout", () =>
  edits([
    [".{⏎// two⏎2,⏎}", (d) => d.append("", 3), ".{⏎// two⏎2,⏎3,⏎}"],
    [".{⏎// two⏎2,⏎}", (d) => d.insert("", 0, 1), ".{⏎1,⏎// two⏎2,⏎}"],
    [".{1}", (d) => d.append(".", 2), ".{ 1, 2 }"],
    [".{⏎ 1 // one⏎}", (d) => d.append("", 2), ".{⏎ 1, // one⏎ 2⏎}"],
    [".{⏎    // none⏎}", (d) => d.append("", 1), ".{⏎    // none⏎    1,⏎}"],
    [".{ 1, 3 }", (d) => d.insert("", 1, 2).remove("", 0), ".{ 2, 3 }"],
  ]));

test("delete takes the comment beside an entry and no other", () =>
  edits([
    [THREE, (d) => d.delete("a"), THREE.replace("  .a = 1, // a⏎", "")],
    [THREE, (d) => d.delete("b"), THREE.replace("  .b = 2, // b⏎", "")],
    [THREE, (d) => d.delete("c"), THREE.replace("  .c = 3, // c⏎", "")],
    [".{⏎  .a = 1, // a⏎}", (d) => d.delete("a"), ".{}"],
    [".{ .a = 1, .b = 2 }", (d) => d.delete("b"), ".{ .a = 1 }"],
    [".{⏎ 1, 2, // row⏎}", (d) => d.delete("[1]"), ".{⏎ 1, // row⏎}"],
  ]));

test("a move carries comments, and a rename stays in place", () =>
  edits([
    [THREE, (d) => d.rename("b", "if"), THREE.replace(".b =", '.@"if" =')],
    [
      ".{⏎    // A⏎    .a = 0x1, // a⏎    .b = .{},⏎}",
      (d) => d.move("a", "b.x"),
      ".{⏎    .b = .{⏎        // A⏎        .x = 0x1, // a⏎    },⏎}",
    ],
    [".{ 1, 2, 3 }", (d) => d.move("[0]", "[2]"), ".{ 2, 3, 1 }"],
  ]));

test("replace and merge keep spellings", () =>
  edits([
    ['.{ .ab = "\\x61b \\u{e9} ab" } // ab', (d) =>
      d.replace("ab", '"'), '.{ .ab = "\\" \\u{e9} \\"" } // ab'],
    [
      ".{⏎    .a = .{ .x = 0x1, .y = .{ 1, 2 } }, // a⏎}",
      (d) =>
        d.merge(ZonDocument.parse(".{\n  .a = .{ .x = 1, .y = .{3} },\n  // B\n  .b = 0o7,\n}")),
      ".{⏎    .a = .{ .x = 0x1, .y = .{3} }, // a⏎    // B⏎    .b = 0o7,⏎}",
    ],
  ]));

test("an edit that fails changes nothing", () => {
  const text = ".{ .name = 1, .b = .{ .c = .{1} } }";
  const document = ZonDocument.parse(text);
  assert.throws(() => document.set("name.x", 1), /\.name is a number, which has no fields/);
  assert.throws(() => document.set("b.c[2]", 1), /has 1 item, so there is no \[2\]/);
  assert.throws(() => document.append("b", 1), /not a tuple/);
  assert.throws(() => document.move("nmae", "x"), /did you mean name/);
  assert.throws(() => document.move("name", "b"), /already exists/);
  assert.throws(() => document.move("b", "b.d"), /into itself/);
  assert.throws(() => document.move("name", "b.c[5]"), { code: "not-found" });
  assert.throws(() => document.set("a..b", 1), /cannot read the path/);
  assert.equal(document.toString(), text);
});

test("getters, find, diff and equality", () => {
  const document = ZonDocument.parse(
    '.{ .s = "hi", .n = 1.5, .i = 0x10, .e = .on, .l = .{}, .b = true }',
  );
  const got = [
    document.getString("s"),
    document.getNumber("n"),
    document.getInteger("i"),
    document.getEnum("e"),
  ];
  assert.deepEqual([...got, document.getArray("l"), document.getBoolean("b")], [
    "hi",
    1.5,
    16,
    "on",
    [],
    true,
  ]);
  assert.equal(document.getString("s.missing"), undefined);
  assert.throws(() => document.getInteger("n"), /\.n is a number, but must be an integer/);
  assert.deepEqual(document.find("h"), [".s"]);
  const other = { b: true, l: [7], e: new ZonEnum("on"), i: 16, n: 2 };
  assert.deepEqual(document.diff(other), [
    { path: ".s", before: "hi" },
    { path: ".n", before: 1.5, after: 2 },
    { path: ".l[0]", after: 7 },
  ]);
  assert.ok(ZonDocument.from(document.toValue()).equals(document));
  const same = (a: string, b: string) => ZonDocument.parse(a).equals(ZonDocument.parse(b));
  assert.deepEqual([same("1e2", "100"), same("0x.8", "0.5"), same("nan", "nan")], [
    true,
    true,
    true,
  ]);
  assert.deepEqual([same("0.0", "-0.0"), same("0.1", "0.10000000000000000001")], [false, false]);
});

test("save keeps a backup, and refuses a file that has changed", async () => {
  using files = scratch({ "a.zon": ".{ .n = 1 }\n", "b.zon": "2" });
  const path = files.path("a.zon");
  chmodSync(path, 0o600);
  const document = await ZonDocument.load(path);
  await document.set("n", 2).save({ backup: true });
  assert.deepEqual([await loadZon(path), await loadZon(`${path}.bak`)], [{ n: 2 }, { n: 1 }]);
  assert.equal(statSync(`${path}.bak`).mode & 0o777, 0o600);
  writeFileSync(path, ".{ .n = 7 }\n");
  await assert.rejects(document.set("n", 3).save(), { code: "conflict" });
  await assert.rejects(document.save({ path: files.path("b.zon") }), /already exists/);
  await document.reload();
  await document.set("m", document.get("n")).save();
  assert.equal(readFileSync(path, "utf8"), ".{ .n = 7, .m = 7 }\n");
});

test("extensions are off unless asked for, and edits keep them as written", async () => {
  const text =
    '.{ .a = @import("sub/a.zon"), .at = date("2024-01-31"), .is = .not(.encased(0x4, .gem)), .n = twice(2) }';
  using files = scratch({ "root.zon": text, "sub/a.zon": '.{@import("../b.zon")}', "b.zon": "7" });
  assert.equal(zon.checkZon(text).length, 5);
  const options = { extensions: true, functions: { twice: (n: zon.ZonValue) => Number(n) * 2 } };
  const document = await ZonDocument.load(files.path("root.zon"), options);
  assert.deepEqual(document.toValue(), {
    a: [7],
    at: new Date("2024-01-31"),
    is: new ZonCall("not", [new ZonCall("encased", [4, new ZonEnum("gem")])]),
    n: 4,
  });
  assert.throws(() => document.set("a[0]", 1), /edit the imported file/);
  assert.equal(
    document.set("z", new Date(0)).toString(),
    text.replace(/ }$/, ', .z = date("1970-01-01T00:00:00Z") }'),
  );
  assert.throws(() => parseZon('\ndate("2023-02-29")', options), { line: 2 });
});

test("imports cannot loop or leave the folder", async () => {
  using files = scratch({ "secret.zon": "1", "in/b.zon": '@import("./a.zon")' });
  symlinkSync("../secret.zon", files.path("in/link.zon"));
  const importing = (target: string) => {
    writeFileSync(files.path("in/a.zon"), `@import(${JSON.stringify(target)})`);
    return loadZon(files.path("in/a.zon"), { extensions: true });
  };
  await assert.rejects(importing("b.zon"), /cycle: a\.zon -> b\.zon -> a\.zon/);
  await assert.rejects(
    importing("none.zon"),
    /a\.zon:1:1: cannot import "none\.zon".*no such file/,
  );
  for (
    const target of [
      "../secret.zon",
      "x/../../secret.zon",
      "..\\secret.zon",
      files.path("secret.zon"),
      "link.zon",
    ]
  ) {
    await assert.rejects(importing(target), /outside the folder/);
  }
});
