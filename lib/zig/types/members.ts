// Finds the declarations and fields of a container or block without parsing what they contain.
import { Token } from "../tokenizer.ts";
import type { Span, ZigFile } from "./file.ts";

export interface ConstantSyntax {
  readonly is: "const";
  /** The token of its name. */
  readonly at: number;
  readonly type: Span | undefined;
  readonly value: Span;
}

export interface FunctionSyntax {
  readonly is: "fn";
  readonly at: number;
  readonly parameters: Span;
  readonly returnsType: boolean;
  /** The token that opens the body. */
  readonly body: number;
}

/** A `var` or a parameter, whose value is not known. */
export interface VariableSyntax {
  readonly at: number;
  readonly type: Span | undefined;
  readonly value: Span | undefined;
}

export interface ParameterSyntax {
  /** The token of its name. */
  readonly at: number;
  readonly type: Span;
}

export interface FieldSyntax {
  /** The token of the name, if a colon follows it. */
  readonly name: number | undefined;
  /** The type; for a bare member of an enum or union, its name. */
  readonly type: Span;
  readonly value: Span | undefined;
  readonly isComptime: boolean;
}

const MODIFIERS = ["pub", "export", "inline", "noinline", "threadlocal"];
const BEFORE_A_STATEMENT = [Token.Semicolon, Token.CloseBrace, Token.Comma, Token.DocComment];
const CONTAINER_WORDS = ["struct", "enum", "union", "opaque"];

/** The opening brace of the container whose keyword is at `at`, if there is one. */
export function containerBrace(file: ZigFile, at: number): number | undefined {
  if (file.kind(at) !== Token.Keyword || !CONTAINER_WORDS.some((word) => file.is(at, word))) return;
  const brace = file.kind(at + 1) === Token.OpenParen ? file.after(at + 1) : at + 1;
  return file.kind(brace) === Token.OpenBrace ? brace : undefined;
}

/** The `{` or `;` that ends a function's header, past any braces in its return type. */
function headerEnd(file: ZigFile, at: number, to: number): number {
  while (at < to && file.kind(at) !== Token.OpenBrace && file.kind(at) !== Token.Semicolon) {
    const isSet = file.is(at, "error") && file.kind(at + 1) === Token.OpenBrace;
    at = file.after(isSet ? at + 1 : containerBrace(file, at) ?? at);
  }
  return at;
}

/** The constant or function whose keyword is at `at`, in a scope that spans `scope`. */
export function declarationAt(
  file: ZigFile,
  at: number,
  scope: Span,
): ConstantSyntax | FunctionSyntax | undefined {
  if (file.kind(at) !== Token.Keyword || file.kind(at + 1) !== Token.Identifier) return;
  if (file.is(at, "fn") && file.kind(at + 2) === Token.OpenParen) {
    const body = headerEnd(file, at + 2, scope.to);
    if (file.kind(body) !== Token.OpenBrace) return;
    const returnsType = file.is(body - 1, "type");
    return { is: "fn", at: at + 1, parameters: file.inside(at + 2), returnsType, body };
  }
  return file.is(at, "const") ? bindingAt(file, at, scope) : undefined;
}

/** The name, type and value after the `const` or `var` at `at`. */
export function bindingAt(file: ZigFile, at: number, scope: Span): ConstantSyntax | undefined {
  const startsStatement = at === scope.from || BEFORE_A_STATEMENT.includes(file.kind(at - 1)) ||
    MODIFIERS.some((word) => file.is(at - 1, word));
  if (!startsStatement) return;
  const equal = file.seek(at, scope.to, Token.Equal, Token.Semicolon, Token.Comma);
  if (file.kind(equal) !== Token.Equal) return;
  const type = file.kind(at + 2) === Token.Colon ? { from: at + 3, to: equal } : undefined;
  let end = equal + 1;
  // A forgotten semicolon must not swallow the declarations that follow.
  while (end < scope.to && file.kind(end) !== Token.Semicolon && !startsDeclaration(file, end)) {
    end = file.after(end);
  }
  return { is: "const", at: at + 1, type, value: { from: equal + 1, to: Math.min(end, scope.to) } };
}

export function parametersOf(
  file: ZigFile,
  { parameters }: FunctionSyntax,
): ParameterSyntax[] {
  return file.split(parameters).map(({ from, to }) => {
    const at = file.is(from, "comptime") || file.is(from, "noalias") ? from + 1 : from;
    return { at, type: { from: Math.min(at + 2, to), to } };
  });
}

function startsDeclaration(file: ZigFile, at: number): boolean {
  if (file.kind(at) !== Token.Keyword) return false;
  return file.is(at, "pub") || (file.is(at, "const") && file.kind(at - 1) === Token.CloseBrace);
}

/** Where the declaration, test or `comptime` block at `at` ends; undefined if it is a field. */
function declarationEnd(file: ZigFile, at: number, to: number): number | undefined {
  while (MODIFIERS.some((word) => file.is(at, word))) at++;
  if (file.is(at, "extern") && containerBrace(file, at + 1) === undefined) {
    return file.seek(at, to, Token.Semicolon) + 1;
  }
  if (["const", "var", "usingnamespace"].some((word) => file.is(at, word))) {
    return file.seek(at, to, Token.Semicolon) + 1;
  }
  const hasBody = file.is(at, "test") || (file.is(at, "fn") && !file.is(at + 1, "(")) ||
    (file.is(at, "comptime") && file.is(at + 1, "{"));
  return hasBody ? file.after(headerEnd(file, at, to)) : undefined;
}

export function fieldsIn(file: ZigFile, { from, to }: Span): FieldSyntax[] {
  const fields: FieldSyntax[] = [];
  for (let at = from; at < to;) {
    const skipped = file.kind(at) === Token.DocComment ? at + 1 : declarationEnd(file, at, to);
    if (skipped !== undefined) {
      at = skipped;
      continue;
    }
    const end = file.seek(at, to, Token.Comma);
    const isComptime = file.is(at, "comptime");
    if (isComptime) at++;
    const name = file.kind(at + 1) === Token.Colon ? at : undefined;
    const equal = file.seek(at, end, Token.Equal);
    const type = { from: name === undefined ? at : at + 2, to: equal };
    for (let word = type.from + 1; word < equal; word = file.after(word)) {
      if (file.is(word, "align") && file.after(word + 1) === equal) type.to = word;
    }
    const value = equal < end ? { from: equal + 1, to: end } : undefined;
    fields.push({ name, type, value, isComptime });
    at = end + 1;
  }
  return fields;
}
