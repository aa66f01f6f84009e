// Where each container, field and enum member is declared. Types themselves stay plain data.
import type { Place } from "../../text/place.ts";
import { Token } from "../tokenizer.ts";
import type { ZigFile } from "./file.ts";
import type { EnumMember, ZigField, ZigType } from "./model.ts";

export type Declared = ZigType | ZigField | EnumMember;

export interface Origin {
  readonly place: Place;
  readonly file: ZigFile;
  /** The bytes of its name. */
  readonly start: number;
  readonly end: number;
  /** Its doc comment, without the slashes. */
  readonly doc: string;
}

const tokensOf = new WeakMap<Declared, readonly [ZigFile, number]>();

export function declaredAt<T extends Declared>(declared: T, file: ZigFile, at: number): T {
  tokensOf.set(declared, [file, at]);
  return declared;
}

/** For what is made of another declaration, as the fields of `EnumFieldStruct` are. */
export function declaredLike<T extends Declared>(declared: T, model: Declared): T {
  const where = tokensOf.get(model);
  return where === undefined ? declared : declaredAt(declared, ...where);
}

function docAbove(file: ZigFile, at: number): string {
  if (file.is(at - 1, "=") && file.is(at - 3, "const")) at -= 3;
  if (file.is(at - 1, "pub") || file.is(at - 1, "comptime")) at--;
  const lines: string[] = [];
  while (file.kind(--at) === Token.DocComment && file.tokens.text(at)[2] === "/") {
    lines.push(file.tokens.text(at).replace(/^\/\/\/ ?/, ""));
  }
  return lines.reverse().join("\n");
}

export function originOf(declared: Declared): Origin | undefined {
  const where = tokensOf.get(declared);
  if (where === undefined) return undefined;
  const [file, at] = where;
  const { starts, ends } = file.tokens;
  return {
    place: file.place(at),
    file,
    start: starts[at]!,
    end: ends[at]!,
    doc: docAbove(file, at),
  };
}
