import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { connect } from "../../lib/client/mod.ts";
import { openDatabase } from "../../mod.ts";
import { database, SCHEMA, startServer, TOKEN } from "../server/support.ts";
import { environment, ROOT, ZIQ } from "../support/cli.ts";
import { program, PYTHON as TOOLS_PYTHON, testWith } from "../support/outside.ts";

const [PYTHON, GO] = [program("python3"), program("go")];

const ITEM = `Item (
  sku: str @unique, price: decimal(2), weight: float, photo: bytes, size: (w: int, cut: date),
  parts: [](cost: decimal(2), mark: bytes), extra: any,
)`;

/** Runs a client's own tests against a real server. */
async function runSuite(client: string, command: string, args: string[], more = {}) {
  using folder = await database(SCHEMA + ITEM);
  await using server = await startServer(["--db", folder.db]);
  const env = environment({
    ZIQ_TEST_URL: server.url,
    ZIQ_TEST_TOKEN: TOKEN,
    ZIQ_TEST_DB: folder.db,
    ZIQ_TEST_COMMAND: JSON.stringify(ZIQ),
    ...more,
  });
  const { status, stdout, stderr } = spawnSync(command, args, {
    cwd: join(ROOT, "clients", client),
    env,
  });
  assert.equal(status, 0, `${stdout}${stderr}`);
  return `${stdout}${stderr}`;
}

testWith([PYTHON], "the Python client", async () => {
  const output = await runSuite("python", PYTHON.path, [
    "-B",
    "-m",
    "unittest",
    "discover",
    "tests",
  ]);
  assert.match(output, /Ran [1-9]\d* tests/);
});

testWith([TOOLS_PYTHON], "the Python client's frames", async () => {
  const args = ["-B", "-m", "unittest", "discover", "tests", "-k", ".FramesTest"];
  const output = await runSuite("python", TOOLS_PYTHON.path, args, { ZIQ_TEST_FRAMES: "1" });
  assert.match(output, /Ran 2 tests.*\sOK\n/s);
});

testWith([GO], "the Go client", async () => {
  assert.match(await runSuite("go", GO.path, ["test", "-count=1", "-v", "."]), /--- PASS/);
});

test("connect gives the values and errors of a local database", async () => {
  using folder = await database();
  await using server = await startServer(["--db", folder.db]);
  await using local = await openDatabase(":memory:", { schema: SCHEMA });
  const remote = connect(`${server.url}/#token=${TOKEN}`);
  const outcome = (call) =>
    call.catch(({ name, code, message, line, kind, members }) => ({
      name,
      code,
      message,
      line,
      kind,
      members,
    }));
  const values = {
    name: ["nan", "'\"\\😀", "\ud800", Symbol.iterator, undefined, [[[[1]]]], Uint8Array.of(1)],
    age: [2n ** 63n - 1n, -(2n ** 63n), 2n ** 63n, 2 ** 53, 7n, 1.5, null],
    score: [NaN, Infinity, -Infinity, -0, 1e20, 2 ** 53, 5e-324, 3],
    seen: [
      new Date(1e12 + 5),
      Temporal.Instant.from("2024-01-01T00:00:00.123456789Z"),
      new Date(NaN),
    ],
    born: [Temporal.PlainDate.from("0001-02-03"), "2024/01/31"],
    items: [[1, 2n ** 62n], [], Uint8Array.of(1, 2)],
  };
  for (const [member, list] of Object.entries(values)) {
    for (const value of list) {
      const id = crypto.randomUUID();
      const script = `ADD User (id = $id, ${member} = $value, best = null)
        UPDATE User {id = $id} TO (best = $self, friends = [$self])
        GRAB User [*, best, friends] {id = $id}`;
      const parameters = { id, value, self: { id, extra: 1n } };
      assert.deepEqual(
        await outcome(remote.runAll(script, parameters)),
        await outcome(local.runAll(script, parameters)),
      );
    }
  }
  assert.ok((await remote.run("GRAB User")).length >= 19);
  for (
    const script of [
      "",
      "GRAB User [SUM(age), MAX(seen)] {age > 0}",
      "GRAB\n Usr",
      "GRAB User {",
      "ADD User (name = 'nan')",
    ]
  ) {
    assert.deepEqual(await outcome(remote.run(script)), await outcome(local.run(script)));
  }
  assert.deepEqual(await remote.query`GRAB User [\`age\`] {age = ${7}}`, [{ age: 7 }]);
  for (const bytes of [1, ["b"], [[]], [["b", 0]], [["__proto__"]], [["b"], ["b"]], [["n"]]]) {
    const { status, json } = await server.query("", { params: { b: "AA==", n: "?" }, bytes });
    assert.deepEqual([status, /"bytes"/.test(json.error.message)], [400, true]);
  }
  assert.equal(await remote.schema(), await local.schema());

  await assert.rejects(remote.run("GRAB User", {}, { signal: AbortSignal.abort() }), {
    code: "cancelled",
  });
  await assert.rejects(connect(server.url, { token: "wrong" }).run(""), /token is wrong/);
  assert.throws(() => connect("shop"), /not an http or https URL/);
  server.child.kill();
  await server.exited;
  await assert.rejects(remote.run("GRAB User"), { code: "io" });
});
