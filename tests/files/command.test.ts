import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { test } from "node:test";
import { diagnosticsOf } from "../../cli/output/failure.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";

const LOG = '{"k":"a","req":{"status":200}}\n{"k":"b","req":{"status":500},"n":9007199254740993}\n';

test("grab tells its query from its files, and reads standard input without any", () => {
  using folder = scratch({ "[x].csv": "n\n1\n", "b.csv": "n\n2\n" });
  const cwd = folder.dir;
  assert.equal(
    ziqOk(["grab", "[x].csv", "b.csv", "--format=csv"], { cwd }),
    "n\n1\n2\n",
  );
  assert.equal(
    ziqOk([
      "grab",
      "{req.status = $s} => r => GRAB r [req, n]",
      "--param",
      "s=500",
      "--big-ints",
      "text",
    ], { input: LOG }),
    '[{"req":{"status":500},"n":"9007199254740993"}]\n',
  );
  const { status, stderr } = ziq(["grab", "n > 1", "b.csv"], { cwd });
  assert.deepEqual([status, /neither a query nor a file/.test(stderr)], [
    2,
    true,
  ]);
});

test("run gives nested members as text unless told, and leaves a configured database alone", () => {
  using folder = scratch({ "logs/a.ndjson": LOG });
  const options = { cwd: folder.dir, env: { ZIQ_DB: "missing" } };
  const args = ["run", "GRAB logs [req] {req.status = 500}", "--from", "logs"];
  assert.equal(ziqOk(args, options), '[{"req":"{\\"status\\":500}"}]\n');
  assert.equal(
    ziqOk([...args, "--nested"], options),
    '[{"req":{"status":500}}]\n',
  );
  assert.equal(ziq(["run", "GRAB T", "--nested"], options).status, 2);
});

test("the shell works on files, beside a database and inside its transactions", () => {
  using folder = scratch({ "log.ndjson": LOG, "s": "Seen (k: str)" });
  const input = `GRAB log [k] {req.status = 500}
    schema describe log
    db use :memory:
    schema init s
    BEGIN
    ADD Seen (k = 'a')
    DELETE Seen {k IN log.k}
    run "GRAB Seen [n: COUNT + $n + log.COUNT()]" --param n=10
    ROLLBACK
    schema describe Seen
    schema describe Sen`;
  const { stdout, stderr } = ziq(["--from", "log.ndjson"], {
    cwd: folder.dir,
    input,
  });
  assert.equal(
    stdout.replace(/\["[-\w]{36}"\]\n/g, ""),
    '[{"k":"b"}]\nlog (\n    k: str,\n    req: (status: int),\n    n: int,\n)\n' +
      '[{"n":12}]\nSeen (\n    k: str,\n)\n',
  );
  assert.match(stderr, /there is no struct "Sen"\n +did you mean Seen\?/);
});

test("an empty result goes through a pipe as no rows, even one that has no columns", () => {
  for (const format of ["ndjson", "csv", "xlsx"]) {
    const { bytes } = ziq(["grab", "{n > 1}", "--format", format], { input: "" });
    assert.equal(ziqOk(["grab", "[k, COUNT] {m > 1}"], { input: bytes }), "[]\n", format);
  }
});

test("running out of memory is a plain message", () => {
  const attempts = [
    () => new ArrayBuffer(2 ** 52),
    () => "x".repeat(2 ** 31),
    () => new Float64Array(2 ** 49),
  ];
  for (const attempt of attempts) {
    assert.throws(attempt, (error) => {
      assert.equal(
        diagnosticsOf(error)[0].message,
        "there is not enough memory for this",
        error.message,
      );
      return true;
    });
  }
  assert.match(
    diagnosticsOf(new RangeError("Offset is outside the bounds"))[0].hint,
    /a bug in ziq/,
  );
});

const example = (name) =>
  fileURLToPath(new URL(`../../examples/datastor/${name}`, import.meta.url));

test("standard input is a store if its type is given", () => {
  const input = readFileSync(example("hives.db"));
  const text = ziqOk(["grab", "[1; name]", "--types", example("types.zig")], { input });
  assert.deepEqual(JSON.parse(text), [{ name: "Clover" }]);
});

test("a table and its events may have one stem", () => {
  const [table, events] = ["hives.db", "visits.events"].map((name) => readFileSync(example(name)));
  using folder = scratch({ "h.db": table, "h.events": events });
  const script = "GRAB h_events [1; name: parent.name] GRAB h [1; n: events.COUNT()]";
  const args = ["run", script, "--from=h.events", "--from=h.db", "--types", example("types.zig")];
  assert.equal(ziqOk(args, { cwd: folder.dir }), '[{"name":"Clover"}]\n[{"n":4}]\n');
});

test("decimals stay numbers beside other numbers, and a number too large names its column", () => {
  using folder = scratch({
    "int.csv": "n\n2\n",
    "float.csv": "n\n0.5\n",
    "big.csv": "n\n9007199254740993\n",
  });
  const cwd = folder.dir;
  for (const places of [1, 4]) {
    const args = ["grab", `[n: DECIMAL(n, ${places})]`, "float.csv", "--format=parquet"];
    writeFileSync(folder.path(`${places}.parquet`), ziq(args, { cwd }).bytes);
  }
  const column = (...args) => ziqOk(["grab", ...args, "--format=csv"], { cwd }).trim().split(/\s+/);
  assert.deepEqual(column("int.csv", "1.parquet", "4.parquet"), [
    "n",
    "2.0000",
    "0.5000",
    "0.5000",
  ]);
  assert.deepEqual(column("[s: SUM(n)]", "4.parquet", "int.csv", "float.csv"), ["s", "3"]);
  assert.match(ziq(["grab", "big.csv", "4.parquet"], { cwd }).stderr, /--column-type n=str/);
});

test("files with one NAME are one struct, and a file counts once however it is spelled", () => {
  using folder = scratch({ "a.csv": "n\n1\n", "b.csv": "n\n2\n" });
  const from = ["a.csv", "b.csv", "./a.csv"].map((path) => `--from=t=${path}`);
  const text = ziqOk(["run", "GRAB t", ...from], { cwd: folder.dir });
  assert.deepEqual(JSON.parse(text), [{ n: 1 }, { n: 2 }]);
});

test("an empty pipe imports no rows into a struct that exists", () => {
  using folder = scratch();
  const cwd = folder.dir;
  ziqOk(["db", "new", "db"], { cwd });
  const load = (input) => ziq(["import", "T", "-", "--create", "--db=db"], { cwd, input });
  assert.equal(load("").status, 1);
  assert.equal(load('{"n":1}').status, 0);
  const { status, stdout, stderr } = load("");
  assert.deepEqual([status, stdout + stderr], [0, "imported 0 rows into T\n"]);
});
