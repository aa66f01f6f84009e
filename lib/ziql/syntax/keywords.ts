/** Every word of the language but the names of functions. Each takes any letter case. */
export const KEYWORDS = {
  verbs: ["GRAB", "ADD", "UPDATE", "DELETE", "REMOVE"],
  controls: ["BEGIN", "COMMIT", "ROLLBACK"],
  clauses: ["EXPLAIN", "LET", "SKIP", "HAVING", "TO", "DISTINCT", "BY"],
  logic: ["AND", "OR", "NOT"],
  tests: ["IN", "ALLIN", "CONTAINS", "STARTSWITH", "ENDSWITH"],
  patterns: ["LIKE", "ILIKE", "ICONTAINS", "MATCHES"],
  ascending: ["ASC", "ASCENDING"],
  descending: ["DESC", "DESCENDING", "DECENDING"],
  edits: ["APPEND", "REMOVE", "REMOVEAT", "CLEAR", "POP"],
  conflicts: ["ON", "KEEP", "REPLACE"],
  values: ["TRUE", "FALSE", "NULL", "NONE", "NOW"],
} as const;

/** The words that a statement can start with. */
export const STATEMENT_WORDS: readonly string[] = [
  ...KEYWORDS.verbs,
  ...KEYWORDS.controls,
  "EXPLAIN",
  "LET",
];

export const WORD_OPERATORS = [...KEYWORDS.tests, ...KEYWORDS.patterns] as const;

export function isAmong(words: readonly string[], keyword: string | undefined): boolean {
  return keyword !== undefined && words.includes(keyword);
}

/** Whether a direction is descending, or undefined if the word is no direction. */
export function directionOf(keyword: string | undefined): boolean | undefined {
  if (isAmong(KEYWORDS.descending, keyword)) return true;
  return isAmong(KEYWORDS.ascending, keyword) ? false : undefined;
}
