import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { RowChecker } from "../../lib/codecs/zid/row_check.ts";
import { columnsOf } from "../../lib/codecs/zid/types.ts";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { verify } from "../../lib/database/upkeep/verify.ts";
import { spansOf } from "../../lib/sources/zippondb/damage/find_rows.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { CASES, contentsOf, copyOfCase } from "./support.ts";

const int = (value: number, size = 4) =>
  Buffer.from(BigInt64Array.of(BigInt(value)).buffer, 0, size);
const str = (text: string | Buffer) =>
  Buffer.concat([int(Buffer.byteLength(text)), Buffer.from(text)]);
const id = (n: number) => Buffer.alloc(16, n);
const user = (n: number, name: string | Buffer = `user ${n}`) => Buffer.concat([id(n), str(name)]);
const users = (...ns: number[]) => Buffer.concat(ns.map((n) => user(n)));
const USER = "User (name: str,)";

/** Recovers a directory, which must stay as it is, into one that must verify. */
async function recovered(files: Record<string, string | Uint8Array>, harm = (_) => {}) {
  using dir = scratch(
    Object.fromEntries(Object.entries(files).map(([name, it]) => [`db/${name}`, it])),
  );
  harm(dir);
  const before = contentsOf(dir.path("db"));
  const { rows, losses } = await recover(dir.path("db"), dir.path("new"));
  assert.deepEqual(contentsOf(dir.path("db")), before);
  assert.deepEqual(await verify(dir.path("new")), []);
  const after = contentsOf(dir.path("new"));
  return {
    rows,
    losses: losses.join("\n"),
    after,
    data: Buffer.from(after["DATA/User/0.zid"], "latin1"),
  };
}

test("a sound directory is recovered whole, with nothing to say", async () => {
  for (const name of CASES) {
    using dir = copyOfCase(name);
    assert.deepEqual((await recover(dir.path("db"), dir.path("new"))).losses, []);
    for (const struct of readdirSync(dir.path("db/DATA"))) {
      const [old, saved] = ["db", "new"].map((db) =>
        readdirSync(dir.path(db, "DATA", struct)).sort((a, b) => parseInt(a) - parseInt(b))
          .map((file) => readFileSync(dir.path(db, "DATA", struct, file), "latin1")).join("")
      );
      assert.equal(saved, old);
    }
  }
});

test("the rows that damage did not touch are found, and hardly any is invented", () => {
  const random = new Random(SEED);
  const noise = (size: number) => Buffer.from(random.list(size, size, () => random.int(0, 255)));
  const uuid = () => {
    const bytes = noise(16);
    [bytes[6], bytes[8]] = [bytes[6] & 15 | 64, bytes[8] & 63 | 128];
    return bytes;
  };
  const list = (items: Buffer[]) => Buffer.concat([int(Buffer.concat(items).length, 8), ...items]);
  const shapes = [
    [["uuid", "str"], () => [str("n".repeat(random.int(0, 20)))]],
    [["uuid", "int", "uuid"], () => [int(random.int(0, 99)), uuid()]],
    [["uuid", "int", "str", "bool", "uuid", "[]uuid"], () => [
      int(random.int(0, 99)),
      str("é".repeat(random.int(0, 9))),
      Buffer.of(random.int(0, 1)),
      uuid(),
      list(random.list(0, 3, uuid)),
    ]],
  ];
  let [missed, invented, trials] = [0, 0, 0];
  for (const [types, cells] of shapes) {
    const rows = random.list(40, 40, () => Buffer.concat([uuid(), ...cells()]));
    const whole = Buffer.concat(rows);
    for (let round = 0; round < rounds(150); round++, trials++) {
      const [at, size] = [random.int(0, whole.length - 1), random.pick([1, 3, 40, 300])];
      const [middle, rest] = random.pick([
        [Buffer.alloc(size), at + size],
        [noise(size), at + size],
        [noise(size), at],
        [Buffer.alloc(0), at + size],
        [Buffer.alloc(0), Infinity],
      ]);
      const bytes = Buffer.concat([whole.subarray(0, at), middle, whole.subarray(rest)]);
      const spans = [...spansOf(new RowChecker(bytes, columnsOf(types)))];
      assert.deepEqual(spans.map(({ from }) => from).concat(bytes.length), [
        0,
        ...spans.map(({ to, shared = 0 }) => to - shared),
      ]);
      const kept = spans.filter(({ is }) => is !== "lost" && is !== "cut");
      const found = new Set(kept.map(({ from, to }) => bytes.toString("hex", from, to)));
      let start = 0;
      for (const row of rows) {
        const isUntouched = start + row.length <= at || start >= rest;
        if (isUntouched && !found.has(row.toString("hex"))) missed++;
        start += row.length;
      }
      // With no checksum, a changed value in a row that the damage touched cannot be told.
      invented += kept.filter(({ from, to }) =>
        (to <= at || from >= at + middle.length) && !rows.some((row) =>
          row.equals(bytes.subarray(from, to))
        )
      ).length;
    }
  }
  assert.ok(
    missed + invented <= trials / 200,
    `${missed} missed, ${invented} invented`,
  );
});

