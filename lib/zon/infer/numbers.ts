import { ZiqError } from "../../text/error.ts";
import { MAX_INT_BITS } from "../../zig/types/model.ts";
import { evaluate, isInteger } from "../evaluate.ts";
import { Kind, type Node, type Tree } from "../syntax/tree.ts";
import { ZonChar } from "../value.ts";

export interface Value {
  readonly tree: Tree;
  readonly node: Node;
}

/** Files grow, so no integer is given fewer bits, unless all are characters. */
const LEAST_BITS = 32;

function bitsOf(value: bigint): number {
  return value === 0n || value === -1n ? 0 : (value < 0n ? ~value : value).toString(2).length;
}

/** The type for some numbers, characters, `inf` and `nan`. */
export function numberType(values: readonly Value[]): string {
  let [bits, isSigned, hasFloat, overflows] = [0, false, false, false];
  for (const { tree, node } of values) {
    const value = evaluate(tree, node) as number | bigint | ZonChar;
    if (value instanceof ZonChar || isInteger(tree, node)) {
      const whole = BigInt(value instanceof ZonChar ? value.codePoint : value);
      bits = Math.max(bits, bitsOf(whole));
      isSigned ||= whole < 0n;
      if (bits < MAX_INT_BITS) continue;
      throw new ZiqError("limit", "no Zig integer holds this number", tree.place(node));
    }
    hasFloat = true;
    overflows ||= tree.kind(node) === Kind.Number && !Number.isFinite(value);
  }
  if (hasFloat) return overflows || bits > 53 ? "f128" : "f64";
  if (values.every(({ tree, node }) => tree.kind(node) === Kind.Char)) {
    return bits < 8 ? "u8" : "u21";
  }
  const needed = Math.max(LEAST_BITS, bits + Number(isSigned));
  return `${isSigned ? "i" : "u"}${needed > 256 ? needed : 2 ** Math.ceil(Math.log2(needed))}`;
}
