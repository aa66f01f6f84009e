// Files of several ranges give a query what a plain loop over their rows gives.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { scratch, ziq } from "../support/cli.ts";

const COUNT = 100_000;
const LATE = COUNT - 5000;
const ROWS = Array.from({ length: COUNT }, (_, i) => ({
  k: `k${i % 3}`,
  n: i === LATE ? 0.5 : i % 100,
  text: i % 7 === 0 ? `line\n${i},"x",é\nend` : `word ${i} é`,
  code: i === LATE ? "007" : `${i % 2}`,
}));
const SUMS = ["k0", "k1", "k2"].map((k) => {
  const own = ROWS.filter((row) => row.k === k);
  return { k, count: own.length, sum_n: own.reduce((sum, { n }) => sum + n, 0) };
});

const csvLine = ({ k, n, text, code }) => `${k},${n},"${text.replaceAll('"', '""')}",${code}`;
const CSV = `k,n,text,code\n${ROWS.map(csvLine).join("\n")}`;
const FILES = {
  "lf.csv": CSV,
  "marked.csv": `\ufeffReport\r\n${CSV}\r\n\r\n(${COUNT} rows)\r\n`,
  "western.csv": Buffer.from(CSV, "latin1"),
  "packed.csv.gz": gzipSync(CSV, { level: 1 }),
  "lines.ndjson": ROWS.map((row) => JSON.stringify(row)).join("\n"),
  "pretty.json": JSON.stringify({ items: ROWS, links: [{ k: 1 }] }, null, 1),
};

function grab(folder, query, ...args) {
  const { status, stdout, stderr } = ziq(["grab", query, ...args], { cwd: folder.dir });
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

for (const [name, content] of Object.entries(FILES)) {
  test(`a late row widens a type in ${name}`, () => {
    using folder = scratch({ [name]: content });
    assert.deepEqual(grab(folder, "[k, COUNT, SUM(n)] |k|", name), SUMS);
    assert.deepEqual(grab(folder, "", name, "--threads", "2"), ROWS);
  });
}

test("a value that looks like rows does not cut a file", () => {
  const rows = `${"k9,1\n".repeat(30_000)}`;
  using folder = scratch({
    "f.csv": `k,v\nk0,"x\ny"\n${"k0,1\n".repeat(5000)}k1,"a\n${rows}"\n${rows}`,
  });
  assert.deepEqual(grab(folder, "[k, COUNT] |k|", "f.csv").map(({ count }) => count), [
    5001,
    1,
    30_000,
  ]);
});

test("only the needed leaves are read, and late keys and kinds count", () => {
  const rows = ROWS.map(({ k, n }, i) => ({
    r: i % 11 === 0
      ? null
      : { u: { k, odd: i === LATE ? "x" : i }, n, ...i === LATE && { late: [1] } },
  }));
  using folder = scratch({ "f.ndjson": rows.map((row) => JSON.stringify(row)).join("\n") });
  const present = rows.filter(({ r }) => r !== null);
  const sum = present.filter(({ r }) => r.u.k === "k1").reduce((sum, { r }) => sum + r.n, 0);
  assert.deepEqual(grab(folder, "[s: SUM(r.n)] {r.u.k = 'k1'}", "f.ndjson"), [{ s: sum }]);
  assert.deepEqual(grab(folder, "[r] {r.u.odd = 'x'}", "f.ndjson"), [rows[LATE]]);
});

test("a column that is not asked for still settles one that is, and a fault has its line", () => {
  const filler = "01/02/2024;01/02/2024\n".repeat(10_000);
  using folder = scratch({
    "f.csv": `a;b\n${filler}01/02/2024;01/31/2024\n${filler}`,
    "bad.csv": `a,b\n${"1,2\n".repeat(50_000)}x,2\n1\n${"1,2\n".repeat(50_000)}`,
  });
  assert.deepEqual(grab(folder, "[1; a]", "f.csv"), [{ a: "2024-01-02" }]);
  assert.match(
    ziq(["grab", "[COUNT]", "bad.csv"], { cwd: folder.dir }).stderr,
    /^bad\.csv:50003:2: /,
  );
  const skipping = ["bad.csv", "--bad-rows", "skip", "--column-type", "a=int"];
  assert.deepEqual(grab(folder, "[SUM(b)]", ...skipping), [{ sum_b: 200_000 }]);
});
