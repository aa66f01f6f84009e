import { expected, Misfit } from "../../codecs/s2s/misfit.ts";
import { readDeclarations } from "../inspect/zig_files.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { isValidName } from "../../zig/literals.ts";
import {
  type EnumType,
  inferredTag,
  intRange,
  type IntType,
  intType,
  isByte,
  primitiveType,
  sliceOf,
  type ZigField,
} from "../../zig/types/model.ts";
import { errorSetOf } from "../../zig/types/operators.ts";
import { Declarations } from "../../zig/types/reader.ts";
import { modelOf, storedType } from "./modelled_type.ts";
import type { StoredType } from "./stored_type.ts";
import type { ZigBuilder } from "./zig_api.ts";

function invalid(reason: string): ZiqError {
  return new ZiqError("invalid", reason);
}

function primitive<T>(name: string): StoredType<T> {
  return storedType(primitiveType(name)!);
}

function integerNamed(name: string): IntType {
  const type = primitiveType(name);
  if (type?.kind === "int") return type;
  throw invalid(`${quoted(name)} is not an integer type`);
}

function fieldsOf(types: Record<string, StoredType<unknown>>): ZigField[] {
  return Object.entries(types).map(([name, type]) => {
    // JavaScript puts such keys first, which would silently reorder the fields.
    if (/^(?:0|[1-9]\d*)$/.test(name)) {
      throw invalid(`a field cannot be named ${name} here; use zig.tuple or zig.parse`);
    }
    if (!isValidName(name)) throw invalid(`${quoted(name)} cannot be a name in Zig`);
    return { name, type: modelOf(type) };
  });
}

function enumOf(
  members: readonly string[] | Readonly<Record<string, number | bigint>>,
  tagName?: string,
): EnumType {
  const pairs = Array.isArray(members)
    ? members.map((name, i) => [name, i] as const)
    : Object.entries(members);
  const tag = tagName === undefined ? inferredTag(pairs.length) : integerNamed(tagName);
  const [min, max] = intRange(tag);
  const [names, values] = [new Set<string>(), new Set<bigint>()];
  for (const [name, value] of pairs) {
    if (value < min || value > max || !Number.isInteger(Number(value))) {
      throw invalid(`${quoted(name)} is ${value}, which is not a ${tag.name}`);
    }
    if (names.has(name) || values.has(BigInt(value))) {
      throw invalid(`${quoted(name)} repeats a name or a value`);
    }
    names.add(name);
    values.add(BigInt(value));
  }
  return {
    kind: "enum",
    tag,
    members: pairs.map(([name, value]) => ({ name, value: BigInt(value) })),
    exhaustive: true,
  };
}

function sequence<T>(
  kind: "array" | "vector",
  length: number,
  type: StoredType<T>,
): StoredType<T[]> {
  if (!Number.isSafeInteger(length) || length < 0) throw invalid(`${length} is not a length`);
  return storedType({ kind, length, child: modelOf(type) });
}

const BYTE_SLICE = storedType<string | Uint8Array>(sliceOf(intType(8)));

function slice<T>(type: StoredType<T>): StoredType<T[]> {
  // A converted item keeps a slice of `u8` a list, where a plain one would be read as text.
  const same = (value: T): T => value;
  const item = isByte(modelOf(type)) ? type.convert({ encode: same, decode: same }) : type;
  return storedType(sliceOf(modelOf(item)));
}

function asBytes(stored: string | Uint8Array): Uint8Array {
  return typeof stored === "string" ? encodeUtf8(stored) : stored;
}

function asText(stored: string | Uint8Array): string {
  if (typeof stored === "string") return stored;
  throw new Misfit("some text is not UTF-8", "declare it as zig.bytes");
}

function onlyText(value: string): string {
  if (typeof value === "string") return value;
  throw expected("a string", value);
}

/**
 * Describes Zig types, either piece by piece, which gives TypeScript types, or from Zig source.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { zig } from "../mod.ts";
 *
 * const built = zig.struct({ name: zig.text, legs: zig.optional(zig.u8) });
 * const parsed = zig.parse("const Pet = struct { name: []const u8, legs: ?u8 };", "Pet");
 * assert.equal(built.hash, parsed.hash);
 * ```
 */
export const zig: ZigBuilder = {
  void: primitive("void"),
  bool: primitive("bool"),
  u8: primitive("u8"),
  u16: primitive("u16"),
  u32: primitive("u32"),
  u64: primitive("u64"),
  i8: primitive("i8"),
  i16: primitive("i16"),
  i32: primitive("i32"),
  i64: primitive("i64"),
  f32: primitive("f32"),
  f64: primitive("f64"),
  text: BYTE_SLICE.convert({ decode: asText, encode: onlyText }),
  bytes: BYTE_SLICE.convert({ decode: asBytes, encode: (bytes) => bytes }),
  int: (name) => storedType(integerNamed(name)),
  optional: (type) => storedType({ kind: "optional", child: modelOf(type) }),
  slice,
  array: (length, type) => sequence("array", length, type),
  vector: (length, type) => sequence("vector", length, type),
  pointer: (type) =>
    storedType({ kind: "pointer", size: "one", isConst: true, child: modelOf(type) }),
  struct: (fields) => storedType({ kind: "struct", fields: fieldsOf(fields) }),
  tuple: (...items) =>
    storedType({
      kind: "struct",
      isTuple: true,
      fields: items.map((item, i) => ({ name: String(i), type: modelOf(item) })),
    }),
  enum: (members, tag) => storedType(enumOf(members, tag)),
  union: (variants) =>
    storedType({ kind: "union", tag: enumOf(Object.keys(variants)), fields: fieldsOf(variants) }),
  errors: (...names) => storedType(errorSetOf(names)),
  errorUnion(errors, type) {
    const set = modelOf(errors);
    if (set.kind !== "errorSet") throw invalid("an error union needs a set made by zig.errors");
    return storedType({ kind: "errorUnion", errors: set, child: modelOf(type) });
  },
  parse: (source, name) =>
    storedType(new Declarations([{ path: "<source>", bytes: encodeUtf8(source) }]).find(name)),
  load: (path, name) => storedType(readDeclarations([path]).find(name)),
};
