// The CHECK constraints of a table, which SQLite keeps only as the text that made it.

/** One that is simple enough to keep: a column's allowed texts, or its comparisons with numbers. */
export type Check =
  | { readonly text: string; readonly column?: undefined }
  | { readonly text: string; readonly column: string; readonly values: readonly string[] }
  | { readonly text: string; readonly column: string; readonly tests: readonly string[] };

const TOKENS =
  /--.*|\/\*[^]*?(?:\*\/|$)|'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|-?\d+(?:\.\d+)?(?![\w.])|[\w$\P{ASCII}]+|[<>=!]+|\S/gu;
const OPERATORS = new Map([
  ["<>", "!="],
  ["==", "="],
  ...["<", "<=", ">", ">=", "=", "!="].map((it) => [it, it] as const),
]);
const NUMBER = /^-?\d+(?:\.\d+)?$/;

export function unquoted(token: string): string {
  const quote = token[0]!;
  return /['"`[]/.test(quote) ? token.slice(1, -1).replaceAll(quote + quote, quote) : token;
}

function checkOf(tokens: readonly string[]): Check {
  const text = tokens.join(" ").replace(/(?<=\() | (?=[),])/g, "");
  const [first = "", ...rest] = tokens;
  const column = unquoted(first);
  const words = rest.map((token) => token.toUpperCase());
  const items = rest.slice(2, -1);
  const isList = items.every((token, i) => i % 2 === 0 ? token[0] === "'" : token === ",");
  if (words[0] === "IN" && items.length > 0 && isList) {
    return {
      text,
      column,
      values: [...new Set(items.filter((_, i) => i % 2 === 0).map(unquoted))],
    };
  }
  if (
    words.length === 4 && words[0] === "BETWEEN" && NUMBER.test(rest[1]!) && NUMBER.test(rest[3]!)
  ) {
    return { text, column, tests: [`>= ${rest[1]}`, `<= ${rest[3]}`] };
  }
  const tests: string[] = [];
  for (let at = 0; at < tokens.length; at += 4) {
    const [name, operator = "", number = "", joint = "AND"] = tokens.slice(at, at + 4);
    const isPlain = name === first && OPERATORS.has(operator) && NUMBER.test(number);
    if (!isPlain || joint.toUpperCase() !== "AND") return { text };
    tests.push(`${OPERATORS.get(operator)} ${number}`);
  }
  return { text, column, tests };
}

export function checksIn(sql: string): Check[] {
  const tokens = (sql.match(TOKENS) ?? []).filter((token) => !/^(?:--|\/\*)/.test(token));
  const checks: Check[] = [];
  for (let at = 0; at < tokens.length; at++) {
    if (tokens[at]!.toUpperCase() !== "CHECK" || tokens[at + 1] !== "(") continue;
    const start = ++at + 1;
    for (let depth = 1; depth > 0 && ++at < tokens.length;) {
      depth += Number(tokens[at] === "(") - Number(tokens[at] === ")");
    }
    checks.push(checkOf(tokens.slice(start, at)));
  }
  return checks;
}
