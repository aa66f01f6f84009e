import { stringifyTagged } from "../../json/tagged.ts";
import type { Value } from "../types.ts";

/** V8 hashes a longer text by its length alone, which makes a `Map` of them quadratic. */
const LONGEST_KEY = 16_000;

/** The key in a `Map` that equal values of one type share. */
export function keyOf(value: Value): Value {
  const plain = Array.isArray(value) ? stringifyTagged(value) : value;
  if (typeof plain !== "string" || plain.length <= LONGEST_KEY) return plain;
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  return BigInt(`0x${hash.update(plain).digest("hex")}`);
}
