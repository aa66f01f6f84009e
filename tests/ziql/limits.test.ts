// Input that is very deep is refused, and input that is only long works. Quadratic work on the
// full sizes would not end before the test runner gave up.
import assert from "node:assert/strict";
import { test } from "node:test";
import { openDatabase, ZiqError } from "../../mod.ts";
import { sized } from "../support/sizes.ts";

const SCHEMA =
  "T (n: int, key: int @unique, s: str, a: []int, next: T, all: []T, before: []T.next)";
const MANY = sized(10_000, 100_000);
const open = (schema = SCHEMA) => openDatabase(":memory:", { schema });
const times = (count: number, make) => Array.from({ length: count }, (_, i) => make(i));
const isLimit = (error) => error instanceof ZiqError && error.code === "limit";

test("nesting past the limit is refused, whatever nests", async () => {
  await using db = await open();
  const deep = (text: string) => text.repeat(200_000);
  for (
    const script of [
      `GRAB T ${deep("[all ")}`,
      `GRAB T {${deep("(")}`,
      `GRAB T {${deep("!")}n = 1}`,
      `GRAB T {${deep("NOT ")}n = 1}`,
      `GRAB T ${deep("{next IN ")}`,
      `GRAB T {a = ${deep("[")}`,
      `GRAB T${deep(".next")}`,
      `GRAB T {${deep("next.")}n = 1}`,
      `GRAB T |${deep("next.")}n|`,
      `GRAB T {IN T${deep(".next")}}`,
      `GRAB T ${`{${"next.".repeat(90)}next IN `.repeat(40)}T${"}".repeat(40)}`,
      `ADD T (a = ${deep("[")}`,
    ]
  ) await assert.rejects(db.run(script), isLimit, script.slice(0, 30));
  await assert.rejects(open(`T (a: []int = ${deep("[")}`), isLimit);
  await assert.rejects(open(`T ${deep("(")}`), ZiqError);
  const circle = [];
  circle.push(circle);
  await assert.rejects(db.run("GRAB T {a = $circle}", { circle }), /not a ZiQL value/);
});

test("nesting within the limit works, and each level is found once", async () => {
  await using db = await open();
  await db.run("ADD T (n = 1) => UPDATE T TO (next = T, all = T)");
  for (
    const filter of [
      `{${"(".repeat(90)}n = 1${")".repeat(90)}}`,
      `{${"next.".repeat(90)}n = 1}`,
      `${"{before ALLIN ".repeat(45)}T${"}".repeat(45)}`,
    ]
  ) assert.deepEqual(await db.run(`GRAB T [n] ${filter}`), [{ n: 1 }]);
  const nested = await db.run(`GRAB T ${"[next ".repeat(90)}[n]${"]".repeat(90)}`);
  assert.equal(JSON.stringify(nested), `[${'{"next":'.repeat(90)}{"n":1}${"}".repeat(90)}]`);
});

test("a huge token gives a short message", async () => {
  await using db = await open();
  for (const letter of ["é", "n", "9"]) {
    const word = letter.repeat(1_000_000);
    for (
      const script of [
        `GRAB ${word}`,
        `GRAB T {n = ${word}}`,
        `GRAB T {n = '${word}'}`,
        `GRAB T {s = $${word}}`,
      ]
    ) {
      await assert.rejects(
        db.run(script),
        (error) => error instanceof ZiqError && error.message.length < 3000,
      );
    }
  }
});

test(`an ADD of ${MANY * 2} tuples`, async () => {
  await using db = await open();
  const ids = await db.run(`ADD T (key = -1) ${times(MANY * 2 - 1, (i) => `(${i})`).join("")}`);
  assert.equal(new Set(ids).size, MANY * 2);
  assert.deepEqual(await db.run("GRAB T [COUNT, MAX(key)]"), [{
    count: MANY * 2,
    max_key: MANY * 2 - 2,
  }]);
});

test(`filters, lists, orders and edits of ${MANY} parts`, async () => {
  await using db = await open();
  await db.insert("T", times(30, (n) => ({ n, key: n, s: `<${n}>` })));
  const parts = (make, between: string) => times(MANY, make).join(between);
  const count = async (filter: string) => (await db.run(`GRAB T [COUNT] {${filter}}`))[0].count;
  assert.equal(await count(parts((i) => `key = ${i * 2}`, " OR ")), 15);
  assert.equal(await count(parts((i) => `s CONTAINS '<${i * 3}>'`, " OR ")), 10);
  assert.equal(await count(parts((i) => `n != ${i + 5}`, ",")), 5);
  assert.equal(await count(`n IN [${parts((i) => i * 5, " ")}]`), 6);
  const plan = await db.run(`EXPLAIN GRAB T {next IN {${times(MANY * 1.5, (i) => `!n=${i}`)}}}`);
  assert.ok(plan.length > MANY * 1.5);
  assert.deepEqual(
    await db.run(`GRAB T [1; ${parts(() => "n", ",")}] |DESC ${parts(() => "n", ",")}|`),
    [{ n: 29 }],
  );
  await db.run(`UPDATE T [1] TO (${parts((i) => `a APPEND ${i}`, ",")})`);
  assert.deepEqual(await db.run("GRAB T [1; a]"), [{ a: times(MANY, (i) => i) }]);
});

test(`a chain of ${MANY} steps, each with a variable`, async () => {
  await using db = await open();
  await db.run("ADD T (n = 7)");
  const chain = times(MANY, (i) => `GRAB ${i % 50 === 0 ? "T" : `v${i - 1}`} => v${i} =>`).join(
    " ",
  );
  assert.deepEqual(await db.run(`${chain} GRAB v${MANY - 1} [n]`), [{ n: 7 }]);
});

test("one unique key, written and deleted again and again", async () => {
  await using db = await open();
  await db.run(
    `${"ADD T (key = 1) => DELETE T {key = 1} => ".repeat(3000)} ADD T (key = 1, n = 5)`,
  );
  assert.deepEqual(await db.run("GRAB T [n] {key = 1}"), [{ n: 5 }]);
  await assert.rejects(db.run("ADD T (key = 1)"), /T.key is unique/);
});

test("a struct has up to 16,384 members", async () => {
  const names = times(16_384, (i) => `m${i}`);
  const schema = (names) => `T (${names.map((name) => `${name}: int`)})`;
  await assert.rejects(open(schema([...names, "more"])), /at most 16,384 members/);
  await using db = await open(schema(names));
  const [row] = await db.run(
    `ADD T (${names.map((name, i) => `${name} = ${i}`)}) => GRAB T [${names}]`,
  );
  assert.deepEqual(Object.values(row), times(16_384, (i) => i));
});

test("a result or a write that would explode is refused, and a limit mends it", async () => {
  await using db = await open();
  await db.insert("T", times(400, (n) => ({ n })));
  await db.run("UPDATE T TO (all = T)");
  await assert.rejects(db.run(`GRAB T ${"[all ".repeat(50)}${"]".repeat(50)}`), isLimit);
  const [limited] = await db.run(`GRAB T ${"[1; all ".repeat(50)}[1; n]${"]".repeat(50)}`);
  assert.match(JSON.stringify(limited), /^(\{"all":\[){50}\{"n":0\}/);
  await assert.rejects(db.run("BEGIN GRAB T [all [all [n]]] COMMIT"), /inside a transaction/);
  await db.insert("T", times(20_000, (n) => ({ n })));
  await assert.rejects(db.run("UPDATE T TO (all = T)"), /T.all would take more than the limit/);
  await assert.rejects(db.run("UPDATE T TO (s = $s)", { s: "x".repeat(2 ** 20) }), isLimit);
  assert.deepEqual(await db.run("GRAB T [COUNT] {all != none OR s != null}"), [{ count: 400 }]);
});
