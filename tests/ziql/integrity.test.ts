// The rules of a schema hold on every way in. fixtures/golden/integrity.ziql has the statements.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { vectorOf } from "../../lib/columns/builder.ts";
import { keyPart } from "../../lib/columns/keys/key_columns.ts";
import { openConnection } from "../../lib/database/connection.ts";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { restore } from "../../lib/database/upkeep/restore.ts";
import { verify } from "../../lib/database/upkeep/verify.ts";
import { foldCase } from "../../lib/text/case_fold.ts";
import { completeZiql } from "../../lib/ziql/assist/completion.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { connect, openDatabase } from "../../mod.ts";
import { catalogOf } from "../reliability/support.ts";
import { database, startServer, TOKEN } from "../server/support.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";

const SCHEMA = `
User (email: str @required @unique @nocase, boss: User, age: int @check {age >= 0}, @check {age != 1 OR boss != null})
Post (
  author: User @required @cascade, slug: str, state: enum('draft' 'live'),
  meta: (by: str, lang: enum('en' 'fr')), parts: [](kind: enum('text' 'image'), tag: str @nocase),
  edited: datetime @updated, @unique(author, slug), @unique(meta.by, meta.lang),
)
Bill (payer: User @required)`;
const ANN = "00000000-0000-4000-8000-000000000001";
const BO = "00000000-0000-4000-8000-000000000002";

async function fill(db) {
  await db.insert("User", [{ id: ANN, email: "Ann@x.io", age: 30 }]);
  await db.insert("Post", [{
    author: ANN,
    slug: "a",
    meta: { by: "me", lang: "en" },
  }]);
}

const BREACHES = [
  ["User", { email: "ANN@X.IO" }, "unique", ["email"]],
  ["User", { email: null }, "required", ["email"]],
  ["User", { email: "b", age: -1 }, "check", ["age"]],
  ["User", { email: "b", age: 1 }, "check", ["boss", "age"]],
  ["Post", { author: ANN, slug: "a" }, "unique", ["author", "slug"]],
  ["Post", { author: ANN, meta: { by: "me", lang: "en" } }, "unique", [
    "meta.by",
    "meta.lang",
  ]],
  ["Post", { author: BO }, "link", ["author"]],
  ["Post", { author: ANN, state: "gone" }, "enum", ["state"]],
  ["Post", { author: ANN, meta: { lang: "de" } }, "enum", ["meta.lang"]],
  [
    "Post",
    { author: ANN, parts: [{ kind: "text" }, { kind: "film" }] },
    "enum",
    ["parts"],
  ],
];

test("each way of writing refuses each breach with its kind, struct and members", async () => {
  using folder = await database(SCHEMA, fill);
  await using server = await startServer(["--db", folder.db]);
  await using db = await openDatabase(folder.db);
  const remote = connect(server.url, { token: TOKEN });
  for (const [struct, row, kind, members] of BREACHES) {
    const fields = { kind, struct, members };
    await assert.rejects(db.insert(struct, [row]), {
      ...fields,
      code: "constraint",
    });
    await assert.rejects(
      db.run(`ADD ${struct} $rows`, { rows: [row] }),
      fields,
    );
    await assert.rejects(
      remote.run(`ADD ${struct} $rows ON id KEEP`, { rows: [row] }),
      fields,
    );
    const added = struct === "User" ? "(email = 'new')" : "(author = {age = 30})";
    await assert.rejects(
      db.run(`ADD ${struct} ${added} => it => UPDATE it TO $row`, { row }),
      fields,
    );
  }
  const [user, post] = (await server.send("/schema")).json.structs;
  assert.deepEqual(user.checks, ["{age != 1 OR boss != null}"]);
  assert.deepEqual([user.members[1].nocase, user.members[3].checks], [true, ["{age >= 0}"]]);
  assert.deepEqual(post.keys[1], { members: ["meta.by", "meta.lang"], unique: true });
  assert.deepEqual(post.members[4].fields[1].values, ["en", "fr"]);
  assert.deepEqual([post.members[1].cascade, post.members[6].updated], [true, true]);
  const { json } = await server.query(
    "ADD Bill (payer = {age = 30}) => DELETE User",
  );
  const { code, kind, struct, members } = json.error;
  assert.deepEqual([code, kind, struct, members], [
    "constraint",
    "referenced",
    "Bill",
    ["payer"],
  ]);
  assert.deepEqual(await db.run("GRAB User [COUNT, posts: Post.COUNT()]"), [{
    count: 1,
    posts: 1,
  }]);
});

