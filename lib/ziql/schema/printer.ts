import { type Declared, declaredMembers } from "../../columns/embedded.ts";
import type { Schema, Struct } from "../../columns/schema.ts";
import { typeName } from "../../columns/types.ts";
import { spellName, spellValue } from "../../plan/spelling.ts";
import { scalarNamed } from "./parser.ts";

const INDENT = "    ";
const LONGEST_ONE_LINE = 64;

function spellStructName(name: string): string {
  return scalarNamed(name) === undefined ? spellName(name) : `\`${name}\``;
}

function spellFields(fields: readonly Declared[], indent?: string): string {
  const inner = indent && indent + INDENT;
  const lines = fields.map((field) =>
    `${spellName(field.name)}: ${spellDeclaration(field, inner)}`
  );
  const oneLine = `(${lines.join(", ")})`;
  if (indent === undefined || oneLine.length <= LONGEST_ONE_LINE) return oneLine;
  return `(\n${lines.map((line) => `${inner}${line},\n`).join("")}${indent})`;
}

/** With `indent`, a long embedded struct takes a line for each field. */
export function spellType({ type, fields, backLink }: Declared, indent?: string): string {
  if (type.kind === "array") {
    return `[]${spellType({ name: "", type: type.element, backLink }, indent)}`;
  }
  if (type.kind === "struct") return spellFields(fields ?? type.fields, indent);
  return (type.kind === "link" ? spellStructName(type.target) : typeName(type)) +
    (backLink === undefined ? "" : `.${spellName(backLink)}`);
}

export function spellDefault({ type, fields, default: initial }: Declared): string | undefined {
  if (fields !== undefined) {
    return initial && fields.every((field) => field.default === undefined) ? "()" : undefined;
  }
  return initial === "now" ? "NOW" : initial && spellValue(type, initial.value);
}

/** Everything after a member's name and colon. */
export function spellDeclaration(member: Declared, indent?: string): string {
  const initial = spellDefault(member);
  return [
    spellType(member, indent),
    initial !== undefined && `= ${initial}`,
    member.required && "@required",
    member.unique && "@unique",
    member.indexed && "@index",
  ].filter(Boolean).join(" ");
}

function printStruct(struct: Struct): string {
  const lines = declaredMembers(struct).slice(1).map((member) =>
    `${INDENT}${spellName(member.name)}: ${spellDeclaration(member, INDENT)},\n`
  );
  return `${spellStructName(struct.name)} (\n${lines.join("")})\n`;
}

/** The text that `parseSchema` reads back as the same schema. */
export function printSchema(schema: Schema): string {
  return schema.structs.map(printStruct).join("\n");
}
