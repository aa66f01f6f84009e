import { quoteName } from "../../zig/quote.ts";
import type { ZigType } from "../../zig/types/model.ts";
import { takesString } from "./values.ts";

/** The least ZON that starts a value of a type, for a person to fill in. */
export function placeholderFor(type: ZigType): string {
  while (type.kind === "pointer" && type.size === "one") type = type.child;
  if (type.kind === "optional") return "null";
  if (type.kind === "bool") return "false";
  if (type.kind === "int" || type.kind === "float") return "0";
  if (takesString(type)) return '""';
  const tag = type.kind === "enum"
    ? type.members[0]
    : type.kind === "union"
    ? type.fields.find((variant) => variant.type.kind === "void")
    : undefined;
  return tag === undefined ? ".{}" : `.${quoteName(tag.name)}`;
}
