import { encodeUtf8 } from "../../text/utf8.ts";
import { decodeChar, decodeNumber, decodeString, LiteralFault } from "../literals.ts";
import { Token } from "../tokenizer.ts";
import type { ZigFile } from "./file.ts";
import type { Constant } from "./model.ts";

/** The value of the number, character or string whose first token is `at`. */
export function literalValue(file: ZigFile, at: number): Constant {
  const { tokens } = file;
  const kind = file.kind(at);
  if (kind === Token.StringLine) {
    const lines: string[] = [];
    while (file.kind(at) === kind) lines.push(tokens.text(at++).slice(2));
    return encodeUtf8(lines.join("\n"));
  }
  const decode = kind === Token.Number
    ? decodeNumber
    : kind === Token.Char
    ? decodeChar
    : decodeString;
  const value = decode(tokens.source, tokens.starts[at]!, tokens.ends[at]!);
  if (value instanceof LiteralFault) throw file.unresolved(value.message, at);
  if (value instanceof Uint8Array) return value;
  if (typeof value === "number") return BigInt(value);
  if (value.kind === "int") return BigInt(value.value);
  const text = tokens.text(at).replaceAll("_", "");
  return { is: "float", text: text[1] === "x" ? String(value.value) : text };
}
