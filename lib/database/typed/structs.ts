// TypeScript for the values that the library returns.
import { declaredMembers } from "../../columns/embedded.ts";
import type { Schema } from "../../columns/schema.ts";
import { type StructType, targetOf } from "../../columns/types.ts";
import { declaredShape, type Shape } from "./shape.ts";
import { arrayType, block, Names, objectType, propertyKey, stringLiteral } from "./typescript.ts";

/** What an `any` may hold. It is spelled out, so that the file needs no import and no other name. */
const ANY = ["boolean", "number", "bigint", "string", "unknown[]", "{ [field: string]: unknown }"];

function presentAlternatives(shape: Shape, names: Names): string[] {
  const { type } = shape;
  switch (type.kind) {
    case "link":
      return [names.struct(type.target)];
    case "json":
      return ANY;
    case "struct": {
      if (!type.isUnion) return [objectType(properties(shape, names))];
      const fields = shape.fields!.map((field) => ({ ...field, isNullable: false }));
      return properties({ ...shape, fields }, names).map((one) => objectType([one]));
    }
    case "array":
      return [arrayType(alternatives(shape.element!, names))];
    case "int":
      return shape.isSmall ? ["number"] : ["number", "bigint"];
    case "float":
      return ["number"];
    case "bool":
      return ["boolean"];
    case "str":
      if (type.isBytes) return [names.global("Uint8Array")];
      return shape.values?.map(stringLiteral) ?? ["string"];
    default:
      return ["string"];
  }
}

function alternatives(shape: Shape, names: Names): string[] {
  return [...presentAlternatives(shape, names), ...shape.isNullable ? ["null"] : []];
}

/** A link of a struct is optional, since it comes only when named. */
function property(name: string, shape: Shape, names: Names): string {
  const mark = targetOf(shape.type) === undefined ? "" : "?";
  return `${propertyKey(name)}${mark}: ${alternatives(shape, names).join(" | ")}`;
}

/** The properties of an object in a result. */
export function properties({ type, fields }: Shape, names: Names): string[] {
  return (type as StructType).fields.map(({ name }, i) => property(name, fields![i]!, names));
}

/** An interface for each struct. */
export function structTypes(schema: Schema, names: Names = new Names(schema)): string {
  return schema.structs.map((struct) => {
    const members = declaredMembers(struct)
      .map((member) => property(member.name, declaredShape(member), names));
    return `export interface ${names.struct(struct.name)} ${block(members)}\n`;
  }).join("\n");
}
