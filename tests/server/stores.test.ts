import assert from "node:assert/strict";
import { appendFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { NOTE, noteEvents, noteTable } from "../datastor/support.ts";
import { ROOT, scratch, ziqOk } from "../support/cli.ts";
import { database, startServer } from "./support.ts";

const FIXTURES = join(ROOT, "tests/datastor/fixtures");
const expected = (file: string) =>
  readFileSync(join(FIXTURES, `${file}.ndjson`), "utf8").trim().split("\n").filter(Boolean)
    .map((line) => JSON.parse(line));

test("every datastor file under a directory is a struct to query", async () => {
  await using server = await startServer([FIXTURES]);
  const { stores } = (await server.send("/stores")).json;
  assert.equal(new Set(stores.map(({ name }) => name)).size, stores.length);
  assert.ok(stores.length >= 20);
  for (const { name, file } of stores) {
    const count = expected(file).length;
    assert.equal((await server.send(`/stores/${name}`)).json.rows, count, file);
    assert.deepEqual(
      (await server.query(`GRAB ${name} [COUNT]`)).json.results,
      [[{ count }]],
      file,
    );
  }
  assert.match((await server.query("GRAB boks")).json.error.hint, /books/);
  assert.match((await server.query("DELETE books {}")).json.error.message, /not changed/);
  assert.equal((await server.send("/stores/..%2Findex.json")).status, 404);
  assert.equal((await server.send("/stores/books/tree")).status, 400);
  assert.equal((await server.send("/stores/loans/timeline?at=soon")).status, 400);
  assert.doesNotMatch(server.output.stderr, /error/i);
});

test("datastor files are joined by value, held in variables and completed", async () => {
  await using server = await startServer([join(FIXTURES, "bookshelf")]);
  const loans = expected("bookshelf/loans.events");
  const counts = expected("bookshelf/books.db")
    .map(({ id }) => ({ n: loans.filter(({ parent_id }) => parent_id === id).length }));
  const script = "GRAB books [n: loans {parent_id = ^id}.COUNT()] => t => GRAB t [n]";
  assert.deepEqual((await server.query(script)).json.results, [counts]);
  const body = JSON.stringify({ query: "GRAB books [loans {member = ^ti" });
  const { part, offers } = (await server.send("/complete", { method: "POST", body })).json;
  assert.equal(part, "ti");
  assert.deepEqual(offers.find(({ text }) => text === "title"), {
    text: "title",
    kind: "member",
    detail: "str",
  });
});

test("a tree and a timeline agree with the command line", async () => {
  await using server = await startServer([
    join(FIXTURES, "scene-tree"),
    join(FIXTURES, "late-events"),
  ]);
  const children = async (query: string) =>
    await Promise.all((await server.send(`/stores/scene/tree${query}`)).json.nodes.map(
      async ({ node, id, value }) => ({ id, value, children: await children(`?under=${node}`) }),
    ));
  const drawn = ziqOk(["store", "tree", join(FIXTURES, "scene-tree/scene.db")]);
  assert.deepEqual(
    await children(""),
    JSON.parse(drawn, (key, value) => key === "parent_id" ? undefined : value),
  );

  const [events, table] = ["reports.events", "lifts.db"].map((file) =>
    join(FIXTURES, "late-events", file)
  );
  for (const at of ["0", "150", "200", "1970-01-02"]) {
    const { lanes } = (await server.send(`/stores/reports/timeline?parents=lifts&at=${at}`)).json;
    assert.deepEqual(
      lanes.filter(({ state }) => state).map((
        { parent_id, parent, state: { timestamp, value } },
      ) => (
        { parent_id, timestamp, value, parent }
      )),
      JSON.parse(ziqOk(["store", "timeline", events, "--table", table, "--at", at])),
    );
    for (const { marks, events } of lanes) {
      assert.equal(marks.reduce((sum, [, n]) => sum + n, 0), events);
    }
  }
});

test("events announce commits, whichever process makes them", async () => {
  using folder = await database("User (name: str)");
  ziqOk(["dump", "zid", folder.path("old"), "--db", folder.db]);
  for (const db of [folder.db, folder.path("old")]) {
    await using server = await startServer(["--db", db]);
    await using events = await server.events();
    await server.query("GRAB User BEGIN ADD User (name = 'undone') ROLLBACK");
    await server.query("ADD User (name = 'a')");
    const [name, { rows }] = await events.next();
    assert.deepEqual([name, rows], ["commit", { User: 1 }]);
    ziqOk(["run", "ADD User (name = 'b')", "--db", db]);
    assert.deepEqual((await events.next())[1].rows, { User: 2 });
  }
});

test("new datastor events are announced once they are whole, and can be queried", async () => {
  using folder = scratch();
  cpSync(join(FIXTURES, "bookshelf"), folder.dir, { recursive: true });
  const path = folder.path("loans.events");
  const [bytes, loans] = [readFileSync(path), expected("bookshelf/loans.events")];
  writeFileSync(path, "");
  await using server = await startServer([folder.dir]);
  await using events = await server.events();
  appendFileSync(path, bytes.subarray(0, -3));
  assert.deepEqual(await events.next(), ["store", { store: "loans", events: loans.slice(0, -1) }]);
  assert.match((await server.send("/stores/loans")).json.notes[0].message, /torn/);
  appendFileSync(path, bytes.subarray(-3));
  assert.deepEqual(await events.next(), ["store", { store: "loans", events: loans.slice(-1) }]);
  assert.deepEqual((await server.query("GRAB loans [COUNT]")).json.results, [[{
    count: loans.length,
  }]]);
});

test("a query follows links over shards, sees the row that Zig keeps, and sorts wide ids", async () => {
  const [day, wide] = [86_400_000, 2n ** 64n - 1n];
  using dir = scratch({
    "note.zig": NOTE,
    "n.db": noteTable([[1000, "old"], [wide, "wide"], [2, "two"], [1000, "new"]]),
    "n.000001.events": noteEvents([[1000, 20_000 * day, "a"]]),
    "n.000002.events": noteEvents([[wide, 20_001 * day, "b"], [1000, 20_002 * day, "c"]]),
  });
  await using server = await startServer([dir.dir]);
  const { rows, members, notes } = (await server.send("/stores/n")).json;
  assert.deepEqual([rows, members.map(({ type }) => type)], [3, ["int", "str"]]);
  assert.match(notes[0].message, /1000 is repeated/);
  assert.equal(
    (await server.query("GRAB n [id, text, all: events.text] {id > 9} |DESC id|")).text,
    `{"results":[[{"id":${wide},"text":"wide","all":["b"]},{"id":1000,"text":"new","all":["a","c"]}]]}`,
  );
  const late =
    "GRAB n_events [of: parent.text] {timestamp > 2024/10/4} GRAB n_000001 [of: parent.text]";
  assert.deepEqual((await server.query(late)).json.results, [[{ of: "wide" }, { of: "new" }], [{
    of: "new",
  }]]);
});
