// What decimals and bytes need beside their casts.
import { Buffer } from "node:buffer";
import { mapped } from "../../columns/any/parts.ts";
import { intVector } from "../../columns/numbers.ts";
import { entryOf, type TextVector } from "../../columns/vector.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { FunctionDefinition, Kernel } from "./definition.ts";

const PADDING = 0x3d;

export const byteLength: Kernel = ([value], { length, arena }) => {
  const { offsets, bytes } = value as TextVector;
  const out = arena.ints(length);
  for (let row = 0; row < length; row++) {
    const entry = entryOf(value as TextVector, row);
    let end = offsets[entry + 1]!;
    while (end > offsets[entry]! && bytes[end - 1] === PADDING) end--;
    out[row] = (end - offsets[entry]!) * 3 / 4;
  }
  return intVector(out);
};

export const HEX: FunctionDefinition = {
  name: "HEX",
  usage: "HEX(b)",
  help: "Bytes as lower-case hexadecimal digits",
  signatures: ["bytes -> str"],
  kernel: ([value]) =>
    mapped(
      value!,
      (out, bytes, start, end) =>
        out.push(Buffer.from(decodeUtf8(bytes, start, end), "base64").toString("hex")),
    ),
};

/** Only the binder calls this, so that the arithmetic of ints serves decimals. */
export const UNITS: FunctionDefinition = {
  name: "UNITS",
  usage: "UNITS(x)",
  help: "A decimal's digits as an int, or an int's as a decimal",
  signatures: [],
  seesNulls: true,
  kernel: ([value]) => value!,
};
