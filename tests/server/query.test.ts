import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { ziqOk } from "../support/cli.ts";
import { database, SCHEMA, startServer, until } from "./support.ts";

const ROWS = 60_000;
const crowd = () =>
  database(SCHEMA, (db) =>
    db.insert(
      "User",
      Array.from({ length: ROWS }, (_, age) => ({ name: `user ${age}`.padEnd(300, "."), age })),
    ));
/** Far more work than any test waits for. */
const ENDLESS = "GRAB User [COUNT] {name CONTAINS '..x'};".repeat(3000);
const isRunning = (server, count = 1) => async () =>
  (await server.send("/metrics")).text.includes(`\nziq_queries_running ${count}\n`);

test("a script gives one result a statement, and types only when asked", async () => {
  using folder = await database();
  await using server = await startServer(["--db", folder.db]);
  const { status, json } = await server.query(
    "BEGIN ADD User (name = $name, born = 2000/01/31) COMMIT GRAB User [name, born] GRAB User {age = 1}",
    { params: { name: "'; DELETE User {} //" } },
  );
  assert.equal(status, 200);
  const [[id]] = json.results;
  assert.deepEqual(json, {
    results: [[id], [{ name: "'; DELETE User {} //", born: "2000-01-31" }], []],
  });
  const typed = await server.query(
    "DELETE User {age = 1} GRAB User [items, best [wakes], friends [score]] EXPLAIN GRAB User",
    { types: true },
  );
  assert.deepEqual(typed.json.types, [
    "uuid",
    { items: ["int"], best: { wakes: "time" }, friends: [{ score: "float" }] },
    "str",
  ]);
  assert.equal((await server.query("// nothing")).text, '{"results":[]}');
  const csv = await server.query("GRAB User GRAB User [born, age]", { format: "csv" });
  assert.equal(
    csv.text,
    ziqOk(["run", "GRAB User [born, age]", "--db", folder.db, "--format", "csv"]),
  );
  assert.match(csv.headers.get("content-type"), /^text\/csv/);
});

test("a lookup gives the same bytes as the engine, whatever the values and names", async () => {
  const schema =
    "T (n: int, x: float, s: str, at: datetime, xs: []float, __proto__: str) N (b: int, `1`: int)";
  using folder = await database(schema);
  await using server = await startServer(["--db", folder.db]);
  const exact = await server.send("/query", {
    method: "POST",
    body: '\ufeff{"query": "ADD T (n = $n) => GRAB T [n]", "params": {"n": 9223372036854775807}}',
  });
  assert.equal(exact.text, '{"results":[[{"n":9223372036854775807}]]}');
  await server.query(
    `ADD T (x = -0.0) (x = 'nan') (x = 1e21) (x = 0.1) (x = 1e-7) ADD T (xs = ['inf'])
    ADD T (s = $s, at = NOW, __proto__ = 'p') ADD N (b = 1)`,
    { params: { s: '\0"\\\u2028😀\x7f' } },
  );
  for (const [struct, count] of [["T", 8], ["N", 1]]) {
    const [rows] = (await server.query(`GRAB ${struct} [id]`)).json.results;
    assert.equal(rows.length, count);
    for (const { id } of [...rows, { id: crypto.randomUUID() }]) {
      for (const types of [true, false]) {
        const short = await server.query(`GRAB ${struct} {id = $id}`, { params: { id }, types });
        assert.equal(
          short.text,
          (await server.query(`GRAB ${struct} {id = ${id}}`, { types })).text,
        );
      }
    }
  }
});

test("lookups that overlap each get their own answer, and see another process's commit", async () => {
  using folder = await database(
    "T (k: int @unique, n: int)",
    (db) => db.insert("T", Array.from({ length: 16 }, (_, k) => ({ k, n: k }))),
  );
  await using server = await startServer(["--db", folder.db]);
  await using other = await openDatabase(folder.db);
  for (let round = 0; round < 5; round++) {
    const keys = [...Array(17).keys(), "text"];
    const answers = await Promise.all(
      keys.map((k) => server.query("GRAB T [n] {k = $k}", { params: { k } })),
    );
    assert.equal(answers.pop().status, 400);
    assert.deepEqual(
      answers.map(({ json }) => json.results[0]),
      keys.slice(0, -1).map((k) => k < 16 ? [{ n: k + round }] : []),
    );
    await other.run("UPDATE T TO (n += 1)");
  }
});

test("a failure gives 400 with its place, and leaves no transaction open", async () => {
  using folder = await database();
  await using server = await startServer(["--db", folder.db, "--max-body", "1KB"]);
  const { status, json: { error } } = await server.query("GRAB User\n  {nme = 1}");
  assert.deepEqual([status, error.line, error.column], [400, 2, 4]);
  assert.match(error.hint, /name/);
  assert.match(
    (await server.query("BEGIN ADD User (name = 'open')")).json.error.message,
    /rolled back/,
  );
  assert.equal((await server.query("ADD User (nme = 1)", { checkOnly: true })).status, 400);
  assert.equal(
    (await server.query("ADD User (name = 'checked')", { checkOnly: true })).status,
    200,
  );
  const twice = await server.query("ADD User (name = 'a') ADD User (name = 'a')");
  assert.deepEqual([twice.status, twice.json.error.code, twice.json.error.completed], [
    400,
    "constraint",
    1,
  ]);
  assert.deepEqual((await server.query("GRAB User [name]")).json.results, [[{ name: "a" }]]);

  const bodies = [
    ["", /not valid JSON/],
    ["[]", /JSON object/],
    ['{"query": 1}', /"query" must be text/],
    ['{"query": "", "param": {}}', /no key "param"/],
    ['{"query": "", "params": []}', /"params" must be an object/],
    ['{"query": "", "format": "constructor"}', /not a format/],
    ['{"query": "GRAB User {name = $toString}"}', /no value was given/],
    [new Uint8Array([0x22, 0xff, 0x22]), /not UTF-8/],
  ];
  for (const [body, message] of bodies) {
    const { status, json } = await server.send("/query", { method: "POST", body });
    assert.equal(status, 400);
    assert.match(json.error.message, message);
  }
  const large = JSON.stringify({ query: " ".repeat(3_000_000) });
  for (const body of [large, new Blob([large]).stream()]) {
    assert.equal(
      (await server.send("/query", { method: "POST", body, duplex: "half" })).status,
      413,
    );
  }
  const wrongMethod = await server.send("/query");
  assert.deepEqual([wrongMethod.status, wrongMethod.headers.get("allow")], [405, "POST"]);
  assert.equal((await server.send("/nothing")).status, 404);
  assert.doesNotMatch(server.output.stderr, /error/i);
});

