// From a ZON tree to what `encoder` takes in the form "zon", with every digit kept.
import { decodeUtf8 } from "../../text/utf8.ts";
import { F128, roundLiteral } from "../../zig/binary_float.ts";
import { evaluate, isInteger } from "../../zon/evaluate.ts";
import { Kind, type Node, type Tree } from "../../zon/syntax/tree.ts";
import { setField, type ZonChar, type ZonEnum } from "../../zon/value.ts";
import { EMPTY, EnumLiteral, NanBits, Numeral } from "./misfit.ts";
import { NAN_BITS } from "./zon.ts";

/** A formatter may have put the comma before the comment. */
const BITS_COMMENT = new RegExp(`^,? *${NAN_BITS}(0x[0-9a-f]{1,32})\\s`);
const LONGEST_COMMENT = 64;

function hexAsDecimal(literal: string): string {
  const value = roundLiteral(literal, F128);
  if (value === undefined) return "1e9999";
  const { mantissa, exponent } = value;
  return exponent >= 0
    ? `${mantissa << BigInt(exponent)}`
    : `${mantissa * 5n ** BigInt(-exponent)}e${exponent}`;
}

function floatAt(tree: Tree, node: Node): Numeral {
  const literal = tree.tokens.text(tree.last(node)).replaceAll("_", "");
  const digits = literal[1] === "x" ? hexAsDecimal(literal) : literal.replace(/\.(?!\d)/, "");
  return new Numeral(tree.last(node) > node ? `-${digits}` : digits);
}

function wordAt(tree: Tree, node: Node): unknown {
  const [value, end] = [evaluate(tree, node), tree.end(node)];
  if (!Number.isNaN(value)) return value;
  const bits = BITS_COMMENT.exec(decodeUtf8(tree.source.subarray(end, end + LONGEST_COMMENT)));
  return bits === null ? value : new NanBits(BigInt(bits[1]!));
}

export function zonValue(tree: Tree, node: Node): unknown {
  switch (tree.kind(node)) {
    case Kind.Empty:
      return EMPTY;
    case Kind.Struct: {
      const struct: Record<string, unknown> = {};
      for (const child of tree.children(node)) {
        setField(struct, tree.fieldName(child), zonValue(tree, child));
      }
      return struct;
    }
    case Kind.Tuple:
      return tree.children(node).map((child) => zonValue(tree, child));
    case Kind.Enum:
      return new EnumLiteral((evaluate(tree, node) as ZonEnum).name);
    case Kind.Char:
      return (evaluate(tree, node) as ZonChar).codePoint;
    case Kind.Number:
      return isInteger(tree, node) ? evaluate(tree, node) : floatAt(tree, node);
    case Kind.Word:
      return wordAt(tree, node);
    default:
      return evaluate(tree, node);
  }
}
