// What the Zig source says of the field or value at an offset in ZON.
import { quoteName } from "../../zig/quote.ts";
import { Token, type Tokens } from "../../zig/tokenizer.ts";
import type { EnumMember, ZigField, ZigType } from "../../zig/types/model.ts";
import { type Origin, originOf } from "../../zig/types/origins.ts";
import { spell } from "../../zig/types/spell.ts";
import { pointee } from "../../zig/types/type_of.ts";
import { memberNamed } from "../typed/values.ts";
import {
  ANY_NAME,
  fieldOf,
  levelsBefore,
  nameAt,
  startsField,
  tokenFrom,
  typeIn,
} from "./position.ts";

export interface ZonMeaning {
  /** The bytes that it is about. */
  readonly start: number;
  readonly end: number;
  /** As Zig: a field with its type and default, a member of an enum, or a type. */
  readonly declaration: string;
  readonly origin: Origin | undefined;
}

const LONGEST_DEFAULT = 400;
const VALUES = [
  Token.Identifier,
  Token.Number,
  Token.String,
  Token.StringLine,
  Token.Char,
  Token.OpenBrace,
];

export function declarationOf(member: ZigField | EnumMember): string {
  if ("value" in member) return `${quoteName(member.name)} = ${member.value}`;
  const { name, type, defaultText: text } = member;
  const initial = text === undefined ? "" : ` = ${text.length > LONGEST_DEFAULT ? "…" : text}`;
  return name === ANY_NAME ? spell(type) : `${quoteName(name)}: ${spell(type)}${initial}`;
}

function tagOf(declared: ZigType, name: string): ZigField | EnumMember | undefined {
  const type = pointee(declared);
  if (type.kind === "union") return memberNamed(type.fields, name);
  return type.kind === "enum" ? memberNamed(type.members, name) : undefined;
}

export function meaningAt(tokens: Tokens, offset: number, root: ZigType): ZonMeaning | undefined {
  const { kinds, starts, ends } = tokens;
  let at = tokenFrom(tokens, offset);
  // An editor's cursor may stand just after a word.
  const isOn = starts[at]! <= offset && (kinds[at] === Token.Period || VALUES.includes(kinds[at]!));
  if (!isOn && ends[at - 1] !== offset) return undefined;
  if (!isOn) at--;
  if (kinds[at] === Token.Period) at++;
  if (!VALUES.includes(kinds[at]!)) return undefined;
  const first = kinds[at - 1] === Token.Period ? at - 1 : at;
  const range = { start: starts[first]!, end: ends[at]! };
  const levels = levelsBefore(tokens, first);
  const isField = startsField(tokens, first);
  const type = typeIn(root, tokens, isField ? levels.slice(0, -1) : levels);
  if (type === undefined) return undefined;
  if (first === at || kinds[at] === Token.OpenBrace) {
    return { ...range, declaration: spell(type), origin: originOf(pointee(type)) };
  }
  const member = (isField ? fieldOf : tagOf)(type, nameAt(tokens, at));
  return member && { ...range, declaration: declarationOf(member), origin: originOf(member) };
}
