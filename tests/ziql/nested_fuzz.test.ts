// Any mix of nested values, decimals and bytes is answered or refused, and no pass changes an answer.
import assert from "node:assert/strict";
import { test } from "node:test";
import { CALLED } from "../../lib/plan/functions/mod.ts";
import { PASSES, skippedPasses } from "../../lib/plan/passes/mod.ts";
import { openDatabase, ZiqError } from "../../mod.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { randomAny } from "./model/nested.ts";

const SCHEMA = `T (n: int, s: str, size: (w: int @index, in: (tags: []str, e: any)),
  drops: [](item: str, cost: decimal(2), sub: [](k: int)), e: any, all: []any, grid: [][]int,
  price: decimal(2), data: bytes, next: T)`;
const NAMES =
  ("n s size size.w size.in size.in.tags size.in.e drops drops.item drops.cost drops.sub " +
    "drops.sub.k e e e.a e.a.ab all grid price data next next.size next.drops next.e.a item w k ^e ^size.w ^price")
    .split(" ");
const VALUES = [
  "1",
  "0.5",
  "'a'",
  "null",
  "true",
  "2024/01/02",
  "[1 2]",
  "['a' null]",
  "[]",
  "()",
  "[[1]]",
  "$object",
  "$list",
  "(w = 1)",
  "[(item = 'a')]",
  "(a = 1, ab = [1])",
  "'AA=='",
];
const OPERATORS = ["=", "=", "!=", "<", ">=", "IN", "IN", "ALLIN", "LIKE", "+", "*", "/", "AND"];
const PARAMETERS = { object: { w: 2 }, list: [{ item: "a" }] };

function expression(random, depth) {
  const inner = () => expression(random, depth - 1);
  const name = () => random.pick(NAMES);
  if (depth <= 0) return random.chance(0.75) ? name() : random.pick(VALUES);
  return random.pick([
    name,
    () => `${name()} ${random.pick(OPERATORS)} ${expression(random, 0)}`,
    () => `(${inner()}) ${random.pick(OPERATORS)} (${inner()})`,
    () => `${random.pick([...CALLED.keys()])}(${random.list(1, 2, inner)})`,
    () => `${random.pick(["COALESCE", "ENTRIES", "ANY", "EACH", "SUM", "MAX"])}(${inner()})`,
    () => `${name()} ${random.pick(["IN", "ALLIN"])} {${inner()}}`,
    () => `${name()} [x: ${inner()}]`,
    () =>
      `${random.pick([name(), "T"])} {${inner()}}.${
        random.pick(["COUNT()", "FIRST()", `LIST(${name()})`, name()])
      }`,
    () => `(w = ${expression(random, 0)}, a = ${expression(random, 0)})`,
  ])();
}

function statement(random) {
  const one = () => expression(random, random.int(0, 2));
  const edit = () =>
    `${random.pick(NAMES)} ${random.pick(["=", "=", "+=", "APPEND", "REMOVE"])} ${one()}`;
  return random.pick([
    () => `GRAB T [x: ${one()}]`,
    () => `GRAB T [n] {${one()}}`,
    () => `GRAB T [x: ${one()}, COUNT]`,
    () => `GRAB T [x: ${one()}] => t => GRAB t [2; x] |x|`,
    () => `GRAB T.${random.pick(NAMES)}`,
    () =>
      `BEGIN UPDATE T TO (${edit()}) => t => GRAB t [size, drops, e, all, grid, price] ROLLBACK`,
    () => `BEGIN ADD T (${random.pick(NAMES)} = ${one()}) => t => GRAB t [size, drops, e] ROLLBACK`,
  ])();
}

test("a query on nested values is answered or refused, with or without the passes", async () => {
  const random = new Random(SEED);
  await using db = await openDatabase(":memory:", { schema: SCHEMA, segmentRows: 4 });
  const some = (make) => random.list(0, 2, make);
  const orNull = (value) => random.chance(0.25) ? null : value;
  await db.insert(
    "T",
    random.list(12, 12, (n) => ({
      n,
      s: orNull("a"),
      size: orNull({
        w: orNull(n % 3),
        in: orNull({ tags: some(() => "a"), e: randomAny(random) }),
      }),
      drops: some(() => ({ item: orNull("a"), cost: orNull(n / 4), sub: some((k) => ({ k })) })),
      e: randomAny(random, 3),
      all: some(() => randomAny(random) ?? 0),
      grid: some(() => some((k) => k)),
      price: orNull(n / 2),
      data: orNull(new Uint8Array(n % 3)),
    })),
  );
  await db.run("UPDATE T TO (next = T {n = ^n + 2})");
  const outcome = (query) =>
    db.run(query, PARAMETERS).catch((error) =>
      assert.ok(error instanceof ZiqError, `${query}\n${error.stack}`)
    );
  let answered = 0;
  for (let round = 0; round < rounds(1500); round++) {
    const query = statement(random);
    const rows = await outcome(query);
    if (rows === undefined) continue;
    answered++;
    for (const { name } of PASSES) skippedPasses.add(name);
    const plain = await outcome(query).finally(() => skippedPasses.clear());
    if (plain !== undefined) assert.deepEqual(rows, plain, query);
  }
  assert.ok(answered > rounds(1500) / 8, `only ${answered} were answered`);
});
