// The parts that contain each other: brackets, filters, orders and sets.
import { didYouMean } from "../../text/suggest.ts";
import { type Cursor, keywordOf } from "./cursor.ts";
import {
  type Clauses,
  COMPARISONS,
  type Expression,
  type Filter,
  type Name,
  type OrderKey,
  type Selected,
  type Term,
  type Test,
  WORD_OPERATORS,
} from "./tree.ts";

const DIRECTIONS = new Map([
  ["ASC", false],
  ["ASCENDING", false],
  ["DESC", true],
  ["DESCENDING", true],
  ["DECENDING", true],
]);

function atFilter(cursor: Cursor, distance = 0): boolean {
  return cursor.at("{", distance) || (cursor.at("!", distance) && cursor.at("{", distance + 1));
}

function atCount(cursor: Cursor, distance = 0): boolean {
  const { kind } = cursor.peek(distance);
  return kind === "number" || kind === "parameter";
}

export function parseClauses(cursor: Cursor): Clauses {
  return cursor.nested(() => ({
    ...cursor.accept("[") ? parseBrackets(cursor) : {},
    filter: atFilter(cursor) ? parseFilter(cursor) : undefined,
    order: cursor.accept("|") ? parseOrder(cursor) : undefined,
  }));
}

function parseBrackets(cursor: Cursor): Clauses {
  const limit = atCount(cursor) ? cursor.literal() : undefined;
  const skips = cursor.at("SKIP") && (limit !== undefined || atCount(cursor, 1));
  const skip = skips && cursor.take() ? cursor.literal() : undefined;
  if (!cursor.accept(";") && (limit ?? skip) !== undefined && !cursor.at("]")) {
    cursor.unexpected("; or ] after the limit", "members follow a limit as in [10; name, age]");
  }
  const members: Selected[] = [];
  while (!cursor.accept("]")) {
    members.push(parseSelected(cursor));
    if (!cursor.at("]")) cursor.expect(",", ", or ]");
  }
  return { limit, skip, members: members.length === 0 ? undefined : members };
}

function parseSelected(cursor: Cursor): Selected {
  const { start, end } = cursor.peek();
  if (cursor.accept("*")) return { kind: "all", start, end };
  const term = parseTerm(cursor, "a member's name or ]");
  const hasClauses = cursor.at("[") || cursor.at("|") || atFilter(cursor);
  return { kind: "term", term, clauses: hasClauses ? parseClauses(cursor) : undefined };
}

function parseMemberPath(cursor: Cursor, expected: string): Name[] {
  cursor.accept(".");
  return cursor.path([cursor.name(expected)]);
}

function parseTerm(cursor: Cursor, expected: string): Term {
  const { start } = cursor.peek();
  if (!cursor.atName() || !cursor.at("(", 1)) {
    return { path: parseMemberPath(cursor, expected), ...cursor.spanFrom(start) };
  }
  const summary = cursor.name(expected);
  cursor.take();
  const path = cursor.accept("*") || cursor.at(")")
    ? []
    : parseMemberPath(cursor, "a member's name");
  cursor.expect(")");
  return { summary, path, ...cursor.spanFrom(start) };
}

function parseOrder(cursor: Cursor): OrderKey[] {
  const keys = [parseOrderKey(cursor)];
  while (cursor.accept(",") && !cursor.at("|")) keys.push(parseOrderKey(cursor));
  cursor.expect("|", "ASC, DESC, a comma or |", didYouMean(cursor.peek().text, ["DESC", "ASC"]));
  return keys;
}

function parseOrderKey(cursor: Cursor): OrderKey {
  const expected = "a member to order by";
  const before = DIRECTIONS.get(keywordOf(cursor.peek()) ?? "");
  const dotApart = cursor.at(".", 1) && cursor.peek(1).start > cursor.peek().end;
  if (before === undefined || !(cursor.atName(1) || dotApart)) {
    const term = parseTerm(cursor, expected);
    const after = DIRECTIONS.get(keywordOf(cursor.peek()) ?? "");
    if (after !== undefined) cursor.take();
    else if (cursor.atName() && term.path.length === 1) {
      const hint = didYouMean(term.path[0]!.text, ["DESC", "ASC"]);
      if (hint !== undefined) cursor.fail(`unknown direction ${term.path[0]!.text}`, term, hint);
    }
    return { term, descending: after ?? false };
  }
  const word = cursor.name(expected);
  const term = parseTerm(cursor, expected);
  const after = term.path.length === 1 ? DIRECTIONS.get(term.path[0]!.keyword ?? "") : undefined;
  const otherwise = after === undefined
    ? undefined
    : { term: { path: [word], start: word.start, end: word.end }, descending: after };
  return { term, descending: before, otherwise };
}

