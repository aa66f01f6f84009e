// Where the value of an expression goes, by the tokens around it.
import { Token } from "../tokenizer.ts";
import type { Span, ZigFile } from "../types/file.ts";

export type Destination =
  /** A declaration or a field's default. */
  | { readonly is: "declared"; readonly name: number | undefined; readonly type?: Span }
  | { readonly is: "assigned"; readonly target: Span }
  /** `open` is the brace of an initializer. */
  | { readonly is: "field"; readonly open: number; readonly name: string }
  | { readonly is: "item"; readonly open: number; readonly index: number }
  | { readonly is: "argument"; readonly open: number; readonly index: number }
  /** The `|name|` of an `if` or a loop. */
  | { readonly is: "captured"; readonly name: number }
  | { readonly is: "returned" }
  /** It is the value of a wider expression: parentheses, a switch or a labelled block. */
  | { readonly is: "outer"; readonly span: Span };

const ENDINGS = [",", ";", ")", "}", "else", "catch", "orelse"];
const PREFIXES = ["&", "try", "comptime"];
const ALTERNATIVES = ["else", "catch", "orelse", ")", "|"];
const BEGINNINGS = ["=", ",", ";", "=>", "return", "break"];
const MODIFIERS = ["pub", "export", "threadlocal", "comptime"];
const PLACINGS = ["align", "addrspace", "linksection"];
const HEADS = ["if", "for", "while"];

const isAny = (file: ZigFile, at: number, words: readonly string[]): boolean =>
  words.some((word) => file.is(at, word));

/** The first token of the names, members and calls that end just before `to`. */
export function chainStart(file: ZigFile, to: number): number {
  for (let at = to;;) {
    const part = file.before(at);
    const kind = file.kind(part);
    if (kind === Token.Builtin) return part;
    if (kind === Token.OpenParen || kind === Token.OpenBracket) at = part;
    else if (kind !== Token.Identifier && !file.is(part, "?")) return at;
    else if (file.is(part - 1, ".")) at = part - 1;
    else return part;
  }
}

/** The type before an initializer's brace; empty if it is just a period. */
export function initializedType(file: ZigFile, open: number): Span {
  if (file.is(open - 1, ".")) return { from: open - 1, to: open - 1 };
  let from = chainStart(file, open);
  while (isAny(file, from - 1, ["]", "?", "*", "const"])) from = file.before(from);
  return { from, to: open };
}

function statementStart(file: ZigFile, equal: number): number {
  const open = file.enclosing(equal);
  let at = equal;
  while (at > open + 1 && !isAny(file, at - 1, [";", ",", "=>", "else"])) {
    if (file.kind(at - 1) === Token.DocComment) break;
    const followsBody = isAny(file, at - 1, ["}", ")", "|"]) &&
      (file.kind(at) === Token.Identifier || isAny(file, at, ["const", "var", ...MODIFIERS]));
    // The parenthesis may be that of `align(4) const T`, which is still the type.
    if (followsBody && !file.is(file.before(at) - 1, "align")) break;
    at = file.before(at);
  }
  while (isAny(file, at, MODIFIERS)) at++;
  return at;
}

function afterEqual(file: ZigFile, equal: number): Destination {
  const from = statementStart(file, equal);
  if (file.is(from, ".") && from + 2 === equal) {
    return { is: "field", open: file.enclosing(equal), name: file.name(from + 1) };
  }
  const isBinding = isAny(file, from, ["const", "var"]);
  const colon = from + (isBinding ? 2 : 1);
  const name = isBinding ? from + 1 : undefined;
  let to = equal;
  while (isAny(file, file.before(to) - 1, PLACINGS)) to = file.before(to) - 1;
  if (file.is(colon, ":")) return { is: "declared", name, type: { from: colon + 1, to } };
  return isBinding ? { is: "declared", name } : { is: "assigned", target: { from, to: equal } };
}

function labelledBlock(file: ZigFile, label: number): Destination | undefined {
  for (let open = file.enclosing(label); open >= 0; open = file.enclosing(open)) {
    if (file.is(open - 1, ":") && file.name(open - 2) === file.name(label)) {
      return { is: "outer", span: { from: open - 2, to: file.after(open) } };
    }
  }
}

function inBrackets(file: ZigFile, open: number, from: number): Destination | undefined {
  const index = file.split({ from: open + 1, to: from }).length;
  if (file.is(open, "{")) return { is: "item", open, index };
  if (!file.is(open, "(")) return undefined;
  const after = file.after(open);
  if (isAny(file, open - 1, HEADS)) {
    return file.is(after, "|") ? { is: "captured", name: after + 1 + 2 * index } : undefined;
  }
  const isCall = [Token.Identifier, Token.Builtin, Token.CloseParen].includes(file.kind(open - 1));
  return isCall
    ? { is: "argument", open, index }
    : { is: "outer", span: { from: open, to: after } };
}

/** Undefined if the value is only an operand, or is picked apart. */
export function destinationOf(file: ZigFile, { from, to }: Span): Destination | undefined {
  if (!isAny(file, to, ENDINGS)) return undefined;
  const open = file.enclosing(from);
  while (isAny(file, from - 1, PREFIXES)) from--;
  if (file.is(from - 3, "break")) return labelledBlock(file, from - 1);
  if (isAny(file, from - 1, ALTERNATIVES)) {
    while (from > open + 1 && !isAny(file, from - 1, BEGINNINGS)) from = file.before(from);
  }
  if (file.is(from - 1, "break")) return labelledBlock(file, from + 1);
  if (file.is(from - 1, "return")) return { is: "returned" };
  if (file.is(from - 1, "=")) return afterEqual(file, from - 1);
  if (file.is(from - 1, "=>")) {
    return { is: "outer", span: { from: file.before(open) - 1, to: file.after(open) } };
  }
  return from === open + 1 || file.is(from - 1, ",") ? inBrackets(file, open, from) : undefined;
}
