// Rows as a table of GitHub's Markdown. Whatever a value holds, it stays text in its one cell.
import { plainTexts } from "../../columns/any/convert.ts";
import type { ValueType } from "../../columns/types.ts";
import { type Rows, valueAt } from "../../columns/vector.ts";
import { printable } from "../../text/printable.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { jsonTexts } from "./json.ts";

/** An underscore inside a word, and an ampersand that starts no entity, mean nothing. */
const MARKUP = /[\\|`*~[\]<>$]|&(?=#?\w+;)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;

function cell(text: string): string {
  const lines = text.split(/\r\n?|\n/).map((line) => printable(line).replace(MARKUP, "\\$&"));
  return lines.join("<br>").replace(/^ | $/g, "&#32;");
}

function line(cells: readonly string[]): string {
  return `| ${cells.join(" | ")} |\n`;
}

function rule(type: ValueType): string {
  const isNumber = ["int", "float", "decimal"].includes(type.kind) ||
    (type.kind === "json" && type.isDigits);
  return isNumber ? "---:" : "---";
}

/** Nothing is yielded before the first rows are ready, so an early failure leaves no output. */
export async function* markdownChunks({ fields, batches }: Rows): AsyncGenerator<Uint8Array> {
  if (fields.length === 0) return;
  let text = line(fields.map(({ name }) => cell(name))) +
    line(fields.map(({ type }) => rule(type)));
  for await (const { length, columns } of batches) {
    const texts = fields.map(({ type }, i) =>
      type.kind === "str" ? columns[i]! : plainTexts(jsonTexts(type, columns[i]!))
    );
    for (let row = 0; row < length; row++) {
      text += line(texts.map((own) => cell(valueAt(own, row) as string | null ?? "")));
    }
    yield encodeUtf8(text);
    text = "";
  }
  if (text !== "") yield encodeUtf8(text);
}
