import assert from "node:assert/strict";
import { test } from "node:test";
import stringWidth from "string-width";
import { tableChunks } from "../../cli/output/table.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { bytesOf, randomValue, rowsOf } from "./support.ts";

async function table(rows, room = 80) {
  const text = (await bytesOf(tableChunks(rows, room))).toString();
  // deno-lint-ignore no-control-regex
  return text.replace(/\x1b\[[012]m/g, "").split("\n").slice(0, -1);
}

test("numbers align right, and null is told from text", async () => {
  const values = [["日本", 1], ["", 200], [null, null], ["null", -3], ["a\x1b[2J\n", 4]];
  assert.deepEqual(await table(rowsOf({ name: "str", n: "int" }, values)), [
    "name             n",
    "────────────  ────",
    "日本             1",
    '""             200',
    "null          null",
    '"null"          -3',
    '"a\\x1b[2J\\n"     4',
  ]);
});

test("nested entities are compact", async () => {
  const rows = rowsOf({ friends: [{ name: "str", born: "date" }] }, [[[["Bo", 0], ["Cy", null]]]]);
  assert.equal(
    (await table(rows))[2],
    '[{name: "Bo", born: 1970-01-01}, {name: "Cy", born: null}]',
  );
});

test("a cut is marked, and never falls on a number, a bare value or unlimited room", async () => {
  const long = "x".repeat(300);
  const rows = rowsOf({ s: "str", n: "int" }, [[long, 2n ** 62n]]);
  assert.equal((await table(rows, 40))[2], `${"x".repeat(18)}…  4611686018427387904`);
  assert.equal((await table(rows, Infinity))[2], `${long}  4611686018427387904`);
  assert.deepEqual(await table(rowsOf({ s: "str" }, [[` ${long}`]], { bare: true })), [` ${long}`]);
});

test("too many columns stand one under another", async () => {
  const rows = rowsOf({ first: "datetime", b: "datetime" }, [[0, null], [0, 0]]);
  assert.deepEqual((await table(rows, 30)).slice(0, 4), [
    "── 1 ".padEnd(30, "─"),
    "first  1970-01-01T00:00:00Z",
    "b      null",
    "── 2 ".padEnd(30, "─"),
  ]);
});

test("no rows give the header, and a later wider page repeats it", async () => {
  assert.deepEqual(await table(rowsOf({ a: "int" }, [])), ["a", "─"]);
  const values = Array.from({ length: 2001 }, (_, i) => [i < 2000 ? 1 : 12345]);
  const lines = await table(rowsOf({ a: "int" }, values));
  assert.deepEqual(lines.slice(2001), ["1", "", "    a", "─────", "12345"]);
});

test("no line is wider than the terminal or holds a control character", async () => {
  const random = new Random(SEED);
  for (let round = 0; round < rounds(100); round++) {
    const kinds = random.list(1, 7, () => random.pick(["str", "str", "int", "uuid", "datetime"]));
    const specs = Object.fromEntries(
      kinds.map((kind, i) => [i + randomValue(random, "str") + "_", kind]),
    );
    const values = random.list(0, 5, () => kinds.map((kind) => randomValue(random, kind)));
    const room = random.int(20, 120);
    for (const line of await table(rowsOf(specs, values), room)) {
      assert.ok(stringWidth(line) <= room, `${room}: ${line}`);
      assert.doesNotMatch(line, /\p{Cc}/u);
    }
  }
});
