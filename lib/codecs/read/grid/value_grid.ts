import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { tryDecodeUtf8 } from "../../../text/utf8.ts";
import { type Grid, GridBuilder, LITERAL, NESTED, NULL, STRING } from "./grid.ts";

/** Bytes that are not UTF-8 become `\x` and their hexadecimal digits. */
export function textOfBytes(bytes: Uint8Array): string {
  const hex = (byte: number): string => byte.toString(16).padStart(2, "0");
  return tryDecodeUtf8(bytes) ?? `\\x${Array.from(bytes, hex).join("")}`;
}

function numberText(value: number): string {
  return Object.is(value, -0) ? "-0.0" : String(value);
}

/** JSON with exact integers, and with `nan` and `inf` as strings. */
function jsonOf(value: unknown): string {
  if (value === null || value === undefined) return "null";
  if (typeof value === "number" && !Number.isFinite(value)) {
    return Number.isNaN(value) ? '"nan"' : value > 0 ? '"inf"' : '"-inf"';
  }
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object") return typeof value === "number" ? numberText(value) : `${value}`;
  if (value instanceof Uint8Array) return JSON.stringify(textOfBytes(value));
  if (Array.isArray(value)) return `[${value.map(jsonOf).join(",")}]`;
  if ("toJSON" in value && typeof value.toJSON === "function") return jsonOf(value.toJSON());
  const fields = Object.entries(value).map(([key, item]) => `${jsonOf(key)}:${jsonOf(item)}`);
  return `{${fields.join(",")}}`;
}

/** A grid for a format that another parser has turned into values already. */
export class ValueGridBuilder extends GridBuilder {
  readonly #buffer = new ByteBuffer();

  get textBytes(): number {
    return this.#buffer.length;
  }

  addText(column: number, mark: number, text: string): void {
    const start = this.#buffer.length;
    this.#buffer.text(text);
    this.add(column, mark, start, this.#buffer.length);
  }

  addValue(column: number, value: unknown): void {
    if (value === null || value === undefined) this.add(column, NULL, 0, 0);
    else if (typeof value === "string") this.addText(column, STRING, value);
    else if (typeof value === "number") this.addText(column, LITERAL, numberText(value));
    else if (value instanceof Uint8Array) this.addText(column, STRING, textOfBytes(value));
    else this.addText(column, typeof value === "object" ? NESTED : LITERAL, jsonOf(value));
  }

  finish(names: Grid["names"], missing: number): Grid {
    return this.build(this.#buffer.view(), names, missing);
  }
}
