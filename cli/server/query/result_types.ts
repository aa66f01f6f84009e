import { type Field, typeName, type ValueType } from "../../../lib/columns/types.ts";

function typeJson(type: ValueType): string {
  if (type.kind === "array") return `[${typeJson(type.element)}]`;
  if (type.kind === "struct") return rowTypeJson(type.fields);
  return type.kind === "json" && type.isDigits ? '"int"' : `"${typeName(type)}"`;
}

/** The type of a result's items, shaped like one: `{"name":"str","friends":[{"born":"date"}]}`. */
export function rowTypeJson(fields: readonly Field[], bare = false): string {
  if (bare) return typeJson(fields[0]!.type);
  return `{${fields.map(({ name, type }) => `${JSON.stringify(name)}:${typeJson(type)}`).join()}}`;
}
