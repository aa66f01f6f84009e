import { parseExactJson } from "../../../lib/json/exact.ts";
import type { NamedFiles } from "../../../lib/database/files/open.ts";
import { type Result, type RunOptions, Session } from "../../../lib/engine/statement/session.ts";
import { renderDiagnostic } from "../../../lib/text/diagnostic.ts";
import { displayName, readText, STDIN } from "../../../lib/files/read.ts";
import type { Threads } from "../../../lib/threads/mod.ts";
import { parseScript } from "../../../lib/ziql/syntax/query_parser.ts";
import type { Parameters } from "../../../lib/ziql/bind/scope/scope.ts";
import { chainWrites, type Script } from "../../../lib/ziql/syntax/tree.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { readsFiles, withDatabase } from "./open_database.ts";
import { isBinaryFormat, printRows, rowFormat, spelledAsAsked } from "../../output/print_rows.ts";
import { Progress } from "../../output/progress.ts";
import { ClosedPipe, interruptSignal, isTerminal, tell } from "../../output/terminal.ts";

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

type Printer = (
  script: Script,
  threads: Threads,
  run: (options: RunOptions) => AsyncIterable<Result>,
) => Promise<void>;

/** Checks the flags, and returns a function that prints the results of a script. */
function resultPrinter(invocation: Invocation): Printer {
  const [parameters, format] = [parametersOf(invocation), rowFormat(invocation)];
  return async (script, threads, run) => {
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
    const options = { parameters, signal: interruptSignal(), onProgress: () => progress.update() };
    for await (const { rows, statement, notes } of run(options)) {
      try {
        if (isRead) await printRows(spelledAsAsked(rows, invocation), format, threads);
        for (const note of notes) tell(renderDiagnostic(note));
      } catch (error) {
        // A closed pipe ends with status 0, so the writes that are left must still be made.
        if (!(error instanceof ClosedPipe) || statement.start >= (lastWrite?.start ?? 0)) {
          throw error;
        }
        isRead = false;
      }
    }
  };
}

export async function runOnFiles(
  invocation: Invocation,
  script: Script,
  named?: readonly NamedFiles[],
): Promise<void> {
  const print = resultPrinter(invocation);
  const { withFiles } = await import("./from.ts");
  const { resultsOnFiles } = await import("../../../lib/database/files/run.ts");
  await withFiles(
    invocation,
    named,
    (files, connection) =>
      print(
        script,
        connection.threads,
        (options) => resultsOnFiles(files, script, connection, options),
      ),
  );
}

export async function run(invocation: Invocation): Promise<void> {
  if (readsFiles(invocation)) return runOnFiles(invocation, parseScript(...scriptText(invocation)));
  const print = resultPrinter(invocation);
  const [text, path] = scriptText(invocation);
  await withDatabase(invocation, (connection) => {
    const session = new Session(connection.source, connection.sessionOptions);
    const script = connection.parse(text, path);
    return print(script, connection.threads, (options) => session.run(script, options));
  });
}