test("a large result streams, and a client that stalls on it holds nobody up", async () => {
  using folder = await crowd();
  await using server = await startServer(["--db", folder.db, "--max-result", "40MB"]);
  const query = "BEGIN UPDATE User {age = 0} TO (age = -1) GRAB User COMMIT";
  const stalled = await server.raw("/query", {}, JSON.stringify({ query }));
  assert.equal(stalled.headers["transfer-encoding"], "chunked");
  assert.equal((await server.query("ADD User (name = 'meanwhile')")).status, 200);
  const { results } = JSON.parse((await Array.fromAsync(stalled)).join(""));
  assert.deepEqual([results[1].length, results[1][0].age, results[1].at(-1).age], [
    ROWS,
    -1,
    ROWS - 1,
  ]);

  const cut = await server.query("GRAB User [age, best [age], friends] GRAB User [COUNT]", {
    limit: 2,
  });
  assert.deepEqual(cut.json.results, [[-1, 1].map((age) => ({ age, best: null, friends: [] })), [{
    count: ROWS + 1,
  }]]);
  assert.equal((await server.query("DELETE User {}", { readOnly: true })).status, 403);

  const late = await server.query("GRAB User ADD User (name = 'meanwhile')");
  assert.deepEqual([late.status, late.json.error.code], [400, "constraint"]);
  assert.match(
    (await server.query("GRAB User GRAB User")).json.error.message,
    /larger than the limit/,
  );
  (await server.raw("/query", {}, '{"query": "GRAB User"}')).destroy();
  assert.equal((await server.send("/health")).status, 200);
  assert.doesNotMatch(server.output.stderr, /error/i);
});

test("a slow script lets others run", async () => {
  using folder = await crowd();
  await using server = await startServer(["--db", folder.db, "--timeout", "100"]);
  const slow = assert.rejects(server.query(`BEGIN DELETE User {age = 0} ${ENDLESS} COMMIT`));
  await until(isRunning(server));
  assert.deepEqual((await server.query("GRAB User [COUNT]")).json.results, [[{ count: ROWS }]]);
  assert.ok(await isRunning(server)());
  server.child.kill("SIGKILL");
  await slow;
});

test("a script stops when its caller goes, and one that waits too long gives 503", async () => {
  using folder = await database();
  await using patient = await startServer([
    "--db",
    folder.db,
    "--timeout",
    "100",
    "--lock-timeout",
    "100",
  ]);
  await using hasty = await startServer(["--db", folder.db, "--lock-timeout", "1"]);
  await using db = await openDatabase(folder.db);
  await db.transaction(async () => {
    const caller = new AbortController();
    const waiting = assert.rejects(
      patient.query("ADD User (age = 1)", {}, { signal: caller.signal }),
    );
    await until(isRunning(patient));
    caller.abort();
    await waiting;
    await until(isRunning(patient, 0));
    assert.equal((await hasty.query("ADD User (age = 2)")).status, 503);
  });
  assert.deepEqual((await patient.query("DELETE User {}")).json.results, [[]]);
});

test("a script past its time gives 504 and is undone; SIGTERM waits for it", async () => {
  using folder = await crowd();
  await using server = await startServer(["--db", folder.db, "--timeout", "3"]);
  await using events = await server.events();
  const slow = server.query(`BEGIN DELETE User {age = 0} ${ENDLESS} COMMIT`);
  await until(isRunning(server));
  // After child.kill, Deno reports the signal in place of the status.
  process.kill(server.child.pid, "SIGTERM");
  assert.equal(await events.next(), undefined);
  const { status, json } = await slow;
  assert.deepEqual([status, json.error.message], [504, "the query was stopped after 3 s"]);
  assert.equal(await server.exited, 0);
  assert.equal(ziqOk(["run", "GRAB User [COUNT]", "--db", folder.db]), `[{"count":${ROWS}}]\n`);
});

test("overlapping writes are all kept", async () => {
  using folder = await database(SCHEMA, (db) => db.run("ADD User (age = 0)"));
  await using server = await startServer(["--db", folder.db]);
  await Promise.all(Array.from({ length: 16 }, async () => {
    for (let i = 0; i < 10; i++) {
      assert.equal((await server.query("UPDATE User {} TO (age += 1) GRAB User")).status, 200);
    }
  }));
  assert.deepEqual((await server.query("GRAB User [age]")).json.results, [[{ age: 160 }]]);
  const { text } = await server.send("/metrics");
  assert.match(text, /^ziq_queries_total\{outcome="write"\} 160$/m);
  assert.match(text, /^ziq_query_duration_seconds_bucket\{le="\+Inf"\} 161$/m);
  assert.match(text, /^ziq_struct_rows\{struct="User"\} 1$/m);
});
