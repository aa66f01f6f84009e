import { ZiqError } from "../../text/error.ts";
import type { Place } from "../../text/place.ts";
import { printable, quoted } from "../../text/printable.ts";
import { quoteName } from "../../zig/literals.ts";

/** A number as it was written, so that no digit is lost before its type is known. */
export class Numeral {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** ZON's `.name`, which is a member of an enum or a variant with no payload. */
export class EnumLiteral {
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }
}

/** A NaN with its sign and payload, which a JavaScript number may lose. */
export class NanBits {
  readonly bits: bigint;

  constructor(bits: bigint) {
    this.bits = bits;
  }
}

/** ZON's `.{}`, which is a struct or a list as its type requires. */
export const EMPTY: object = Object.freeze({});

/** Whether a value is an object only because JavaScript has no primitive for it. */
export function isLiteral(value: unknown): boolean {
  return value instanceof Numeral || value instanceof EnumLiteral || value instanceof NanBits;
}

/** A value does not suit its type. Each container that it passes on its way out adds to its path. */
export class Misfit {
  readonly reason: string;
  readonly hint: string | undefined;
  path = "";

  constructor(reason: string, hint?: string) {
    this.reason = reason;
    this.hint = hint;
  }

  toError(place?: Place): ZiqError {
    const where = this.path === "" ? "" : `${this.path.replace(/^\./, "")}: `;
    return new ZiqError("invalid", where + this.reason, { ...place, hint: this.hint });
  }
}

/** Notes on a misfit the field or item in which it lies. */
export function within(error: unknown, step: string | number): unknown {
  if (error instanceof Misfit) {
    error.path = (typeof step === "number" ? `[${step}]` : `.${quoteName(step)}`) + error.path;
  }
  return error;
}

export function describe(value: unknown): string {
  if (typeof value === "string") return quoted(value);
  if (value instanceof Numeral) return value.text.slice(0, 80);
  if (value instanceof EnumLiteral) return printable(`.${quoteName(value.name)}`).slice(0, 80);
  if (value instanceof NanBits) return "nan";
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return "a list";
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value).slice(0, 80);
}

export function expected(what: string, value: unknown, hint?: string): Misfit {
  return new Misfit(`expected ${what}, found ${describe(value)}`, hint);
}
