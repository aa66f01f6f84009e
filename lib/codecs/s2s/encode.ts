// From values to bytes. Everything is checked, and nothing is dropped or wrapped round.
import { counted, quoted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import {
  type EnumType,
  isByte,
  type StructType,
  type UnionType,
  type ZigField,
  type ZigType,
} from "../../zig/types/model.ts";
import { conversionOf, holdsNull } from "./conversion.ts";
import { defaultOf } from "./defaults.ts";
import {
  chosen,
  encodeBool,
  type Encoder,
  encodeString,
  floatEncoder,
  integerEncoder,
} from "./encode_scalars.ts";
import { writeInteger } from "./integers.ts";
import { byteWidth, ERROR_BYTES, LENGTH_BYTES, measure } from "./measure.ts";
import { describe, EMPTY, EnumLiteral, expected, isLiteral, Misfit, within } from "./misfit.ts";

export type { Encoder };

/**
 * Values as `decoder` gives them, or as JSON or ZON has them. They differ in nested optionals, where
 * what is present is `{ some }`, or bare, or either.
 */
export type Form = "value" | "json" | "zon";

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) &&
    !ArrayBuffer.isView(value) && !isLiteral(value);
}

function asList(value: unknown, length: number | undefined): ArrayLike<unknown> {
  if (value === EMPTY) value = [];
  if (!Array.isArray(value) && !(ArrayBuffer.isView(value) && "length" in value)) {
    throw expected("a list", value);
  }
  const list = value as ArrayLike<unknown>;
  if (length === undefined || list.length === length) return list;
  throw new Misfit(`expected ${counted(length, "item")}, found ${list.length}`);
}

function itemsEncoder(child: ZigType, length: number | undefined, form: Form): Encoder {
  const encode = encoder(child, form);
  const holdsBytes = isByte(child) && conversionOf(child) === undefined;
  return (value, out) => {
    if (holdsBytes && typeof value === "string") {
      if (length === undefined) return encodeString(value, out);
      value = encodeUtf8(value);
    } else if (
      holdsBytes && (typeof value !== "object" || value === null || isLiteral(value))
    ) {
      throw expected("text", value);
    }
    const list = asList(value, length);
    if (length === undefined) writeInteger(out, list.length, LENGTH_BYTES);
    if (holdsBytes && list instanceof Uint8Array) return out.append(list);
    let index = 0;
    try {
      for (; index < list.length; index++) encode(list[index], out);
    } catch (error) {
      throw within(error, index);
    }
  };
}

/** Encodes a field that was left out. */
function fallbackEncoder(field: ZigField): Encoder {
  let encode: Encoder | undefined;
  return (_, out) => {
    const value = defaultOf(field);
    if (value !== undefined) return (encode ??= encoder(field.type))(value, out);
    if (field.defaultText === undefined) {
      throw new Misfit("this field is missing, and has no default");
    }
    throw new Misfit(
      `this field is missing, and its default ${field.defaultText} cannot be worked out`,
    );
  };
}

function structEncoder({ fields, name }: StructType, form: Form): Encoder {
  const encoders = fields.map((field) => encoder(field.type, form));
  const fallbacks = fields.map(fallbackEncoder);
  const names = new Set(fields.map((field) => field.name));
  return (value, out) => {
    if (!isRecord(value)) throw expected("an object", value);
    for (const key of Object.keys(value)) {
      if (names.has(key)) continue;
      throw new Misfit(
        `${name ?? "the struct"} has no field ${quoted(key)}`,
        didYouMean(key, names),
      );
    }
    let index = 0;
    try {
      for (; index < fields.length; index++) {
        const key = fields[index]!.name;
        const member = Object.hasOwn(value, key) ? value[key] : undefined;
        (member === undefined ? fallbacks : encoders)[index]!(member, out);
      }
    } catch (error) {
      throw within(error, fields[index]!.name);
    }
  };
}

function tupleEncoder({ fields }: StructType, form: Form): Encoder {
  const encoders = fields.map((field) => encoder(field.type, form));
  return (value, out) => {
    const list = asList(value, fields.length);
    let index = 0;
    try {
      for (; index < encoders.length; index++) encoders[index]!(list[index], out);
    } catch (error) {
      throw within(error, index);
    }
  };
}

