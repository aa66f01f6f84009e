import { type Declared, declaredMembers } from "../../columns/embedded.ts";
import type { Schema, Struct } from "../../columns/schema.ts";
import { typeName, type ValueType } from "../../columns/types.ts";
import { spellColumn, spellName, spellText, spellValue } from "../../plan/spelling.ts";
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
  if (type.kind === "str" && type.values) return `enum(${type.values.map(spellText).join(" ")})`;
  return (type.kind === "link" ? spellStructName(type.target) : typeName(type)) +
    (backLink === undefined ? "" : `.${spellName(backLink)}`);
}

export function spellDefault({ type, fields, default: initial }: Declared): string | undefined {
  if (fields !== undefined) {
    return initial && fields.every((field) => field.default === undefined) ? "()" : undefined;
  }
  return initial === "now" ? "NOW" : initial && spellValue(type, initial.value);
}

export function ignoresCase(type: ValueType): boolean {
  return type.kind === "array" ? ignoresCase(type.element) : "nocase" in type;
}

/** Everything after a member's name and colon. */
export function spellDeclaration(member: Declared, indent?: string): string {
  const initial = spellDefault(member);
  return [
    spellType(member, indent),
    initial !== undefined && !member.updated && `= ${initial}`,
    member.required && "@required",
    member.unique && "@unique",
    member.indexed && "@index",
    member.cascades && "@cascade",
    ignoresCase(member.type) && "@nocase",
    member.updated && "@updated",
    ...(member.checks ?? []).map((check) => `@check ${check}`),
  ].filter(Boolean).join(" ");
}

export function spellKeys(struct: Struct): string[] {
  return struct.members.flatMap(({ keyOf = [], unique }, column) =>
    keyOf.length > 1 ? [`@${unique ? "unique" : "index"}${spellColumn(struct, column)}`] : []
  );
}

/** The constraints that stand among a struct's members. */
export function spellRules(struct: Struct): string[] {
  return spellKeys(struct).concat((struct.checks ?? []).map((check) => `@check ${check}`));
}

function printStruct(struct: Struct): string {
  const lines = declaredMembers(struct).slice(1).map((member) =>
    `${INDENT}${spellName(member.name)}: ${spellDeclaration(member, INDENT)},\n`
  ).concat(spellRules(struct).map((rule) => `${INDENT}${rule},\n`));
  return `${spellStructName(struct.name)} (\n${lines.join("")})\n`;
}

/** The text that `parseSchema` reads back as the same schema, but for what only migrations read. */
export function printSchema(schema: Schema): string {
  return schema.structs.map(printStruct).join("\n");
}
