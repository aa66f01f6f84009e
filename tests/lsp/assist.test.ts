import assert from "node:assert/strict";
import { test } from "node:test";
import { decodeUtf8, encodeUtf8 } from "../../lib/text/utf8.ts";
import { tokenize } from "../../lib/zig/tokenizer.ts";
import { meaningInZiql } from "../../lib/ziql/assist/meaning.ts";
import { checkZiql } from "../../lib/ziql/assist/problems.ts";
import { completeSchema, meaningInSchema } from "../../lib/ziql/assist/schema_text.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { completeZon } from "../../lib/zon/assist/completion.ts";
import { meaningAt } from "../../lib/zon/assist/hover.ts";
import { findingsBesideSlips } from "../../lib/zon/assist/mended.ts";
import { Checker } from "../../lib/zon/project/checker.ts";
import { foldsOf, outlineOf } from "../../lib/zon/assist/outline.ts";
import { structWith } from "../../lib/zon/project/settings.ts";
import { Random, rounds, SEED } from "../support/random.ts";

const TYPE = structWith(`
  /// In seconds.
  /// Zero never waits.
  wait: u8 = 3 * 10,
  mode: ?enum {
    /// Skips checks.
    fast,
    @"very safe",
  },
  steps: []const union(enum) { stop, move: struct { x: i8, up: bool = false } },
  pair: struct { bool, enum { a, b } },
`);

/** `|` is the cursor. */
function at(text) {
  return [tokenize(encodeUtf8(text.replace("|", ""))), encodeUtf8(text.split("|")[0]).length, TYPE];
}

test("completion works in half-typed ZON", () => {
  const ALL = ".mode = ;.steps = ;.pair = ;.wait = ";
  const MODES = '.fast;.@"very safe";null';
  const cases = {
    "|": ".{}",
    ".{|": ALL,
    ".{ .|": ALL,
    ".{ mo| }": ALL,
    ".{ .const| }": ALL,
    ".{\n .|\n .mode = null,\n .wait = 1 }": ".steps = ;.pair = ",
    ".{ .wait = 1\n .| }": ".mode = ;.steps = ;.pair = ",
    ".{ .mo|de = null, .steps = .{}, .wait = 1 }": ".mode;.pair",
    ".{ .mode = |": MODES,
    ".{ .mode = .|\n .wait = 1 }": MODES,
    ".{ .mode = n| }": MODES,
    '.{ .mode = .@"ve|': MODES,
    ".{ .steps = .{ .stop, .|": ".stop;.{ .move =  }",
    ".{ .steps = .{ .{ .|": ".move = ",
    ".{ .steps = .{ .{ .move = .{ .x = 1 } }, .{ .move = .{ .up = true, .|": ".x = ",
    ".{ .steps = .{ .{ .move = .{ .up = t|": "true;false",
    ".{ .steps = .{ .{ .move = .{}, .|": "",
    ".{ .pair = .{ true, .|": ".a;.b",
    '.{ .other = "é\n .mode = .|': MODES,
    ".{ .other = .{ .|": "",
    ".{ // .|\n }": "",
    '.{ .mode = ".|': "",
    ".{ .wait = 1.|": "",
  };
  for (const [text, expected] of Object.entries(cases)) {
    assert.equal(
      completeZon(...at(text)).offers.map(({ text }) => text.join("")).join(";"),
      expected,
      text,
    );
  }
});

test("hover gives the type, the default and the doc comment", () => {
  const shown = (text) => {
    const { declaration, origin } = meaningAt(...at(text)) ?? {};
    return [declaration, origin?.doc];
  };
  assert.deepEqual(shown(".{ |.wait = 1 }"), [
    "wait: u8 = 3 * 10",
    "In seconds.\nZero never waits.",
  ]);
  assert.deepEqual(shown(".{ .mode = .fast|, .wait = "), ["fast = 0", "Skips checks."]);
  assert.deepEqual(shown(".{ .steps = .{ .{ .move = .{ .x = -|1"), ["i8", undefined]);
  assert.deepEqual(shown(".{ .unknown| = 1 }"), [undefined, undefined]);
});

const SCHEMA_TEXT =
  "User (name: str, born: date, tags: []str, age: int, boss: User, staff: []User.boss)";
const SCHEMA = parseSchema(SCHEMA_TEXT);

