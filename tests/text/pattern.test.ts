import assert from "node:assert/strict";
import { test } from "node:test";
import { containsIgnoringCase, likePattern, regexPattern } from "../../lib/text/pattern/mod.ts";
import { ZiqError } from "../../mod.ts";
import { Random, rounds, SEED } from "../support/random.ts";

/** The text between other bytes, which a matcher must not look at. */
function framed(text) {
  const bytes = new TextEncoder().encode(`a${text}b`);
  return [bytes, 1, bytes.length - 1];
}

const matches = (matcher, text) => matcher.test(...framed(text));

function extracted(matcher, text) {
  const [bytes, start, end] = framed(text);
  const span = new Int32Array(2);
  if (!matcher.extract(bytes, start, end, span)) return undefined;
  return new TextDecoder().decode(bytes.subarray(span[0], span[1]));
}

const LETTERS = [..."aaabbAB1 _\néÉσςΣ日😀"];
const ATOMS = [
  ..."aaabbAé日😀σ. ",
  ...String.raw`\d \w \W \s \S \n [ab] [^a] [a-zé] [^\d\s] \p{Lu} \p{L} \x61`.split(" "),
];

/** JavaScript and RE2 capture differently in a repeat whose round may be empty or skip the group. */
function randomRegex(random, depth) {
  if (depth === 0 || random.chance(0.2)) {
    return random.chance(0.15)
      ? { text: random.pick(["^", "$", "\\b", "\\B", ""]), empty: true }
      : { text: random.pick(ATOMS) };
  }
  const [a, b] = [randomRegex(random, depth - 1), randomRegex(random, depth - 1)];
  const both = { differs: a.differs || b.differs, captures: a.captures || b.captures };
  switch (random.int(0, 4)) {
    case 0:
      return { ...both, text: `(?:${a.text}|${b.text})`, empty: a.empty || b.empty };
    case 1:
      return { ...a, text: `(${a.text})`, captures: true };
    case 2: {
      const count = random.pick(["*", "?", "{0,2}", "+", "{2}", "{1,3}", "{2,}"]);
      const text = `(?:${a.text})${count}${random.pick(["", "?"])}`;
      const differs = a.differs || a.empty || a.captures;
      return { ...a, text, differs, empty: a.empty || /[*?0]/.test(count) };
    }
    default:
      return { ...both, text: a.text + b.text, empty: a.empty && b.empty };
  }
}

test("random regular expressions match and extract as RegExp does", () => {
  const random = new Random(SEED);
  let found = 0;
  for (let round = 0; round < rounds(1500); round++) {
    const { text: source, differs } = randomRegex(random, 4);
    const flags = [..."ims"].filter(() => random.chance(0.3)).join("");
    const matcher = regexPattern(flags ? `(?${flags})${source}` : source);
    // The prefix keeps RegExp from trying a match in the middle of a surrogate pair.
    const oracle = new RegExp(`[^]*?(${source})`, `${flags}uy`);
    for (let i = 0; i < 12; i++) {
      const text = random.list(0, 10, () => random.pick(LETTERS)).join("");
      oracle.lastIndex = 0;
      const match = oracle.exec(text);
      const label = JSON.stringify({ source, flags, text });
      assert.equal(matches(matcher, text), match !== null, label);
      if (differs) continue;
      assert.equal(extracted(matcher, text), match?.[match.length > 2 ? 2 : 1], label);
      if (match !== null) found++;
    }
  }
  assert.ok(found > 3000);
});

test("random LIKE patterns match as their regular expressions do", () => {
  const random = new Random(SEED);
  const parts = { "%": ".*", "_": ".", "\\%": "%", "\\_": "_", "\\\\": "\\\\", ".": "\\." };
  for (let round = 0; round < rounds(3000); round++) {
    const letters = random.pick([[..."ab"], [...LETTERS, ..."%\\."]]);
    const choices = letters.length === 2 ? [..."aab%"] : [..."%%ab😀Σé", ...Object.keys(parts)];
    const items = random.list(0, 7, () => random.pick(choices));
    const ignoreCase = random.chance(0.3);
    const body = items.map((item) => parts[item] ?? item).join("");
    const oracle = new RegExp(`^${body}$`, ignoreCase ? "isu" : "su");
    const matcher = likePattern(items.join(""), ignoreCase);
    for (let i = 0; i < 12; i++) {
      const text = random.list(0, 12, () => random.pick(letters)).join("");
      assert.equal(matches(matcher, text), oracle.test(text), JSON.stringify([items, text]));
    }
  }
});

