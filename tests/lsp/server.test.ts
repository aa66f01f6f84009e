import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Editor } from "../../bench/lsp_client.ts";
import { openDatabase } from "../../mod.ts";
import { environment, scratch, ZIQ } from "../support/cli.ts";

const TYPES = `pub const Config = struct {
    name: []const u8,
    /// Where to listen.
    @"é😀": u8 = 0, port: u16 = 8080,
    mode: enum { fast, safe },
};
const config: Config = @import("config.zon");
`;
const SCHEMA = "// Someone who writes.\nUser (name: str, age: int, posts: []Post.author)\n" +
  "Post (title: str @required, author: User)\n";

const start = () => Editor.start(ZIQ, { env: environment() });
const documentOf = (text) => TextDocument.create("", "", 0, text);
const marked = (text, found) => found.map(({ range }) => documentOf(text).getText(range));
const applied = (text, edits) => TextDocument.applyEdits(documentOf(text), edits);
/** The position just after a part of a text. */
const after = (text, part) => ({
  position: documentOf(text).positionAt(text.indexOf(part) + part.length),
});
const labels = (items) => items.map(({ label }) => label);

test("ZON is served from its Zig type, in UTF-16 positions and with CRLF", async () => {
  using dir = scratch({ "build.zig": "", "src/main.zig": TYPES });
  await using editor = await start();
  const path = dir.path("src/config.zon");
  let text =
    '\ufeff.{\r\n    // 日本\r\n    // 語\r\n    .name = "😀é", .prot = 1,   .mode = "safe",\r\n}\r\n';
  const found = await editor.open(path, text);
  assert.deepEqual(marked(text, found), ["prot", '"safe"']);
  assert.match(found[0].message, /has no field \.prot\ndid you mean \.port\?/);

  const actions = await editor.ask("codeAction", path, {
    range: found[0].range,
    context: { diagnostics: [] },
  });
  assert.deepEqual(actions.map(({ title }) => title), [
    "write .port",
    "write .safe",
    "apply every sure fix",
  ]);
  const [edit] = Object.values(actions[2].edit.changes)[0];
  assert.deepEqual(await editor.edit(path, edit.newText, edit.range), []);
  text = applied(text, [edit]);
  assert.ok(text.endsWith('"😀é", .port = 1,   .mode = .safe,\r\n}\r\n'));

  const hover = await editor.ask("hover", path, after(text, ".po"));
  assert.equal(hover.contents.value, "```zig\nport: u16 = 8080\n```");
  assert.deepEqual(marked(text, [hover]), [".port"]);
  const definition = await editor.ask("definition", path, after(text, ".po"));
  assert.equal(fileURLToPath(definition.uri), dir.path("src/main.zig"));
  assert.deepEqual(marked(TYPES, [definition]), ["port"]);
  const items = await editor.ask("completion", path, after(text, ".sa"));
  assert.equal(applied(text, [items[0].textEdit]), text.replace("safe", "fast"));

  const symbols = await editor.ask("documentSymbol", path);
  assert.deepEqual(marked(text, symbols), ['.name = "😀é"', ".port = 1", ".mode = .safe"]);
  assert.deepEqual(await editor.ask("foldingRange", path), [
    { startLine: 0, endLine: 3 },
    { startLine: 1, endLine: 2, kind: "comment" },
  ]);
  const layout = { options: { tabSize: 4, insertSpaces: true } };
  assert.equal(
    applied(text, await editor.ask("formatting", path, layout)),
    text.replace(/, +\./g, ",\r\n    ."),
  );

  text = '.{ .name = "a", .mode = .safe, .port = 300 }';
  assert.deepEqual(await editor.edit(path, text), []);
  writeFileSync(dir.path("src/main.zig"), TYPES.replace("u16 = 8080", "u8 = 1"));
  assert.deepEqual(marked(text, await editor.diagnostics(path, ({ length }) => length > 0)), [
    "300",
  ]);
  await editor.open(dir.path("src/main.zig"), TYPES);
  await editor.diagnostics(path, ({ length }) => length === 0);

  const [missing] = await editor.edit(path, '.{\n    .name = "a",\n}\n');
  const [add] = await editor.ask("codeAction", path, {
    range: missing.range,
    context: { diagnostics: [] },
  });
  assert.equal(Object.values(add.edit.changes)[0][0].newText, "    .mode = .fast,\n");
  text = ".{ .name = , .port = -1 }";
  assert.deepEqual(marked(text, await editor.edit(path, text)), [",", "-1"]);
  assert.deepEqual(await editor.ask("formatting", path, layout), []);

  const manifest =
    '.{ .name = "old", .version = "1.0.0", .paths = .{ "build.zig", "gone" }, .dependencies = .{ .a = .{ .path = "src" } } }';
  const manifestPath = dir.path("build.zig.zon");
  assert.deepEqual(marked(manifest, await editor.open(manifestPath, manifest)), [
    '"old"',
    '"gone"',
  ]);
  assert.deepEqual(
    labels(await editor.ask("completion", manifestPath, after(manifest, ".a = .{ "))),
    [".url", ".hash", ".lazy"],
  );

  const settings = '.{ .thraeds = 2, .zon = .{.{ .files = "é/*", .type = "Confg" }} }';
  await editor.open(dir.path("ziq.zon"), settings);
  const both = await editor.diagnostics(dir.path("ziq.zon"), ({ length }) => length === 2);
  assert.deepEqual(marked(settings, both), ['"Confg"', "thraeds"]);
  const keys = labels(await editor.ask("completion", dir.path("ziq.zon"), after(settings, ".thr")));
  assert.ok(keys.includes(".threads") && keys.includes(".schema"));
});

