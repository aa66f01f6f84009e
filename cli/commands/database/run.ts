import { parseExactJson } from "../../../lib/json/exact.ts";
import { memoryLimit } from "../../../lib/database/memory_limit.ts";
import { startThreads } from "../../../lib/database/threads.ts";
import { settings } from "../../settings/settings.ts";
import { type RunOptions, Session } from "../../../lib/engine/statement/session.ts";
import { renderDiagnostic } from "../../../lib/text/diagnostic.ts";
import { displayName, readText, STDIN } from "../../../lib/files/read.ts";
import type { Threads } from "../../../lib/threads/mod.ts";
import { parseScript } from "../../../lib/ziql/syntax/query_parser.ts";
import type { Parameters } from "../../../lib/ziql/bind/scope.ts";
import { chainWrites, type Script } from "../../../lib/ziql/syntax/tree.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { withDatabase } from "./open_database.ts";
import { isBinaryFormat, printRows, rowFormat } from "../../output/print_rows.ts";
import { Progress } from "../../output/progress.ts";
import { READING_FLAGS } from "../../table/import.ts";
import type { RowFormat } from "../../table/flags.ts";
import { ClosedPipe, isTerminal, tell } from "../../output/terminal.ts";

function parametersOf(invocation: Invocation): Parameters {
  return Object.fromEntries(
    invocation.pairs("param").map(([name, json]) => {
      try {
        return [name.replace(/^\$/, ""), parseExactJson(json, name)];
      } catch {
        throw new UsageError(
          `the value of --param ${name} is not JSON`,
          `text needs its quotes: --param '${name}="text"'`,
        );
      }
    }),
  );
}

function scriptText(invocation: Invocation): [text: string, path?: string] {
  const [query] = invocation.operands;
  const file = invocation.text("file");
  if (query !== undefined && file !== undefined) {
    throw new UsageError("give a QUERY or -f SCRIPT, not both");
  }
  if (query !== undefined && query !== STDIN) return [query];
  const path = file ?? STDIN;
  if (path === STDIN && invocation.list("from").some((from) => /(^|=)-$/.test(from))) {
    throw new UsageError(
      "standard input cannot be both the query and the rows",
      "give the query as an argument",
    );
  }
  if (path === STDIN && isTerminal(0)) tell("Reading ZiQL from the terminal; Ctrl-D ends it.");
  return [readText(path), displayName(path)];
}

async function printResults(
  session: Session,
  script: Script,
  options: RunOptions,
  format: RowFormat,
  threads?: Threads,
): Promise<void> {
  if (
    isBinaryFormat(format) && script.statements.filter(({ kind }) => kind === "chain").length > 1
  ) {
    throw new UsageError(
      `${format} holds one result, and this script has several`,
      "run one statement at a time",
    );
  }
  using progress = new Progress("running");
  const lastWrite = script.statements.findLast((statement) =>
    statement.kind === "chain" && chainWrites(statement)
  );
  let isRead = true;
  for await (
    const { rows, statement, notes } of session.run(script, {
      ...options,
      onProgress: () => progress.update(),
    })
  ) {
    try {
      if (isRead) await printRows(rows, format, threads);
      for (const note of notes) tell(renderDiagnostic(note));
    } catch (error) {
      // A closed pipe ends with status 0, so the writes that are left must still be made.
      if (!(error instanceof ClosedPipe) || statement.start >= (lastWrite?.start ?? 0)) throw error;
      isRead = false;
    }
  }
}

export async function run(invocation: Invocation): Promise<void> {
  const options = { parameters: parametersOf(invocation) };
  const format = rowFormat(invocation);
  if (invocation.has("from")) {
    const script = parseScript(...scriptText(invocation));
    const source = await (await import("./from.ts")).openFiles(invocation);
    const { threads: count, memoryBytes } = settings(invocation);
    using threads = startThreads(count);
    return await printResults(
      new Session(source, { threads, memory: memoryLimit(memoryBytes) }),
      script,
      options,
      format,
    );
  }
  const stray = READING_FLAGS.find(({ long }) => invocation.has(long));
  if (stray !== undefined) {
    throw new UsageError(`--${stray.long} is for reading files, and needs --from`);
  }
  const [text, path] = scriptText(invocation);
  await withDatabase(invocation, (connection) => {
    const session = new Session(connection.source, connection.sessionOptions);
    return printResults(session, connection.parse(text, path), options, format, connection.threads);
  });
}