function parseFilter(cursor: Cursor): Filter {
  const negated = cursor.accept("!");
  cursor.take();
  const filter: Filter = cursor.at("}") ? { kind: "and", parts: [] } : parseOr(cursor);
  cursor.expect(
    "}",
    "AND, OR or }",
    didYouMean(cursor.peek().text, ["AND", "OR"].filter(() => cursor.atName())),
  );
  return negated ? { kind: "not", part: filter } : filter;
}

function parseOr(cursor: Cursor): Filter {
  const parts = [parseAnd(cursor)];
  while (cursor.accept("OR")) parts.push(parseAnd(cursor));
  return parts.length === 1 ? parts[0]! : { kind: "or", parts };
}

function parseAnd(cursor: Cursor): Filter {
  const parts = [parseCondition(cursor)];
  while (cursor.accept("AND") || (cursor.accept(",") && !cursor.at("}"))) {
    parts.push(parseCondition(cursor));
  }
  return parts.length === 1 ? parts[0]! : { kind: "and", parts };
}

/** Whether the token at `distance` can only continue a condition that began just before it. */
function continuesTest(cursor: Cursor, distance: number): boolean {
  if (cursor.at(".", distance)) {
    return cursor.peek(distance).start === cursor.peek(distance - 1).end;
  }
  if (cursor.at("!=", distance) || COMPARISONS.some((symbol) => cursor.at(symbol, distance))) {
    return true;
  }
  const word = cursor.at("!", distance) ? distance + 1 : distance;
  return WORD_OPERATORS.some((operator) => cursor.at(operator, word)) &&
    (word > 3 || !continuesTest(cursor, word + 1));
}

function parseCondition(cursor: Cursor): Filter {
  // A member may be called `not` or `in`, and then an operator follows it.
  const isKeyword = (word: string): boolean => cursor.at(word) && !continuesTest(cursor, 1);
  if (cursor.at("!") || isKeyword("NOT")) {
    cursor.take();
    return { kind: "not", part: cursor.nested(() => parseCondition(cursor)) };
  }
  if (cursor.accept("(")) {
    const group = cursor.nested(() => parseOr(cursor));
    cursor.expect(")", "AND, OR or )");
    return group;
  }
  if (cursor.at("{")) cursor.unexpected("a condition", "conditions are grouped with ( and )");
  return parseTest(cursor, isKeyword("IN") ? [] : parseMemberPath(cursor, "a condition"));
}

function parseTest(cursor: Cursor, path: readonly Name[]): Test {
  const { start } = cursor.peek();
  const negation = cursor.acceptOneOf(["!=", "!", "NOT"]);
  const operator = negation === "!="
    ? "="
    : cursor.acceptOneOf(negation ? WORD_OPERATORS : [...COMPARISONS, ...WORD_OPERATORS]);
  if (operator === undefined) {
    const word = keywordOf(cursor.peek());
    const hint = word === "LIKE"
      ? "did you mean CONTAINS?"
      : word && didYouMean(word, WORD_OPERATORS);
    cursor.unexpected("a comparison such as =, < or IN", hint);
  }
  const operatorSpan = cursor.spanFrom(start);
  if (operator === "<" && cursor.at(">")) cursor.unexpected("a value", "did you mean !=?");
  const operand = cursor.nested(() => parseExpression(cursor));
  return { kind: "test", path, operator, operatorSpan, negated: negation !== undefined, operand };
}

/** Whether a `[` opens the limit of a set, as in `[10] {age > 20}`, rather than an array. */
function atSetLimit(cursor: Cursor): boolean {
  if (!cursor.at("[")) return false;
  if (atCount(cursor, 1) && cursor.at("]", 2)) return atFilter(cursor, 3) || cursor.at("|", 3);
  return cursor.at("SKIP", 1) || (atCount(cursor, 1) && cursor.at("SKIP", 2));
}

export function parseExpression(cursor: Cursor): Expression {
  const named = cursor.atName();
  const isSet = named
    ? atFilter(cursor, 1) || ["[", "|", "."].some((symbol) => cursor.at(symbol, 1))
    : atFilter(cursor) || atSetLimit(cursor);
  if (!isSet) return cursor.literal();
  const { start } = cursor.peek();
  const base = named ? cursor.name("a struct") : undefined;
  const clauses = parseClauses(cursor);
  return { kind: "set", base, ...clauses, path: cursor.path(), ...cursor.spanFrom(start) };
}
