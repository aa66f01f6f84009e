import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { encodeRows } from "../../lib/codecs/write/mod.ts";
import * as zid from "../../lib/sources/zippondb/mod.ts";
import { zidRows } from "../../lib/sources/zippondb/zid/rows.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { bytesOf, randomValue } from "../output/support.ts";
import { scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { decodeRows, encodeRow } from "./reference.ts";

const SCALARS = ["int", "float", "bool", "str", "uuid", "unix"];
const TYPES = [...SCALARS, ...SCALARS.map((type) => `[]${type}`)];

function value(random, type) {
  if (type.startsWith("[]")) return random.list(0, 4, () => value(random, type.slice(2)));
  if (type === "int") return random.int(-(2 ** 31), 2 ** 31 - 1);
  if (type === "unix") return random.pick([0, random.int(0, 2 ** 40), 2n ** 53n, 2n ** 64n - 1n]);
  return randomValue(random, type);
}

function randomFile(random, mostRows) {
  const types = random.list(1, 8, () => random.pick(TYPES));
  const rows = random.list(0, mostRows, () => types.map((type) => value(random, type)));
  return { types, rows, bytes: Buffer.concat(rows.map((row) => encodeRow(types, row))) };
}

test("create, size and delete", () => {
  using dir = scratch();
  const path = dir.path("0.zid");
  zid.createZidFile(path);
  assert.equal(zid.zidFileSize(path), 0);
  assert.deepEqual([...zid.readZidFile(path, ["int"])], []);
  assert.throws(() => zid.createZidFile(path), { code: "conflict" });
  zid.deleteZidFile(path);
  assert.ok(!existsSync(path));
  for (const act of [zid.deleteZidFile, zid.zidFileSize, (p) => [...zid.readZidFile(p, ["int"])]]) {
    assert.throws(() => act(path), { code: "not-found" });
  }
});

test("all twelve types are written and read as the reference does", () => {
  const random = new Random(SEED);
  using dir = scratch();
  for (let round = 0; round < rounds(40); round++) {
    const { types, rows, bytes } = randomFile(random, round % 20 === 0 ? 8000 : 20);
    const path = dir.path(`${round}.zid`);
    for (const part of [rows.slice(0, 3), rows.slice(3)]) {
      using writer = new zid.ZidWriter(path, types);
      for (const row of part) writer.write(row);
    }
    assert.deepEqual(decodeRows(types, readFileSync(path)), rows);
    assert.equal(zid.zidFileSize(path), bytes.length);
    assert.deepEqual([...zid.readZidFile(path, types)], rows);
    zid.deleteZidFile(path);
  }
});

test("a row larger than the read buffer", () => {
  const rows = [["a"], ["é".repeat(400_000)], ["b"]];
  using dir = scratch({ f: Buffer.concat(rows.map((row) => encodeRow(["str"], row))) });
  assert.deepEqual([...zid.readZidFile(dir.path("f"), ["str"])], rows);
});

test("a value that does not fit is refused, and leaves no part of its row", () => {
  using dir = scratch();
  const misfits = {
    int: [2 ** 31, 1.5, "1", null],
    float: ["1", 1n],
    bool: [1],
    str: [1, "\ud800"],
    uuid: ["", "g1234567-89ab-cdef-0123-456789abcdef", "01234567089ab-cdef-0123-456789abcdef"],
    unix: [-1, 0.5, 2n ** 64n],
    "[]int": [1, [1, null]],
  };
  for (const [type, values] of Object.entries(misfits)) {
    const writer = new zid.ZidWriter(dir.path("f"), ["str", type]);
    for (const bad of values) assert.throws(() => writer.write(["x", bad]), /for column 1, found/);
    assert.throws(() => writer.write(["x"]), /a row of 2 values, found 1/);
    writer.close();
    assert.throws(() => writer.write(["x", 1]), /closed/);
  }
  assert.equal(zid.zidFileSize(dir.path("f")), 0);
  assert.throws(() => new zid.ZidWriter(dir.path("f"), ["text"]), /"text" is not a .zid type/);
});

test("a cut file gives its whole rows, then the place of the damage", () => {
  using dir = scratch({
    torn: Buffer.from("0100000061" + "0200000062", "hex"),
    huge: Buffer.from("ffffffff616263", "hex"),
    vast: Buffer.from("0000000000000010", "hex"),
  });
  const rows = zid.readZidFile(dir.path("torn"), ["str"]);
  assert.deepEqual(rows.next().value, ["a"]);
  assert.throws(() => rows.next(), /torn: byte 5: a row is cut off/);
  assert.throws(() => [...zid.readZidFile(dir.path("huge"), ["str"])], { code: "damaged" });
  assert.throws(() => [...zid.readZidFile(dir.path("vast"), ["[]bool"])], { code: "damaged" });
});

test("fuzz: damaged bytes read as the reference reads them, or both refuse", () => {
  const random = new Random(SEED);
  using dir = scratch();
  const path = dir.path("f");
  const outcomes = new Set();
  for (let round = 0; round < rounds(1500); round++) {
    let { types, bytes } = randomFile(random, 4);
    for (let flips = random.int(0, 3); flips > 0; flips--) {
      bytes[random.int(0, bytes.length - 1)] ^= 1 << random.int(0, 7);
    }
    if (random.chance(0.2)) bytes = bytes.subarray(0, random.int(0, bytes.length));
    if (random.chance(0.1)) types = [random.pick(TYPES), ...types.slice(1)];
    writeFileSync(path, bytes);
    const attempt = (read, isExpected) => {
      try {
        return read();
      } catch (error) {
        if (!isExpected(error)) throw error;
        return "refused";
      }
    };
    const isDamage = (error) => error instanceof ZiqError && error.code === "damaged";
    const actual = attempt(() => [...zid.readZidFile(path, types)], isDamage);
    assert.deepEqual(actual, attempt(() => decodeRows(types, bytes), () => true));
    outcomes.add(actual === "refused");
    const dated = String(types).replaceAll("unix", random.pick(["date", "time", "datetime"]));
    attempt(() => [...zidRows(path, dated).batches], isDamage);
  }
  assert.equal(outcomes.size, 2);
});

test("columns may be named, and unix read as a date or a time", async () => {
  const types = ["unix", "unix", "unix", "[]unix", "[]int"];
  const row = [951_825_600, 951_825_600, 253_402_300_799, [2n ** 64n - 1n], [-1]];
  using dir = scratch({ f: encodeRow(types, row) });
  const rows = zidRows(dir.path("f"), "day:date, time,datetime,[]unix,IntArray");
  assert.equal(
    (await bytesOf(encodeRows(rows, "ndjson"))).toString(),
    '{"day":"2000-02-29","f1":"12:00:00","f2":"9999-12-31T23:59:59Z",' +
      '"f3":[18446744073709551615],"f4":[-1]}\n',
  );
  assert.throws(() => zidRows("f", "int,,str"), /"" is not a .zid column type/);
  assert.throws(() => zidRows("f", "a:int,a:str"), /two columns are named "a"/);
});
