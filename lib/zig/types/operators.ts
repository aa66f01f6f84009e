import { compareUtf8 } from "../../text/utf8.ts";
import { MAX_INT_BITS, type ZigType } from "./model.ts";
import { isTagged, type Tagged, type Value } from "./scope.ts";
import { spell } from "./spell.ts";

/** Items or bytes in a constant made by `++` or `**`. */
const LONGEST_CONSTANT = 2 ** 16;
const LARGEST_INTEGER = 1n << BigInt(MAX_INT_BITS + 1);

export function errorSetOf(names: Iterable<string>): ZigType {
  return { kind: "errorSet", names: [...new Set(names)].sort(compareUtf8) };
}

function arithmetic(operator: string, a: bigint, b: bigint): Value | undefined {
  switch (operator) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return b === 0n ? undefined : a / b;
    case "%":
      return b === 0n ? undefined : a % b;
    case "<<":
      return b < 0n || b > MAX_INT_BITS ? undefined : a << b;
    case ">>":
      return b < 0n ? undefined : a >> b;
    case "&":
      return a & b;
    case "|":
      return a | b;
    case "^":
      return a ^ b;
    case "<":
      return a < b;
    case "<=":
      return a <= b;
    case ">":
      return a > b;
    case ">=":
      return a >= b;
  }
}

export function sameValue(a: Value, b: Value): boolean {
  if (isTagged(a, "name") && isTagged(b, "name")) return a.name === b.name;
  if (isTagged(a, "foreign") && isTagged(b, "foreign")) return a.path === b.path;
  if (!isTagged(a, "type") || !isTagged(b, "type")) return a === b;
  const isNominal = "fields" in a.type || "members" in a.type;
  return a.type === b.type || (!isNominal && spell(a.type) === spell(b.type));
}

function itemsOf(value: Value): Tagged<"list"> | undefined {
  if (value instanceof Uint8Array) return { is: "list", items: Array.from(value, BigInt) };
  return isTagged(value, "list") ? value : undefined;
}

function sequence(operator: "++" | "**", a: Value, b: Value): Value | undefined {
  const first = itemsOf(a)?.items;
  const second = operator === "++" ? itemsOf(b)?.items : typeof b === "bigint" ? [] : undefined;
  if (first === undefined || second === undefined) return undefined;
  const length = operator === "++" ? first.length + second.length : first.length * Number(b);
  if (!(length >= 0 && length <= LONGEST_CONSTANT)) return undefined;
  const items = operator === "++"
    ? [...first, ...second]
    : Array.from({ length }, (_, i) => first[i % first.length]!);
  return a instanceof Uint8Array ? Uint8Array.from(items, Number) : { is: "list", items };
}

/** `a operator b`, or undefined if it has no value here. */
export function applyBinary(operator: string, a: Value, b: Value): Value | undefined {
  if (operator === "==" || operator === "!=") {
    if (isTagged(a, "foreign") || isTagged(b, "foreign")) return undefined;
    return sameValue(a, b) === (operator === "==");
  }
  if (operator === "++" || operator === "**") return sequence(operator, a, b);
  if (typeof a === "bigint" && typeof b === "bigint") {
    const result = arithmetic(operator, a, b);
    const tooLarge = typeof result === "bigint" &&
      (result < 0n ? -result : result) > LARGEST_INTEGER;
    return tooLarge ? undefined : result;
  }
  if (operator !== "||" || !isTagged(a, "type") || !isTagged(b, "type")) return undefined;
  if (a.type.kind !== "errorSet" || b.type.kind !== "errorSet") return undefined;
  return { is: "type", type: errorSetOf([...a.type.names, ...b.type.names]) };
}

export function applyUnary(operator: string, value: Value): Value | undefined {
  if (operator === "&" || operator === "comptime") return value;
  if (operator === "!") return typeof value === "boolean" ? !value : undefined;
  if (operator !== "-") return undefined;
  if (typeof value === "bigint") return -value;
  if (!isTagged(value, "float")) return undefined;
  return { is: "float", text: value.text[0] === "-" ? value.text.slice(1) : `-${value.text}` };
}
