import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import * as fc from "fast-check";
import * as zon from "../../lib/zon/mod.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { commentsOf, generate, mutate } from "./generate.ts";

const { ZonDocument, ZonEnum, ZonChar, formatZon, parseZon, stringifyZon } = zon;
const EXTENDED = { extensions: true };

test("printing a parse gives the input; formatting keeps every value and comment", () => {
  const random = new Random(SEED);
  for (let round = 0; round < rounds(1500); round++) {
    const text = generate(random, EXTENDED);
    assert.equal(ZonDocument.parse(text, EXTENDED).toString(), text);
    const formatted = formatZon(text, EXTENDED);
    assert.deepEqual(parseZon(formatted, EXTENDED), parseZon(text, EXTENDED), text);
    assert.deepEqual(commentsOf(formatted), commentsOf(text), text);
  }
});

test("damaged input gives a value or a placed ZiqError, whatever reads it", () => {
  const random = new Random(SEED + 1);
  const type = new zon.ZonType(
    "T",
    "const T = struct { a: ?[]const T = null, b: u8, c: []const u8 };",
  );
  const readers = [
    (bytes: Uint8Array) => parseZon(bytes, EXTENDED),
    (bytes: Uint8Array) => formatZon(bytes, EXTENDED),
    (bytes: Uint8Array) => JSON.parse(zon.zonToJson(bytes, EXTENDED)),
    (bytes: Uint8Array) => zon.checkZon(bytes, { ...EXTENDED, manifest: true }),
    (bytes: Uint8Array) => type.parse(bytes, EXTENDED),
    (bytes: Uint8Array) => parseZon(zon.jsonToZon(bytes)),
  ];
  for (let round = 0; round < rounds(1000); round++) {
    const text = generate(random, EXTENDED);
    const bytes = mutate(random, Buffer.from(round % 5 ? text : zon.zonToJson(text, EXTENDED)));
    for (const read of readers) {
      try {
        read(bytes);
      } catch (error) {
        const isClear = error instanceof zon.ZiqError &&
          (error.line! >= 1 || /UTF-/.test(error.message));
        assert.ok(isClear, `${JSON.stringify(bytes.toString())}: ${(error as Error).stack}`);
      }
    }
  }
});

const name = fc.oneof(
  fc.constantFrom("a", "if", "__proto__", "constructor", "0"),
  fc.string({ unit: "binary", minLength: 1 }).filter((text) => !text.includes("\0")),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(null, true, false, NaN, -0, Infinity, -Infinity, "two\nlines ", "\n"),
    fc.integer(),
    fc.double(),
    fc.bigInt({ min: 2n ** 53n, max: 2n ** 300n }).chain((n) => fc.constantFrom(n, -n)),
    fc.string({ unit: "binary" }),
    fc.uint8Array().map((bytes) => Uint8Array.of(...bytes, 0xff)),
    name.map((text) => new ZonEnum(text)),
    fc.nat(0x10ffff).map((code) => new ZonChar(code)),
    fc.array(tie("value"), { minLength: 1, maxLength: 4 }),
    fc.array(fc.tuple(name, tie("value")), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

test("any value survives stringify and parse, and the text is formatted already", () => {
  const options = fc.record({
    whitespace: fc.boolean(),
    multilineStrings: fc.boolean(),
    escapeNonAscii: fc.boolean(),
  });
  const survives = fc.property(value, options, (given, options) => {
    const text = stringifyZon(given, options);
    assert.deepEqual(parseZon(text), given);
    if (options.whitespace) assert.equal(formatZon(text), `${text}\n`);
    if (options.escapeNonAscii) assert.match(text, /^\p{ASCII}*$/u);
  });
  fc.assert(survives, { seed: SEED, numRuns: rounds(800) });
});

test("JSON survives a trip through ZON", () => {
  const json = fc.jsonValue({ stringUnit: "grapheme" }).map((given) => JSON.stringify(given))
    .filter((text) => !/"":|\\u0000|\[\]/.test(text));
  const survives = fc.property(json, (text) => {
    assert.deepEqual(JSON.parse(zon.zonToJson(zon.jsonToZon(text))), JSON.parse(text));
  });
  fc.assert(survives, { seed: SEED, numRuns: rounds(400) });
});