test("queries are served from the project's schema, be it a file or a database", async () => {
  using dir = scratch({ "a/app.schema": SCHEMA, "b/ziq.zon": '.{ .db = "data" }' });
  await (await openDatabase(dir.path("b/data"), { schema: "Cat (name: str)" })).close();
  await using editor = await start();
  const path = dir.path("a/queries/top.ziql");
  const text =
    "GRAB User {name = '😀' AND agee > $age};\r\nGRAB Post [ROUND(author.age)];\r\nGRAB Tag";
  assert.deepEqual(marked(text, await editor.open(path, text)), ["agee", "Tag"]);
  const items = await editor.ask("completion", path, after(text, "author.a"));
  assert.deepEqual(labels(items), ["id", "name", "age", "posts"]);
  const hover = async (part) => (await editor.ask("hover", path, after(text, part))).contents.value;
  assert.equal(await hover("author.a"), "```ziql\nage: int\n```");
  assert.match(await hover("GRAB Po"), /title: str @required/);
  assert.match(await hover("ROU"), /ROUND\(/);

  const schemaPath = dir.path("a/app.schema");
  const broken = `${SCHEMA}Tag (é: strr)`;
  assert.deepEqual(marked(broken, await editor.open(schemaPath, broken)), ["strr"]);
  assert.ok(
    labels(await editor.ask("completion", schemaPath, after(broken, "é: s"))).includes("str"),
  );
  assert.match(
    (await editor.ask("hover", schemaPath, after(broken, "author: U"))).contents.value,
    /who writes/,
  );
  await editor.diagnostics(path, ([first]) => /app\.schema:4: unknown type/.test(first.message));
  await editor.edit(schemaPath, `${SCHEMA}Tag (é: str)`);
  assert.deepEqual(marked(text, await editor.diagnostics(path, ([f]) => f.severity === 1)), [
    "agee",
  ]);

  const cats = "GRAB Cat [nmae]";
  assert.deepEqual(marked(cats, await editor.open(dir.path("b/cats.ziql"), cats)), ["nmae"]);
});
