// `run --from`: files as a source that can be queried.
import { looseLookup } from "../../../lib/codecs/read/typing/mapping.ts";
import type { ReadOptions } from "../../../lib/codecs/read/options.ts";
import type { Source } from "../../../lib/columns/source.ts";
import type { Rows } from "../../../lib/columns/vector.ts";
import { startThreads } from "../../../lib/database/threads.ts";
import { readText, STDIN } from "../../../lib/files/read.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { splitFileName } from "../../../lib/sources/plain/open.ts";
import type { PlainFile } from "../../../lib/sources/plain/plain_file.ts";
import { rowsOfFile } from "../../../lib/sources/plain/targets.ts";
import { type NamedRows, sourceOfRows } from "../../../lib/sources/rows_source.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { SourceText } from "../../../lib/text/place.ts";
import { quoted } from "../../../lib/text/printable.ts";
import { Lexer } from "../../../lib/ziql/syntax/lexer.ts";
import { UsageError } from "../../arguments/command.ts";
import { columnChoices, openFile, readOptions } from "../../arguments/reading.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import { settings } from "../../settings/settings.ts";

/** `NAME=FILE`, unless the whole of it names a file. */
function splitSource(text: string): [struct: string, path: string] {
  const equals = text.indexOf("=");
  const isPair = equals > 0 && !/[/\\]/.test(text.slice(0, equals)) && !isFile(text);
  if (isPair) return [text.slice(0, equals), text.slice(equals + 1)];
  return [text === STDIN ? "Row" : splitFileName(text).stem, text];
}

function pathsByStruct(invocation: Invocation): Map<string, string> {
  const paths = new Map<string, string>();
  for (const [struct, path] of invocation.list("from").map(splitSource)) {
    if (paths.has(struct)) {
      const reason = `two files would both be the struct ${quoted(struct)}`;
      throw new UsageError(reason, "name each one: --from NAME=FILE");
    }
    if (path === STDIN && [...paths.values()].includes(STDIN)) {
      throw new UsageError("standard input can be read only once");
    }
    paths.set(struct, path);
  }
  return paths;
}

const KEYWORDS = new RegExp(
  "^(?:grab|explain|and|or|not|in|allin|contains|startswith|endswith|skip|asc|desc|ascending|" +
    "des?cending|count|sum|avg|min|max|true|false|null|none|now)$",
  "i",
);

/** The names in the query, which is checked for errors later, when it is run. */
function queryNames(invocation: Invocation): Set<string> {
  const script = invocation.text("file");
  const query = invocation.operands[0] ?? (script && isFile(script) ? readText(script) : "");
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

function storeRows(): Promise<typeof import("../store/rows.ts")> {
  return import("../store/rows.ts");
}

/** The code for datastor files is loaded only if nothing names another format. */
async function isStore(path: string, { format }: ReadOptions): Promise<boolean> {
  if (path === STDIN || (format ?? splitFileName(path).format) !== undefined) return false;
  return (await storeRows()).isDatastorFile(path);
}

/** Reads every file that `--from` names into memory, each as one struct. */
export async function openFiles(invocation: Invocation): Promise<Source> {
  const paths = pathsByStruct(invocation);
  const options = readOptions(invocation);
  const choices = { ...columnChoices(invocation), skipUnknown: paths.size > 1 };
  const asked = [...queryNames(invocation)].filter((name) => !paths.has(name));
  using threads = startThreads(settings(invocation).threads);
  using progress = new Progress("reading");
  const files: PlainFile[] = [];
  try {
    const inputs: NamedRows[] = [];
    for (const [name, path] of paths) {
      let rows: Rows;
      if (await isStore(path, options)) {
        rows = await (await storeRows()).datastorRows(path, invocation);
      } else {
        files.push(await openFile(path, options, threads, progress));
        rows = await rowsOfFile(files.at(-1)!, name, choices);
      }
      inputs.push({ name, rows: spelledAsAsked(rows, asked) });
    }
    return await sourceOfRows(inputs);
  } finally {
    for (const file of files) file[Symbol.dispose]();
  }
}
