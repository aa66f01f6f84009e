// Damaged scripts and schemas may be refused, but only ever with a ZiqError that says where.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { openDatabase, ZiqError } from "../../mod.ts";
import { CALLED } from "../../lib/plan/functions/mod.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { printSchema } from "../../lib/ziql/schema/printer.ts";
import { ROOT } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { sized } from "../support/sizes.ts";
import { Campaign } from "./model/campaign.ts";
import { randomStructs, schemaText } from "./model/schemas.ts";
import { Speller } from "./model/spell.ts";
import { read } from "./transcript.ts";

const FIXTURES = join(ROOT, "tests/ziql/fixtures");
const fixture = (...names: string[]) => read(join(FIXTURES, ...names));
const tokensOf = (text: string) => text.match(/'[^']*'|[\w/:-]+|=>|[!<>+*-]=|\S/gu) ?? [];

const ODD = [
  "",
  "\0",
  "\x1b[2J",
  "\ud800",
  "😀",
  "`",
  "``",
  "`__proto__`",
  "'",
  "\\",
  "$",
  "$p",
  "$q",
]
  .concat([
    "$list",
    "$__proto__",
    "constructor",
    "1e999",
    "-0.0",
    "9".repeat(400),
    "1e30",
    "0",
    ".",
  ])
  .concat([
    "9223372036854775808",
    "'nan'",
    "0001/01/01",
    "99:99",
    "NOW",
    "null",
    "[]",
    "{}",
    "//",
    "*",
  ])
  .concat([
    "EXPLAIN",
    "SKIP",
    "COUNT",
    "COUNT(*)",
    "id",
    "@unique",
    "=> v =>",
    "v",
    "\r",
    "\n",
  ]);
const PARAMETERS = { p: NaN, q: 2n ** 70n, list: [[], null, "x"] };

function damaged(random: Random, tokens: string[], others: string[]) {
  const result = [...tokens];
  for (let edits = random.pick([1, 1, 1, 2, 4]); edits > 0; edits--) {
    const at = random.int(0, result.length);
    // A token of the same sort keeps the syntax whole, so that the binder is reached.
    const alike = others.filter((other) => /^\w/.test(other) === /^\w/.test(result[at] ?? ""));
    const added = random.pick([
      [],
      [random.pick(ODD)],
      [random.pick(alike)],
      [random.pick(alike)],
      tokens.slice(at),
    ]);
    result.splice(at, random.pick([0, 1, 1, 1, 2]), ...added);
  }
  return result.join(random.chance(0.9) ? " " : "");
}

function assertOrderly(error, text: string) {
  if (!(error instanceof ZiqError)) {
    throw new Error(`${text} threw ${error}`, { cause: error });
  }
  // A program's row has no text to point into, so its place is its index.
  assert.match(error.message, /\n +\^|^\$\w+\[\d+\]: /, text);
  // deno-lint-ignore no-control-regex -- none may reach a terminal
  assert.doesNotMatch(error.message, /[\0-\t\v-\x1f]/, text);
}

test("damaged scripts run or are refused with a place", async () => {
  const random = new Random(SEED);
  const paragraphs = readdirSync(join(FIXTURES, "golden"))
    .flatMap((name) => fixture("golden", name).split("\n\n"));
  const scripts = [
    ...JSON.parse(fixture("cases.json")).cases.map(({ script }) => script),
    // Those that run are taken twice, so that enough damaged ones reach the engine.
    ...[
      ...paragraphs,
      ...paragraphs.filter((text) => !text.includes("//> error")),
    ]
      .flatMap((text) => text.split("\n")),
  ].filter((line) => /^[A-Z]+ (User|Post|Comment)/.test(line)).map(tokensOf);
  const tokens = [...new Set(scripts.flat())];
  await using db = await openDatabase(":memory:", {
    schema: fixture("social.schema"),
  });
  await db.run(fixture("social.ziql"));
  let accepted = 0;
  for (let round = rounds(sized(1000, 3000)); round > 0; round--) {
    const text = damaged(random, random.pick(scripts), tokens);
    const script = `BEGIN ${random.chance(0.1) ? "EXPLAIN " : ""}${text}\nROLLBACK`;
    await db.runAll(script, PARAMETERS).then(
      () => accepted++,
      (error) => assertOrderly(error, text),
    );
  }
  assert.ok(
    accepted > rounds(sized(1000, 3000)) / 20,
    `only ${accepted} scripts ran`,
  );
});

