import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { ROOT } from "../support/cli.ts";
import { read } from "./transcript.ts";

const fixture = (name: string) => read(join(ROOT, "tests/ziql/fixtures", name));
const times = (count: number, make) => Array.from({ length: count }, (_, i) => make(i));

async function social() {
  const db = await openDatabase(":memory:", { schema: fixture("social.schema") });
  await db.run(fixture("social.ziql"));
  return db;
}

test("a prepared query answers as one with the value written in, whatever it was given before", async () => {
  const ann = "00000000-0000-4000-8000-000100000002";
  const values = [34, 8, 2.5, 2n ** 70n, "Bob", "B%", "(", "nan", "day", "hour", ann, null, true]
    .concat([false, "2024-01-01", "2024-01-01T12:45:00Z", [], [5, 7], [5, 7.5], [8, null], [ann]]);
  const spell = (value) =>
    Array.isArray(value)
      ? `[${value.map(spell)}]`
      : typeof value === "string"
      ? `'${value}'`
      : `${value}`;
  await using db = await social();
  for (
    const script of [
      "GRAB User [email] {age = $v}",
      "GRAB User [email] {age IN $v}",
      "GRAB User [email] {scores = $v}",
      "GRAB User [email] {$v = null OR $v = friends.name}",
      "GRAB User [email] {best_friend = $v}",
      "GRAB User [email] {name MATCHES $v}",
      "GRAB User [1; x: age + $v]",
      "GRAB User [1; x: IF($v, 1, 2)]",
      "GRAB User [1; x: $v]",
      "GRAB User [SKIP $v; email]",
      "GRAB Comment [x: COALESCE(at, $v)]",
      "GRAB Comment [1; x: SHIFT(at, 1, $v)]",
    ]
  ) {
    const prepared = await db.prepare(script);
    let answered = 0;
    for (const v of [...values, ...values.toReversed()]) {
      const written = script.replaceAll("$v", spell(v));
      const expected = await db.run(written).catch(() => "refused");
      assert.deepEqual(await prepared.run({ v }).catch(() => "refused"), expected, written);
      if (expected !== "refused") answered++;
    }
    assert.ok(answered >= 4, script);
  }
});

test("a limit before a path gets a note, whose hint limits the result", async () => {
  await using db = await social();
  const hintOf = async (query: string) =>
    /to limit the result, write (.*)/.exec((await db.run(`EXPLAIN ${query}`)).join("\n"))?.[1];
  const hint = await hintOf("GRAB User.friends [1; city, COUNT] {age > 10} |DESC count|");
  assert.deepEqual(await db.run(hint), [{ city: "Oslo", count: 2 }]);
  assert.deepEqual(await db.run(await hintOf("GRAB User.friends [1; age] |age|")), [{ age: 8 }]);
  assert.equal(await hintOf("GRAB User.friends [1; name]"), undefined);
});

test("an expression is refused past 500 levels, however they are made", async () => {
  await using db = await social();
  const sum = (terms: number) => times(terms, () => "age").join(" + ");
  const named = (count: number) => times(count, (i) => `a${i + 1}: a${i} + a${i}`);
  assert.deepEqual(await db.run(`GRAB User [1; x: ${sum(490)}]`), [{ x: 34 * 490 }]);
  const [doubled] = await db.run(`GRAB User [1; a0: age / 1, ${named(400)}]`);
  assert.equal(doubled.a400, 34 * 2 ** 400);
  for (
    const members of [
      sum(100_000),
      `${"(".repeat(50)}age${` + ${sum(400)})`.repeat(50)}`,
      `a0: age, ${named(10_000)}`,
      `${"ABS(".repeat(100_000)}age`,
      `${"- ".repeat(100_000)}age`,
      times(10_000, (i) => `a${i}: PREVIOUS(age + ${i})`),
    ]
  ) await assert.rejects(db.run(`GRAB User [${members}]`), { code: "limit" });
});
