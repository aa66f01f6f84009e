// What may follow a struct or a link: brackets, a filter, HAVING and an order.
import type { Span } from "../../plan/tree.ts";
import { didYouMean } from "../../text/suggest.ts";
import { keywordOf } from "./cursor.ts";
import { directionOf, WORD_OPERATORS } from "./keywords.ts";
import type { QueryCursor, Within } from "./query_cursor.ts";
import { strayWordHint } from "./sql_hints.ts";
import {
  type Clauses,
  COMPARISONS,
  type Expression,
  type OrderKey,
  type Selected,
} from "./tree.ts";

const OPERATORS = ["+", "-", "*", "/", "%", "!=", ...COMPARISONS, ...WORD_OPERATORS];

function atHaving(cursor: QueryCursor): boolean {
  return cursor.at("HAVING") && cursor.atFilter(1);
}

export function atClauses(cursor: QueryCursor, within: Within): boolean {
  return cursor.at("[") || cursor.atFilter() || atHaving(cursor) || cursor.atOrder(within);
}

export function parseClauses(
  cursor: QueryCursor,
  within: Within = "value",
): Clauses & { brackets: Span; filterSpan: Span } {
  return cursor.nested(() => {
    const { start } = cursor.peek();
    const inBrackets = cursor.accept("[") ? parseBrackets(cursor) : {};
    const brackets = cursor.spanFrom(start);
    const filterStart = cursor.peek().start;
    const filter = cursor.atFilter() ? parseFilter(cursor) : undefined;
    const filterSpan = cursor.spanFrom(filterStart);
    const having = atHaving(cursor) && cursor.take() ? parseFilter(cursor) : undefined;
    const order = cursor.atOrder(within) && cursor.take() ? parseOrder(cursor) : undefined;
    return { ...inBrackets, brackets, filter, filterSpan, having, order };
  });
}

function parseBrackets(cursor: QueryCursor): Clauses {
  const hasLimit = cursor.atCount() && !cursor.atAny(OPERATORS, 1) && !cursor.atNegativeNumber(1);
  const limit = hasLimit ? cursor.literal() : undefined;
  const skips = cursor.at("SKIP") && (hasLimit || cursor.atCount(1));
  const skip = skips && cursor.take() ? cursor.literal() : undefined;
  if (!cursor.accept(";") && (limit ?? skip) !== undefined && !cursor.at("]")) {
    cursor.unexpected("; or ] after the limit", "members follow a limit as in [10; name, age]");
  }
  const members: Selected[] = [];
  while (!cursor.accept("]")) {
    if (acceptEllipsis(cursor)) {
      for (const own of cursor.lists.use(cursor.name("a list's name after ..."))) members.push(own);
    } else members.push(parseSelected(cursor));
    if (!cursor.at("]")) cursor.expect(",", ", or ]", strayWordHint(cursor));
  }
  return { limit, skip, members: members.length === 0 ? undefined : members };
}

function acceptEllipsis(cursor: QueryCursor): boolean {
  if (!(cursor.at(".") && cursor.at(".", 1) && cursor.at(".", 2))) return false;
  for (let dots = 0; dots < 3; dots++) cursor.take();
  return true;
}

/** Brackets that name members, and nothing else. */
export function parseMembers(cursor: QueryCursor, hint: string): readonly Selected[] {
  const { start } = cursor.peek();
  cursor.expect("[", "[", hint);
  const { limit, skip, members } = cursor.nested(() => parseBrackets(cursor));
  if (members !== undefined && (limit ?? skip) === undefined) return members;
  return cursor.fail("these brackets take members, and no limit", cursor.spanFrom(start), hint);
}

function expectValue(cursor: QueryCursor, expected: string): void {
  if (!cursor.atOperand(0) && !cursor.atAny([".", "-", "!", "["])) cursor.unexpected(expected);
}

function parseSelected(cursor: QueryCursor): Selected {
  const { start, end } = cursor.peek();
  if (cursor.accept("*")) return { kind: "all", start, end };
  expectValue(cursor, "a member's name or ]");
  const name = cursor.atName() && cursor.at(":", 1) ? cursor.name("a name") : undefined;
  if (name !== undefined) cursor.take();
  return { kind: "one", name, value: cursor.expression(), ...cursor.spanFrom(start) };
}

function parseOrder(cursor: QueryCursor): OrderKey[] {
  const keys = [parseOrderKey(cursor)];
  while (cursor.accept(",") && !cursor.at("|")) keys.push(parseOrderKey(cursor));
  if (!cursor.accept("|")) {
    cursor.unexpected("ASC, DESC, a comma or |", didYouMean(cursor.peek().text, ["DESC", "ASC"]));
  }
  return keys;
}

function parseOrderValue(cursor: QueryCursor): Expression {
  expectValue(cursor, "a member to order by");
  const value = cursor.expression("order");
  if (["int", "float", "text", "parameter"].includes(value.kind)) {
    const hint = "name a member or a key of the result, as in |DESC age|";
    cursor.fail("this is the same for every row, so it orders nothing", value, hint);
  }
  return value;
}

function parseOrderKey(cursor: QueryCursor): OrderKey {
  const before = directionOf(keywordOf(cursor.peek()));
  const isApart = cursor.atAny([".", "-"], 1) && !cursor.touches(1);
  if (before === undefined || !(cursor.atOperand(1) || isApart)) {
    const value = parseOrderValue(cursor);
    const after = directionOf(keywordOf(cursor.peek()));
    if (after !== undefined) cursor.take();
    else if (cursor.atName() && value.kind === "name") {
      const hint = didYouMean(value.name.text, ["DESC", "ASC"]);
      if (hint !== undefined) cursor.fail(`unknown direction ${value.name.text}`, value, hint);
    }
    return { value, descending: after ?? false };
  }
  const name = cursor.name("a direction");
  const value = parseOrderValue(cursor);
  const after = value.kind === "name" ? directionOf(value.name.keyword) : undefined;
  if (after === undefined) return { value, descending: before };
  const word: Expression = { kind: "name", name, start: name.start, end: name.end };
  return { value, descending: before, otherwise: { value: word, descending: after } };
}

export function parseFilter(cursor: QueryCursor): Expression {
  const { start } = cursor.peek();
  const negated = cursor.accept("!");
  cursor.take();
  const part: Expression = cursor.at("}")
    ? { kind: "and", parts: [], ...cursor.spanFrom(start) }
    : cursor.expression("filter");
  if (!cursor.accept("}")) {
    const hint = cursor.atName()
      ? didYouMean(cursor.peek().text, ["AND", "OR"])
      : cursor.atAny(["<", "<=", ">", ">="])
      ? "a range is two conditions, as in low < x AND x < high"
      : undefined;
    cursor.unexpected("AND, OR or }", hint);
  }
  return negated ? { kind: "not", part, ...cursor.spanFrom(start) } : part;
}
