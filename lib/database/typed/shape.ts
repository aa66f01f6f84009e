// All that is known of a value before any query runs.
import type { Declared } from "../../columns/embedded.ts";
import type { ValueType } from "../../columns/types.ts";

export interface Shape {
  readonly type: ValueType;
  readonly isNullable: boolean;
  /** The only texts that it can be. */
  readonly values?: readonly string[];
  /** An int that is never a bigint, such as a count. */
  readonly isSmall?: boolean;
  /** A number that is safe to divide by. */
  readonly isNonZero?: boolean;
  /** For an array. */
  readonly element?: Shape;
  /** For a struct, in the order of its type's fields. */
  readonly fields?: readonly Shape[];
}

/** The texts of an enum. */
export function valuesOf(type: ValueType): readonly string[] | undefined {
  return type.kind === "str" ? type.values : undefined;
}

/** The shape of a member, or of a value of which only the type is known. */
export function declaredShape({ type, fields, required }: Omit<Declared, "name">): Shape {
  if (type.kind === "array") {
    const element = declaredShape({ type: type.element, required: true });
    return { type, isNullable: false, element };
  }
  const own = type.kind === "struct" ? (fields ?? type.fields).map(declaredShape) : undefined;
  return { type, isNullable: !required, values: valuesOf(type), fields: own };
}

export function orNull(shape: Shape, isNullable = true): Shape {
  return isNullable ? { ...shape, isNullable } : shape;
}

/** A member of something that may be null is null too, or empty if it is an array. */
export function readFrom(owner: Shape, member: Shape): Shape {
  return orNull(member, owner.isNullable && member.type.kind !== "array");
}

/** A value that is one of several of the same type. */
export function oneOf(shapes: readonly Shape[]): Shape {
  const [first] = shapes as [Shape];
  const values = shapes.every(({ values }) => values)
    ? [...new Set(shapes.flatMap(({ values }) => values!))]
    : undefined;
  return {
    type: first.type,
    isNullable: shapes.some(({ isNullable }) => isNullable),
    values,
    isSmall: shapes.every(({ isSmall }) => isSmall),
    element: first.element && oneOf(shapes.map(({ element }) => element!)),
    fields: first.fields?.map((_, i) => oneOf(shapes.map(({ fields }) => fields![i]!))),
  };
}