test("a query's parameters need no values, and hide no other error", () => {
  for (
    const query of [
      "GRAB User [$n] {name = $name AND born > $day AND age IN $ages AND boss = $id}",
      "GRAB User [x: TRUNC(born, $unit), y: age * $k, z: UPPER($s)] {name LIKE $pattern}",
      "ADD User (name = $name, tags = $tags, age = $age)",
      "UPDATE User {id = $id} TO (age += $by)",
    ]
  ) {
    assert.deepEqual(checkZiql(query, SCHEMA), [], query);
    const wrong = query.replace(/age\b/, "aeg");
    assert.match(checkZiql(wrong, SCHEMA)[0]?.message ?? "", /aeg/, wrong);
  }
  assert.deepEqual(checkZiql("GRAB Nobody", undefined), []);
});

test("a half-typed schema completes types, constraints and back links", () => {
  const offers = (text) =>
    completeSchema(text.replace("|", ""), text.indexOf("|")).offers.map(({ text }) => text);
  assert.deepEqual(offers("A (b: []|\nLater (x: int)").slice(-2), ["any", "A"]);
  assert.ok(offers("A (b: L|)\nLater (x: int)").includes("Later"));
  assert.ok(offers("A (b: int @u|").includes("unique"));
  assert.deepEqual(offers("B (a: A, at: (x: int))\nA (bs: []B.|"), ["a", "at"]);
  assert.deepEqual(offers("A (// b: |"), []);
});

test("nothing that is typed breaks an answer", () => {
  const random = new Random(SEED);
  const zon = [
    ".{",
    "}",
    ".",
    ",",
    " = ",
    ".mode",
    ".steps",
    ".move",
    '"é',
    "\n",
    "//",
    "\\\\",
    "(",
    ")",
    "1",
    "@",
  ];
  const ziql = [..."()[]{}:.,@=|'`$ \n", "GRAB ", "User", "boss", "int", "$a", "//", "=>"];
  const nests = (entries, start, end) =>
    entries.every((e) =>
      start <= e.start && e.nameEnd <= e.end && e.end <= end && nests(e.children, e.start, e.end)
    );
  for (let round = 0; round < rounds(1500); round++) {
    const bytes = encodeUtf8(random.list(0, 25, () => random.pick(zon)).join(""));
    const [tokens, offset] = [tokenize(bytes), random.int(0, bytes.length)];
    const { start, end } = completeZon(tokens, offset, TYPE);
    assert.ok(start <= offset && offset <= end && end <= bytes.length, decodeUtf8(bytes));
    meaningAt(tokens, offset, TYPE);
    assert.ok(nests(outlineOf(tokens), 0, bytes.length), decodeUtf8(bytes));
    assert.ok(foldsOf(tokens).every(({ start, end }) => start <= end && end <= bytes.length));

    const text = random.list(0, 15, () => random.pick(ziql)).join("");
    const cursor = random.int(0, text.length);
    checkZiql(text, SCHEMA);
    assert.ok(text.slice(0, cursor).endsWith(completeSchema(text, cursor).part));
    for (const found of [meaningInSchema(text, cursor), meaningInZiql(text, cursor, SCHEMA)]) {
      assert.ok(found === undefined || (found.start <= cursor && cursor <= found.end));
    }
  }
});

function besideSlips(text) {
  const checker = new Checker({ reading: { type: TYPE } });
  const examine = (source) => checker.examine("a.zon", source);
  const first = examine(encodeUtf8(text));
  return first.isParsed
    ? undefined
    : findingsBesideSlips(first, examine).map(({ message }) => message);
}

test("a type error outlives a slip elsewhere, and a slip makes none up", () => {
  const large = ".wait: 300 is out of range: u8 holds 0 to 255";
  const slips = [".", ".mo", ".mo,", ".mode =", ".mode = .", ".mode = ,", '.mode = "é', "mode: 1,"];
  for (const slip of [...slips, ".mode = null", ".mode = null, .mode = null,"]) {
    assert.deepEqual(besideSlips(`.{\n.wait = 300,\n${slip}\n.steps = .{} }`), [large], slip);
    assert.deepEqual(besideSlips(`.{\n${slip}\n.wait = 300,\n}`), [large], slip);
  }
  assert.deepEqual(
    besideSlips(".{ .mode = null, .pair = .{ true, .a }, .steps = .{ ., .{ .move = .{} } } }"),
    [
      ".steps[1].move.x: missing, and it has no default",
    ],
  );
  assert.deepEqual(besideSlips(".{ .wait = 300, .steps = .{ .mode = null }"), []);

  const whole =
    '.{\n .mode = .@"very safe",\n .steps = .{ .stop, .{ .move = .{ .x = -1, .up = true } } },\n .pair = .{ true, .a },\n}';
  for (let from = 0; from < whole.length; from++) {
    for (const to of [from + 1, whole.indexOf("\n", from)].filter((to) => to > from)) {
      const text = whole.slice(0, from) + whole.slice(to);
      assert.deepEqual(besideSlips(text) ?? [], [], text);
    }
  }
});
