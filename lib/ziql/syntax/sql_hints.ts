// How ZiQL writes what other languages write otherwise.
import { type Cursor, keywordOf } from "./cursor.ts";

const CASE = "write IF(condition, value, other_condition, other_value, value_otherwise)";
const JOIN =
  "follow a link, as in [plot.area], or use a set, as in [price: Product {sku = ^sku}.FIRST(price)]";
const LIMIT = "a limit goes first in the brackets, as in GRAB User [10 SKIP 20; name]";
const SHAPE = "the struct comes first and then its members, as in GRAB User [name, age]";
const POWER = "a power is written POW(x, y)";
const COMMENT = "a comment starts with //";

const BY_WORD: ReadonlyMap<string, string> = new Map([
  ["SELECT", "did you mean GRAB? Write GRAB User [name, age] {age > 20} |name|"],
  ["INSERT", "did you mean ADD? Write ADD User (name = 'Ada')"],
  ["AS", "a name goes before its value, as in [kg: grams / 1000]"],
  ["WHEN", CASE],
  ["GROUP", "a summary is grouped by the other members, as in [city, COUNT]"],
  ...["JOIN", "INNER", "LEFT"].map((word) => [word, JOIN] as const),
  ["BETWEEN", "write x >= low AND x <= high"],
  ["IS", "write x = null, or x != null"],
  ["WHERE", "a filter goes in braces, as in GRAB User {age > 20}"],
  ["ORDER", "an order goes between bars, as in GRAB User |DESC age, name|"],
  ["LIMIT", LIMIT],
  ["OFFSET", LIMIT],
  [
    "OVER",
    "a window follows the query's order, as in [ROW_NUMBER(BY city), RUNNING_SUM(x)] |age|; " +
    "a group's total is a set's, as in User {city = ^city}.SUM(x)",
  ],
  ["HAVING", "HAVING {filter} goes after the filter and before the order"],
  ["SET", "write UPDATE User {age > 20} TO (age = age + 1)"],
  ["WITH", "a chain holds a result in a variable, as in GRAB User [city, COUNT] => t => GRAB t"],
  ["UNION", "there is no UNION: join the filters with OR, or run two statements"],
  ["FILTER", "put the condition inside the summary, as in SUM(IF(age > 20, 1, 0))"],
  ["NULLS", "nulls come last; to put them first, write |x != null, x|"],
  ["REGEXP", "did you mean MATCHES?"],
]);

const AFTER_WORD: ReadonlyMap<string, string> = new Map([
  ["CASE", CASE],
  ["SELECT", "a set stands for a subquery, as in Plot {area > 100}.number"],
  ["INTERVAL", "write SHIFT(t, -30, 'day')"],
  ["TOP", LIMIT],
  ["DISTINCT", "a summary gives each value once, as in [city, COUNT] or [LIST(DISTINCT city)]"],
]);

/** A hint for a token that cannot stand where it does. */
export function foreignHint(cursor: Cursor): string | undefined {
  const { last } = cursor;
  if (cursor.at("|")) {
    const isDoubled = (cursor.at("|", 1) && cursor.touches(1)) ||
      (last?.text === "|" && cursor.touches());
    return isDoubled ? "write OR between conditions, and + between texts" : undefined;
  }
  if (cursor.at("^")) return POWER;
  if (cursor.at("-") && cursor.at("-", 1)) return COMMENT;
  if (cursor.at("/") && cursor.at("*", 1)) return COMMENT;
  const before = last?.kind === "symbol" ? last.text : last && keywordOf(last);
  if (cursor.at("*")) return before === "*" ? POWER : before === "GRAB" ? SHAPE : undefined;
  if (cursor.at(":") && before === ":") return "a cast is named after its type, as in STR(x)";
  if (cursor.at(";") && cursor.peek(1).kind === "number") return LIMIT;
  if (cursor.at("BETWEEN") && before === "NOT") return "write (x < low OR x > high)";
  if (cursor.peek().kind === "text" && last?.kind === "text" && cursor.touches()) {
    return "a quote inside text is written \\'";
  }
  if ((before === "DATE" || before === "TIMESTAMP") && cursor.peek().kind === "text") {
    return "a moment needs no word before it, as in 2024/01/31";
  }
  return AFTER_WORD.get(before ?? "") ?? BY_WORD.get(keywordOf(cursor.peek()) ?? "");
}

/** A hint for a word that follows a whole value in a list. */
export function strayWordHint(cursor: Cursor): string | undefined {
  const { last } = cursor;
  if (!cursor.atName()) return undefined;
  return last?.kind === "word"
    ? `a comma is missing, or a name with a space needs backticks: \`${last.text} ${cursor.peek().text}\``
    : `a comma is missing, or the name goes first: ${cursor.peek().text}: value`;
}

/** A hint for a word that starts no statement. Elsewhere `from` is more likely a member. */
export function fromHint(cursor: Cursor): string | undefined {
  if (cursor.at("FROM")) return SHAPE;
  const follows = cursor.last !== undefined && keywordOf(cursor.last) === "FROM";
  return follows ? "there is no FROM: write DELETE User {age > 20}" : undefined;
}
