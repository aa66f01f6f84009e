import { ByteBuffer } from "../text/byte_buffer.ts";
import { decodeUtf8 } from "../text/utf8.ts";
import { F128, F64, roundLiteral, sameFloat } from "../zig/binary_float.ts";
import { evaluate, type Functions, isInteger } from "./evaluate.ts";
import type { ZonParseOptions } from "./options.ts";
import { parseLinked } from "./parse.ts";
import { parseTree } from "./syntax/parser.ts";
import { stringifyZon } from "./stringify.ts";
import { Kind, type Node, ROOT, type Tree } from "./syntax/tree.ts";

/** How to write JSON. */
export interface ZonToJsonOptions extends ZonParseOptions {
  /** Give each entry a line, indented by two spaces. By default the JSON is one line. */
  readonly pretty?: boolean;
}

/** Digits that always survive an f64, and digits that always pin down an f128. */
const F64_DIGITS = 15, F128_DIGITS = 36;
const LEAST_NORMAL = 2.2250738585072014e-308;

/** `digits * 10 ** exponent` in the notation that JS would choose. */
function decimal(digits: string, exponent: number): string {
  const point = digits.length + exponent;
  digits = digits.slice(0, digits.search(/[1-9]0*$/) + 1);
  if (point > 21 || point < -5) {
    const fraction = digits.length > 1 ? `.${digits.slice(1)}` : "";
    return `${digits[0]}${fraction}e${point > 0 ? "+" : ""}${point - 1}`;
  }
  if (point <= 0) return `0.${"0".repeat(-point)}${digits}`;
  return point >= digits.length
    ? digits.padEnd(point, "0")
    : `${digits.slice(0, point)}.${digits.slice(point)}`;
}

/** A float literal without its sign. What an f64 cannot hold keeps its digits; undefined is inf. */
function floatJson(literal: string, nearest: number): string | undefined {
  const isHex = literal[1] === "x";
  const isNormal = nearest >= LEAST_NORMAL && nearest < Infinity;
  if (isNormal && !isHex && literal.length <= F64_DIGITS + 1) return String(nearest);
  const exact = isNormal && !isHex ? null : roundLiteral(literal, F128);
  if (exact === undefined) return undefined;
  if (exact?.mantissa === 0n) return "0";
  if (exact === null || !isHex) {
    const [digits = "", power = "0"] = literal.replaceAll("_", "").split(/e/i);
    const [whole = "", fraction = ""] = digits.split(".");
    return decimal((whole + fraction).replace(/^0+/, ""), Number(power) - fraction.length);
  }
  if (sameFloat(exact, roundLiteral(literal, F64))) return String(nearest);
  const { mantissa, exponent } = exact;
  const all = String(
    exponent < 0 ? mantissa * 5n ** BigInt(-exponent) : mantissa << BigInt(exponent),
  );
  const kept = all.slice(0, F128_DIGITS + 1);
  return decimal(kept, Math.min(exponent, 0) + all.length - kept.length);
}

function scalarJson(tree: Tree, node: Node): string {
  const value = evaluate(tree, node);
  if (typeof value === "bigint") return String(value);
  if (value instanceof Uint8Array) return `[${value.join(",")}]`;
  if (typeof value !== "number" || isInteger(tree, node)) return JSON.stringify(value);
  if (Number.isNaN(value)) return '"nan"';
  const sign = tree.last(node) > node ? "-" : "";
  const size = tree.kind(node) === Kind.Word
    ? undefined
    : floatJson(tree.tokens.text(tree.last(node)), Math.abs(value));
  return size === undefined ? `"${sign}inf"` : sign + size;
}

/** A value of a linked tree as JSON, with fields in source order and every digit kept. */
export function jsonOf(root: Tree, top: Node, pretty: boolean, functions?: Functions): Uint8Array {
  const out = new ByteBuffer(root.end(top) - root.start(top) + 16);
  const key = (name: string): void => out.text(JSON.stringify(name) + (pretty ? ": " : ":"));
  const deeper = (indent: string): string => pretty ? `${indent}  ` : "";
  const list = (tree: Tree, node: Node, indent: string): void => {
    const isStruct = tree.hasFields(node);
    const children = tree.children(node);
    out.text(isStruct ? "{" : "[");
    children.forEach((child, index) => {
      out.text(index > 0 ? `,${deeper(indent)}` : deeper(indent));
      if (isStruct) key(tree.fieldName(child));
      write(tree, child, deeper(indent));
    });
    out.text((children.length > 0 ? indent : "") + (isStruct ? "}" : "]"));
  };
  const write = (tree: Tree, node: Node, indent: string): void => {
    const kind = tree.kind(node);
    if (kind <= Kind.Tuple) list(tree, node, indent);
    else if (kind === Kind.Import) write(tree.imports.get(node)!, ROOT, indent);
    else if (kind === Kind.EnumCall) {
      out.text(`{${deeper(indent)}`);
      key(tree.name(node + 1));
      list(tree, node, deeper(indent));
      out.text(`${indent}}`);
    } else if (kind === Kind.FunctionCall) {
      const result = evaluate(tree, node, functions);
      write(parseTree(stringifyZon(result, { whitespace: false })), ROOT, indent);
    } else out.text(scalarJson(tree, node));
  };
  write(root, top, pretty ? "\n" : "");
  return out.view();
}

/**
 * Converts ZON text to JSON text. Numbers keep every digit, while `inf` and `nan` become strings.
 * Enum literals become strings, characters numbers, `.{}` an object, and a string that is not
 * UTF-8 an array of bytes.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { zonToJson } from "./mod.ts";
 *
 * assert.equal(zonToJson(".{ .id = 0xffff_ffff_ffff_ffff, .os = .linux }"), '{"id":18446744073709551615,"os":"linux"}');
 * ```
 */
export function zonToJson(source: string | Uint8Array, options: ZonToJsonOptions = {}): string {
  const { pretty = false, functions } = options;
  return decodeUtf8(jsonOf(parseLinked(source, options), ROOT, pretty, functions));
}
