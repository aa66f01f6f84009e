import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { queriesModule } from "../../lib/database/typed/module.ts";
import { namedQueries } from "../../lib/database/typed/named_queries.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { openDatabase, ZiqError } from "../../mod.ts";
import { ROOT, scratch, ziq, ziqOk } from "../support/cli.ts";

const [SCHEMA, QUERIES] = ["app.schema", "queries.ziql"]
  .map((name) => readFileSync(join(ROOT, "tests/library/fixtures/typed", name), "utf8"));
const generated = (queries) => queriesModule(parseSchema(SCHEMA), namedQueries(queries, "q.ziql"));

/** The body of one of the interfaces of a query, on one line. */
function declared(query, suffix) {
  const code = generated(`// name: q\n${query}`);
  const [, body] = code.match(new RegExp(`interface Q${suffix} \\{\n(.*?);\n\\}`, "s"));
  return body.replace(/\s+/g, " ").trim().replaceAll("number | bigint", "int");
}

test("a parameter is typed by the places where it is written", () => {
  const link = "string | Entity";
  for (
    const [query, expected] of [
      ["GRAB Post [$n SKIP $s] {title = $t}", "n: int; s: int; t: string"],
      ["GRAB User {bio = $b}", "b: string | null"],
      ["GRAB User {age > $a AND $a < 100}", "a: int"],
      ["GRAB User {$a = null OR age >= $a}", "a?: int | null"],
      ["GRAB Post [$n] {$n = null}", "n: int"],
      ["GRAB Post {$t IN tags AND title IN $ts}", "t: string; ts: readonly string[]"],
      ["GRAB Post {$ts = null OR tags ALLIN $ts}", "ts?: readonly string[] | null"],
      [
        "GRAB Post {tags = $ts AND title IN [$a $b]}",
        "ts: readonly string[]; a: string; b: string",
      ],
      ["GRAB Post {author = $a OR author IN $as}", `a: ${link}; as: readonly (${link})[]`],
      ["GRAB User {follows IN $me AND id != $me}", `me: ${link}`],
      ["GRAB User {$v IN follows}", `v: ${link}`],
      ["// optional: v\nGRAB User {$v IN follows}", `v?: ${link} | null`],
      ["GRAB Post {$all OR $sort IN ['a' 'b']}", "all: boolean; sort: string"],
      ["GRAB Post {at > SHIFT($t, $n, $unit)}", "t: string | Moment; n: int; unit: string"],
      ["GRAB Post {price > $p}", "p: string | int"],
      ["GRAB Post [q: QUANTILE(words, $q)]", "q: number"],
      ["GRAB Post [t: EACH($ts)]", "ts: readonly string[]"],
      ["GRAB Post [s: CONCAT($n, title)] {words = $n}", "n: int"],
      ["GRAB User {size.w = $w AND extra.a CONTAINS $s}", "w: int; s: string"],
      [
        "ADD User (name = $n, bio = $b, avatar = $a)",
        "n: string; b: string | null; a: Uint8Array | null",
      ],
      ["ADD User (name = 'a', size = $s)", "s: { w?: int | null; h?: int | null } | null"],
      ["ADD User (name = 'a', size = (w = $w))", "w: int"],
      ["UPDATE User TO (bio = COALESCE($b, bio), age += $n)", "b?: string | null; n: int"],
      ["UPDATE User {id = $id} TO (mentor = $id)", `id: ${link}`],
      ["ADD User $rows ON name KEEP", "rows: readonly NewUser[]"],
      ["ADD User (name = $n) ON name TO (bio = $b)", "n: string; b: string | null"],
      [
        "GRAB Post {state = $s OR state IN $t}",
        's: "draft" | "live"; t: readonly ("draft" | "live")[]',
      ],
      ["UPDATE Post TO (tags APPEND $t)", "t: string | readonly string[]"],
      ["GRAB User {$a = null}; DELETE User {age = $a}", "a?: int | null"],
    ]
  ) assert.equal(declared(query, "Parameters").replace(/; \}/g, " }"), expected, query);
});

test("a result is null only where it can be", () => {
  for (
    const [query, expected] of [
      [
        "GRAB Post [title, author.name, author.bio]",
        'title: string; "author.name": string; "author.bio": string | null',
      ],
      [
        "GRAB User [mentor.name, mentor [name]]",
        '"mentor.name": string | null; mentor: { name: string } | null',
      ],
      ["GRAB Post [author [name, n: posts.COUNT()]]", "author: { name: string; n: number }"],
      [
        "GRAB User [b: bio, m: mentor.name] {bio != null AND mentor.age > 1}",
        "b: string; m: string",
      ],
      ["GRAB User [bio] {bio != null OR age > 1}", "bio: string | null"],
      ["GRAB Post [COUNT, s: SUM(words)]", "count: number; s: int | null"],
      ["GRAB Post [title, s: SUM(words), a: AVG(words)]", "title: string; s: int; a: number"],
      [
        "GRAB Post [a: words / 2, b: 2 / words, price]",
        "a: number; b: number | null; price: string | null",
      ],
      ["GRAB User [a: COALESCE(bio, name), b: IF(age > 1, 'x', null)]", 'a: string; b: "x" | null'],
      [
        "GRAB Post [state, s: UPPER(state), t: IF(words > 1, state, 'x')]",
        'state: "draft" | "live"; s: string; t: "draft" | "live" | "x"',
      ],
      ["GRAB User [t: posts.title, p: posts.FIRST(title)]", "t: string[]; p: string | null"],
      ["GRAB User [n: LENGTH(name), b: bio] => u => GRAB u [n, b]", "n: number; b: string | null"],
      ["GRAB User [a: $a, b: $b] {age > $a OR $b = null}", "a: int; b: string | null"],
    ]
  ) assert.equal(declared(query, "Row"), expected, query);
});

