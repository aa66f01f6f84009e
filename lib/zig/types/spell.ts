import { quoteName } from "../literals.ts";
import type { EnumType, PointerType, StructType, UnionType, ZigType } from "./model.ts";

/** Levels shown before "…", so that a message about a deep or recursive type stays short. */
const BRIEF_LEVELS = 8;

function pointerPrefix(type: PointerType): string {
  const sentinel = type.sentinel === undefined ? "" : `:${type.sentinel}`;
  const opening = { one: "*", slice: `[${sentinel}]`, many: `[*${sentinel}]`, c: "[*c]" };
  return opening[type.size] + (type.alignment === undefined ? "" : `align(${type.alignment}) `) +
    (type.isConst ? "const " : "") + (type.isVolatile ? "volatile " : "");
}

function heading(type: StructType | EnumType | UnionType): string {
  if (type.kind === "enum") return `enum(${type.tag.name})`;
  const layout = type.layout === undefined ? "" : `${type.layout} `;
  return layout + (type.kind === "union" && type.tag !== undefined ? "union(enum)" : type.kind);
}

function membersOf(
  type: StructType | EnumType | UnionType,
  inner: (type: ZigType) => string,
): string[] {
  if (type.kind === "enum") {
    const members = type.members.map(({ name, value }) => `${quoteName(name)} = ${value}`);
    return type.exhaustive ? members : [...members, "_"];
  }
  const isTuple = type.kind === "struct" && type.isTuple;
  return type.fields.map((field) =>
    (isTuple ? "" : `${quoteName(field.name)}: `) + inner(field.type)
  );
}

/** Spells the outermost level of a type that is not a container. */
function spellAround(type: ZigType, inner: (type: ZigType) => string): string {
  switch (type.kind) {
    case "pointer":
      return pointerPrefix(type) + inner(type.child);
    case "array":
      return `[${type.length}${type.sentinel ? `:${type.sentinel}` : ""}]${inner(type.child)}`;
    case "vector":
      return `@Vector(${type.length}, ${inner(type.child)})`;
    case "optional":
      return `?${inner(type.child)}`;
    case "errorSet":
      return `error{ ${type.names.map(quoteName).join(", ")} }`;
    case "errorUnion":
      return `${inner(type.errors)}!${inner(type.child)}`;
    case "unknown":
      return type.spelling;
    default:
      return "name" in type ? type.name! : type.kind;
  }
}

function isContainer(type: ZigType): type is StructType | EnumType | UnionType {
  return type.kind === "struct" || type.kind === "enum" || type.kind === "union";
}

/** A type on one line, for a message: a container goes by its name if it has one. */
export function spell(type: ZigType, levels = BRIEF_LEVELS): string {
  if (levels <= 0) return "…";
  if (!isContainer(type)) return spellAround(type, (inner) => spell(inner, levels - 1));
  if (type.name !== undefined) return type.name;
  const members = membersOf(type, (inner) => spell(inner, levels - 3));
  return `${heading(type)} {${members.length === 0 ? "" : ` ${members.join(", ")} `}}`;
}

/** A type that is not recursive, written out in full with a line for each field. */
export function spellInFull(type: ZigType, indent = ""): string {
  if (!isContainer(type)) return spellAround(type, (inner) => spellInFull(inner, indent));
  const deeper = `${indent}    `;
  const lines = membersOf(type, (inner) => spellInFull(inner, deeper))
    .map((member) => `\n${deeper}${member},`);
  return `${heading(type)} {${lines.length === 0 ? "" : `${lines.join("")}\n${indent}`}}`;
}
