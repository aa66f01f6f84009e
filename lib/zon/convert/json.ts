import { readJson } from "../from_json.ts";
import { Spelled } from "../writer.ts";
import { type Data, isNonFinite, type Notation } from "./data.ts";

function jsonText(data: Data, margin: string): string {
  if (data instanceof Spelled) return isNonFinite(data.text) ? `"${data.text}"` : data.text;
  if (!(data instanceof Map) && !Array.isArray(data)) return JSON.stringify(data);
  const deeper = `${margin}  `;
  const entries: string[] = [];
  for (const [key, item] of data.entries()) {
    const head = typeof key === "string" ? `${JSON.stringify(key)}: ` : "";
    entries.push(deeper + head + jsonText(item, deeper));
  }
  const inside = entries.length === 0 ? "" : entries.join(",") + margin;
  return data instanceof Map ? `{${inside}}` : `[${inside}]`;
}

export const JSON_NOTATION: Notation = {
  read: (text, path) => readJson(text, path) as Data,
  write: (data) => `${jsonText(data, "\n")}\n`,
};
