// What a type restores that a format has lost: enum literals, empty lists, and inf and nan.
import { TextMap } from "../../text/text_map.ts";
import { isValidName } from "../../zig/quote.ts";
import { isText, type ZigType } from "../../zig/types/model.ts";
import { memberNamed } from "../typed/values.ts";
import { ZonEnum } from "../value.ts";
import { Spelled } from "../writer.ts";
import { type Data, isNonFinite, isWhole } from "./data.ts";

function isNothing(data: Data): boolean {
  return data instanceof Map ? data.size === 0 : data instanceof Spelled && data.text === "null";
}

/** What does not fit the type is passed on as it is, for the check that follows. */
export function fitted(data: Data, type: ZigType | undefined): Data {
  while (type?.kind === "optional" || (type?.kind === "pointer" && type.size === "one")) {
    type = type.child;
  }
  if (type === undefined) return data;
  if (typeof data === "string") {
    if (type.kind === "float" && isNonFinite(data)) return new Spelled(data);
    const isNamed = type.kind === "enum" || type.kind === "union";
    return isNamed && isValidName(data) ? new ZonEnum(data) : data;
  }
  const fields = "fields" in type ? type.fields : [];
  const item = "child" in type ? type.child : undefined;
  if (Array.isArray(data)) return data.map((each, i) => fitted(each, item ?? fields[i]?.type));
  if (!(data instanceof Map)) return data;
  if (data.size === 0 && item !== undefined) return isText(type) ? "" : [];
  const result = new TextMap<string, Data>();
  for (const [name, value] of data) {
    const inner = memberNamed(fields, name)?.type;
    const isTag = type.kind === "union" && inner?.kind === "void" && data.size === 1;
    if (isTag && isNothing(value)) return new ZonEnum(name);
    result.set(name, fitted(value, inner));
  }
  return result;
}

/** Whether data has the fields that only a package's manifest has together. */
export function looksLikeManifest(data: Data): boolean {
  return data instanceof Map && data.has("name") && data.has("version") &&
    (data.has("fingerprint") || (Array.isArray(data.get("paths")) && data.has("dependencies")));
}

/** A manifest as Zig writes one: its name an enum literal, and its fingerprint in hexadecimal. */
export function fittedManifest(data: Data): Data {
  if (!(data instanceof Map)) return data;
  const result = new TextMap<string, Data>([...data]);
  const [name, fingerprint] = [data.get("name"), data.get("fingerprint")];
  if (typeof name === "string" && isValidName(name)) result.set("name", new ZonEnum(name));
  if (fingerprint instanceof Spelled && isWhole(fingerprint) && fingerprint.text[0] !== "-") {
    result.set("fingerprint", new Spelled(`0x${BigInt(fingerprint.text).toString(16)}`));
  }
  return result;
}
