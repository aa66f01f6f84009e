// Runs one statement or command. The loops for a terminal, a pipe and ZipponDB's protocol share it.
import { IN_MEMORY } from "../../lib/database/connection.ts";
import type { Result } from "../../lib/engine/statement/session.ts";
import { notForZippondb } from "../../lib/sources/zippondb/directory/beside_native.ts";
import { renderDiagnostic } from "../../lib/text/diagnostic.ts";
import { counted, printable, quoted } from "../../lib/text/printable.ts";
import { didYouMean } from "../../lib/text/suggest.ts";
import { chainWrites } from "../../lib/ziql/syntax/tree.ts";
import { UsageError } from "../arguments/command.ts";
import { readsFiles } from "../commands/database/open_database.ts";
import { chosenDirectory } from "../commands/database/use.ts";
import { Invocation } from "../arguments/invocation.ts";
import { parseCommandLine } from "../arguments/parse.ts";
import { execute } from "../commands/execute.ts";
import { printRecords } from "../output/print_records.ts";
import {
  cutResults,
  isBinaryFormat,
  printRows,
  rowFormat,
  spelledAsAsked,
} from "../output/print_rows.ts";
import { Progress } from "../output/progress.ts";
import { keepSettings, settings } from "../settings/settings.ts";
import { ROW_FORMATS } from "../table/flags.ts";
import { interruptSignal, print, report, STDERR, styled, tell } from "../output/terminal.ts";
import { ChosenDatabase } from "./chosen_database.ts";
import type { Entry } from "./entries.ts";
import type { ShellFiles } from "./files.ts";
import { checkRunnable } from "./refusals.ts";
import { COMMAND_WORDS, commandWords, invocationOf } from "./words.ts";

export type Mode = "terminal" | "pipe" | "zippondb";

/** "failed" is a command that has reported its own failure, such as a check. */
export type Outcome = "done" | "failed" | "quit";

const SHOWN_ROWS = 100;
const SHELL_HELP = `
In this shell, type ZiQL such as GRAB User [10], or a command without the leading "ziq".
  format NAME   Print rows as ${ROW_FORMATS.filter((format) => !isBinaryFormat(format)).join(", ")}
  rows N|all    Show at most N rows of a result on a terminal; ${SHOWN_ROWS} at first
  quit          Leave; so do exit and Ctrl-D
Tab completes, Up and Down go through the history, Ctrl-R searches it, and Ctrl-C cancels.
`;

function elapsedSince(started: number): string {
  const ms = performance.now() - started;
  return ms < 1000 ? `${ms.toFixed(1)} ms` : `${(ms / 1000).toFixed(2)} s`;
}

export class Shell implements Disposable {
  readonly database: ChosenDatabase;
  readonly #mode: Mode;
  /** A command line with no flags, for which the shell's own settings decide everything. */
  readonly #plain: Invocation;

  #files: ShellFiles | undefined;
  #shownRows = "all";

  /** A shell with the files that `--from` names, if any. */
  static async open(invocation: Invocation, mode: Mode): Promise<Shell> {
    const shell = new Shell(invocation, mode);
    if (!readsFiles(invocation)) return shell;
    using open = new DisposableStack();
    open.use(shell);
    const { database } = shell;
    shell.#files = await (await import("./files.ts")).ShellFiles.open(invocation, database);
    if (mode === "terminal") database.fileStructs = await shell.#files.structs();
    open.move();
    return shell;
  }

  constructor(invocation: Invocation, mode: Mode) {
    const chosen = settings(invocation);
    const db = invocation.has("from") && !invocation.has("db") ? undefined : chosen.db;
    keepSettings(mode === "zippondb" ? { ...chosen, format: "json" } : chosen);
    this.database = new ChosenDatabase({ ...chosen, db }, mode === "zippondb");
    this.#mode = mode;
    this.#plain = new Invocation(invocation.command, [], new Map());
    if (mode === "terminal") this.#setRows([String(SHOWN_ROWS)]);
  }

  async perform({ kind, text }: Pick<Entry, "kind" | "text">): Promise<Outcome> {
    if (kind === "command") return await this.#runWords(commandWords(text));
    await this.#runZiql(text);
    return "done";
  }

  [Symbol.dispose](): void {
    this.#files?.[Symbol.dispose]();
    this.database.close();
  }

