// What an application's pages ask: a total beside a page, counts of links, and rows added for each.
import assert from "node:assert/strict";
import { test } from "node:test";
import { queriesModule } from "../../lib/database/typed/module.ts";
import { namedQueries } from "../../lib/database/typed/named_queries.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { openDatabase } from "../../mod.ts";
import { Random, SEED } from "../support/random.ts";

const schema = `
Tag (name: str @unique, posts: []Post.tags, led: []Post.main)
Post (n: int @unique, day: date, price: decimal(2), tags: []Tag, main: Tag)`;

test("pages, totals and counts agree with arrays, through writes that are kept or undone", async () => {
  await using db = await openDatabase(":memory:", { schema });
  const random = new Random(SEED);
  const names = ["a", "b", "c", "d", "e"];
  const someTags = () => names.filter((_, i) => random.int(0, 4 ** i) === 0);
  await db.run("ADD Tag (name = EACH($names))", { names });
  const ids = new Map((await db.run("GRAB Tag")).map(({ name, id }) => [name, id]));
  const idsOf = (tags) => tags.map((name) => ids.get(name));
  const posts = new Map(Array.from({ length: 4000 }, (_, i) => [i * 7 % 4000, someTags()]));
  await db.insert("Post", [...posts].map(([n, tags]) => ({ n, tags: idsOf(tags) })));
  for (let round = 0; round < 60; round++) {
    const [n, tags, isKept] = [random.int(0, 4399), someTags(), random.int(0, 3) > 0];
    const deletes = random.int(0, 2) === 0;
    const write = deletes ? "DELETE Post {n = $n}" : "ADD Post (n = $n, tags = $ids) ON n REPLACE";
    await db.run(`BEGIN ${write} ${isKept ? "COMMIT" : "ROLLBACK"}`, { n, ids: idsOf(tags) });
    if (isKept && deletes) posts.delete(n);
    else if (isKept) posts.set(n, tags);

    const having = (tag) => [...posts].filter(([, own]) => tag === null || own.includes(tag));
    const [tag, skip] = [[null, ...names][random.int(0, 5)], random.int(0, 4)];
    const found = having(tag).map(([n]) => n).sort((a, b) => b - a);
    assert.deepEqual(
      await db.run(
        `GRAB Post {$tag = null OR tags.name = $tag} => found => GRAB [
          page: found [3 SKIP $skip] |DESC n|.n, total: found.COUNT(), uses: Tag.LIST(posts.COUNT()),
        ]`,
        { tag, skip },
      ),
      [{
        page: found.slice(skip, skip + 3),
        total: found.length,
        uses: names.map((name) => having(name).length),
      }],
    );
  }
});

test("a variable that only filters takes an index at each use, unless a write follows", async () => {
  await using db = await openDatabase(":memory:", { schema });
  await db.run("ADD Post (n = EACH([1 2 3]))");
  const plan = async (chain) => JSON.stringify(await db.run(`EXPLAIN ${chain}`));
  assert.match(await plan("GRAB Post {day = null} => p => GRAB p [1] |n|"), /index of n/);
  assert.match(await plan("GRAB Tag [posts.COUNT()]"), /LENGTH\(posts\)/);
  const held = "GRAB Post {n < 3} => p => UPDATE Post TO (n += 10) => GRAB p [n]";
  assert.deepEqual(await db.run(held), [{ n: 11 }, { n: 12 }]);
  const reused = "GRAB Post {n > 11} => p => GRAB p {n < 13} => p => GRAB p [n]";
  assert.deepEqual(await db.run(reused), [{ n: 12 }]);
  const nested = "GRAB Post {n > 11} => p => GRAB p [n, less: p {n < ^n}.COUNT()]";
  assert.deepEqual(await db.run(nested), [{ n: 12, less: 0 }, { n: 13, less: 1 }]);
});