function enumEncoder(type: EnumType): Encoder {
  const values = new Map(type.members.map(({ name, value }) => [name, value]));
  const encodeNumber = integerEncoder(type.tag);
  const size = byteWidth(type.tag.bits);
  return (value, out) => {
    const isName = typeof value === "string" || value instanceof EnumLiteral;
    if (!isName && !type.exhaustive) return encodeNumber(value, out);
    writeInteger(out, chosen(values, value, type.name ?? "the enum"), size);
  };
}

/** Encodes an object with one member, whose name picks what is written before its value. */
function oneOfEncoder(
  owner: string,
  choices: ReadonlyMap<string, readonly [tag: Encoder, payload: Encoder]>,
): Encoder {
  return (value, out) => {
    const keys = isRecord(value) ? Object.keys(value) : [];
    if (keys.length !== 1) {
      const example = JSON.stringify(choices.keys().next().value);
      throw expected(`an object with one member, such as {${example}: …}`, value);
    }
    const key = keys[0]!;
    const [tag, payload] = chosen(choices, key, owner);
    tag(key, out);
    try {
      payload((value as Record<string, unknown>)[key], out);
    } catch (error) {
      throw within(error, key);
    }
  };
}

function unionEncoder(type: UnionType, form: Form): Encoder {
  const tag = enumEncoder(type.tag!);
  const variants = type.fields.map((field) =>
    [field.name, [tag, encoder(field.type, form)]] as const
  );
  const encode = oneOfEncoder(type.name ?? "the union", new Map(variants));
  const takesValue = new Set(
    type.fields.filter((field) => field.type.kind !== "void").map(({ name }) => name),
  );
  return (value, out) => {
    if (!(value instanceof EnumLiteral)) return encode(value, out);
    if (!takesValue.has(value.name)) return encode({ [value.name]: null }, out);
    const name = describe(value);
    throw new Misfit(`${name} takes a value`, `write .{ ${name} = value }`);
  };
}

const writeSet: Encoder = (_, out) => out.byte(1);
const writeClear: Encoder = (_, out) => out.byte(0);

function optionalEncoder(child: ZigType, form: Form): Encoder {
  const encode = encoder(child, form);
  const boxed = form !== "json" && holdsNull(child) &&
    oneOfEncoder("the optional", new Map([["some", [writeSet, encode]]]));
  return (value, out) => {
    if (value === null || value === undefined) return out.byte(0);
    if (boxed && (form === "value" || (isRecord(value) && Object.keys(value).join() === "some"))) {
      return boxed(value, out);
    }
    out.byte(1);
    encode(value, out);
  };
}

export function encoder(type: ZigType, form: Form = "value"): Encoder {
  measure(type);
  const custom = conversionOf(type);
  if (custom !== undefined) {
    const encode = encoder(custom.stored, form);
    return (value, out) => encode(custom.conversion.encode(value), out);
  }
  switch (type.kind) {
    case "void":
    case "unknown":
      return (value) => {
        if ((value ?? EMPTY) !== EMPTY) throw expected("null", value);
      };
    case "bool":
      return encodeBool;
    case "int":
      return integerEncoder(type);
    case "float":
      return floatEncoder(type);
    case "pointer":
      return type.size === "slice"
        ? itemsEncoder(type.child, undefined, form)
        : encoder(type.child, form);
    case "array":
    case "vector":
      return itemsEncoder(type.child, type.length, form);
    case "struct":
      return type.isTuple ? tupleEncoder(type, form) : structEncoder(type, form);
    case "optional":
      return optionalEncoder(type.child, form);
    case "enum":
      return enumEncoder(type);
    case "errorSet": {
      const indexes = new Map(type.names.map((name, index) => [name, index]));
      return (value, out) =>
        writeInteger(out, chosen(indexes, value, "the error set"), ERROR_BYTES);
    }
    case "errorUnion":
      return oneOfEncoder(
        "the error union",
        new Map([
          ["ok", [writeSet, encoder(type.child, form)]],
          ["error", [writeClear, encoder(type.errors, form)]],
        ]),
      );
    case "union":
      return unionEncoder(type, form);
  }
}