test("an import links by a key in any case, and is refused at the row that breaks a rule", async () => {
  using folder = await database(SCHEMA, fill);
  const load = (struct: string, input: string, ...flags: string[]) => {
    writeFileSync(folder.path("rows.csv"), input);
    return ziq(["import", struct, "rows.csv", "--db", "db", ...flags], {
      cwd: folder.dir,
    });
  };
  const byEmail = ["--link", "author=email"];
  assert.equal(load("Post", "author,slug\nANN@x.io,b\n", ...byEmail).status, 0);
  assert.match(
    load("Post", "author,slug\nann@x.io,c\nann@X.io,b\n", ...byEmail).stderr,
    /rows.csv:3[^]*Post.\(author, slug\) is unique/,
  );
  // The check reads a link to a row that comes later.
  assert.equal(
    load("User", "email,age,boss\nkid,1,MUM\nmum,30,\n", "--link", "boss=email")
      .status,
    0,
  );
  assert.match(
    load("User", "email,age,boss\nx,2,kid\ny,1,\n", "--link", "boss=email")
      .stderr,
    /rows.csv:3[^]*fails its check/,
  );
});

test("keys follow links through a vacuum, a backup and a dump", async () => {
  using folder = await database(SCHEMA, async (db) => {
    await db.run(
      "ADD User (email = 'first') => u => ADD Post (author = u, slug = 'a')",
    );
    await fill(db);
    await db.run("DELETE User {email = 'FIRST'}");
    await db.vacuum();
  });
  await using db = await openDatabase(folder.db);
  await restore(folder.path("restored"), await db.backup());
  ziqOk(["dump", "json", "out", "--db", "db"], { cwd: folder.dir });
  await (await openDatabase(folder.path("loaded"), {
    schema: await db.schema(),
  })).close();
  ziqOk(["import", "out", "--db", "loaded"], { cwd: folder.dir });
  for (const name of ["db", "restored", "loaded"]) {
    assert.deepEqual(await verify(folder.path(name)), []);
    await using copy = await openDatabase(folder.path(name));
    assert.deepEqual(await copy.run("GRAB Post"), await db.run("GRAB Post"));
    await assert.rejects(copy.insert("Post", [{ author: ANN, slug: "a" }]), {
      kind: "unique",
    });
  }
});

test("verify finds rows that break a rule, and they cannot be restored", async () => {
  using folder = await database(SCHEMA, async (db) => {
    await fill(db);
    await db.run(
      "ADD User (email = 'bo') => ADD Post (author = {age = 30}, slug = 'b')",
    );
  });
  {
    using connection = await openConnection(folder.db);
    using transaction = await connection.source.write();
    const cells = {
      User: { email: "ANN@x.io", age: -1 },
      Post: { slug: "a", state: "gone" },
    };
    for (const [struct, values] of Object.entries(cells)) {
      const columns = transaction.table(struct).struct.members
        .map(({ name, type }) => name in values ? vectorOf(type, [values[name]]) : null);
      transaction.apply({
        kind: "update",
        struct,
        rows: Int32Array.of(1),
        columns,
      });
    }
    transaction.commit();
  }
  assert.deepEqual((await verify(folder.db)).map(({ message }) => message), [
    "User.email is unique, but a value is shared by 2 rows",
    "User.age fails its check in 1 row: {age >= 0}",
    "Post.state has a value that its enum lacks in 1 row",
    "Post.(author, slug) is unique, but a value is shared by 2 rows",
  ]);
  await assert.rejects(
    restore(folder.path("new"), folder.db),
    /fails its check/,
  );
  await recover(folder.db, folder.path("new"));
  assert.deepEqual(await verify(folder.path("new")), []);
});

test("@updated is set by every write that does not set it", async () => {
  await using db = await openDatabase(":memory:", {
    schema: "T (k: int @unique, at: datetime @updated)",
  });
  const stamped = [
    "UPDATE T TO (k = 1)",
    "UPDATE T TO $none",
    "ADD T (k = 1) ON k REPLACE",
    "ADD T (k = 1) ON k TO (k += 0)",
    "DELETE T; ADD T (k = 1)",
  ];
  for (
    const script of [
      ...stamped,
      "ADD T (k = 1) ON k KEEP",
      "UPDATE T TO (at = 2001/1/1)",
    ]
  ) {
    const before = Date.now();
    await db.run(`ADD T (k = 1, at = 2000/1/1) ON k REPLACE; ${script}`, {
      none: {},
    });
    const [{ at }] = await db.run("GRAB T [at]");
    assert.equal(Date.parse(at) >= before, stamped.includes(script), script);
  }
});