test("EACH in a tuple adds a row for each element, of the member's type", async () => {
  await using db = await openDatabase(":memory:", { schema });
  const tag = (names) => db.run("ADD Tag (name = EACH($names)) ON name KEEP", { names });
  const [a, b, again] = await tag(["a", "b", "a"]);
  assert.deepEqual([again, await tag([]), await tag(null), await tag(["b"])], [a, [], [], [b]]);
  const added = (tuples, parameters?) =>
    db.run(`ADD Post ${tuples} => p => GRAB p [row: CONCAT(n, day, price, main.name)]`, parameters)
      .then((rows) => rows.map(({ row }) => row));
  assert.deepEqual(await added("(n = EACH([1 2]) * 10) (5) (EACH($n))", { n: [7] }), [
    "10",
    "20",
    "5",
    "7",
  ]);
  assert.deepEqual(
    await added("(day = EACH($days), main = EACH($ids))", { days: ["2024-01-02"], ids: [b, a] }),
    ["2024-01-02b", "2024-01-02a"],
  );
  assert.deepEqual(await added("(price = EACH($p), main = EACH(Tag))", { p: ["1.50"] }), [
    "1.50a",
    "1.50b",
  ]);
  assert.deepEqual(await added("(main = EACH(Tag {name = 'z'}))"), []);
  assert.deepEqual(await added("(n = EACH(Post {n > 9}.n) + 1)"), ["11", "21"]);
  await assert.rejects(added("(n = EACH([98 99 5]))"), { kind: "unique", members: ["n"] });
  await assert.rejects(added("(n = EACH($n))", { n: ["x"] }), { code: "invalid" });
  await assert.rejects(added("(n = COUNT())"), { code: "invalid" });
  await assert.rejects(db.run("UPDATE Post TO (n = EACH([1]))"), /EACH stands/);
  assert.deepEqual(await db.run("GRAB Post {n > 90}"), []);
});

test("a GRAB with no struct gives one row, and does not pass for a forgotten name", async () => {
  await using db = await openDatabase(":memory:", { schema });
  assert.deepEqual(await db.run("GRAB [a: 1 + $n, b: a * 2, c: Tag [name]]", { n: 2 }), [{
    a: 3,
    b: 6,
    c: [],
  }]);
  assert.deepEqual(await db.run("GRAB [s: SUM(EACH([1 2]))]"), [{ s: 3 }]);
  for (const members of ["COUNT", "*", "3", "", "name", "n: MAX(1)"]) {
    await assert.rejects(db.run(`GRAB [${members}]`), /a GRAB with no struct/, members);
  }
});

test("LET names members for the rest of a script", async () => {
  await using db = await openDatabase(":memory:", { schema });
  await db.run("ADD Tag (name = 'a') => t => ADD Post (n = 1, main = t)");
  const lists = "LET label = [name, is: name = $name] LET card = [n, main [...label]];";
  assert.deepEqual(await db.run(`${lists} GRAB Post [1; day, ...card]`, { name: "a" }), [
    { day: null, n: 1, main: { name: "a", is: true } },
  ]);
  const doubling = Array.from({ length: 60 }, (_, i) => `LET l${i + 1} = [...l${i}, ...l${i}]`);
  for (
    const [script, error] of [
      [`${lists} GRAB Post [...crad]`, /did you mean card/],
      [`${lists} LET card = [n] GRAB Post`, /card is named twice/],
      ["LET a = [...a] GRAB Post", /no list of members is called a/],
      ["LET a = [1; n] GRAB Post", /no limit/],
      ["LET a = [n];", /a query that uses this list/],
      ["LET a = [nme]\nGRAB Tag [...a]", { line: 1, column: 10 }],
      [`LET l0 = [n] ${doubling.join(" ")} GRAB Post [...l60]`, /past the limit/],
    ]
  ) await assert.rejects(db.run(script), error, script);
});

test("a typed query carries the lists that it uses, and reports its notes", () => {
  const notes = [];
  const code = queriesModule(
    parseSchema(schema),
    namedQueries(
      `LET unused = [day] LET label = [name] LET card = [main [...label]]
      // name: q
      GRAB Post [...card] {n IN $ns, LENGTH($ns) > 1 OR n = 0}
      // name: fill
      ADD Post (n = EACH($numbers))`,
      "q.ziql",
    ),
    ({ message, line }) => notes.push([line, message]),
  );
  assert.match(code, /"LET label = \[name\]\\n" \+\s+"LET card = /);
  assert.doesNotMatch(code, /unused/);
  assert.match(
    code,
    /ns: readonly \(number \| bigint\)\[\];[^]*numbers: readonly \(number \| bigint\)\[\];/,
  );
  assert.deepEqual(notes, [[3, "this comma binds tighter than the OR, as AND does"]]);
});
