// A memory limit changes where rows wait, and never the result.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readlinkSync } from "node:fs";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { valueAt } from "../../lib/columns/vector.ts";
import { openConnection } from "../../lib/database/connection.ts";
import { memoryLimit } from "../../lib/database/memory_limit.ts";
import { ParsedQuery } from "../../lib/database/parsed_query.ts";
import { ExternalJoin } from "../../lib/engine/spill/external_join.ts";
import { Session } from "../../lib/engine/statement/session.ts";
import { Memory } from "../../lib/engine/spill/memory.ts";
import { smallDisk, TMPFS } from "../reliability/small_disk.ts";
import { scratch, startZiq, ziq, ziqOk } from "../support/cli.ts";
import { testWith } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { sized } from "../support/sizes.ts";
import { runHistory } from "./model/campaign.ts";
import { inBatchesOf } from "./model/settings.ts";

const SCHEMA = `
  Owner (name: str, things: []Thing.owner)
  Thing (n: int, big: int, x: float, yes: bool, word: str, text: str, day: date, at: datetime,
    tags: []str, counts: []int, owner: Owner, friends: []Owner)`;
const SCALARS = ["n", "big", "x", "yes", "word", "text", "day", "at", "id", "owner.name"];

async function fill(db, random, rows) {
  await db.insert("Owner", ["a", "b", null, "d"].map((name) => ({ name })));
  const owners = (await db.run("GRAB Owner [id]")).map(({ id }) => id);
  const maybe = (value) => random.chance(0.15) ? null : value;
  const word = () => random.pick(["", "a", "ab", "é", "z".repeat(70)]);
  await db.insert(
    "Thing",
    random.list(rows, rows, () => ({
      n: maybe(random.int(-3, random.pick([3, 300, 3e9]))),
      big: maybe(random.pick([1n, -5n, 2n ** 62n + BigInt(random.int(0, 40)), -(2n ** 53n)])),
      x: maybe(random.pick([0, -0, NaN, Infinity, random.next(), random.next() * 1e17])),
      yes: maybe(random.chance(0.5)),
      word: maybe(word()),
      text: maybe(word().repeat(random.pick([1, 1, 1, 20])) + random.int(0, 200)),
      day: maybe(new Date(random.int(0, 99) * 86_400_000)),
      at: maybe(new Date(random.int(0, 1e9))),
      tags: random.list(0, 3, word),
      counts: random.list(0, 2, () => random.int(0, 9)),
      owner: maybe(random.pick(owners)),
      friends: owners.filter(() => random.chance(0.3)),
    })),
  );
  await db.run("DELETE Thing {n = 2}");
}

function sortsAndGroups(random) {
  const key = () => random.pick(SCALARS);
  const order = () =>
    `|${random.list(1, 3, () => `${random.pick(["ASC", "DESC"])} ${key()}`).join(", ")}|`;
  const summaries = "COUNT, SUM(x), AVG(x), SUM(big), STDDEV(x), MIN(text), LAST(tags), " +
    "MEDIAN(n), QUANTILE(x, 0.3), LIST(word), COUNT(DISTINCT yes)";
  return [
    ...SCALARS.map((own) => `GRAB Thing |${random.pick(["ASC", "DESC"])} ${own}|`),
    `GRAB Thing [text, tags, friends [name], owner [name]] {n != 1} ${order()}`,
    `GRAB Thing [70000; text, counts] ${order()}`,
    `GRAB Thing [text, place: ROW_NUMBER(BY yes)] ${order()}`,
    `GRAB Owner [name, things [text, tags, x] ${order()}]`,
    `GRAB Owner [name, things [3; text] ${order()}, texts: things ${order()}.text] |DESC name|`,
    `GRAB Owner [all: Thing {word != ^name} ${order()}.LIST(n)]`,
    `GRAB Thing ${order()} => sorted => GRAB sorted [text, n]`,
    ...SCALARS.map((own) => `GRAB Thing [${own}, second: ${key()}, ${summaries}]`),
    "GRAB Thing [tags, counts, owner, COUNT, SUM(n)]",
    "GRAB Thing [owner.name, MEDIAN(x), LIST(text)]",
    `GRAB Thing [text, yes, total: SUM(big), COUNT] HAVING {count > 1} |DESC total|`,
    `GRAB Owner [name, things [text, yes, COUNT, SUM(x), SUM(big), LIST(n)]]`,
  ];
}