test("a cut, a hole and a bad length are passed over, whatever the ids", async () => {
  const badLength = Buffer.concat([id(6), int(1e9), Buffer.from("six")]);
  const { data, losses } = await recovered({
    schema: USER,
    "DATA/User/0.zid": Buffer.concat([users(1, 2), user(3).subarray(0, 22)]),
    "DATA/User/2.zid": Buffer.concat([users(4, 5), badLength, users(7, 8)]),
    "DATA/User/10.zid": Buffer.concat([users(9), Buffer.alloc(400)]),
  });
  assert.deepEqual(data, users(1, 2, 4, 5, 7, 8, 9));
  assert.match(losses, /0\.zid, byte 52: lost the row 03030303-.* ends 22 bytes into it/);
  assert.match(losses, /2\.zid, byte 52: lost 23 bytes/);
  assert.match(losses, /10\.zid, byte 26: lost 400 bytes/);
});

test("a row with a bad value is kept, mended", async () => {
  const row = (n: number, tag: Buffer, flag: number, born: number) =>
    Buffer.concat([
      id(n),
      int(8 + tag.length, 8),
      int(tag.length, 8),
      tag,
      Buffer.of(flag),
      int(born, 8),
    ]);
  const sound = row(9, Buffer.from("ok"), 0, 86_400);
  const { data, losses } = await recovered({
    schema: "User (tags: []str, on: bool, born: date,)",
    "DATA/User/0.zid": Buffer.concat([
      row(1, Buffer.of(65, 0xe9), 1, 0),
      row(2, Buffer.of(), 7, 2 ** 50),
      sound,
    ]),
  });
  assert.deepEqual(
    data,
    Buffer.concat([row(1, Buffer.from("A\ufffd"), 1, 0), row(2, Buffer.of(), 1, 0), sound]),
  );
  assert.match(
    losses,
    /User.tags was not UTF-8.*\n.*User.on was 7.*\n.*User.born was after the year 9999/,
  );
});

test("copies go, other rows with one id get new ones, and @unique gives way", async () => {
  const { rows, data, losses, after } = await recovered({
    schema: USER,
    ".ziq/schema": "User (name: str @unique,)",
    "DATA/User/0.zid": users(1, 2),
    "DATA/User/1.zid": Buffer.concat([user(1), user(2, "user 1"), user(2, "user 1")]),
  });
  assert.deepEqual([rows, data.subarray(0, 52), data.subarray(68)], [
    3,
    users(1, 2),
    str("user 1"),
  ]);
  assert.match(losses, /has the id 02020202.*\n.*2 exact copies.*\n.*drops @unique/);
  assert.match(after[".ziq/schema"], /@index/);
});

