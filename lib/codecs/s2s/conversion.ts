import type { ZigType } from "../../zig/types/model.ts";

/** Turns the value that a type stores into the one that a program uses, and back. */
export interface Conversion {
  decode(stored: unknown): unknown;
  encode(value: unknown): unknown;
}

const conversions = new WeakMap<ZigType, { stored: ZigType; conversion: Conversion }>();

/** A type with the same bytes and hash, whose values go through a conversion. */
export function converted(stored: ZigType, conversion: Conversion): ZigType {
  const type = { ...stored };
  conversions.set(type, { stored, conversion });
  return type;
}

export function conversionOf(
  type: ZigType,
): { stored: ZigType; conversion: Conversion } | undefined {
  return conversions.get(type);
}

/** Whether null is one of a type's own values, so that null cannot also mean its absence. */
export function holdsNull(type: ZigType): boolean {
  if (conversions.has(type)) return false;
  if (type.kind === "pointer" && type.size === "one") return holdsNull(type.child);
  return type.kind === "optional" || type.kind === "void";
}
