// Parses one level of an expression. What brackets enclose stays a span until it is needed, so
// code that no type depends on is never parsed, and need not be understood.
import { LIMITS } from "../../text/limits.ts";
import { quoted } from "../../text/printable.ts";
import { Token } from "../tokenizer.ts";
import type { Span, Unresolved, ZigFile } from "./file.ts";
import { containerBrace } from "./members.ts";
import type { PointerType } from "./model.ts";

export type PointerTraits = Omit<PointerType, "kind" | "child">;

type Form =
  | { readonly is: "name" | "literal" | "errorSet" | "container" | "block" }
  | { readonly is: "dotted"; readonly name: string }
  | { readonly is: "group"; readonly inner: Span }
  | { readonly is: "unary"; readonly operator: string; readonly operand: Expression }
  | {
    readonly is: "binary";
    readonly operator: string;
    readonly left: Expression;
    readonly right: Expression;
  }
  | { readonly is: "pointer"; readonly traits: PointerTraits; readonly child: Expression }
  | {
    readonly is: "array";
    readonly length: Span;
    readonly sentinel: string | undefined;
    readonly child: Expression;
  }
  | { readonly is: "member"; readonly of: Expression; readonly name: string }
  | { readonly is: "call"; readonly of: Expression; readonly inputs: readonly Span[] }
  | { readonly is: "builtin"; readonly inputs: readonly Span[] }
  | { readonly is: "init"; readonly type?: Span; readonly items: readonly Span[] }
  | {
    readonly is: "if";
    readonly condition: Span;
    readonly yes: Expression;
    readonly no: Expression | undefined;
  }
  | { readonly is: "switch"; readonly subject: Span; readonly prongs: Span }
  | { readonly is: "return"; readonly value: Expression };

/** `at` is the token that a message points to. */
export type Expression = Form & { readonly at: number };

const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  ["or", "and", "== != < > <= >=", "& ^ | orelse", "<< >>", "+ - ++", "* / % ** ||"]
    .flatMap((operators, level) => operators.split(" ").map((word) => [word, level + 1] as const)),
);
const LITERALS = [Token.Number, Token.String, Token.StringLine, Token.Char];
export const TOO_DEEP = `this is nested more than ${LIMITS.nesting} levels deep`;

export class Parser {
  at: number;
  readonly #file: ZigFile;
  readonly #to: number;
  #depth: number;

  /** `depth` is how deep the caller already is, since both share one stack. */
  constructor(file: ZigFile, { from, to }: Span, depth: number) {
    this.#file = file;
    this.at = from;
    this.#to = to;
    this.#depth = depth;
  }

  /** An expression that fills the whole span. */
  whole(): Expression {
    const expression = this.expression();
    if (this.at < this.#to) throw this.#unexpected();
    return expression;
  }

  expression(least = 1): Expression {
    const from = this.at;
    let left = this.#prefixed();
    while (this.#is("{")) {
      const type = { from, to: this.at };
      left = { is: "init", at: left.at, type, items: this.#file.split(this.#bracketed()) };
    }
    for (;;) {
      const at = this.at;
      const doubled = this.#is("*") && this.#file.is(at + 1, "*");
      const operator = doubled ? "**" : at < this.#to ? this.#file.tokens.text(at) : "";
      const level = PRECEDENCE.get(operator) ?? 0;
      if (level < least) return left;
      this.at += doubled ? 2 : 1;
      left = { is: "binary", at, operator, left, right: this.expression(level + 1) };
    }
  }

  #is(word: string): boolean {
    return this.at < this.#to && this.#file.is(this.at, word);
  }

  #take(word: string): boolean {
    return this.#is(word) && ++this.at > 0;
  }

  #bracketed(opener?: string): Span {
    if (opener !== undefined && !this.#is(opener)) throw this.#unexpected();
    const inside = this.#file.inside(this.at);
    this.at = inside.to + 1;
    return inside;
  }

  #unexpected(): Unresolved {
    const found = quoted(this.#file.tokens.text(Math.min(this.at, this.#file.whole.to)));
    return this.#file.unresolved(`${found} is not understood here`, this.at);
  }

