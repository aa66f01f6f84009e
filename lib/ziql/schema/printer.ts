import type { Member, Schema, Struct } from "../../columns/schema.ts";
import { elementOf, type MemberType, type Value } from "../../columns/types.ts";
import { formatDate, formatDatetime, formatTime } from "../../text/time.ts";
import { spellName, spellText } from "../syntax/lexer.ts";
import { scalarNamed } from "./parser.ts";

/** A value as ZiQL spells it. */
export function spellValue(type: MemberType, value: Value): string {
  if (value === null) return "null";
  if (Array.isArray(value)) {
    return `[${value.map((item) => spellValue(elementOf(type), item)).join(", ")}]`;
  }
  switch (elementOf(type).kind) {
    case "str":
    case "uuid":
      return spellText(value as string);
    case "date":
      return formatDate(value as number).replaceAll("-", "/");
    case "time":
      return formatTime(value as number);
    case "datetime":
      return spellText(formatDatetime(value as number));
    case "float":
      if (Number.isFinite(value)) return Object.is(value, -0) ? "-0.0" : String(value);
      return value !== value ? "'nan'" : (value as number) > 0 ? "'inf'" : "'-inf'";
    default:
      return String(value);
  }
}

function spellStructName(name: string): string {
  return scalarNamed(name) === undefined ? spellName(name) : `\`${name}\``;
}

export function spellType({ type, backLink }: Member): string {
  const element = elementOf(type);
  return (type.kind === "array" ? "[]" : "") +
    (element.kind === "link" ? spellStructName(element.target) : element.kind) +
    (backLink === undefined ? "" : `.${spellName(backLink)}`);
}

export function spellDefault({ type, default: initial }: Member): string | undefined {
  return initial === "now" ? "NOW" : initial && spellValue(type, initial.value);
}

/** Everything after a member's name and colon. */
export function spellDeclaration(member: Member): string {
  const initial = spellDefault(member);
  return [
    spellType(member),
    initial !== undefined && `= ${initial}`,
    member.required && "@required",
    member.unique && "@unique",
    member.indexed && "@index",
  ].filter(Boolean).join(" ");
}

function printStruct({ name, members }: Struct): string {
  const lines = members.slice(1).map((member) =>
    `    ${spellName(member.name)}: ${spellDeclaration(member)},\n`
  );
  return `${spellStructName(name)} (\n${lines.join("")})\n`;
}

/** The text that `parseSchema` reads back as the same schema. */
export function printSchema(schema: Schema): string {
  return schema.structs.map(printStruct).join("\n");
}
