// Operators, from the loosest to the tightest.
import type { Span } from "../../plan/tree.ts";
import { LIMITS } from "../../text/limits.ts";
import { didYouMean } from "../../text/suggest.ts";
import { keywordOf } from "./cursor.ts";
import { directionOf, KEYWORDS, WORD_OPERATORS } from "./keywords.ts";
import { parseOperand } from "./path_parser.ts";
import type { QueryCursor, Within } from "./query_cursor.ts";
import { type Arithmetic, COMPARISONS, entriesOf, type Expression, type Operator } from "./tree.ts";

const OPERATORS = [...COMPARISONS, ...WORD_OPERATORS];
const NEGATIONS = ["!=", "!", "NOT"];
const TEST_STARTS = [...NEGATIONS, ...OPERATORS];
const PRODUCTS = ["*", "/", "%"] as const;
const INFIX_SYMBOLS = ["!=", "+", ...PRODUCTS, ...COMPARISONS];
const CONDITION_ENDS = ["}", ")", ",", "AND", "OR"];

export function parseExpression(cursor: QueryCursor, within: Within): Expression {
  // Most values of a large ADD end at once.
  if (cursor.atAny([",", ")"], 1) && within === "value" && !cursor.at("^")) return cursor.literal();
  const { start } = cursor.peek();
  const commas: Span[] = [];
  const parts = [parseAnd(cursor, within, commas)];
  while (cursor.accept("OR")) parts.push(parseAnd(cursor, within, commas));
  if (parts.length === 1) return parts[0]!;
  return { kind: "or", parts, comma: commas[0], ...cursor.spanFrom(start) };
}

function parseAnd(cursor: QueryCursor, within: Within, commas: Span[]): Expression {
  const { start } = cursor.peek();
  const parts = [parseNot(cursor, within)];
  while (cursor.accept("AND") || (within === "filter" && cursor.accept(",") && !cursor.at("}"))) {
    if (cursor.last!.text === ",") commas.push(cursor.last!);
    parts.push(parseNot(cursor, within));
  }
  return parts.length === 1 ? parts[0]! : { kind: "and", parts, ...cursor.spanFrom(start) };
}

/** Whether the token at `distance` can only continue a condition that began just before it. */
function continuesTest(cursor: QueryCursor, distance: number): boolean {
  if (cursor.at(".", distance)) return cursor.touches(distance);
  if (cursor.atAny(INFIX_SYMBOLS, distance)) return true;
  const word = cursor.at("!", distance) ? distance + 1 : distance;
  if (cursor.atAny(KEYWORDS.patterns, word)) {
    return ["text", "parameter"].includes(cursor.peek(word + 1).kind);
  }
  return cursor.atAny(KEYWORDS.tests, word) && (word > 3 || !continuesTest(cursor, word + 1));
}

/** Whether `NOT` or `IN` is the keyword here, since a member may be called either. */
function atPrefix(cursor: QueryCursor, word: string, within: Within): boolean {
  if (!cursor.at(word) || continuesTest(cursor, 1)) return false;
  if (within === "filter") return !cursor.atAny(["}", ")", ","], 1);
  const isOrdered = within === "order" && directionOf(keywordOf(cursor.peek(1))) !== undefined;
  return cursor.atOperand(1) && !isOrdered;
}

function parseNot(cursor: QueryCursor, within: Within): Expression {
  const { start } = cursor.peek();
  const isSet = within !== "filter" && cursor.atFilter();
  if ((cursor.at("!") && !isSet) || atPrefix(cursor, "NOT", within)) {
    cursor.take();
    const part = cursor.nested(() => parseNot(cursor, within));
    return { kind: "not", part, ...cursor.spanFrom(start) };
  }
  if (within === "filter") {
    if (cursor.at("{")) cursor.unexpected("a condition", "conditions are grouped with ( and )");
    if (!cursor.atOperand(0) && !cursor.atAny([".", "-", "["])) cursor.unexpected("a condition");
    if (atPrefix(cursor, "IN", within)) return parseTest(cursor, within, start, undefined);
  }
  const left = parseSum(cursor, within);
  const mustTest = within === "filter" && !cursor.atAny(CONDITION_ENDS) &&
    !["test", "and", "or", "not"].includes(left.kind);
  return mustTest || cursor.atAny(TEST_STARTS) ? parseTest(cursor, within, start, left) : left;
}

