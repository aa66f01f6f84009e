// Seeded ZON documents in untidy layouts, and damaged copies of them.
import { Buffer } from "node:buffer";
import type { Random } from "../support/random.ts";

const NUMBERS = "0 1 7 42 100 65535 1_000 0xff 0xFF_00 0o17 0b101 18446744073709551616 1.5 0.25 " +
  "1e3 1E-3 1.e3 0x.8 0x1.8p1 0x1p-2 0e0 1e05 6.022_14e+23 1e999999";
const SCALARS = [
  ...NUMBERS.split(" "),
  ...String.raw`true false null inf nan "" "a" "é" "日本" "a\n\x00\u{1f600}" "\xff" "//" ","`.split(
    " ",
  ),
  ...String.raw`'a' 'é' '\n' '\'' '\x80' '\u{d800}' ',' "{" "hello,world"`.split(" "),
];
const NAMES = String.raw`a b c name url x1 _ u8 true null async __proto__ constructor @"a-b" @"if"
  @"é" @"plain" @"\x41b" @"\u{9}" @"it\'s" @"\xff" @"1st" @"\x20" @"a\u{e9}" @"\\" @"u16"
  @"abcdefgh\x41-cdefghijklmnopqrstuvwxyz" @"a_very_long_name_that_needs_no_quotes"`.split(/\s+/);
const LINES = ["", "text", " two words ", "é", "// no comment", 'a "quote" \\n'];
const SWITCHES = ["// zig fmt: off", "// zig fmt: on", "//zig fmt: off  ", "//   zig fmt: on"];

export function generate(random: Random, { extensions = false, switches = true } = {}) {
  const lineEnd = random.chance(0.1) ? "\r\n" : "\n";
  const commentRate = random.pick([0, 0, 0.03, 0.1, 0.3]);
  const switchRate = switches ? random.pick([0, 0, 0, 0.4]) : 0;
  const oddRate = random.pick([0, 0, 0.05, 0.3]);
  let serial = 0;

  const comment = () => {
    if (random.chance(switchRate)) return random.pick(SWITCHES);
    return `${random.pick(["// ", "//", "//// ", "// é "])}c${serial++}${
      random.pick(["", "", "  "])
    }`;
  };
  const blanks = (breakRate: number) =>
    random.chance(breakRate)
      ? lineEnd.repeat(random.pick([1, 1, 1, 1, 2, 3])) + random.pick(["", "  ", "    ", "\t"])
      : random.pick(["", " ", " ", " ", "  "]);
  const gap = (breakRate: number): string => {
    const text = blanks(breakRate);
    return random.chance(commentRate) ? text + comment() + lineEnd + gap(0.2) : text;
  };
  const odd = (usual: string) => random.chance(oddRate) ? gap(0.3) : usual;

  const list = (entries: string[], open: string, close: string) => {
    const columns = random.pick([0, 0, 1, 1, 2, 3, 4]);
    const breakRate = (index: number) => columns === 0 ? 0.1 : index % columns === 0 ? 0.9 : 0.05;
    const body = entries.map((entry, index) => {
      const comma = index < entries.length - 1 || random.chance(columns === 0 ? 0.2 : 0.8);
      return gap(breakRate(index)) + entry + (comma ? `${odd("")},` : "");
    });
    return open + body.join("") + gap(breakRate(0)) + close;
  };

  const value = (depth: number): string => {
    const roll = random.next() * (depth === 0 ? 0.42 : 1) + Math.max(0, depth - 1) * 0.1;
    if (roll < 0.14) {
      const names = new Set(random.list(0, 4, () => random.pick(NAMES)));
      const fields = [...names].map((name) =>
        `.${odd("")}${name}${odd(" ")}=${odd(" ")}${value(depth + 1)}`
      );
      return list(fields, `.${odd("")}{`, "}");
    }
    if (roll < 0.3 || (depth === 0 && roll < 0.4)) {
      const items = random.list(0, random.pick([1, 3, 12]), () => value(depth + random.int(1, 3)));
      return list(items, `.${odd("")}{`, "}");
    }
    if (extensions && random.chance(0.2)) {
      const args = random.list(0, 3, () => value(depth + 2));
      return random.pick([list(args, `.${random.pick(NAMES)}(`, ")"), 'date("2024-01-31")']);
    }
    if (random.chance(0.05)) {
      const lines = random.list(1, 3, () => `\\\\${random.pick(LINES)}${lineEnd}${odd("")}`);
      return lines.join("  ");
    }
    if (random.chance(0.15)) return `.${odd("")}${random.pick(NAMES)}`;
    if (random.chance(0.1)) return `-${odd("")}${random.pick(["1", "0.0", "0x10", "inf", "2e2"])}`;
    return random.pick(SCALARS);
  };

  const start = (random.chance(0.03) ? "\ufeff" : "") + gap(0.1);
  return start + value(0) + gap(0.7) + (random.chance(commentRate) ? comment() : "");
}

const SPLINTERS = [
  ...String.raw`. , = { } .{ ( ) [ ] - + _ 0 9 e p x 0x . " ' \ \\ @ @" // /// //! /* ; : & * ? ! if
    \x \u{ \u{110000} \0 -0 00 1. .5 a .a= inf nan undefined ++ # é`.split(/\s+/),
  ...["\n", "\r", "\t", "\0", " ", "\x7f", "\ufeff", "\x0c"],
].map((text) => Buffer.from(text)).concat([Buffer.from([0xff]), Buffer.from([0x80])]);

/** One to three small injuries: most results are invalid, in many different ways. */
export function mutate(random: Random, source: Uint8Array) {
  let bytes = Buffer.from(source);
  for (let left = random.pick([1, 1, 1, 2, 3]); left > 0; left--) {
    const at = random.int(0, bytes.length);
    const from = random.int(0, bytes.length);
    const [added, removed] = random.pick<[Uint8Array, number]>([
      [random.pick(SPLINTERS), 0],
      [random.pick(SPLINTERS), 1],
      [Buffer.alloc(0), random.int(1, 3)],
      [bytes.subarray(from, from + random.int(1, 12)), 0],
    ]);
    bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  }
  return bytes;
}

/** A short run of the characters that literals are made of. */
export function literalSoup(random: Random) {
  const soup = (parts: string) => random.list(0, 6, () => random.pick(parts.split(" "))).join("");
  const escapes = String.raw`\ \ \x \u{ } 0 4 d8 00 ff 10ffff n g é ' \" a`;
  return random.pick([
    () =>
      random.pick(["0", "1", "0x", "0b", "0o", "-0", "-0x"]) + soup("0 1 9 _ . e E p + - a f x"),
    () => `"${soup(escapes)}"`,
    () => `'${soup(escapes)}'`,
    () => `.@"${soup(escapes)}"`,
  ])();
}

/** The plain comments of a valid document, found without the tokenizer under test. */
export function commentsOf(text: string) {
  const pieces = text.match(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\\\\[^\n]*|\/\/[^\n]*/g) ?? [];
  return pieces.filter((piece) => piece.startsWith("//"))
    .map((piece) => piece.trimEnd().replace(/^\/\/ *zig fmt/, "// zig fmt"));
}
