import { didYouMean } from "../../text/suggest.ts";
import { parseClauses, parseExpression } from "./clause_parser.ts";
import { Cursor } from "./cursor.ts";
import {
  type Chain,
  type Edit,
  type Query,
  type Script,
  type Statement,
  SYMBOL_EDITS,
  type Tuple,
  WORD_EDITS,
} from "./tree.ts";

const VERBS = ["GRAB", "ADD", "UPDATE", "DELETE", "REMOVE"] as const;
const CONTROLS = ["BEGIN", "COMMIT", "ROLLBACK"] as const;
/** The words that a statement can start with. */
export const STATEMENT_WORDS: readonly string[] = [...VERBS, ...CONTROLS, "EXPLAIN"];
const FROM_SQL = new Map([["SELECT", "GRAB"], ["INSERT", "ADD"]]);

/** Parses a whole script, or throws at its first syntax error. */
export function parseScript(text: string, path?: string): Script {
  const cursor = new Cursor(text, path);
  const statements: Statement[] = [];
  while (cursor.peek().kind !== "end") {
    if (!cursor.accept(";")) statements.push(parseStatement(cursor));
  }
  return { text, source: cursor.source, statements };
}

function parseStatement(cursor: Cursor): Statement {
  const { start } = cursor.peek();
  const control = cursor.acceptOneOf(CONTROLS);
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
  return { kind: "chain", explain, steps, ...cursor.spanFrom(start) };
}

function parseQuery(cursor: Cursor): Query {
  const { start } = cursor.peek();
  const verb = cursor.acceptOneOf(VERBS) ?? notAQuery(cursor);
  const struct = cursor.name(`a struct's name after ${verb}`);
  if (verb === "GRAB") {
    const path = cursor.path();
    return { kind: "grab", struct, path, clauses: parseClauses(cursor), ...cursor.spanFrom(start) };
  }
  if (verb === "ADD") {
    const tuples = [parseTuple(cursor)];
    while (cursor.at("(") || cursor.accept(",")) tuples.push(parseTuple(cursor));
    return { kind: "add", struct, tuples, ...cursor.spanFrom(start) };
  }
  const clauses = parseClauses(cursor);
  if (verb !== "UPDATE") return { kind: "delete", struct, clauses, ...cursor.spanFrom(start) };
  if (!cursor.accept("=>")) cursor.expect("TO", "TO", "as in UPDATE User {age = 1} TO (age = 2)");
  const edits = parseList(cursor, () => parseEdit(cursor));
  if (edits.length === 0) cursor.fail("this UPDATE changes no member", cursor.spanFrom(start));
  return { kind: "update", struct, clauses, edits, ...cursor.spanFrom(start) };
}

function notAQuery(cursor: Cursor): never {
  const { text, kind } = cursor.peek();
  const sql = FROM_SQL.get(text.toUpperCase());
  const hint = kind === "word"
    ? sql
      ? `did you mean ${sql}?`
      : didYouMean(text, STATEMENT_WORDS.filter((word) => word !== text.toUpperCase()))
    : /^[[{|.]$/.test(text)
    ? "the parts of a query go in this order: Struct.link [limit; members] {filter} |order|"
    : undefined;
  return cursor.unexpected("GRAB, ADD, UPDATE or DELETE", hint);
}

function parseList<T>(cursor: Cursor, parseItem: () => T): T[] {
  cursor.expect("(");
  const items: T[] = [];
  while (!cursor.accept(")")) {
    items.push(parseItem());
    if (!cursor.at(")")) cursor.expect(",", ", or )");
  }
  return items;
}

function parseTuple(cursor: Cursor): Tuple {
  const { start } = cursor.peek();
  const items = parseList(cursor, () => {
    const member = cursor.atName() && cursor.at("=", 1) ? cursor.name("a member") : undefined;
    if (member !== undefined) cursor.take();
    return { member, value: parseExpression(cursor) };
  });
  return { items, ...cursor.spanFrom(start) };
}

function parseEdit(cursor: Cursor): Edit {
  const member = cursor.name("a member's name");
  const operator = cursor.acceptOneOf([...SYMBOL_EDITS, ...WORD_EDITS]) ??
    cursor.unexpected(
      [...SYMBOL_EDITS, ...WORD_EDITS].join(", ").replace(/, (?=\w+$)/, " or "),
      didYouMean(cursor.peek().text, WORD_EDITS),
    );
  const operand = operator === "CLEAR" || operator === "POP" ? undefined : parseExpression(cursor);
  return { member, operator, operand, ...cursor.spanFrom(member.start) };
}
