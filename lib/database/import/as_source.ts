// Files as a source that can be queried, with no database.
import { looseLookup } from "../../codecs/read/typing/mapping.ts";
import type { Source } from "../../columns/source.ts";
import type { Rows } from "../../columns/vector.ts";
import { PlainFile } from "../../sources/plain/plain_file.ts";
import { type Choices, rowsOfFile } from "../../sources/plain/targets.ts";
import { type NamedRows, sourceOfRows } from "../../sources/rows_source.ts";
import { ZiqError } from "../../text/error.ts";
import { SourceText } from "../../text/place.ts";
import { Lexer } from "../../ziql/syntax/lexer.ts";

export interface FileSourceOptions {
  /** The script that will be run, whose spelling of a column's name is taken. */
  readonly query: string;
  readonly choices: Choices;
  /** Opens a file of rows, or gives the rows of a file that has its own types. */
  readonly open: (path: string) => Promise<PlainFile | Rows>;
}

const KEYWORDS = new RegExp(
  "^(?:grab|explain|and|or|not|in|allin|contains|startswith|endswith|skip|asc|desc|ascending|" +
    "des?cending|count|sum|avg|min|max|true|false|null|none|now)$",
  "i",
);

/** The names in the query, which is checked for errors later, when it is run. */
function queryNames(query: string): Set<string> {
  const lexer = new Lexer(query, new SourceText(query));
  const names = new Set<string>();
  try {
    for (let token; (token = lexer.next()).kind !== "end";) {
      const isName = token.kind === "name" || (token.kind === "word" && !KEYWORDS.test(token.text));
      if (isName) names.add(token.text);
    }
  } catch (error) {
    if (!(error instanceof ZiqError)) throw error;
  }
  return names;
}

/** Gives the column `First Name` the name `first_name` if that is what the query calls it. */
function spelledAsAsked(rows: Rows, asked: readonly string[]): Rows {
  const fieldFor = looseLookup(rows.fields.map((field) => [field.name, field]));
  const spellings = Map.groupBy(asked, fieldFor);
  const fields = rows.fields.map((field) => {
    const [name = field.name, other] = spellings.get(field) ?? [];
    return other === undefined ? { ...field, name } : field;
  });
  return { ...rows, fields };
}

/** Reads files into memory, each as the struct that it is listed under. */
export async function sourceOfFiles(
  paths: ReadonlyMap<string, string>,
  { query, choices, open }: FileSourceOptions,
): Promise<Source> {
  // What is said of one file's columns need not hold for the others.
  const shared = { ...choices, skipUnknown: paths.size > 1 };
  const asked = [...queryNames(query)].filter((name) => !paths.has(name));
  using files = new DisposableStack();
  const inputs: NamedRows[] = [];
  for (const [name, path] of paths) {
    const file = await open(path);
    const rows = file instanceof PlainFile ? await rowsOfFile(files.use(file), name, shared) : file;
    inputs.push({ name, rows: spelledAsAsked(rows, asked) });
  }
  return await sourceOfRows(inputs);
}
