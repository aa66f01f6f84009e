import { ZiqError } from "../../lib/text/error.ts";
import { counted, printable } from "../../lib/text/printable.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { firstFailure, reportFailure } from "../output/failure.ts";
import { ClosedPipe, STDERR, styled, tell, watchForInterruption } from "../output/terminal.ts";
import { VERSION } from "../../lib/text/version.ts";
import type { ChosenDatabase } from "./chosen_database.ts";
import { coloured } from "./input/colours.ts";
import { complete } from "./input/complete.ts";
import { isBlank } from "./draft.ts";
import { type Entry, type Lines, readEntry, type Wanted } from "./entries.ts";
import { History } from "./input/history.ts";
import { Keyboard } from "./input/keyboard.ts";
import { ask } from "./input/line_editor.ts";
import { type Outcome, Shell } from "./shell.ts";

/** The person gave up on the entry that they were typing. */
class Abandoned extends Error {}

class TypedLines implements Lines {
  count = 0;
  readonly #keyboard: Keyboard;
  readonly #history: History;
  readonly #database: ChosenDatabase;
  /** The earlier lines of the entry, for completion. */
  #before = "";

  constructor(keyboard: Keyboard, history: History, database: ChosenDatabase) {
    this.#keyboard = keyboard;
    this.#history = history;
    this.#database = database;
  }

  async read(wanted: Wanted): Promise<string | undefined> {
    if (wanted === "new") this.#before = "";
    if (wanted === "filter") {
      tell(styled("dim", "This DELETE has no filter: add one, or ; to run it as it is.", STDERR));
    }
    const schema = this.#database.schemaIfReadable;
    const answer = await ask(this.#keyboard, {
      prompt: wanted !== "new" ? "...> " : this.#database.inTransaction ? "ziq*> " : "ziq> ",
      history: this.#history.newestFirst(),
      complete: (line) => complete(this.#before, line, () => this.#database.schema),
      colour: (line, descriptor) => coloured(this.#before, line, schema, descriptor),
    });
    if (answer === "ended" && wanted === "new") return undefined;
    if (typeof answer === "string") throw new Abandoned();
    this.count++;
    this.#before += `${answer.line}\n`;
    return answer.line;
  }

  upcoming(): Promise<string | undefined> {
    return Promise.resolve(this.#keyboard.queuedLines().find((line) => !isBlank(line)));
  }
}

async function greet(database: ChosenDatabase): Promise<void> {
  tell(`ziq ${VERSION}. Type ZiQL or a command; "help" lists the commands and "quit" leaves.`);
  try {
    const files = database.fileStructs.map(({ name }) => printable(name));
    if (files.length > 0) {
      tell(`The files are ${files.join(", ")}; "schema describe" shows their columns.`);
    }
    if (database.path === undefined) {
      if (files.length > 0) return;
      return tell('No database is chosen: try "db new DIR", "db use DIR" or "db use :memory:".');
    }
    await database.open();
    const structs = counted(database.schema.structs.length, "struct");
    tell(`Using ${printable(database.path)}, with ${structs}.`);
  } catch (error) {
    reportFailure(error);
  }
}

/** Runs an entry until it ends or Ctrl-C stops it, and reports a failure. */
async function attempt(shell: Shell, keyboard: Keyboard, entry: Entry): Promise<Outcome> {
  const controller = new AbortController();
  process.on("SIGINT", () => controller.abort());
  // As a signal, since commands that run until they are stopped listen for that.
  keyboard.onInterrupt = () => process.emit("SIGINT", "SIGINT");
  watchForInterruption({ signal: controller.signal, poll: () => keyboard.poll() });
  try {
    return await shell.perform(entry);
  } catch (thrown) {
    const error = firstFailure(thrown);
    if (error instanceof ClosedPipe) return "quit";
    if (error instanceof ZiqError && error.code === "cancelled") tell("\nCancelled.");
    else reportFailure(error);
    return "failed";
  } finally {
    watchForInterruption(undefined);
    keyboard.onInterrupt = undefined;
    // A server leaves its listeners, which would keep the shell from being stopped.
    for (const signal of ["SIGINT", "SIGTERM"]) process.removeAllListeners(signal);
  }
}

export async function runInteractive(invocation: Invocation): Promise<void> {
  using shell = await Shell.open(invocation, "terminal");
  await greet(shell.database);
  using keyboard = new Keyboard();
  const history = new History();
  const lines = new TypedLines(keyboard, history, shell.database);
  for (let outcome: Outcome = "done"; outcome !== "quit";) {
    try {
      const entry = await readEntry(lines);
      if (entry === undefined) break;
      if (!/^(quit|exit)\b/.test(entry.oneLine)) history.add(entry.oneLine);
      outcome = await attempt(shell, keyboard, entry);
    } catch (error) {
      if (!(error instanceof Abandoned)) reportFailure(error);
      outcome = "failed";
    }
    if (outcome === "failed" && keyboard.dropPaste()) tell("The rest of the paste was not run.");
  }
  if (shell.database.inTransaction) tell("The open transaction was rolled back.");
}
