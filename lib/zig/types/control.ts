// Blocks and switches, as far as a function that returns a type needs them.
import { Token } from "../tokenizer.ts";
import { attempt, type Span, Unresolved, type ZigFile } from "./file.ts";
import { applyBinary, sameValue } from "./operators.ts";
import { isTagged, Scope, type Value } from "./scope.ts";
import { type Expression, Parser } from "./syntax.ts";

/** What control flow needs from the evaluator. */
export interface Runner {
  readonly depth: number;
  value(span: Span, scope: Scope): Value;
  run(expression: Expression, scope: Scope): Value;
}

/** A `return` or `break` on its way out. Outside any call or block it is one more failure. */
export class Returned extends Unresolved {
  readonly value: Value;
  readonly isBreak: boolean;

  constructor(value: Value, file: ZigFile, at: number) {
    super("this is outside a function", file, at);
    this.value = value;
    this.isBreak = file.is(at, "break");
  }
}

const BLOCK_STATEMENTS = ["if", "switch", "for", "while", "inline", "comptime", "{"];

function statementEnd(file: ZigFile, from: number, to: number): number {
  const mayEndInBrace = BLOCK_STATEMENTS.some((word) => file.is(from, word));
  for (let at = from; at < to; at = file.after(at)) {
    if (file.kind(at) === Token.Semicolon) return at + 1;
    const isBody = file.is(at, "{") &&
      (at === from || [")", "|", "else", "comptime"].some((word) => file.is(at - 1, word)));
    if (mayEndInBrace && isBody && !file.is(file.after(at), "else")) return file.after(at);
  }
  return to;
}

function mayLeave(file: ZigFile, from: number, to: number): boolean {
  for (let at = from; at < to; at++) if (file.is(at, "return") || file.is(at, "break")) return true;
  return false;
}

/**
 * Runs the block that opens at `open`. Constants are evaluated on use and variables are unknown,
 * so only the statements that can leave the block matter.
 */
export function runBlock(runner: Runner, open: number, outer: Scope): Value {
  const { file } = outer;
  const span = file.inside(open);
  const scope = new Scope(file, span, outer);
  for (let from = span.from, to; from < span.to; from = to) {
    to = statementEnd(file, from, span.to);
    if (file.is(from, "const") || !mayLeave(file, from, to)) continue;
    const parser = new Parser(file, { from, to }, runner.depth);
    const outcome = attempt(() => runner.run(parser.expression(), scope));
    if (outcome instanceof Returned && outcome.isBreak && file.is(open - 1, ":")) {
      return outcome.value;
    }
    if (outcome instanceof Unresolved) throw outcome;
  }
  return null;
}

function find(file: ZigFile, { from, to }: Span, word: string): number {
  while (from < to && !file.is(from, word)) from = file.after(from);
  return from;
}

/** The expression of the prong that a switch takes. */
export function chosenProng(
  runner: Runner,
  subject: Value,
  prongs: Span,
  scope: Scope,
): Span | undefined {
  if (isTagged(subject, "foreign")) return undefined;
  const { file } = scope;
  const matches = (item: Span): boolean => {
    const dots = find(file, item, "...");
    const low = runner.value({ from: item.from, to: Math.min(dots, item.to) }, scope);
    if (dots >= item.to) return sameValue(subject, low);
    const high = runner.value({ from: dots + 1, to: item.to }, scope);
    return applyBinary(">=", subject, low) === true && applyBinary("<=", subject, high) === true;
  };
  let otherwise: Span | undefined;
  for (let from = prongs.from; from < prongs.to;) {
    const arrow = find(file, { from, to: prongs.to }, "=>");
    const result = { from: arrow + 1, to: file.seek(arrow, prongs.to, Token.Comma) };
    if (file.is(from, "else")) otherwise = result;
    else if (file.split({ from, to: arrow }).some(matches)) return result;
    from = result.to + 1;
  }
  return otherwise;
}