test("damaged expressions run or are refused with a place", async () => {
  const words = [...CALLED.keys()].flatMap((
    name,
  ) => [name, `${name}(`, `.${name}()`])
    .concat(
      "^ ^^ + - / % : BY DISTINCT HAVING LIKE MATCHES AS CASE WHEN BETWEEN IS"
        .split(" "),
    );
  let accepted = 0;
  for (let round = 0; round < rounds(sized(2, 6)); round++) {
    const history = {
      seed: SEED * 613 + round,
      rows: [6],
      indexed: true,
      layout: {},
    };
    const campaign = new Campaign(history, ":memory:");
    const { random, computations } = campaign;
    await campaign.fill();
    await using db = campaign.db;
    for (let count = 0; count < 100; count++) {
      const speller = new Speller(random);
      const tokens = speller.chain(computations.statement(true))
        .match(
          /'(\\.|[^'])*'|`[^`]*`|\d[\w/:.+-]*|\$?[\p{L}\w]+|=>|[!<>+*-]=|\^+|\S/gu,
        );
      const others = [
        ...tokens,
        ...random.list(10, 10, () => random.pick(words)),
      ];
      for (let again = 0; again < 6; again++) {
        const text = damaged(random, tokens, others);
        const script = `BEGIN ${random.chance(0.2) ? "EXPLAIN " : ""}${text}\nROLLBACK`;
        await db.runAll(script, { ...PARAMETERS, ...speller.parameters }).then(
          () => accepted++,
          (error) => assertOrderly(error, text),
        );
      }
    }
  }
  assert.ok(
    accepted > rounds(sized(2, 6)) * 20,
    `only ${accepted} scripts ran`,
  );
});

test("any function on any arguments, in any place, runs or is refused with a place", async () => {
  const random = new Random(SEED);
  await using db = await openDatabase(":memory:", {
    schema: fixture("social.schema"),
  });
  await db.run(fixture("social.ziql"));
  const leaves =
    "name age scores friends best_friend id bday * User Post ^ ^age null [] [1] 1 0.5 -1"
      .split(" ").concat(
        "'day'",
        "'('",
        "$p",
        "$q",
        "$list",
        "NOW",
        "COUNT",
        "x",
        "{}",
        "12:00",
      );
  const operators = "+ - * / % = != < IN ALLIN LIKE CONTAINS AND OR BY".split(
    " ",
  );
  const any = (depth: number) => {
    if (depth === 0 || random.chance(0.3)) return random.pick(leaves);
    const inner = () => any(depth - 1);
    const call = () => `${random.pick([...CALLED.keys()])}(${random.list(0, 3, inner).join(", ")})`;
    return random.pick([
      call,
      call,
      () => `${random.pick([...CALLED.keys()])}(${random.pick(["", "", "DISTINCT "])}${inner()})`,
      () => `${inner()}.${random.chance(0.5) ? call() : random.pick(leaves)}`,
      () => `(${inner()} ${random.pick(operators)} ${inner()})`,
      () => `${inner()} ${random.pick([`{${inner()}}`, `[y: ${inner()}]`, `|${inner()}|`])}`,
    ])();
  };
  const places = [
    "GRAB User [x: #]",
    "GRAB User [x: #, COUNT]",
    "GRAB User [x: #] {#}",
    "GRAB User [name] |#|",
    "GRAB User [x: age, COUNT] HAVING {#}",
    "GRAB User [friends [x: #]]",
    "GRAB User [x: #] => v => GRAB v [y: #]",
    "GRAB User [x: #] => v => GRAB v",
    "UPDATE User TO (age = #)",
    "UPDATE User TO (friends APPEND #)",
    "ADD User (name = #)",
  ];
  let accepted = 0;
  for (let round = rounds(sized(1500, 4000)); round > 0; round--) {
    const text = random.pick(places).replaceAll(
      "#",
      () => any(random.int(1, 3)),
    );
    await db.runAll(`BEGIN ${text}\nROLLBACK`, PARAMETERS).then(
      () => accepted++,
      (error) => assertOrderly(error, text),
    );
  }
  assert.ok(
    accepted > rounds(sized(1500, 4000)) / 50,
    `only ${accepted} scripts ran`,
  );
});

test("very deep and very long expressions run or are refused with a place", async () => {
  await using db = await openDatabase(":memory:", {
    schema: fixture("social.schema"),
  });
  await db.run(fixture("social.ziql"));
  for (const n of [40, 95, sized(4000, 20_000)]) {
    const nested = (open, inner, close = "") => open.repeat(n) + inner + close.repeat(n);
    const named = (make) => Array.from({ length: n }, (_, i) => `x${i + 1}: ${make(`x${i}`)}`);
    for (
      const member of [
        nested("(", "age", ")"),
        nested("- ", "age"),
        nested("NOT ", "age > 1"),
        nested("ABS(", "age", ")"),
        nested("age + ", "1"),
        nested("age > 1 OR ", "age < 1"),
        nested("PREVIOUS(", "age", ")"),
        nested("friends [1].MAX(", "age", ")"),
        nested("User [1] {age = ^age}.MAX(", "age", ")"),
        nested("^", "age"),
        nested("friends.", "COUNT()"),
        nested("best_friend.", "age"),
        `IF(${nested("age = 1, 2, ", "3")})`,
        `COALESCE(${nested("age, ", "3")})`,
        ["age", ...named((before) => `${before} + 1`)].join(", "),
        // Written out, the last of these would have 2^n parts.
        ["age", ...named((before) => `${before} / ${before}`)].join(", "),
        ["age", ...named(() => "EACH([1])")].join(", "),
        ["age", ...named(() => "ROW_NUMBER()")].join(", "),
      ]
    ) {
      for (const verb of ["GRAB", "EXPLAIN GRAB"]) {
        await db.run(`${verb} User [x0: ${member}]`)
          .catch((error) => assertOrderly(error, `${n} times ${member.slice(0, 40)}`));
      }
    }
  }
});