test("a prepared patch takes other keys and values each time", async () => {
  await using db = await openDatabase(":memory:", {
    schema: "T (a: int, `b.c`: int, s: (x: int, y: int))",
  });
  await db.run("ADD T (a = 0)");
  const update = db.prepare(
    "UPDATE T TO $patch => t => GRAB t [a, b: `b.c`, s]",
  );
  const row = { a: 0, b: null, s: null };
  for (
    const patch of [
      { a: 1, "b.c": 2 },
      { a: 3, "b.c": 4 },
      { a: null, s: undefined },
      { a: 5 },
      { s: { x: 1, y: 2 } },
    ]
  ) {
    for (const [key, value] of Object.entries(patch)) {
      if (value !== undefined) row[key[0]] = value;
    }
    assert.deepEqual(await update.run({ patch }), [row]);
  }
});

test("a feed of any number of authors is the same with and without its indexes", async () => {
  const pages = [];
  for (const [own, shared] of [["", ""], ["@index", "@index(by, at)"]]) {
    const schema = `U (k: int @unique) P (by: U, at: int ${own}, n: int, ${shared})`;
    await using db = await openDatabase(":memory:", { schema, segmentRows: 2048 });
    await db.insert("U", Array.from({ length: 20 }, (_, k) => ({ k })));
    const users = await db.run("GRAB U");
    await db.insert(
      "P",
      Array.from({ length: 6000 }, (_, n) => ({ by: users[n * n % 20], at: n * 7919 % 1500, n })),
    );
    const feed = db.prepare("GRAB P [5 SKIP 3; n] {by.k IN $ks} |DESC at|");
    pages.push(
      await Promise.all([[], [2], [4], [0, 1], [0, 1, 4, 5, 9, 16]].map((ks) => feed.run({ ks }))),
    );
  }
  assert.deepEqual(pages[0].map(({ length }) => length), [0, 0, 5, 5, 5]);
  assert.deepEqual(pages[1], pages[0]);
});

test("a cascade follows a chain of any length", async () => {
  await using db = await openDatabase(":memory:", {
    schema: "T (k: int @unique, up: T @cascade)",
  });
  const id = (k: number) => ANN.slice(0, 24) + String(k).padStart(12, "0");
  await db.insert(
    "T",
    Array.from(
      { length: 20_000 },
      (_, k) => ({ id: id(k), k, up: k ? id(k - 1) : null }),
    ),
  );
  assert.deepEqual(await db.run("DELETE T {k = 3}"), [id(3)]);
  assert.deepEqual(await db.run("GRAB T [k: LIST(k)]"), [{ k: [0, 1, 2] }]);
});

test("openDatabase migrates at every start, unless that would lose data", async () => {
  using folder = await database(
    "Tag (description: str)",
    (db) => db.run("ADD Tag (description = 'x')"),
  );
  const schema = "Label (about: str @was(description), n: int = 1) @was(Tag)";
  await assert.rejects(openDatabase(folder.db, { schema }), {
    code: "conflict",
  });
  const starts = await Promise.all(
    [1, 2].map(() => openDatabase(folder.db, { schema, migrate: true })),
  );
  for (const db of starts) await db.close();
  await assert.rejects(
    openDatabase(folder.db, { schema: "Label (text: str)", migrate: true }),
    /drop Label.about would lose data in 1 row\n.*@was/,
  );
  await using db = await openDatabase(folder.db, {
    schema,
    migrate: true,
    readOnly: true,
  });
  assert.deepEqual(await db.run("GRAB Label [about, n]"), [{
    about: "x",
    n: 1,
  }]);
});

function zipponIn(folder) {
  mkdirSync(folder.path("zippon/DATA/T"), { recursive: true });
  writeFileSync(folder.path("zippon/DATA/T/0.zid"), "");
  writeFileSync(folder.path("zippon/schema"), "T (name: str,)");
  return folder.path("zippon");
}

