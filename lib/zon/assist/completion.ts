// What a Zig type allows at an offset in ZON.
import { quoteName } from "../../zig/quote.ts";
import { Token, type Tokens } from "../../zig/tokenizer.ts";
import type { EnumMember, ZigField, ZigType } from "../../zig/types/model.ts";
import { originOf } from "../../zig/types/origins.ts";
import { spell } from "../../zig/types/spell.ts";
import { pointee } from "../../zig/types/type_of.ts";
import { takesString } from "../typed/values.ts";
import { declarationOf } from "./hover.ts";
import { ANY_NAME, fieldNamesIn, levelsBefore, nameAt, tokenFrom, typeIn } from "./position.ts";

export interface ZonOffer {
  /** What a person types to choose it. */
  readonly label: string;
  readonly kind: "field" | "tag" | "value";
  /** What is written: the text before the cursor, and any after it. */
  readonly text: readonly [before: string, after?: string];
  readonly detail?: string;
  readonly doc?: string;
}

export interface ZonCompletion {
  /** The bytes of the word that is being typed, which an offer replaces. */
  readonly start: number;
  readonly end: number;
  /** Fields that must be given come first, and otherwise the order is that of the source. */
  readonly offers: readonly ZonOffer[];
}

const WORDS = [Token.Identifier, Token.Keyword];
const AT = 64, SLASH = 47, LF = 10;

function offerOf(
  member: ZigField | EnumMember,
  kind: ZonOffer["kind"],
  around = ["", ""],
): ZonOffer {
  const label = `.${quoteName(member.name)}`;
  const [before, after, closing] = around;
  const text = [`${before}${label}${after}`, closing] as const;
  return { label, kind, text, detail: declarationOf(member), doc: originOf(member)?.doc };
}

function wordOffer(label: string): ZonOffer {
  return { label, kind: "value", text: [label] };
}

function values(type: ZigType): ZonOffer[] {
  if (type.kind === "optional") return [...values(pointee(type)), wordOffer("null")];
  if (type.kind === "pointer" && type.size === "one") return values(type.child);
  if (type.kind === "bool") return ["true", "false"].map(wordOffer);
  if (type.kind === "enum") return type.members.map((member) => offerOf(member, "tag"));
  if (type.kind === "union") {
    return type.fields.map((variant) =>
      offerOf(variant, "tag", variant.type.kind === "void" ? undefined : [".{ ", " = ", " }"])
    );
  }
  const hasBraces = type.kind === "struct" || ("child" in type && !takesString(type));
  return hasBraces ? [{ label: ".{}", kind: "value", text: [".{", "}"], detail: spell(type) }] : [];
}

function fields(type: ZigType, given: ReadonlySet<string>, hasEqual: boolean): ZonOffer[] {
  if (!("fields" in type) || (type.kind === "union" && given.size > 0)) return [];
  const isOptional = ({ defaultText }: ZigField): number => Number(defaultText !== undefined);
  return type.fields
    .filter(({ name, type }) => !given.has(name) && name !== ANY_NAME && type.kind !== "void")
    .sort((a, b) => isOptional(a) - isOptional(b))
    .map((field) => offerOf(field, "field", ["", hasEqual ? "" : " = "]));
}

/** The tokens of the word that ends at an offset or holds it, with its period. */
function wordAround(tokens: Tokens, offset: number): [from: number, to: number] | undefined {
  const { source, starts, ends, kinds } = tokens;
  const at = tokenFrom(tokens, offset - 1);
  if (starts[at]! >= offset || kinds[at] === Token.End) {
    const gap = source.subarray(at === 0 ? 0 : ends[at - 1], offset);
    return gap.lastIndexOf(SLASH) > gap.lastIndexOf(LF) ? undefined : [at, at];
  }
  const touches = (token: number): boolean => starts[token] === ends[token - 1];
  if (kinds[at] === Token.Period) {
    if (kinds[at - 1] === Token.Number && touches(at)) return undefined;
    return [at, WORDS.includes(kinds[at + 1]!) && touches(at + 1) ? at + 2 : at + 1];
  }
  if (WORDS.includes(kinds[at]!)) {
    return [kinds[at - 1] === Token.Period && touches(at) ? at - 1 : at, at + 1];
  }
  if (kinds[at] === Token.Invalid && source[starts[at]!] === AT && kinds[at - 1] === Token.Period) {
    return [at - 1, at];
  }
  return [Token.OpenBrace, Token.Comma, Token.Equal].includes(kinds[at]!)
    ? [at + 1, at + 1]
    : undefined;
}

/** There are no offers inside a string, a number or a comment. */
export function completeZon(tokens: Tokens, offset: number, root: ZigType): ZonCompletion {
  const word = wordAround(tokens, offset);
  if (word === undefined) return { start: offset, end: offset, offers: [] };
  const [from, to] = word;
  const [start, end] = from === to
    ? [offset, offset]
    : [tokens.starts[from]!, Math.max(offset, tokens.ends[to - 1]!)];
  const levels = levelsBefore(tokens, from);
  const outer = typeIn(root, tokens, levels.slice(0, -1));
  const container = outer && pointee(outer);
  const hasNames = container?.kind === "union" ||
    (container?.kind === "struct" && !container.isTuple);
  if (levels.length > 0 && hasNames && tokens.kinds[from - 1] !== Token.Equal) {
    const others = fieldNamesIn(tokens, levels.at(-1)!.open).filter((at) => at < from || at >= to);
    const given = new Set(others.map((at) => nameAt(tokens, at)));
    return { start, end, offers: fields(container, given, tokens.kinds[to] === Token.Equal) };
  }
  const type = typeIn(root, tokens, levels);
  return { start, end, offers: type === undefined ? [] : values(type) };
}
