import { LIMITS } from "../../text/limits.ts";
import { didYouMean } from "../../text/suggest.ts";
import { parseClauses, parseMembers } from "./clause_parser.ts";
import { parseExpression } from "./expression_parser.ts";
import { KEYWORDS, STATEMENT_WORDS } from "./keywords.ts";
import { parseLinks } from "./path_parser.ts";
import { QueryCursor } from "./query_cursor.ts";
import { fromHint } from "./sql_hints.ts";
import {
  type Chain,
  type Edit,
  type Edits,
  type Name,
  type OnConflict,
  type Parameter,
  type Query,
  type Script,
  type Statement,
  SYMBOL_EDITS,
  type Tuple,
} from "./tree.ts";

const EDITS = [...SYMBOL_EDITS, ...KEYWORDS.edits];

/** Parses a whole script, or throws at its first syntax error. */
export function parseScript(text: string, path?: string): Script {
  const cursor = new QueryCursor(text, path, parseExpression);
  const statements: Statement[] = [];
  while (cursor.peek().kind !== "end") {
    if (cursor.at("LET")) parseLet(cursor);
    else if (!cursor.accept(";")) statements.push(parseStatement(cursor, text));
  }
  return { text, source: cursor.source, statements };
}

function parseLet(cursor: QueryCursor): void {
  const hint = "as in LET card = [name, age] GRAB User [...card]";
  const { start } = cursor.take();
  const name = cursor.name("a name after LET");
  cursor.expect("=", "=", hint);
  cursor.lists.define(name, parseMembers(cursor, hint), cursor.spanFrom(start));
  while (cursor.accept(";"));
  if (cursor.peek().kind === "end") cursor.unexpected("a query that uses this list", hint);
}

function parseStatement(cursor: QueryCursor, text: string): Statement {
  const { start } = cursor.peek();
  const control = cursor.acceptOneOf(KEYWORDS.controls);
  if (control !== undefined) {
    return { kind: control.toLowerCase() as Lowercase<typeof control>, ...cursor.spanFrom(start) };
  }
  const explain = cursor.accept("EXPLAIN");
  const steps: Chain["steps"][number][] = [];
  for (let more = true; more;) {
    const query = parseQuery(cursor);
    more = cursor.accept("=>");
    const binds = more && cursor.atName() && cursor.at("=>", 1);
    steps.push({ query, variable: binds ? cursor.name("a variable") : undefined });
    if (binds) cursor.take();
  }
  const lists = cursor.lists.takeUsed();
  return { kind: "chain", text, explain, steps, lists, ...cursor.spanFrom(start) };
}

function parseQuery(cursor: QueryCursor): Query {
  const { start } = cursor.peek();
  const verb = cursor.acceptOneOf(KEYWORDS.verbs) ?? notAQuery(cursor);
  if (verb === "GRAB" && cursor.at("[")) {
    return { kind: "grab", path: [], clauses: parseClauses(cursor), ...cursor.spanFrom(start) };
  }
  const struct = cursor.name(`a struct's name after ${verb}`);
  if (verb === "GRAB") {
    const path = parseLinks(cursor);
    return { kind: "grab", struct, path, clauses: parseClauses(cursor), ...cursor.spanFrom(start) };
  }
  if (verb === "ADD") {
    const tuples = acceptParameter(cursor) ?? parseTuples(cursor);
    const on = cursor.accept("ON") ? parseConflict(cursor) : undefined;
    return { kind: "add", struct, tuples, on, ...cursor.spanFrom(start) };
  }
  const clauses = parseClauses(cursor);
  if (verb !== "UPDATE") return { kind: "delete", struct, clauses, ...cursor.spanFrom(start) };
  if (!cursor.accept("=>")) cursor.expect("TO", "TO", "as in UPDATE User {age = 1} TO (age = 2)");
  const edits = parseEdits(cursor, start, "UPDATE");
  return { kind: "update", struct, clauses, edits, ...cursor.spanFrom(start) };
}

function acceptParameter(cursor: QueryCursor): Parameter | undefined {
  return cursor.peek().kind === "parameter" ? cursor.literal() as Parameter : undefined;
}

function parseTuples(cursor: QueryCursor): Tuple[] {
  const tuples = [parseTuple(cursor)];
  while (cursor.at("(") || cursor.accept(",")) tuples.push(parseTuple(cursor));
  return tuples;
}

function parseEdits(cursor: QueryCursor, start: number, word: string): Edits {
  const edits = acceptParameter(cursor) ?? parseList(cursor, () => parseEdit(cursor));
  if ("kind" in edits || edits.length > 0) return edits;
  return cursor.fail(`this ${word} changes no member`, cursor.spanFrom(start));
}

function parseConflict(cursor: QueryCursor): OnConflict {
  const hint = "as in ON name KEEP, ON (a, b) REPLACE or ON url TO (visits += 1)";
  const { start } = cursor.peek();
  const key = cursor.at("(") ? parseList(cursor, () => parsePath(cursor)) : [parsePath(cursor)];
  const span = cursor.spanFrom(start);
  if (key.length === 0) cursor.fail("ON names no member", span, hint);
  const word = cursor.acceptOneOf(["KEEP", "REPLACE", "TO"] as const) ??
    cursor.unexpected("KEEP, REPLACE or TO", hint);
  return { key, action: word === "TO" ? parseEdits(cursor, start, word) : word, ...span };
}

function notAQuery(cursor: QueryCursor): never {
  const { text, kind } = cursor.peek();
  const hint = kind === "word"
    ? fromHint(cursor) ??
      didYouMean(text, STATEMENT_WORDS.filter((word) => word !== text.toUpperCase()))
    : /^[[{|.]$/.test(text)
    ? "the parts of a query go in this order: Struct.link [limit; members] {filter} |order|"
    : undefined;
  return cursor.unexpected("GRAB, ADD, UPDATE or DELETE", hint);
}

export function parseList<T>(cursor: QueryCursor, parseItem: () => T): T[] {
  cursor.expect("(");
  const items: T[] = [];
  while (!cursor.accept(")")) {
    items.push(parseItem());
    if (!cursor.at(")")) cursor.expect(",", ", or )");
  }
  return items;
}

export function parsePath(cursor: QueryCursor): Name[] {
  const path = [cursor.name("a member's name")];
  while (cursor.accept(".")) {
    if (path.push(cursor.name("a field's name after the dot")) > LIMITS.queryNesting) {
      cursor.tooDeep();
    }
  }
  return path;
}

function parseTuple(cursor: QueryCursor): Tuple {
  const { start } = cursor.peek();
  const items = parseList(cursor, () => {
    let last = 0;
    while (cursor.atName(last) && cursor.at(".", last + 1)) last += 2;
    const path = cursor.atName(last) && cursor.at("=", last + 1) ? parsePath(cursor) : undefined;
    if (path !== undefined) cursor.take();
    return { path, value: cursor.expression() };
  });
  return { items, ...cursor.spanFrom(start) };
}

function parseEdit(cursor: QueryCursor): Edit {
  const path = parsePath(cursor);
  const operator = cursor.acceptOneOf(EDITS) ??
    cursor.unexpected(
      EDITS.join(", ").replace(/, (?=\w+$)/, " or "),
      didYouMean(cursor.peek().text, KEYWORDS.edits),
    );
  const operand = operator === "CLEAR" || operator === "POP" ? undefined : cursor.expression();
  return { path, operator, operand, ...cursor.spanFrom(path[0]!.start) };
}
