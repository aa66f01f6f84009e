import { placed, ZiqError } from "../text/error.ts";
import { quoted } from "../text/printable.ts";
import { didYouMean } from "../text/suggest.ts";
import { tryDecodeUtf8 } from "../text/utf8.ts";
import { classifyNumber, floatValue, integerValue } from "../zig/numbers.ts";
import { decodeChar } from "../zig/strings.ts";
import { decodeShort } from "../zig/tokenizer.ts";
import { date } from "./date.ts";
import type { ZonFunction } from "./options.ts";
import { FIELD_PREFIX, Kind, type Node, ROOT, type Tree } from "./syntax/tree.ts";
import { setField, ZonCall, ZonChar, ZonEnum, type ZonStruct, type ZonValue } from "./value.ts";

export type Functions = Readonly<Record<string, ZonFunction>>;

/** Whether a number is written as an integer. */
export function isInteger(tree: Tree, node: Node): boolean {
  return tree.kind(node) === Kind.Number &&
    classifyNumber(tree.source, tree.start(tree.last(node)), tree.end(node)) === "int";
}

function numberAt(tree: Tree, node: Node): number | bigint {
  const last = tree.last(node);
  const decode = isInteger(tree, node) ? integerValue : floatValue;
  const size = decode(tree.source, tree.start(last), tree.end(node));
  return last === node ? size : -size;
}

function wordAt(tree: Tree, node: Node): boolean | number | null {
  if (tree.last(node) > node) return -Infinity;
  const { tokens } = tree;
  if (tokens.is(node, "true")) return true;
  if (tokens.is(node, "false")) return false;
  return tokens.is(node, "null") ? null : tokens.is(node, "inf") ? Infinity : NaN;
}

function stringAt(tree: Tree, node: Node): string | Uint8Array {
  const { source } = tree;
  const start = tree.start(node) + 1;
  const end = tree.end(node) - 1;
  let at = start;
  while (at < end && source[at]! < 0x80 && source[at] !== 92) at++;
  if (at === end && tree.kind(node) === Kind.String) return decodeShort(source, start, end);
  const bytes = tree.stringBytes(node);
  return tryDecodeUtf8(bytes) ?? bytes.slice();
}

function callFunction(tree: Tree, node: Node, functions: Functions): ZonValue {
  const name = tree.name(node);
  const known: Functions = { date, ...functions };
  if (!Object.hasOwn(known, name)) {
    const hint = didYouMean(name, Object.keys(known)) ??
      "a call on an enum literal starts with a period";
    throw new ZiqError("invalid", `unknown function ${quoted(name)}`, {
      ...tree.place(node),
      hint,
    });
  }
  const args = tree.children(node).map((child) => evaluate(tree, child, functions));
  try {
    return known[name]!(...args);
  } catch (cause) {
    if (cause instanceof ZiqError) throw placed(cause, tree.place(node));
    const reason = `${name} failed: ${cause instanceof Error ? cause.message : String(cause)}`;
    throw new ZiqError("invalid", reason, { ...tree.place(node), cause });
  }
}

/** The value of a node in a validated tree whose imports have been linked. */
export function evaluate(tree: Tree, node: Node, functions: Functions = {}): ZonValue {
  const close = tree.last(node);
  switch (tree.kind(node)) {
    case Kind.Empty:
    case Kind.Struct: {
      const struct: ZonStruct = {};
      for (let at = node + 2 + FIELD_PREFIX; at < close; at = tree.last(at) + 2 + FIELD_PREFIX) {
        setField(struct, tree.fieldName(at), evaluate(tree, at, functions));
      }
      return struct;
    }
    case Kind.Tuple: {
      const items: ZonValue[] = [];
      for (let at = node + 2; at < close; at = tree.last(at) + 2) {
        items.push(evaluate(tree, at, functions));
      }
      return items;
    }
    case Kind.String:
    case Kind.Multiline:
      return stringAt(tree, node);
    case Kind.Char:
      return new ZonChar(decodeChar(tree.source, tree.start(node), tree.end(node)) as number);
    case Kind.Number:
      return numberAt(tree, node);
    case Kind.Word:
      return wordAt(tree, node);
    case Kind.Enum:
      return new ZonEnum(tree.name(close));
    case Kind.EnumCall: {
      const args = tree.children(node).map((child) => evaluate(tree, child, functions));
      return new ZonCall(tree.name(node + 1), args);
    }
    case Kind.FunctionCall:
      return callFunction(tree, node, functions);
    case Kind.Import:
      return evaluate(tree.imports.get(node)!, ROOT, functions);
  }
}