function joins(random) {
  const key = () => random.pick(SCALARS);
  const equal = (own) => `${own} = ^${own}`;
  const early = "{n < 0}";
  return [
    ...SCALARS.filter((own) => own !== "id").map((own) =>
      `GRAB Thing [same: Thing {${equal(own)}}.LIST(n)] ${early}`
    ),
    `GRAB Thing [same: Thing [text, tags] {${equal("text")}, ${equal(key())}, n != 1}]`,
    `GRAB Thing [first: Thing [2; n] {${equal("yes")}}] ${early}`,
    "GRAB Thing [1; first: Thing [2; n] {yes = ^yes}]",
    `GRAB Thing [same: Thing {x = ^n}.COUNT(), whole: Thing {tags = ^tags}.SUM(x)] ${early}`,
    `GRAB Thing [holding: Thing {^word IN tags}.LIST(n)] ${early}`,
    `GRAB Thing [held: Thing {n IN ^counts}.LIST(text)] ${early}`,
    "GRAB Owner [friends: Thing {friends.name = ^name}.LIST(n)]",
    "GRAB Owner [others: Thing {n != 1, word != ^name}.LIST(text)]",
    "GRAB Thing [text, total: SUM(big), all: LIST(word)] => sums => " +
    `GRAB Thing [own: sums [all, big: total > 0] {text = ^text}, in: sums {^word IN all}.COUNT()] ${early}`,
  ];
}

/** Lists the temporary files that statements open. */
function watchingFiles(onOpen = () => {}) {
  const { open } = Memory.prototype;
  const files = [];
  Memory.prototype.open = function () {
    files.push(open.call(this));
    onOpen();
    return files.at(-1);
  };
  return { files, [Symbol.dispose]: () => void (Memory.prototype.open = open) };
}

const MANY_RUNS = ["in so many runs that they are merged twice", 3, 240, { memoryBytes: 0 }];
const FEW_RUNS = ["in a few runs", 32, sized(300, 500), { memoryBytes: 4000, cacheBytes: 0 }];

for (
  const [what, queries, [name, batchRows, rows, limits]] of [
    ["sorts and groups", sortsAndGroups, FEW_RUNS],
    ["joins", joins, FEW_RUNS],
    ...sized([], [["sorts and groups", sortsAndGroups, MANY_RUNS], ["joins", joins, MANY_RUNS]]),
  ]
) {
  test(`${what} give the same rows ${name}`, async () => {
    for (let round = 0; round < rounds(1); round++) {
      const random = new Random(SEED * 7919 + round);
      using folder = scratch();
      using _batches = inBatchesOf(batchRows);
      using watch = watchingFiles();
      const options = { schema: SCHEMA, segmentRows: random.pick([4, 32]) };
      await using free = await openDatabase(folder.path("db"), options);
      await fill(free, random, rows);
      await using limited = await openDatabase(folder.path("db"), limits);
      await using uncached = await openDatabase(folder.path("db"), { cacheBytes: 2000 });
      for (const query of queries(random)) {
        watch.files.length = 0;
        const expected = await Array.fromAsync(free.iterate(query));
        assert.deepEqual(await Array.fromAsync(uncached.iterate(query)), expected, query);
        assert.equal(watch.files.length, 0, query);
        assert.deepEqual(await Array.fromAsync(limited.iterate(query)), expected, query);
        assert.ok(watch.files.length > 0, query);
      }
    }
  });
}