  async #runWords(words: readonly string[]): Promise<Outcome> {
    const [first = "", ...rest] = words;
    if (first === "quit" || first === "exit") return "quit";
    if (first === "format") this.#setFormat(rest);
    else if (first === "rows") this.#setRows(rest);
    else if (words.length === 0 || first.startsWith("-") || COMMAND_WORDS.includes(first)) {
      return await this.#runCommand(invocationOf(words));
    } else {throw new UsageError(
        `unknown command ${quoted(first)}`,
        didYouMean(first, COMMAND_WORDS),
      );}
    return "done";
  }

  #setFormat(words: readonly string[]): void {
    if (words.length === 0) return print(`${rowFormat(this.#plain)}\n`);
    if (this.#mode === "zippondb") throw new UsageError("replies are always JSON here");
    const chosen = parseCommandLine([`--format=${words.join(" ")}`]);
    keepSettings({ format: rowFormat(chosen) });
  }

  #setRows(words: readonly string[]): void {
    if (words.length === 0) return print(`${this.#shownRows}\n`);
    const text = words.join(" ");
    if (!/^(all|[1-9]\d*)$/.test(text)) {
      throw new UsageError(`rows takes a number above 0, or all, not ${quoted(text)}`);
    }
    this.#shownRows = text;
    const hint = 'To see every row, type "rows all" and run it again.';
    cutResults(text === "all" ? undefined : { rows: Number(text), hint });
  }

  async #runCommand(invocation: Invocation): Promise<Outcome> {
    const { command: { name, flags }, operands } = invocation;
    checkRunnable(invocation, this.database.inTransaction);
    const given = flags.filter(({ long }) => invocation.has(long)).map(({ long }) => long);
    if (name === "run" && given.every((flag) => flag === "format")) {
      // On the shell's own session, so that run "BEGIN" stays open as BEGIN does.
      await this.#runZiql(invocation.operand(0), invocation);
    } else if (name === "db use") await this.#use(chosenDirectory(invocation));
    else if (name === "db state" && settings(invocation).db === undefined) {
      await printRecords(invocation, { state: "str" }, [{ state: "MissingDatabase" }]);
    } else {
      const started = performance.now();
      // A damaged file is replaced, and the connection would go on with the old one.
      if (name === "db restore" && this.database.path !== IN_MEMORY) this.database.close();
      if (await execute(invocation) !== 0) return "failed";
      if (name === "help" && operands.length === 0) print(SHELL_HELP);
      if (name === "db new" && this.#mode === "zippondb") report(notForZippondb(operands[0]!));
      if (name === "db new" && (this.database.path === undefined || this.#mode === "zippondb")) {
        await this.#use(operands[0]!);
      } else if (name !== "help") this.#note(`done in ${elapsedSince(started)}`);
    }
    return "done";
  }

  async #use(path: string): Promise<void> {
    // A ZipponDB client hears nothing of a failure, so its next write must not go to the old one.
    if (this.#mode === "zippondb") this.database.point(path);
    await this.database.use(path);
    if (this.#mode === "terminal") tell(`Using ${printable(path)}.`);
  }

  async #runZiql(text: string, invocation = this.#plain): Promise<void> {
    const format = rowFormat(invocation);
    const connection = await this.#files?.connection() ?? (await this.database.open()).connection;
    using progress = new Progress("running");
    const options = { signal: interruptSignal(), onProgress: () => progress.update() };
    let started = performance.now();
    const script = connection.parse(text);
    const results = this.#files?.results(script, connection, options) ??
      (await this.database.open()).session.run(script, options);
    for await (const result of results) {
      const rows = spelledAsAsked(result.rows, invocation);
      const count = await printRows(rows, format, connection.threads).catch((error) =>
        this.#afterFailedPrint(result, error)
      );
      for (const note of result.notes) tell(renderDiagnostic(note));
      this.#note(`${counted(count, "row")} in ${elapsedSince(started)}`);
      started = performance.now();
    }
  }

  /** A write is made before its ids are printed, so Ctrl-C then must not claim to have undone it. */
  #afterFailedPrint({ statement, touched }: Result, error: unknown): number {
    if (!interruptSignal()?.aborted || !chainWrites(statement)) throw error;
    tell("\nThe write was made already; only its output was cut short.");
    return touched;
  }

  #note(text: string): void {
    if (this.#mode === "terminal") tell(styled("dim", text, STDERR));
  }
}