  #prefixed(): Expression {
    const at = this.at;
    if (++this.#depth > LIMITS.nesting) throw this.#file.unresolved(TOO_DEEP, at);
    const operator = ["?", "-", "!", "~", "&", "comptime"].find((word) => this.#take(word));
    let result: Expression;
    if (operator !== undefined) result = { is: "unary", at, operator, operand: this.#prefixed() };
    else if (this.#take("*")) result = this.#pointer(at, "one", undefined);
    else if (this.#is("[")) result = this.#sequence(at);
    else {
      result = this.#suffixed(this.#primary());
      if (this.#take("!")) {
        result = { is: "binary", at, operator: "!", left: result, right: this.#prefixed() };
      }
    }
    this.#depth--;
    return result;
  }

  #sequence(at: number): Expression {
    const file = this.#file;
    const { from, to } = this.#bracketed();
    const colon = file.seek(from, to, Token.Colon);
    const sentinel = colon < to ? file.text({ from: colon + 1, to }) : undefined;
    if (colon === from) return this.#pointer(at, "slice", sentinel);
    if (file.is(from, "*")) return this.#pointer(at, colon > from + 1 ? "c" : "many", sentinel);
    return { is: "array", at, length: { from, to: colon }, sentinel, child: this.#prefixed() };
  }

  #pointer(at: number, size: PointerType["size"], sentinel: string | undefined): Expression {
    let traits: PointerTraits = { size, isConst: false, ...sentinel && { sentinel } };
    for (;;) {
      if (this.#take("const")) traits = { ...traits, isConst: true };
      else if (this.#take("volatile")) traits = { ...traits, isVolatile: true };
      else if (this.#take("align")) {
        traits = { ...traits, alignment: this.#file.text(this.#bracketed("(")) };
      } else if (this.#take("addrspace")) this.#bracketed("(");
      else if (!this.#take("allowzero")) break;
    }
    return { is: "pointer", at, traits, child: this.#prefixed() };
  }

  #suffixed(of: Expression): Expression {
    for (const file = this.#file;;) {
      if (this.#is("(")) of = { is: "call", at: of.at, of, inputs: file.split(this.#bracketed()) };
      else if (this.#take(".*")) continue;
      else if (!this.#take(".")) return of;
      else if (this.#take("?")) continue;
      else if (file.kind(this.at) !== Token.Identifier) throw this.#unexpected();
      else of = { is: "member", at: this.at, of, name: file.name(this.at++) };
    }
  }

  #primary(): Expression {
    const file = this.#file;
    const at = this.at;
    const kind = at < this.#to ? file.kind(at) : Token.End;
    if (kind === Token.Keyword) return this.#keyworded();
    if (kind === Token.OpenParen) return { is: "group", at, inner: this.#bracketed() };
    if (kind === Token.Identifier && file.is(at + 1, ":") && file.is(at + 2, "{")) this.at += 2;
    if (this.#is("{")) return { is: "block", at: this.#bracketed().from - 1 };
    if (kind === Token.Identifier) return { is: "name", at: this.at++ };
    if (LITERALS.includes(kind)) {
      do this.at++; while (kind === Token.StringLine && file.kind(this.at) === kind);
      return { is: "literal", at };
    }
    if (kind === Token.Builtin) {
      this.at++;
      return { is: "builtin", at, inputs: file.split(this.#bracketed("(")) };
    }
    if (!this.#take(".")) throw this.#unexpected();
    if (file.kind(this.at) !== Token.Identifier) {
      return { is: "init", at, items: file.split(this.#bracketed("{")) };
    }
    return { is: "dotted", at, name: file.name(this.at++) };
  }

  #keyworded(): Expression {
    const file = this.#file;
    if (!this.#take("packed")) this.#take("extern");
    const at = this.at;
    const brace = containerBrace(file, at);
    if (brace !== undefined) {
      this.at = file.after(brace);
      return { is: "container", at };
    }
    if (this.#take("error")) {
      if (this.#take(".")) return { is: "dotted", at, name: file.name(this.at++) };
      this.#bracketed("{");
      return { is: "errorSet", at };
    }
    if (this.#take("if")) {
      const condition = this.#bracketed("(");
      const yes = this.expression();
      const no = this.#take("else") ? this.expression() : undefined;
      return { is: "if", at, condition, yes, no };
    }
    if (this.#take("switch")) {
      return { is: "switch", at, subject: this.#bracketed("("), prongs: this.#bracketed("{") };
    }
    if (this.#take("return") || this.#take("break")) {
      if (this.#take(":")) this.at++;
      return { is: "return", at, value: this.expression() };
    }
    throw this.#is("fn") ? file.unresolved("a function holds no data", at) : this.#unexpected();
  }
}
