// What a schema may say of text, at any depth of a type: `@nocase` and `enum`.
import { foldCase } from "../text/case_fold.ts";
import { decodeUtf8 } from "../text/utf8.ts";
import { TextBuilder } from "./builder.ts";
import { firstWhere } from "./compare.ts";
import type { ScalarType, StructType, ValueType } from "./types.ts";
import { entryOf, isNull, type TextVector, valueAt, type Vector } from "./vector.ts";

function someText(
  type: ValueType,
  holds: (text: ScalarType) => boolean,
): boolean {
  if (type.kind === "array") return someText(type.element, holds);
  if (type.kind === "struct") {
    return type.fields.some((field) => someText(field.type, holds));
  }
  return type.kind === "str" && holds(type);
}

export function hasNocase(type: ValueType): boolean {
  return someText(type, ({ nocase }) => nocase === true);
}

export function hasEnum(type: ValueType): boolean {
  return someText(type, ({ values }) => values !== undefined);
}

export function withoutEnums(type: ValueType): ValueType {
  if (type.kind === "array") {
    return { ...type, element: withoutEnums(type.element) };
  }
  if (type.kind !== "struct") {
    return type.kind === "str" ? { ...type, values: undefined } : type;
  }
  return {
    ...type,
    fields: type.fields.map((own) => ({
      ...own,
      type: withoutEnums(own.type),
    })),
  };
}

const ASCII_FOLDED = Uint8Array.from(
  { length: 256 },
  (_, byte) => byte >= 0x41 && byte <= 0x5a ? byte + 0x20 : byte,
);

function foldedText(vector: TextVector): Vector {
  const { bytes, offsets, length, valid } = vector;
  const builder = new TextBuilder(length);
  const { buffer } = builder;
  for (let row = 0; row < length; row++) {
    const entry = entryOf(vector, row);
    const start = offsets[entry]!;
    const end = isNull(vector, row) ? start : offsets[entry + 1]!;
    const out = buffer.reserve(end - start);
    let bits = 0;
    for (let i = start, at = buffer.length; i < end; i++) {
      bits |= out[at++] = ASCII_FOLDED[bytes[i]!]!;
    }
    if (bits < 0x80) buffer.length += end - start;
    else buffer.text(foldCase(decodeUtf8(bytes, start, end)));
    builder.endRow();
  }
  return { ...builder.finish(), valid: valid && valid.slice() };
}

/** Values with each text that the type has as `@nocase` in one letter case. */
export function folded(type: ValueType, vector: Vector): Vector {
  if (!hasNocase(type)) return vector;
  if (vector.kind === "text") return foldedText(vector);
  if (vector.kind === "list" && type.kind === "array") {
    return { ...vector, child: folded(type.element, vector.child) };
  }
  if (vector.kind !== "struct") return vector;
  const { fields } = type as StructType;
  return {
    ...vector,
    children: vector.children.map((own, i) => folded(fields[i]!.type, own)),
  };
}

const allowedSets = new WeakMap<readonly string[], ReadonlySet<string>>();

/** Whether an enum, or any other type, takes a text. */
export function allows({ values }: ScalarType, text: string): boolean {
  if (values === undefined) return true;
  let allowed = allowedSets.get(values);
  if (allowed === undefined) allowedSets.set(values, allowed = new Set(values));
  return allowed.has(text);
}

/** A text that its enum does not allow. */
export interface Stray {
  readonly row: number;
  readonly text: string;
  readonly allowed: readonly string[];
}

/** Each of them in a vector. A row may have several. */
export function* strays(type: ValueType, vector: Vector): Generator<Stray> {
  if (!hasEnum(type)) return;
  if (vector.kind === "list" && type.kind === "array") {
    for (const stray of strays(type.element, vector.child)) {
      const row = firstWhere(
        vector.length,
        (i) => vector.offsets[i + 1]! > stray.row,
      );
      yield { ...stray, row };
    }
  } else if (vector.kind === "struct" && type.kind === "struct") {
    for (const [i, field] of type.fields.entries()) {
      yield* strays(field.type, vector.children[i]!);
    }
  } else if (type.kind === "str") {
    for (let row = 0; row < vector.length; row++) {
      const text = valueAt(vector, row) as string | null;
      if (text !== null && !allows(type, text)) {
        yield { row, text, allowed: type.values! };
      }
    }
  }
}
