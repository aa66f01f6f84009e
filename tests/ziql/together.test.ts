// Nested values, exact numbers and the rules of a schema, used together.
import assert from "node:assert/strict";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";

const SCHEMA = `
Shop (name: str @required @unique @nocase, at: datetime @updated)
Item (
  code: str @required, price: decimal(2) @check {price >= 0}, data: bytes, extra: any,
  size: (w: int, unit: enum('cm' 'in') = 'cm', box: (count: int = 1, label: str)),
  shop: Shop, stockists: []Shop @cascade,
  @unique(shop, code), @check {code != ''},
)`;
const LARGEST = "92233720368547758.07";
const open = () => openDatabase(":memory:", { schema: SCHEMA });

test("$rows stores what insert does, whatever rows its plan last met", async () => {
  await using db = await open();
  const [a, b] = await db.run("ADD Shop (name = 'a') ('b')");
  const batches = [
    [{ code: "x", price: "1.50", size: { w: 2 }, shop: a }],
    [{ code: "y", size: null, stockists: [b, { id: a }], data: Uint8Array.of(1) }, { code: "z" }],
    [],
    [{ code: "w", extra: { id: a, list: [1, null] }, size: { box: null }, shop: null }],
  ];
  const all = "GRAB Item [code, price, data, extra, size, shop.name, stockists [name]]";
  for (const rows of batches) await db.run("ADD Item $rows", { rows });
  const added = await db.run(all);
  assert.equal(added.length, 4);
  await db.run("DELETE Item");
  await db.insert("Item", batches.flat());
  assert.deepEqual(added, await db.run(all));
});

test("an error in $rows names the object", async () => {
  await using db = await open();
  const [shop] = await db.run("ADD Shop (name = 'a')");
  for (
    const [row, kind] of [
      [{}, "required"],
      [{ code: null }, "required"],
      [{ code: "x", shop }, "unique"],
      [{ code: "y", price: -1 }, "check"],
      [{ code: "y", size: { unit: "m" } }, "enum"],
    ]
  ) {
    const rows = [{ code: "x", shop }, row];
    await assert.rejects(db.run("ADD Item $rows", { rows }), { kind, message: /\$rows\[1\]: / });
  }
});

test("a struct that a write to one field makes has its defaults, and no other changes", async () => {
  await using db = await open();
  await db.run("ADD Item (code = 'a', size = null) ('b', (unit = null, box = null))");
  assert.deepEqual(await db.run("UPDATE Item TO (size.w = 3) => GRAB Item [size]"), [
    { size: { w: 3, unit: "cm", box: { count: 1, label: null } } },
    { size: { w: 3, unit: null, box: null } },
  ]);
  const replace = `UPDATE Item {code = 'a'} TO (size = null) => ADD Shop (name = 's') => s
    => UPDATE Item TO (shop = s)
    => ADD Item (code = 'a', shop = s, size.w = 4) ('b', s, 4) ON (shop, code) REPLACE`;
  assert.deepEqual(await db.run(`${replace} => GRAB Item [size]`), [
    { size: { w: 4, unit: "cm", box: { count: 1, label: null } } },
    { size: { w: 4, unit: null, box: null } },
  ]);
});

test("a link array cascades from any of its targets", async () => {
  await using db = await open();
  await db.run(`ADD Shop (name = 'a') ('b')
    => ADD Item (code = 'both', stockists = Shop) ('b', Shop {name = 'B'}) ('neither', [])`);
  const left = await db.run("DELETE Shop {name = 'A'} => GRAB Item [code]");
  assert.deepEqual(left, [{ code: "b" }, { code: "neither" }]);
});

test("a decimal that overflows is an error that shows decimals", async () => {
  await using db = await open();
  await db.run(`ADD Item (code = 'a', price = ${LARGEST}) ('b', 1)`);
  for (
    const [member, message] of [
      ["price + 1", /58\.07 \+ 1\.00 does not fit decimal\(2\)/],
      ["price * price", /58\.07 does not fit decimal\(4\)/],
      ["ROUND(price, 1)", /58\.10 does not fit decimal\(2\)/],
      ["SUM(price)", /59\.07, which does not fit decimal\(2\)/],
      ["COUNT, SUM(price)", /59\.07, which does not fit decimal\(2\)/],
      ["RUNNING_SUM(price)", /59\.07 does not fit decimal\(2\)/],
    ]
  ) await assert.rejects(db.run(`GRAB Item [${member}]`), { message }, member);
});

