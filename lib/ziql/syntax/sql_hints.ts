// How ZiQL writes what other languages write otherwise.
import { type Cursor, keywordOf } from "./cursor.ts";

const CASE = "write IF(condition, value, other_condition, other_value, value_otherwise)";
const JOIN =
  "follow a link, as in [plot.area], or use a set, as in [price: Product {sku = ^sku}.FIRST(price)]";
const LIMIT = "a limit goes first in the brackets, as in GRAB User [10 SKIP 20; name]";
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
  ["OVER", "a window follows the query's order, as in [ROW_NUMBER(BY city)] |age|"],
  ["HAVING", "HAVING {filter} goes after the filter and before the order"],
  ["REGEXP", "did you mean MATCHES?"],
]);

const AFTER_WORD: ReadonlyMap<string, string> = new Map([
  ["CASE", CASE],
  ["SELECT", "a set stands for a subquery, as in Plot {area > 100}.number"],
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
  if (cursor.at("^")) return "a power is written POW(x, y)";
  if (cursor.at("-") && cursor.at("-", 1)) return COMMENT;
  if (cursor.at("/") && cursor.at("*", 1)) return COMMENT;
  return AFTER_WORD.get((last && keywordOf(last)) ?? "") ??
    BY_WORD.get(keywordOf(cursor.peek()) ?? "");
}