test("damaged schemas are refused with a place, or print as they read", () => {
  const random = new Random(SEED);
  let accepted = 0;
  for (let round = rounds(800); round > 0; round--) {
    const tokens = schemaText(random, randomStructs(random, true)).match(
      /`[^`]*`(`\w`)?|'(\\.|[^'])*'|[^\s(),:[\]]+(:\d\S*\d)?|\S/gu,
    );
    const text = damaged(random, tokens, tokens);
    let schema;
    try {
      schema = parseSchema(text);
    } catch (error) {
      assertOrderly(error, text);
      continue;
    }
    assert.deepEqual(parseSchema(printSchema(schema)), schema, text);
    accepted++;
  }
  assert.ok(accepted > rounds(800) / 50, `only ${accepted} schemas were read`);
});

test("damaged rules and upserts run or are refused with a place", async () => {
  const random = new Random(SEED);
  const [schema, fill, ...rest] = fixture("golden", "integrity.ziql").replace(
    /^\/\/.*\n/gm,
    "",
  ).split("\n\n");
  const split = (text: string) => text.match(/'[^']*'|[\w/$]+|=>|[!<>+*-]=|\S/gu);
  const schemas = [
    schema,
    ...rest.filter((text) => /^[A-Z][a-z]* [(@]/.test(text)),
  ].map(split);
  const scripts = rest.flatMap((text) => text.split("\n")).filter((line) => / ON |\$/.test(line))
    .map(split);
  await using db = await openDatabase(":memory:", { schema });
  await db.run(fill);
  const parameters = {
    ...PARAMETERS,
    rows: [{ url: "a" }, {}],
    patch: { bio: "", home: { zip: 1 } },
  };
  const accepted = { schemas: 0, scripts: 0 };
  for (let round = rounds(sized(400, 3000)); round > 0; round--) {
    const script = damaged(random, random.pick(scripts), scripts.flat());
    await db.runAll(`BEGIN ${script}\nROLLBACK`, parameters)
      .then(() => accepted.scripts++, (error) => assertOrderly(error, script));
    const tokens = random.pick(schemas);
    const text = damaged(random, tokens, tokens);
    let printed;
    try {
      printed = printSchema(parseSchema(text));
    } catch (error) {
      assertOrderly(error, text);
      continue;
    }
    assert.equal(printSchema(parseSchema(printed)), printed, text);
    accepted.schemas++;
  }
  assert.ok(
    accepted.schemas > 5 && accepted.scripts > 5,
    JSON.stringify(accepted),
  );
});

test("names that mean something to JavaScript, a path or a terminal are plain data", async () => {
  const names = [
    "__proto__",
    "constructor",
    "toString",
    "then",
    "../x",
    "a'b\"c",
    "\x1b[2J",
    "0",
  ];
  for (const name of names) {
    const spelled = `\`${name}\``;
    await using db = await openDatabase(":memory:", {
      schema: `${spelled} (${spelled}: str @unique, self: ${spelled})`,
    });
    await db.insert(name, [{ [name]: name }]);
    const parameters = { ["__proto__"]: name };
    await db.run(
      `GRAB ${spelled} => valueOf => UPDATE valueOf TO (self = valueOf)`,
    );
    const own = [[name, name]];
    const point = await db.run(
      `GRAB ${spelled} [${spelled}] {${spelled} = $__proto__}`,
      parameters,
    );
    const [{ self }] = await db.run(`GRAB ${spelled} [self [${spelled}]]`);
    for (const row of [point[0], self]) {
      assert.deepEqual(Object.entries(row), own);
      assert.equal(Object.getPrototypeOf(row), Object.prototype);
    }
    await assert.rejects(
      db.run(`GRAB ${spelled} {${spelled} = $toString}`),
      /no value was given/,
    );
    await db.run(`ADD ${spelled} (${spelled} = $__proto__)`, parameters).then(
      assert.fail,
      (error) => assertOrderly(error, name),
    );
    await db.migrate("T (m: str)", {
      rename: { [name]: "T", [`${name}.${name}`]: "T.m" },
      allowLoss: true,
    });
    assert.deepEqual(await db.run("GRAB T [m]"), [{ m: name }]);
  }
});
