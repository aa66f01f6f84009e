import assert from "node:assert/strict";
import { test } from "node:test";
import { JsonText } from "../../lib/datastor/rewrite/json_rows.ts";
import { exactJson, parseExact, parseExactJson } from "../../lib/json/exact.ts";
import { appendCompactJson, JsonScanner } from "../../lib/json/scanner.ts";
import { appendUnescaped, writeString } from "../../lib/json/strings.ts";
import { Output, wordsOf } from "../../lib/text/output.ts";
import { decodeUtf8, encodeUtf8 } from "../../lib/text/utf8.ts";
import { jsonToZon, ZiqError } from "../../mod.ts";
import { Random, rounds, SEED } from "../support/random.ts";

const CHARACTERS = [...'ab "\\/\n\t\0\x1f\x7fé\u2028😀'];
const DAMAGE = [...'[]{},:"\\/*-+.eE01u \n\t\v\0é', "\\ud83d", "//", "NaN", "null", ""];

const randomText = (random) => random.list(0, 9, () => random.pick(CHARACTERS)).join("");

function randomValue(random, depth) {
  const kind = random.int(depth === 0 ? 2 : 0, 3);
  const items = () => random.list(0, 3, () => randomValue(random, depth - 1));
  if (kind === 0) return items();
  if (kind === 1) return Object.fromEntries(items().map((item) => [randomText(random), item]));
  return kind === 2
    ? randomText(random)
    : random.pick([null, true, false, 0, -12, 1.5, 1e-7, 2e21]);
}

function passes(text, dialect) {
  try {
    const scanner = new JsonScanner(encodeUtf8(text), 0, dialect);
    scanner.value();
    scanner.finish();
    return true;
  } catch (error) {
    assert.ok(error instanceof ZiqError && error.line >= 1 && error.column >= 1, text);
    return false;
  }
}

test("the strict scanner takes what JSON.parse takes, and the lenient one keeps its meaning", () => {
  const random = new Random(SEED);
  const counts = { good: 0, bad: 0 };
  for (let round = 0; round < rounds(6000); round++) {
    const characters = [...JSON.stringify(randomValue(random, 3), null, random.int(0, 1))];
    for (let i = random.int(0, 2); i > 0; i--) {
      characters.splice(random.int(0, characters.length), random.int(0, 1), random.pick(DAMAGE));
    }
    const text = characters.join("");
    let value;
    try {
      value = JSON.parse(text);
    } catch { /* It stays undefined. */ }
    counts[value === undefined ? "bad" : "good"]++;
    assert.equal(passes(text, "strict"), value !== undefined, text);
    const isLenient = passes(text, "lenient");
    if (value === undefined || /\\ud/i.test(text)) continue;
    assert.ok(isLenient, text);
    const [out, bytes] = [new Output(), encodeUtf8(`/* a */${text}// b`)];
    appendCompactJson(out, bytes, 0, bytes.length);
    assert.deepEqual(JSON.parse(decodeUtf8(out.view())), value, text);
  }
  assert.ok(counts.good > 1500 && counts.bad > 1500);
});

test("strings are escaped as JSON.stringify does it, and read back", () => {
  const random = new Random(SEED);
  for (let round = 0; round < rounds(2000); round++) {
    const text = randomText(random);
    const [bytes, written, read] = [encodeUtf8(text), new Output(), new Output()];
    writeString(written, bytes, wordsOf(bytes), 0, bytes.length);
    assert.equal(decodeUtf8(written.view()), JSON.stringify(text));
    appendUnescaped(read, written.bytes, 1, written.length - 1);
    assert.equal(decodeUtf8(read.view()), text);
  }
});

test("integers keep every digit", () => {
  const text = "[9007199254740991,-9007199254740993,1.5,1e+30]";
  assert.deepEqual(parseExact(text), [2 ** 53 - 1, -(2n ** 53n) - 1n, 1.5, 1e30]);
  assert.equal(exactJson(parseExact(text)), text);
});

test("each reader of strict JSON names the fault and its place", () => {
  assert.throws(() => parseExactJson('{"a":\n  01}', "it"), /found "01" \(line 2, column 3\)/);
  assert.throws(() => jsonToZon('["é", // no\n]', { path: "f" }), /f:1:7: [^]*no comments/);
  for (const half of ['["\\ud800"]', '["\ud800"]']) {
    assert.throws(() => jsonToZon(half), { code: "invalid", line: 1 });
  }
  const rows = (text) => [...new JsonText(encodeUtf8(text), "f").rows(false)];
  assert.throws(() => rows("1\n2024-12"), /f:2:1: .*the end of the row.*column 5/);
  assert.throws(() => rows('{}\n{"a":"b'), /f:2:1: this row is never closed/);
});
