import type { Member, Schema, Struct } from "../../columns/schema.ts";
import { elementOf } from "../../columns/types.ts";
import { spellName, spellValue } from "../../plan/spelling.ts";
import { scalarNamed } from "./parser.ts";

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