test("an unfinished rewrite is used only where its file is gone or damaged", async () => {
  const { data, losses } = await recovered({
    schema: `${USER} Team (name: str,)`,
    "DATA/User/0.zid": users(1),
    "DATA/User/0.zid.new": users(7),
    "DATA/User/1.zid.new": users(2),
    "DATA/User/2.zid": users(3, 4).subarray(0, -1),
    "DATA/User/2.zid.new": Buffer.concat([user(3, "newer"), user(4)]),
    "DATA/User/notes.txt": "",
    "DATA/Gone/0.zid": users(8),
  }, (dir) => mkdirSync(dir.path("db/DATA/User/3.zid")));
  assert.deepEqual(data, users(1, 3, 2, 4));
  for (
    const part of [
      "Gone is left out",
      "notes.txt is not",
      "0.zid.new is left",
      "3.zid: its rows",
      "Team has no",
    ]
  ) {
    assert.ok(losses.includes(part), part);
  }
});

test("a journal is followed if it can be, and a schema file stands in for the other", async () => {
  const files = { schema: USER, "DATA/User/0.zid": users(1), ".ziq/ab.staged": users(2) };
  const journal = (target: string) =>
    JSON.stringify([{ target, staged: "ab.staged", before: null }]);
  const withJournal = (text: string) => recovered({ ...files, ".ziq/journal": text });
  assert.deepEqual((await withJournal(journal("DATA/User/1.zid"))).data, users(1, 2));
  for (const text of ["[{", journal("DATA/User/0.zid")]) {
    const { data, losses } = await withJournal(text);
    assert.deepEqual([data, /only in part/.test(losses)], [users(1), true]);
  }
  const full = "User (name: str = 'x',)";
  for (const [schema, other] of [["User (na", full], ["", full], [USER, "User ("]]) {
    const { rows, losses } = await recovered({ ...files, schema, ".ziq/schema": other });
    assert.deepEqual([rows, /schema/.test(losses)], [1, true]);
  }
});

test("each hint leads on, from a failed query to the saved rows", () => {
  using dir = scratch({
    "db/schema": USER,
    "db/DATA/User/0.zid": users(1, 2).subarray(0, -3),
    "s.txt": USER,
  });
  const run = (...args: string[]) => ziq(args, { cwd: dir.dir });
  assert.match(run("run", "GRAB User", "--db", "db").stderr, /ziq db recover NEW_DIR/);
  assert.match(run("db", "verify", "--db", "db").stderr, /"ziq db recover NEW_DIR" saves what/);
  rmSync(dir.path("db/schema"));
  assert.match(run("db", "recover", "new", "--db", "db").stderr, /--schema FILE/);
  const { status, stderr } = run(
    "db",
    "recover",
    "new",
    "--db",
    "db",
    "--schema",
    "s.txt",
    "--strict",
  );
  assert.deepEqual([status, /Recovered 1 row to new; the warnings say/.test(stderr)], [1, true]);
  assert.equal(run("run", "GRAB User [name]", "--db", "new").stdout, '[{"name":"user 1"}]\n');
});

test("db new --kind zippondb makes what ZipponDB would, and overwrites nothing", () => {
  using dir = scratch({ "s.txt": USER });
  const args = ["db", "new", "z", "--kind", "zippondb", "--schema", "s.txt"];
  ziqOk(args, { cwd: dir.dir });
  assert.deepEqual(contentsOf(dir.path("z")), {
    BACKUP: null,
    DATA: null,
    "DATA/User": null,
    "DATA/User/0.zid": "",
    LOG: null,
    "LOG/log": "",
    schema: "User (\n  name: str,\n)\n",
  });
  writeFileSync(dir.path("z/DATA/User/0.zid"), users(1));
  assert.match(ziq(args, { cwd: dir.dir }).stderr, /already exists/);
  assert.deepEqual(readFileSync(dir.path("z/DATA/User/0.zid")), users(1));
});