for (
  const [what, query, limits] of [
    ["ordered output of", "GRAB T [s] |r|", {}],
    ["a join through files to", "GRAB T [T {r = ^place}.FIRST(s)]", { memory: memoryLimit(0) }],
  ]
) {
  test(`${what} a column larger than the cache reads it a fixed number of times`, async () => {
    using _batches = inBatchesOf(32);
    using folder = scratch();
    const options = { schema: "T (r: int, place: int, s: str)", segmentRows: 64 };
    const rows = Array.from(
      { length: 6400 },
      (_, i) => ({ r: i * 7919 % 6400, place: i, s: `${i}`.padEnd(100) }),
    );
    {
      await using db = await openDatabase(folder.path("db"), options);
      await db.insert("T", rows);
    }
    using connection = await openConnection(folder.path("db"), { cacheBytes: 100_000 });
    const { container } = connection.native;
    const blob = container.blob.bind(container);
    let reads = 0;
    container.blob = (...args) => (reads++, blob(...args));
    const texts = [];
    for await (
      const result of new Session(connection.source, limits).run(connection.parse(query))
    ) {
      for await (const { columns: [vector], length } of result.rows.batches) {
        for (let i = 0; i < length; i++) texts.push(valueAt(vector, i));
      }
    }
    assert.deepEqual(texts, rows.toSorted((a, b) => a.r - b.r).map(({ s }) => s));
    assert.ok(reads >= 200 && reads <= 400, `${reads} reads`);
  });
}

test("ziq agrees with the model with no memory to spare", async () => {
  const [{ mayBeBrief }, { finish }] = [ParsedQuery.prototype, ExternalJoin.prototype];
  let joins = 0;
  // A read that is over in a moment meets no limit.
  ParsedQuery.prototype.mayBeBrief = () => false;
  ExternalJoin.prototype.finish = function () {
    joins++;
    return finish.call(this);
  };
  try {
    for (let round = 0; round < rounds(sized(1, 6)); round++) {
      await runHistory({
        seed: SEED * 104_729 + round,
        steps: 80,
        rows: [30, 15],
        computing: 0.9,
        batchRows: round % 3 + 2,
        indexed: round % 2 === 1,
        onDisk: false,
        layout: { segmentRows: 8, memoryBytes: 0 },
      });
    }
  } finally {
    ParsedQuery.prototype.mayBeBrief = mayBeBrief;
    ExternalJoin.prototype.finish = finish;
  }
  assert.ok(joins > 5, `only ${joins} joins went through files`);
});

const JOIN = "GRAB T [total: SUM(T {r = ^next}.FIRST(r))]";

async function linkedByValue(count, options) {
  const db = await openDatabase(":memory:", { schema: "T (r: int, next: int)", ...options });
  await db.insert("T", Array.from({ length: count }, (_, r) => ({ r, next: r * 7919 % count })));
  return db;
}

test("a join of eight times the rows reads about eight times the bytes", async () => {
  using _batches = inBatchesOf(64);
  const bytesRead = async (count) => {
    await using db = await linkedByValue(count, { memoryBytes: 0, segmentRows: 256 });
    let bytes = 0;
    using watch = watchingFiles(() => {
      const file = watch.files.at(-1);
      const read = file.read.bind(file);
      file.read = (start, length) => (bytes += length, read(start, length));
    });
    assert.deepEqual(await Array.fromAsync(db.iterate(JOIN)), [{ total: count * (count - 1) / 2 }]);
    return bytes;
  };
  // With fewer rows, the random seed of the hash decides how often a part is split again.
  const [small, large] = [await bytesRead(3000), await bytesRead(24_000)];
  assert.ok(small > 0 && large < small * 12, `${small} and ${large} bytes`);
});

test("each step of a chain gives back the memory and the files of its joins", async () => {
  using _batches = inBatchesOf(64);
  const chain = Array.from(
    { length: 8 },
    (_, i) => `GRAB ${i === 0 ? "T" : `v${i}`} {T {r = ^next}.COUNT() = 1} => v${i + 1} =>`,
  ).join(" ") + " GRAB v8";
  for (const [memoryBytes, spills] of [[100_000, false], [0, true]]) {
    await using db = await linkedByValue(500, { memoryBytes });
    const isOpen = (file) => {
      try {
        return file.read(0, 1).length === 1;
      } catch {
        return false;
      }
    };
    using watch = watchingFiles(() => assert.ok(watch.files.filter(isOpen).length <= 2));
    assert.equal((await Array.fromAsync(db.iterate(chain))).length, 500);
    assert.equal(watch.files.length >= 8, spills);
  }
});