test("a file of queries that cannot be typed is refused at the place", () => {
  for (
    const [queries, pattern] of [
      ["GRAB User", /q\.ziql:1:1.*has no name/s],
      ["// name: a\n// name: b\nGRAB User", /q\.ziql:1:1.*no query follows a/s],
      ["// name: a\nGRAB User\n// name: b\n{age > 1}", /q\.ziql:3:1.*middle of a query/s],
      ["// name: a\nBEGIN GRAB User\n// name: b\nGRAB User", /q\.ziql:2:1.*never ends/s],
      ["// name: delete\nGRAB User", /cannot name a function/],
      ["// name: a(){}\nGRAB User", /cannot name a function/],
      ["// name: a\nGRAB User\n// name: a\nGRAB Post", /q\.ziql:3:1.*two queries/s],
      ["// name: a\n\nGRAB User [nmae] {age = $a}", /q\.ziql:3:12.*did you mean name/s],
      ["// name: a\nGRAB User {age = $a AND name = $a}", /\$a is str here, and int before/],
      ["// name: a\nGRAB Post {title = $a AND tags = $a}", /\$a is \[\]str here, and str before/],
      ["// name: a\n// optional: b\nGRAB User {age = $a}", /has no parameter \$b/],
      ["// name: a\n// optional: n\nGRAB User [$n]", /\$n cannot be optional/],
    ]
  ) {
    assert.throws(
      () => generated(queries),
      (error) => error instanceof ZiqError && pattern.test(error.message),
      queries,
    );
  }
});

test("the functions run on a database and in a transaction, and text stays text", async () => {
  using folder = scratch({ "queries.ts": generated(QUERIES) });
  const q = await import(pathToFileURL(folder.path("queries.ts")).href);
  await using db = await openDatabase(":memory:", { schema: SCHEMA });
  const [id] = await q.addUser(db, { name: "Ann", bio: null, mentor: null, follows: [] });
  assert.deepEqual(
    await db.transaction((tx) =>
      q.addPost(tx, { title: "Hi", author: { id }, tags: ["a"], price: "1.5" })
    ),
    [{ title: "Hi", price: "1.50", author: { name: "Ann" } }],
  );
  assert.equal(await q.insert(db, "Post", [{ title: "Ho", author: id }]), 1);
  const titles = async (filter) =>
    (await q.feed(db, { limit: 5, skip: 0, ...filter })).map(({ title }) => title).sort();
  assert.deepEqual(await titles({ tag: undefined }), ["Hi", "Ho"]);
  assert.deepEqual(await titles({ tag: "a", viewer: id }), ["Hi"]);
  for await (const rows of q.feed.watch(db, { limit: 5, skip: 0, tag: "a" })) {
    if (rows.length === 2) break;
    await q.tag(db, { titles: ["Ho"], tags: "a", more: 1 });
  }
  assert.deepEqual(Object.entries((await q.strange(db, { n: 1 }))[0]), [
    ['a"; b', "`${x}` \\ </script>\n// name: notAName"],
    ["__proto__", 2],
    ["echo", 1],
  ]);
});

test("--check fails once the queries have changed, and --output mends that", () => {
  using folder = scratch({
    "app.schema": SCHEMA,
    "a.ziql": "// name: a\r\nGRAB User\r\n  {age > 1}",
    "more/b.ziql": "// name: b\rGRAB Post\r// name: c\rGRAB User",
  });
  const words = ["schema", "types", "--queries", "a.ziql", "more", "app.schema"];
  const cwd = folder.dir;
  ziqOk([...words, "--output", "q.ts"], { cwd });
  assert.match(
    readFileSync(folder.path("q.ts"), "utf8"),
    /function a\(.*function b\(.*function c\(/s,
  );
  assert.equal(ziqOk([...words, "--check", "q.ts"], { cwd }), "");
  writeFileSync(folder.path("more/b.ziql"), "// name: b\nGRAB Post [title]");
  const { status, stderr } = ziq([...words, "--check", "q.ts"], { cwd });
  assert.equal(status, 1);
  assert.match(stderr, /q\.ts.*out of date/s);
});