test("imported JSON text takes a path after a migration, and other text says how to", () => {
  using folder = scratch({
    "t.json": '[{"n": 1, "doc": {"a": 7}}]',
    "next.schema": "T (n: int @index, body: str @was(doc))",
    "plain.schema": "T (n: int, body: str)",
    "any.schema": "T (n: int, body: any)",
  });
  const run = (...args) => ziqOk(args, { cwd: folder.dir });
  const path = (db, value) => run("run", "--db", db, `GRAB T [a: ${value}]`);
  run("db", "new", "db");
  run("import", "T", "t.json", "--create", "--db", "db");
  run("schema", "migrate", "next.schema", "--db", "db");
  assert.equal(path("db", "body.a"), '[{"a":7}]\n');
  run("db", "new", "plain", "--schema", "plain.schema");
  const add = `ADD T (body = '{"a": 7}'); GRAB T [body.a]`;
  assert.match(ziq(["run", "--db", "plain", add], { cwd: folder.dir }).stderr, /JSON\(x\)\.field/);
  run("run", "--db", "plain", add.split(";")[0]);
  assert.equal(path("plain", "JSON(body).a"), '[{"a":7}]\n');
  run("schema", "migrate", "any.schema", "--db", "plain");
  assert.equal(path("plain", "body.a"), '[{"a":7}]\n');
});

test("schema describe lists the rules", () => {
  using folder = scratch({ "s.schema": SCHEMA });
  const run = (...args) => ziqOk(args, { cwd: folder.dir });
  run("db", "new", "db", "--schema", "s.schema");
  const rows = JSON.parse(run("schema", "describe", "--db", "db", "--format", "json"));
  const having = (key) => rows.filter((row) => row[key]).map((row) => `${row.member} ${row[key]}`);
  assert.deepEqual(["cascade", "nocase", "updated", "checks", "keys"].flatMap(having), [
    "stockists true",
    "name true",
    "at true",
    "id {code != ''}",
    "price {price >= 0}",
    "id @unique(shop, code)",
  ]);
});

test("a partial update keeps an array for which null is given", async () => {
  const schema = "T (tags: []str, parts: [](n: int), peers: []T)";
  await using db = await openDatabase(":memory:", { schema });
  const [id] = await db.run(
    "ADD T (tags = ['a'], parts = [(n = 1)]) => t => UPDATE t TO (peers = t)",
  );
  const update = `UPDATE T TO (tags = COALESCE($tags, tags), parts = COALESCE($parts, parts),
    peers = COALESCE(null, peers)) => GRAB T [tags, parts, peers [id]]`;
  const peers = [{ id }];
  assert.deepEqual(await db.run(update, { tags: null, parts: [{ n: 2 }] }), [{
    tags: ["a"],
    parts: [{ n: 2 }],
    peers,
  }]);
  assert.deepEqual(await db.run(update, { tags: [], parts: null }), [{
    tags: [],
    parts: [{ n: 2 }],
    peers,
  }]);
});

test("arithmetic inside an any changes numbers, exactly, and nothing else", async () => {
  await using db = await open();
  const before = [{ n: 2n ** 60n }, { n: 0.5 }, { n: "1" }, { m: 1 }, 7, null];
  await db.insert("Item", before.map((extra) => ({ code: "x", extra })));
  const after = await db.run("UPDATE Item TO (extra.n += 1, extra.n *= 2) => GRAB Item [extra]");
  assert.deepEqual(after.map(({ extra }) => extra), [
    { n: 2n ** 61n + 2n },
    { n: 3 },
    ...before.slice(2),
  ]);
});

test("a partial update takes ids for links", async () => {
  await using db = await open();
  const [a, b] = await db.run("ADD Shop (name = 'a') ('b')");
  await db.run("ADD Item (code = 'x', shop = $a, stockists = $a)", { a });
  const update =
    `UPDATE Item TO (shop = COALESCE($one, shop), stockists = COALESCE($many, stockists))
    => GRAB Item [one: shop.name, many: stockists.name]`;
  assert.deepEqual(await db.run(update, { one: b, many: null }), [{ one: "b", many: ["a"] }]);
  assert.deepEqual(await db.run(update, { one: null, many: [b] }), [{ one: "b", many: ["b"] }]);
  await assert.rejects(db.run(update, { one: crypto.randomUUID(), many: null }), { kind: "link" });
});
