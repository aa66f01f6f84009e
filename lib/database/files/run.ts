// Runs a script on files, alone or beside a database.
import type { Source } from "../../columns/source.ts";
import { Pace } from "../../engine/pace.ts";
import {
  type Result,
  type RunOptions,
  Session,
  type SessionOptions,
} from "../../engine/statement/session.ts";
import { STATEMENT_WORDS } from "../../ziql/syntax/keywords.ts";
import type { Script } from "../../ziql/syntax/tree.ts";
import { besideFiles } from "./beside.ts";
import type { FileSet } from "./file_set.ts";
import { ROW } from "./find.ts";

const STATEMENT = new RegExp(String.raw`^\s*(?:${STATEMENT_WORDS.join("|")})\s`, "i");

/** The script that `grab` means by what follows `GRAB Row`. A whole statement stands for itself. */
export function grabScript(query: string): string {
  return STATEMENT.test(query) ? query : `GRAB ${ROW} ${query}`;
}

/** Whether text is more likely to be a query of `grab` than a path. */
export function looksLikeGrab(text: string): boolean {
  return STATEMENT.test(text) || /^\s*(?:$|[[{|]|=>|\.[\p{L}_`]|HAVING\b)/iu.test(text);
}

export async function* resultsOnFiles(
  files: FileSet,
  script: Script,
  { source, sessionOptions }: { source: Source; sessionOptions: SessionOptions },
  options: RunOptions,
): AsyncGenerator<Result> {
  const { parameters = {}, signal, onProgress } = options;
  const stored = source.peek((view) => view.schema);
  const pace = new Pace(signal, onProgress);
  using tables = await files.tablesFor({ script, parameters, stored, pace });
  yield* new Session(besideFiles(source, tables), sessionOptions).run(script, options);
}
