import { queriesModule } from "../../../lib/database/typed/module.ts";
import { namedQueries, type NamedQuery } from "../../../lib/database/typed/named_queries.ts";
import { structTypes } from "../../../lib/database/typed/structs.ts";
import { expandFiles, namesMany } from "../../../lib/files/glob.ts";
import { displayName, readText } from "../../../lib/files/read.ts";
import { replaceFile } from "../../../lib/files/replace.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { renderDiagnostic } from "../../../lib/text/diagnostic.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { tell } from "../../output/terminal.ts";
import { readSchema } from "./open_database.ts";
import { currentSchema, printSource } from "./schema.ts";

function isQueryFile(path: string): boolean {
  return path.endsWith(".ziql");
}

/** Line ends are those of a checkout, so they must not change what is made. */
function linesIn(path: string): string {
  return readText(path).replace(/\r\n?/g, "\n");
}

function queriesIn(patterns: readonly string[]): NamedQuery[] {
  const paths = new Set(patterns.flatMap((pattern) => expandFiles(pattern, isQueryFile)));
  const queries = [...paths].flatMap((path) => namedQueries(linesIn(path), displayName(path)));
  if (queries.length > 0) return queries;
  const hint = "a .ziql file holds them, each after a line such as // name: allUsers";
  throw new ZiqError("not-found", "there are no queries here", { path: patterns[0], hint });
}

export async function types(invocation: Invocation): Promise<void> {
  // A shell spreads `--queries *.ziql` over the operands.
  const { more = [], schemas = [] } = Object.groupBy(
    invocation.operands,
    (path) =>
      invocation.has("queries") && (isQueryFile(path) || namesMany(path)) ? "more" : "schemas",
  );
  if (schemas.length > 1) {
    const hint = "give each file of queries its own --queries, or end its name in .ziql";
    throw new UsageError("schema types takes one schema file", hint);
  }
  const schema = schemas.length === 0 ? await currentSchema(invocation) : readSchema(schemas[0]!);
  const patterns = [...invocation.list("queries"), ...more];
  const code = patterns.length > 0
    ? queriesModule(schema, queriesIn(patterns), (note) => tell(renderDiagnostic(note)))
    : structTypes(schema);
  const [output, checked] = [invocation.text("output"), invocation.text("check")];
  if (output !== undefined) replaceFile(output, new TextEncoder().encode(code));
  else if (checked === undefined) printSource(code);
  else if (!isFile(checked) || linesIn(checked) !== code) {
    const reason = isFile(checked) ? "these types are out of date" : "there is no such file";
    const hint = "run the same command with --output in place of --check";
    throw new ZiqError("conflict", reason, { path: checked, hint });
  }
}
