import type { Constant, ZigField, ZigType } from "../../zig/types/model.ts";
import { holdsNull } from "./conversion.ts";
import { Numeral } from "./misfit.ts";

/** Items that a default written with `@splat` is expanded to. */
const LONGEST_SPLAT = 2 ** 20;

function fieldsOf(constant: Constant, fields: readonly ZigField[]): unknown {
  if (typeof constant !== "object" || constant === null || !("is" in constant)) return undefined;
  if (constant.is === "list") return constant.items.length === 0 ? {} : undefined;
  if (constant.is !== "record") return undefined;
  return Object.fromEntries([...constant.fields].map(([name, value]) => {
    const field = fields.find((field) => field.name === name);
    return [name, field && valueOf(value, field.type)];
  }));
}

/** A constant in the form that `encoder` takes for a type. What does not suit it, it refuses. */
function valueOf(constant: Constant, type: ZigType): unknown {
  if (constant === null) return null;
  if (type.kind === "optional") {
    const value = valueOf(constant, type.child);
    return holdsNull(type.child) ? { some: value } : value;
  }
  if (type.kind === "pointer" && type.size === "one") return valueOf(constant, type.child);
  const name = typeof constant === "object" && "name" in constant ? constant.name : undefined;
  if (type.kind === "errorUnion") {
    const isError = type.errors.kind === "errorSet" && type.errors.names.includes(name!);
    return isError ? { error: name } : { ok: valueOf(constant, type.child) };
  }
  if (typeof constant !== "object") return constant;
  if (constant instanceof Uint8Array) return constant;
  if (constant.is === "float") return new Numeral(constant.text);
  if (name !== undefined) return type.kind === "union" ? { [name]: null } : name;
  if (constant.is === "splat" && "length" in type && type.length <= LONGEST_SPLAT) {
    return Array(type.length).fill(valueOf(constant.item, type.child));
  }
  if (constant.is === "list" && "child" in type) {
    return constant.items.map((item) => valueOf(item, type.child));
  }
  if (constant.is === "list" && type.kind === "struct" && type.isTuple) {
    return constant.items.map((item, i) => type.fields[i] && valueOf(item, type.fields[i].type));
  }
  return "fields" in type ? fieldsOf(constant, type.fields) : undefined;
}

/** What a field holds when it is left out: its default, or else null if it can; else undefined. */
export function defaultOf({ type, defaultValue, defaultText }: ZigField): unknown {
  if (defaultValue !== undefined) return valueOf(defaultValue, type);
  return holdsNull(type) && (defaultText === undefined || type.kind === "void") ? null : undefined;
}