test("a transaction adds a member, fills it and requires it, all or nothing", async () => {
  using folder = await database("T (name: str)");
  for (const path of [folder.db, zipponIn(folder)]) {
    await using db = await openDatabase(path);
    await db.run("ADD T (name = 'Ann') ('Bo')");
    const before = await db.schema();
    const change = (filter: string) =>
      db.transaction(async (tx) => {
        await tx.migrate("T (name: str, slug: str)");
        await tx.run(`UPDATE T ${filter} TO (slug = LOWER(name))`);
        await tx.migrate("T (name: str, slug: str @required @unique)");
      });
    await assert.rejects(change("[1]"), {
      kind: "required",
      struct: "T",
      members: ["slug"],
    });
    assert.equal(await db.schema(), before);
    await change("");
    assert.deepEqual(await db.run("GRAB T [slug]"), [{ slug: "ann" }, {
      slug: "bo",
    }]);
    assert.match(await db.schema(), /slug: str @required @unique/);
  }
});

test("a ZipponDB directory keeps the rules that need no stored key, and names the others", async () => {
  using folder = scratch();
  await using db = await openDatabase(zipponIn(folder));
  await assert.rejects(
    db.migrate("T (name: str, n: int, @unique(name, n))"),
    /T has @unique\(name, n\)/,
  );
  await assert.rejects(
    db.migrate("T (name: str @nocase @index)"),
    /T.name is @nocase with @index/,
  );
  await db.migrate(
    "T (name: enum('a' 'B') @nocase, n: int @unique @check {n > 0}, up: T @cascade)",
  );
  await db.run(
    "ADD T (name = 'a', n = 1) => a => ADD T (name = 'B', n = 2, up = a) ON n KEEP",
  );
  await assert.rejects(db.run("ADD T (name = 'c', n = 3)"), { kind: "enum" });
  await assert.rejects(db.run("ADD T (name = 'a', n = 0)"), { kind: "check" });
  assert.deepEqual(await db.run("GRAB T [n] {name = 'b'}"), [{ n: 2 }]);
  assert.deepEqual(await verify(folder.path("zippon")), []);
  const rules = folder.path("zippon/.ziq/schema");
  writeFileSync(rules, readFileSync(rules, "utf8").replace("n > 0", "n > 1"));
  assert.match((await verify(folder.path("zippon")))[0].message, /T.n fails its check in 1 row/);
  await db.run("DELETE T {n = 1}");
  assert.deepEqual(await db.run("GRAB T"), []);
});

test("each stored rule takes a database to format 2", async () => {
  const members = [
    "n: int @check {n > 0}",
    "n: int, @check {n > 0}",
    "n: int, @index(n, id)",
    "t: T @cascade",
    "s: []str @nocase",
    "s: enum('a')",
    "d: date @updated",
  ];
  for (const member of members) {
    using folder = await database("T ()");
    assert.equal(catalogOf(folder.db).format, 1);
    await (await openDatabase(folder.db, {
      schema: `T (${member})`,
      migrate: true,
    })).close();
    assert.equal(catalogOf(folder.db).format, 2, member);
  }
});

test("keys are spelled as docs/storage.md says", () => {
  const parts = [
    ["int", 0],
    ["int", 65],
    ["int", -1],
    ["bool", true],
    ["float", 2],
    ["str", "a\0\x01"],
    ["str", null],
  ];
  assert.deepEqual(parts.map(([kind, value]) => keyPart({ kind }, value)), [
    "P\0",
    "R11\0",
    "On\0",
    "Q1\0",
    "[40000000000\0",
    "\x02a\x01\x01\x01\x02\0",
    "\x01\0",
  ]);
});

test("two letters fold alike exactly where a pattern ignores their difference", () => {
  const cased = Array.from(
    { length: 0x1f000 },
    (_, code) => String.fromCodePoint(code),
  )
    .filter((letter) => letter.toLowerCase() !== letter.toUpperCase()).join("");
  const byFold = Map.groupBy(cased, foldCase);
  assert.ok(byFold.size > 1300);
  for (const [folded, letters] of byFold) {
    assert.deepEqual(cased.match(new RegExp(folded, "giu")), letters);
  }
});

test("completion offers the parts of ON", () => {
  const schema = parseSchema("Page (url: str @unique)");
  const offers = (text: string) => completeZiql(text, schema).offers.map(({ text }) => text);
  assert.equal(offers("ADD Page (url = 'a') ")[0], "ON");
  assert.deepEqual(offers("ADD Page (url = 'a') ON "), ["id", "url"]);
  assert.deepEqual(offers("ADD Page (url = 'a') ON url "), [
    "KEEP",
    "REPLACE",
    "TO",
  ]);
  assert.deepEqual(offers("ADD Page (url = 'a') ON url TO (").slice(0, 2), [
    "id",
    "url",
  ]);
});
