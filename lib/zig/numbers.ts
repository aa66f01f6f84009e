import { type Integer, toInteger } from "../text/integer.ts";
import { LIMITS } from "../text/limits.ts";
import { counted } from "../text/printable.ts";
import { F64, roundLiteral } from "./binary_float.ts";
import { LiteralFault } from "./fault.ts";
import { decodeShort } from "./tokenizer.ts";

/** The value of a number literal, which never has a sign. */
export type NumberLiteral =
  | { readonly kind: "int"; readonly value: Integer }
  | { readonly kind: "float"; readonly value: number };

const RADIXES: Readonly<Record<string, number>> = { b: 2, o: 8, x: 16 };
const BASE_NAMES: Readonly<Record<number, string>> = {
  2: "a binary",
  8: "an octal",
  10: "a decimal",
  16: "a hexadecimal",
};

/** Digits that always fit a JS number exactly. */
const EXACT_DIGITS = 15;

/** The kind of the everyday spellings, `120` and `1.5`, which need no further check. */
function plainKind(source: Uint8Array, start: number, end: number): "int" | "float" | undefined {
  if (end - start > LIMITS.numberDigits) return undefined;
  if (source[start] === 48 && end - start > 1 && source[start + 1] !== 46) return undefined;
  let kind: "int" | "float" = "int";
  for (let at = start; at < end; at++) {
    const byte = source[at]!;
    if (byte === 46) kind = "float";
    else if (byte < 48 || byte > 57) return undefined;
  }
  return kind;
}

function prefixFault(text: string, start: number): LiteralFault | undefined {
  if (/^0[BOX]/.test(text)) {
    const hint = `write 0${text[1]!.toLowerCase()}`;
    return new LiteralFault("a base prefix must be lower case", start + 1, hint);
  }
  if (/^0[^box.eE]/.test(text)) {
    const octal = /^0[0-7]+$/.test(text) ? `, or write 0o${text.slice(1, 30)} for octal` : "";
    return new LiteralFault("a number cannot have a leading zero", start, `remove it${octal}`);
  }
  if (/^0(?:[box]$|x[pP])/.test(text)) {
    return new LiteralFault("expected a digit after the base prefix", start);
  }
  return undefined;
}

/** Checks a number token without computing its value, and tells which kind it is. */
export function classifyNumber(
  source: Uint8Array,
  start: number,
  end: number,
): "int" | "float" | LiteralFault {
  const plain = plainKind(source, start, end);
  if (plain !== undefined) return plain;
  if (end - start > LIMITS.numberDigits) {
    const limit = counted(LIMITS.numberDigits, "digit");
    return new LiteralFault(
      `this number is longer than the limit of ${limit}`,
      start,
      undefined,
      true,
    );
  }
  const text = decodeShort(source, start, end);
  const fault = text[0] === "0" ? prefixFault(text, start) : undefined;
  return fault ?? classifyDigits(text, start);
}

function classifyDigits(text: string, start: number): "int" | "float" | LiteralFault {
  const radix = (text[0] === "0" && RADIXES[text[1] ?? ""]) || 10;
  const exponentLetter = radix === 10 ? "e" : radix === 16 ? "p" : undefined;
  let part: "whole" | "fraction" | "exponent" = "whole";
  let previous: "digit" | "_" | "letter" | "mark" | "prefix" = "prefix";
  for (let i = radix === 10 ? 0 : 2; i < text.length; i++) {
    const character = text[i]!;
    let problem: string | undefined;
    if (character === "_") {
      if (previous !== "digit") problem = "a digit separator must follow a digit";
      previous = "_";
    } else if (character.toLowerCase() === exponentLetter) {
      if (part === "exponent") problem = "this number has two exponents";
      else if (previous === "_") problem = "expected a digit before the exponent";
      [part, previous] = ["exponent", "letter"];
    } else if (character === ".") {
      if (part === "exponent") problem = "an exponent cannot have a fraction";
      else if (exponentLetter === undefined) {
        return new LiteralFault("a float must be decimal or hexadecimal", start + 1);
      } else if (previous === "_") problem = "expected a digit before the period";
      [part, previous] = ["fraction", "mark"];
    } else if (character === "+" || character === "-") {
      if (previous !== "letter") {
        problem = "a sign inside a number must follow the exponent's letter";
      }
      previous = "mark";
    } else {
      const digit = parseInt(character, 36);
      if (digit >= radix) problem = `"${character}" is not ${BASE_NAMES[radix]} digit`;
      else if (part === "exponent" && digit >= 10) problem = "an exponent must be decimal";
      previous = "digit";
    }
    if (problem !== undefined) return new LiteralFault(problem, start + i);
  }
  if (previous === "digit") return part === "whole" ? "int" : "float";
  return new LiteralFault(`expected a digit after "${text.at(-1)}"`, start + text.length - 1);
}

/** The value of a valid integer literal. */
export function integerValue(source: Uint8Array, start: number, end: number): Integer {
  if (end - start <= EXACT_DIGITS) {
    let value = 0;
    let at = start;
    for (let digit; at < end && (digit = source[at]! - 48) <= 9; at++) value = value * 10 + digit;
    if (at === end) return value;
  }
  return toInteger(BigInt(decodeShort(source, start, end).replaceAll("_", "")));
}

/** The nearest f64 to a valid float literal. */
export function floatValue(source: Uint8Array, start: number, end: number): number {
  const text = decodeShort(source, start, end).replaceAll("_", "");
  return text[1] === "x" ? hexFloatValue(text) : Number(text);
}

function hexFloatValue(text: string): number {
  const value = roundLiteral(text, F64);
  if (value === undefined) return Infinity;
  // Two steps, because a power of two below the normal range is not exact on every runtime.
  const firstStep = Math.max(-1000, value.exponent);
  return Number(value.mantissa) * 2 ** firstStep * 2 ** (value.exponent - firstStep);
}

/** Decodes a `Token.Number`. */
export function decodeNumber(
  source: Uint8Array,
  start: number,
  end: number,
): NumberLiteral | LiteralFault {
  const kind = classifyNumber(source, start, end);
  if (kind === "int") return { kind, value: integerValue(source, start, end) };
  return kind === "float" ? { kind, value: floatValue(source, start, end) } : kind;
}

/** A float as ZON spells it: the shortest text that reads back the same, never as an integer. */
export function floatLiteral(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  if (Object.is(value, -0)) return "-0.0";
  const text = String(value);
  return text.includes("e") ? text.replace("e+", "e") : text.includes(".") ? text : `${text}.0`;
}
