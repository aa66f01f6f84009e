// Runs a script on files, alone or beside a database.
import type { Source } from "../../columns/source.ts";
import { Pace } from "../../engine/pace.ts";
import {
  type Result,
  type RunOptions,
  Session,
  type SessionOptions,
} from "../../engine/statement/session.ts";
import type { Script } from "../../ziql/syntax/tree.ts";
import { besideFiles } from "./beside.ts";
import type { FileSet } from "./file_set.ts";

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
