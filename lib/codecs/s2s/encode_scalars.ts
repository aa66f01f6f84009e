import type { ByteBuffer } from "../../text/byte_buffer.ts";
import type { Integer } from "../../text/integer.ts";
import { LIMITS } from "../../text/limits.ts";
import { didYouMean } from "../../text/suggest.ts";
import { type FloatType, intRange, type IntType } from "../../zig/types/model.ts";
import { floatBits, floatText, numberText } from "./floats.ts";
import { writeInteger } from "./integers.ts";
import { byteWidth, LENGTH_BYTES } from "./measure.ts";
import { describe, EnumLiteral, expected, Misfit, NanBits, Numeral } from "./misfit.ts";

/** Appends a value's bytes, or throws a `Misfit`. */
export type Encoder = (value: unknown, out: ByteBuffer) => void;

function asInteger(value: unknown): Integer {
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return value as Integer;
  if (value instanceof Numeral && value.text.length <= LIMITS.numberDigits) {
    const digits = /^(-?\d+)(?:\.0+)?$/.exec(value.text)?.[1];
    if (digits !== undefined) return BigInt(digits);
  }
  const isRounded = Number.isInteger(value);
  throw expected("an integer", value, isRounded ? "past 2^53, only a bigint is exact" : undefined);
}

export function integerEncoder(type: IntType): Encoder {
  const [min, max] = intRange(type);
  const [low, high] = [Number(min), Number(max)];
  const size = byteWidth(type.bits);
  const range = type.bits <= 128 ? `, which holds ${min} to ${max}` : "";
  return (value, out) => {
    const integer = asInteger(value);
    const fits = typeof integer === "number"
      ? integer >= low && integer <= high
      : integer >= min && integer <= max;
    if (!fits) throw new Misfit(`${describe(value)} does not fit in ${type.name}${range}`);
    writeInteger(out, integer, size);
  };
}

const scratch = new DataView(new ArrayBuffer(8));
const scratchBytes = new Uint8Array(scratch.buffer);

/** Rounds a number into `scratch`, and tells whether it stayed finite. */
function roundsFinite(value: number, bits: number): boolean {
  if (bits === 16) scratch.setFloat16(0, value, true);
  else if (bits === 32) scratch.setFloat32(0, value, true);
  else scratch.setFloat64(0, value, true);
  return Number.isFinite(
    bits === 16 ? Math.f16round(value) : bits === 32 ? Math.fround(value) : value,
  );
}

export function floatEncoder({ bits, name }: FloatType): Encoder {
  const size = byteWidth(bits);
  return (value, out) => {
    if (value instanceof NanBits) {
      const isNan = value.bits >> BigInt(bits) === 0n && floatText(value.bits, bits) === "nan";
      if (!isNan) throw new Misfit(`0x${value.bits.toString(16)} is not a NaN of ${name}`);
      return writeInteger(out, value.bits, size);
    }
    const number = bits === 64 && value instanceof Numeral ? Number(value.text) : value;
    if (typeof number === "number" && bits <= 64 && roundsFinite(number, bits)) {
      return out.append(scratchBytes, 0, size);
    }
    const text = typeof value === "number"
      ? numberText(value)
      : value instanceof Numeral
      ? value.text
      : typeof value === "string" || typeof value === "bigint"
      ? String(value)
      : "";
    const raw = text.length > LIMITS.numberDigits ? "not a number" : floatBits(text, bits);
    if (raw === "not a number") throw expected("a number", value);
    if (raw === "too large") throw new Misfit(`${describe(value)} is too large for ${name}`);
    writeInteger(out, raw, size);
  };
}

export function encodeBool(value: unknown, out: ByteBuffer): void {
  if (typeof value !== "boolean") throw expected("true or false", value);
  out.byte(value ? 1 : 0);
}

/** Appends a string as a slice of bytes. */
export function encodeString(text: string, out: ByteBuffer): void {
  if (!text.isWellFormed()) throw new Misfit("this text holds half of a UTF-16 pair");
  const start = out.length;
  writeInteger(out, 0, LENGTH_BYTES);
  out.text(text);
  const end = out.length;
  out.length = start;
  writeInteger(out, end - start - LENGTH_BYTES, LENGTH_BYTES);
  out.length = end;
}

/** What a name stands for, among the members of `owner`. */
export function chosen<T>(choices: ReadonlyMap<string, T>, given: unknown, owner: string): T {
  const name = given instanceof EnumLiteral ? given.name : given;
  const choice = choices.get(name as string);
  if (choice !== undefined) return choice;
  const names = [...choices.keys()];
  const list = `it has ${names.slice(0, 12).join(", ")}${names.length > 12 ? ", …" : ""}`;
  const hint = typeof name === "string" ? didYouMean(name, names) : undefined;
  throw new Misfit(`${owner} has no member ${describe(name)}`, hint ?? list);
}