function parseOperator(cursor: QueryCursor, negation: string | undefined): Operator {
  if (negation === "!=") return "=";
  const operator = cursor.acceptOneOf(negation ? WORD_OPERATORS : OPERATORS);
  if (operator !== undefined) return operator;
  const word = keywordOf(cursor.peek());
  const hint = word && didYouMean(word, [...WORD_OPERATORS, "AND", "OR"]);
  const isSpaced = word !== undefined && cursor.last?.kind === "word" &&
    cursor.atAny(TEST_STARTS, 1);
  const ofName =
    `a name with a space needs backticks: \`${cursor.last?.text} ${cursor.peek().text}\``;
  return cursor.unexpected("a comparison such as =, < or IN", isSpaced ? ofName : hint);
}

/** Whether a `(` is followed by two literals, with no operator between them. */
function atTwoValues(cursor: QueryCursor): boolean {
  const [first, second] = [cursor.peek(1), cursor.peek(2)];
  return first.kind === second.kind &&
    (first.kind === "text" || (first.kind === "number" && second.text[0] !== "-"));
}

function parseTest(
  cursor: QueryCursor,
  within: Within,
  start: number,
  left: Expression | undefined,
): Expression {
  const operatorStart = cursor.peek().start;
  const negation = cursor.acceptOneOf(NEGATIONS);
  const operator = parseOperator(cursor, negation);
  const operatorSpan = cursor.spanFrom(operatorStart);
  if (operator === "<" && cursor.at(">")) cursor.unexpected("a value", "did you mean !=?");
  if (operator === "IN" && cursor.at("(") && (cursor.at(",", 2) || atTwoValues(cursor))) {
    cursor.unexpected("an array or a set", "an array goes in brackets, as in IN [1, 2]");
  }
  const right = cursor.nested(() => parseSum(cursor, within));
  const negated = negation !== undefined;
  return { kind: "test", left, operator, operatorSpan, negated, right, ...cursor.spanFrom(start) };
}

function parseChain(
  cursor: QueryCursor,
  acceptOperator: () => Arithmetic["operator"] | undefined,
  parsePart: () => Expression,
): Expression {
  const { start } = cursor.peek();
  let left = parsePart();
  for (let operator, count = 0; (operator = acceptOperator()) !== undefined;) {
    if (++count > LIMITS.expressionDepth) cursor.tooDeep(LIMITS.expressionDepth);
    left = { kind: "arithmetic", operator, args: [left, parsePart()], ...cursor.spanFrom(start) };
  }
  return left;
}

function parseSum(cursor: QueryCursor, within: Within): Expression {
  const parseProduct = (): Expression =>
    parseChain(cursor, () => cursor.acceptOneOf(PRODUCTS), () => parseUnary(cursor, within));
  const acceptSign = (): "+" | "-" | undefined =>
    cursor.accept("+") ? "+" : cursor.acceptMinus() ? "-" : undefined;
  return parseChain(cursor, acceptSign, parseProduct);
}

function parseUnary(cursor: QueryCursor, within: Within): Expression {
  const { start } = cursor.peek();
  if (cursor.accept("-")) {
    const args = [cursor.nested(() => parseUnary(cursor, within))];
    return { kind: "arithmetic", operator: "NEGATE", args, ...cursor.spanFrom(start) };
  }
  if (cursor.at(")", 1) || !cursor.accept("(")) return parseOperand(cursor, within);
  const inner = cursor.nested(() => cursor.expression(within === "order" ? "value" : within));
  const first = inner.kind === "test" && cursor.at(",") ? entriesOf(inner) : undefined;
  if (first !== undefined && cursor.accept(",")) {
    const rest = cursor.nested(() => cursor.entries(() => cursor.expression()));
    return { kind: "fields", entries: [...first, ...rest], ...cursor.spanFrom(start) };
  }
  cursor.expect(")", within === "filter" ? "AND, OR or )" : ")");
  return inner;
}
