// Operands: values, names, calls, and the paths and sets that are made of them.
import { LIMITS } from "../../text/limits.ts";
import { atClauses, parseClauses } from "./clause_parser.ts";
import type { QueryCursor, Within } from "./query_cursor.ts";
import { strayWordHint } from "./sql_hints.ts";
import type { Call, Expression, Name, PathStep } from "./tree.ts";

const AFTER_DOT = "a member's name after the dot";

function parseList(cursor: QueryCursor): Expression[] {
  const items = [cursor.expression()];
  while (cursor.accept(",") && !cursor.at(")")) items.push(cursor.expression());
  return items;
}

function parseCall(cursor: QueryCursor, name: Name): Call {
  if (name.keyword === "CAST") {
    cursor.fail("there is no CAST", name, "a cast is named after its type, as in INT(x) or STR(x)");
  }
  cursor.take();
  // Members may be called `distinct` and `by`.
  const distinct = cursor.at("DISTINCT") && cursor.atOperand(1) && cursor.accept("DISTINCT");
  const onlyKeys = cursor.at("BY") && cursor.atOperand(1) &&
    !(cursor.at("BY", 1) && cursor.atOperand(2));
  const args = cursor.accept("*") || cursor.at(")") || onlyKeys ? [] : parseList(cursor);
  const by = cursor.accept("BY") ? parseList(cursor) : [];
  const hint = cursor.at("FROM")
    ? "a part of a moment is YEAR(t), MONTH(t) and so on"
    : strayWordHint(cursor);
  cursor.expect(")", ", or )", hint);
  return { kind: "call", name, args, distinct, by, ...cursor.spanFrom(name.start) };
}

function parseBareStep(cursor: QueryCursor, expected: string): PathStep {
  const name = cursor.name(expected);
  const { start, end } = name;
  if (!cursor.at("(")) return { name, start, end };
  return { call: cursor.nested(() => parseCall(cursor, name)), ...cursor.spanFrom(start) };
}

function parseStep(cursor: QueryCursor, within: Within, expected: string): PathStep {
  const step = parseBareStep(cursor, expected);
  return atClauses(cursor, within) ? { ...step, clauses: parseClauses(cursor, within) } : step;
}

/** Adds the steps after dots. Each is a level of nesting. */
function parseDotted(cursor: QueryCursor, steps: PathStep[], parse: () => PathStep): PathStep[] {
  while (cursor.accept(".")) if (steps.push(parse()) > LIMITS.queryNesting) cursor.tooDeep();
  return steps;
}

/** The path after the struct of a GRAB, whose clauses all come after it. */
export function parseLinks(cursor: QueryCursor): PathStep[] {
  return parseDotted(cursor, [], () => parseBareStep(cursor, AFTER_DOT));
}

/** Whether a `[` opens the limit of a set, as in `[10] {age > 20}`, rather than an array. */
function atSetLimit(cursor: QueryCursor, within: Within): boolean {
  if (!cursor.at("[")) return false;
  if (cursor.atCount(1) && cursor.at("]", 2)) {
    return cursor.atFilter(3) || cursor.atOrder(within, 3);
  }
  return cursor.at("SKIP", 1) || (cursor.atCount(1) && cursor.at("SKIP", 2));
}

export function parseOperand(cursor: QueryCursor, within: Within): Expression {
  const { start } = cursor.peek();
  const rest = (steps: PathStep[]): PathStep[] =>
    parseDotted(cursor, steps, () => parseStep(cursor, within, AFTER_DOT));
  let up = 0;
  while (cursor.accept("^")) up++;
  if (up > 0) {
    const first = cursor.atName() && cursor.touches() ? [parseStep(cursor, within, AFTER_DOT)] : [];
    return { kind: "path", up, steps: rest(first), ...cursor.spanFrom(start) };
  }
  if (cursor.atFilter() || atSetLimit(cursor, within)) {
    const first = { clauses: parseClauses(cursor, within), ...cursor.spanFrom(start) };
    // The first step is no link, so it does not count toward the limit.
    return { kind: "path", up, steps: [first, ...rest([])], ...cursor.spanFrom(start) };
  }
  if (!cursor.accept(".") && !cursor.atName()) return cursor.literal();
  const first = parseStep(cursor, within, AFTER_DOT);
  if (first.clauses !== undefined || cursor.at(".")) {
    return { kind: "path", up, steps: [first, ...rest([])], ...cursor.spanFrom(start) };
  }
  return first.call ?? { kind: "name", name: first.name!, start: first.start, end: first.end };
}