test("RE2's own syntax", () => {
  for (
    const [source, text, wanted] of [
      ["(?P<year>\\d{4})-(\\d+)", "on 2024-05", "2024"],
      ["(?<n>a)|b", "b", undefined],
      ["\\p{Greek}+\\PL\\p{^Greek}", "aβγ1x", "βγ1x"],
      ["[[:upper:][:^ascii:]]+", "aBÇd", "BÇ"],
      ["[]a-]+", "x]-a", "]-a"],
      ["\\Q.*\\E+", "a.**", ".**"],
      ["a{,2}", "a{,2}", "a{,2}"],
      ["(?i:a)b(?i)c(?-i)d", "ABCd AbCD AbCd", "AbCd"],
      ["(?U)a+", "aaa", "a"],
      ["\\Aa|b\\z", "ba b", "b"],
      ["a$", "a\n", undefined],
      ["\\x{1F600}\\101\\t", "😀A\t", "😀A\t"],
      ["(?:(a)|b)+", "ab", "a"],
      ["(a*)*", "b", ""],
      ["(?i)[^k]", "\u212aKx", "x"],
    ]
  ) assert.equal(extracted(regexPattern(source), text), wanted, source);
});

test("letter case is ignored by Unicode's simple folding", () => {
  for (
    const [a, b] of [["ΟΔΟΣ", "οδος"], ["\u212a", "k"], ["ẞ", "ß"], ["İzmir", "izmir"], ["𐐀", "𐐨"]]
  ) {
    assert.ok(matches(containsIgnoringCase(a), `(${b})`) && matches(likePattern(b, true), a), a);
  }
  for (const [a, b] of [["ß", "ss"], ["ı", "i"], ["é", "e"], ["%", "a"], ["_", "a"]]) {
    assert.ok(!matches(containsIgnoringCase(a), b), a);
  }
  assert.ok(matches(containsIgnoringCase(""), ""));
});

test("a bad pattern is refused with its cause and position", () => {
  for (
    const [source, cause, position] of [
      ["😀(a", "never closed", 2],
      ["a)", "closes nothing", 2],
      ["[a", "never closed", 1],
      ["[z-a]", "backwards", 2],
      ["a{3,2}", "backwards", 2],
      ["*a", "nothing to repeat", 1],
      ["a++", "nothing to repeat", 3],
      ["(a)\\1", "back references", 4],
      ["a(?<!b)", "lookbehind", 2],
      ["(?x)", "kind of group", 1],
      ["\\p{Nope}", "no Unicode class", 1],
      ["\\y", "not an escape", 1],
      ["a\\", "nothing follows", 2],
      ["((){999}){999}", "limit", 10],
      [`a{${"9".repeat(400)}}`, "limit", 2],
      ["(".repeat(101), "limit", 101],
      ["a".repeat(10_001), "limit", 10_001],
    ]
  ) {
    const reason = new RegExp(`${cause}.*, at character ${position} of`);
    assert.throws(() => regexPattern(source), {
      reason,
      code: cause === "limit" ? "limit" : "syntax",
    });
  }
  assert.throws(() => likePattern("a\\", false), /character 2/);
  assert.ok(matches(regexPattern("^" + "a".repeat(9999)), "a".repeat(9999)));
});

test("any text is a pattern or a ZiqError", () => {
  const random = new Random(SEED);
  const pieces = [..."()[]{}|*+?\\^$.-:,<>=!Ppxiab019QE😀\ud800", "(?", "[:", "\\p{"];
  for (let round = 0; round < rounds(5000); round++) {
    const source = random.list(1, 9, () => random.pick(pieces)).join("");
    try {
      const matcher = regexPattern(source);
      assert.ok(extracted(matcher, "ab0😀") === undefined || matches(matcher, "ab0😀"));
    } catch (error) {
      assert.ok(error instanceof ZiqError, `${source}: ${error}`);
    }
  }
});

test("patterns that make a backtracker run for ever, or overflow the cache, are answered", () => {
  const long = "a".repeat(100_000);
  for (const source of ["(a*)*b", "(a|aa)+b", "(?:a?){50}a{50}b"]) {
    assert.equal(matches(regexPattern(source), long), false);
    assert.equal(extracted(regexPattern(source), long), undefined);
  }
  assert.equal(matches(likePattern("%a_".repeat(30) + "b", true), long), false);
  const random = new Random(SEED);
  const noise = random.list(40_000, 40_000, () => random.pick(["a", "b"])).join("");
  const matcher = regexPattern("a([ab]{20})c");
  for (const letter of "ab") {
    const text = `${noise}${letter}${noise.slice(0, 20)}c`;
    assert.equal(matches(matcher, text), letter === "a");
    assert.equal(extracted(matcher, text), letter === "a" ? noise.slice(0, 20) : undefined);
  }
  const han = String.fromCodePoint(...Array.from({ length: 300 }, (_, i) => 0x4e00 + i));
  assert.equal(extracted(regexPattern(han), `x${han}x`), han);
  assert.ok(matches(containsIgnoringCase(han), `x${han}x`));
});
