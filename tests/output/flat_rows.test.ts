import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { flatChunks } from "../../lib/codecs/write/flat_rows.ts";
import { encodeRows } from "../../lib/codecs/write/mod.ts";
import { vectorOf } from "../../lib/columns/builder.ts";
import { compacted } from "../../lib/sources/table/encoding.ts";
import { randomUuid } from "../../lib/text/uuid.ts";
import { Random, rounds, SEED } from "../support/random.ts";

const random = new Random(SEED);
const sign = () => random.pick([1, -1]);
const character = () =>
  random.chance(0.9)
    ? "x"
    : random.pick(['"', "\\", "é", "🦆", "\x7f", String.fromCharCode(random.int(0, 32))]);

const WORDS = [
  ...",;\t\r\n\"'=+-@#\\ \u00a0\u1680\u2003\u2028\u3000\ufeffàx",
  ..."null NULL None nil NaN n/a NA #N/A \\N sep= sep=; Nina ''= plain".split(" "),
];

const COLUMNS = [
  ["int", () => random.int(-128, 127)],
  [
    "int",
    () =>
      sign() * Math.min(10 ** random.int(0, 16) - random.int(0, 1), Number.MAX_SAFE_INTEGER) + 0,
  ],
  ["int", () => Math.floor(random.next() * 2 ** 21) * 2 ** 32 + random.int(0, 2 ** 32 - 1)],
  ["int", () => random.pick([-(2n ** 63n), 7])],
  ["float", () => sign() * random.int(0, 10 ** random.int(0, 9)) / 10 ** random.int(0, 8)],
  [
    "float",
    () =>
      random.pick([
        NaN,
        Infinity,
        -Infinity,
        -0,
        1e9,
        999_999_999.999999,
        5e-324,
        -1.7e308,
        random.next(),
      ]),
  ],
  ["str", () => random.list(0, 70, character).join("")],
  ["str", () => random.pick(["", "a\nb", "sixteen bytes ok"])],
  ["str", () => random.pick(WORDS) + random.pick(["", "", ...WORDS])],
  ["str", () => random.pick(WORDS) + "x".repeat(random.int(0, 40)) + random.pick(WORDS)],
  ["uuid", randomUuid],
  ["bool", () => random.chance(0.5)],
  ["datetime", () => random.int(-1e15, 1e15)],
];

async function textOf(rows, format) {
  const chunks = [];
  for await (const chunk of encodeRows(rows, format)) chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks).toString();
}

test("a large batch gives the same text through WebAssembly as small ones do without it", async () => {
  const fields = COLUMNS.map(([kind], i) => ({
    name: `"member" ${"n".repeat(i * 3)}`,
    type: { kind },
  }));
  for (let round = 0; round < rounds(2); round++) {
    const values = COLUMNS.map(([, make]) =>
      random.list(3000, 3000, () => round % 2 && random.chance(0.2) ? null : make())
    );
    const batch = (from, length) => ({
      length,
      columns: fields.map(({ type }, i) =>
        compacted(vectorOf(type, values[i].slice(from, from + length)))
      ),
    });
    const [large, small] = [[batch(0, 3000)], [0, 1000, 2000].map((from) => batch(from, 1000))];
    const formats = ["json", "ndjson", "csv", "tsv"];
    const texts = await Promise.all(
      formats.map((format) => textOf({ fields, batches: large }, format)),
    );
    for (const [i, format] of formats.entries()) {
      const isQuick = ([first]) =>
        flatChunks({ format, fields, bare: false }, first, 100) !== undefined;
      assert.deepEqual([isQuick(large), isQuick(small)], [true, false]);
      assert.equal(texts[i], await textOf({ fields, batches: small }, format));
    }
  }
});