test("a limit that is not a size is refused", async () => {
  for (const memoryBytes of [-1, NaN, "256MB"]) {
    await assert.rejects(openDatabase(":memory:", { memoryBytes }), /memoryBytes must be a number/);
  }
  assert.match(ziq(["run", "GRAB T", "--db", ":memory:", "--memory", "x"]).stderr, /takes a size/);
});

const SORT = "GRAB T [r, s] |DESC r, s|";
const LINES = Array.from(
  { length: 70_000 },
  (_, i) => `${i * 7919 % 1000},${`${i}`.padEnd(40, "x")}`,
);

function withFile() {
  const folder = scratch({ "t.csv": `r,s\n${LINES.join("\n")}\n` });
  const args = (query, ...more) => ["run", query, "--from", `T=${folder.path("t.csv")}`, ...more];
  return { ...folder, args };
}

/** The temporary files that a process has open. */
function openFiles(folder, pid = "self") {
  return readdirSync(`/proc/${pid}/fd`).flatMap((name) => {
    try {
      return [readlinkSync(`/proc/${pid}/fd/${name}`)];
    } catch {
      return [];
    }
  }).filter((path) => path.startsWith(folder));
}

test("the command line prints the same bytes with a limit, and a kill leaves no file", async () => {
  using folder = withFile();
  const env = { TMPDIR: folder.path("temporary") };
  mkdirSync(env.TMPDIR);
  for (const query of [SORT, "GRAB T [s, r, COUNT, SUM(r)]", "GRAB T [999; T {s = ^s}.SUM(r)]"]) {
    const limited = ziqOk(folder.args(query, "--memory", "1MB"), { env });
    assert.ok(limited === ziqOk(folder.args(query)), query);
  }
  const child = startZiq(folder.args(SORT, "--memory", "1MB"), { env });
  await once(child.stdout, "readable");
  if (existsSync("/proc/self/fd")) assert.equal(openFiles(env.TMPDIR, child.pid).length, 1);
  child.kill("SIGKILL");
  child.stdout.resume();
  await once(child, "close");
  if (process.platform !== "win32") assert.deepEqual(readdirSync(env.TMPDIR), []);
});

test("a query that is stopped or left closes its files", async () => {
  using _batches = inBatchesOf(8);
  await using db = await openDatabase(":memory:", { schema: "T (r: int)", memoryBytes: 0 });
  await db.insert("T", Array.from({ length: 5000 }, (_, r) => ({ r })));
  let onOpen = () => {};
  using watch = watchingFiles(() => onOpen());
  const { files } = watch;
  for await (const row of db.iterate("GRAB T [r] |DESC r|")) {
    assert.deepEqual(row, { r: 4999 });
    break;
  }
  const stop = new AbortController();
  onOpen = () => stop.abort();
  await assert.rejects(db.run("GRAB T [r] |DESC r|", {}, { signal: stop.signal }), /abort|cancel/i);
  assert.ok(files.length >= 2);
  for (const file of files) assert.throws(() => file.read(0, 1), /descriptor|"fd"/i);
});

test("a missing temporary folder is a plain error", () => {
  using folder = withFile();
  const env = { TMPDIR: folder.path("missing") };
  const { status, stderr } = ziq(folder.args(SORT, "--memory", "1MB"), { env });
  assert.equal(status, 1);
  assert.match(stderr, /missing: .*cannot keep rows in a temporary file: no such file/);
});

testWith([TMPFS], "a full temporary disk is a plain error, and its hint works", () => {
  using folder = withFile();
  const env = { TMPDIR: folder.path("small") };
  using _disk = smallDisk(env.TMPDIR, 1);
  const { status, stderr } = ziq(folder.args(SORT, "--memory", "1MB"), { env });
  assert.equal(status, 1);
  assert.match(
    stderr,
    /cannot keep rows in a temporary file: the disk is full[^]*TMPDIR.*--memory/,
  );
  assert.equal(ziq(folder.args(SORT, "--memory", "100MB"), { env }).status, 0);
});
