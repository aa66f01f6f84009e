import { createInterface, type Interface } from "node:readline";
import { PassThrough } from "node:stream";
import { isTerminal, STDERR, STDOUT } from "../../output/terminal.ts";
import { HistorySearch } from "./history_search.ts";
import { CTRL_R, type Input, type Keyboard } from "./keyboard.ts";

/** While these are in force, a terminal marks the start and end of a paste. */
const MARK_PASTES = "\x1b[?2004h";
const STOP_MARKING_PASTES = "\x1b[?2004l";
const SAVE_CURSOR = "\x1b7";
const RESTORE_CURSOR = "\x1b8";

export interface Question {
  readonly prompt: string;
  readonly history: string[];
  /** The candidates for the end of a line, and the part of it that they would replace. */
  readonly complete: (line: string) => [candidates: string[], part: string];
  /** The line in colour, for the terminal at a descriptor. */
  readonly colour: (line: string, descriptor: number) => string;
}

export type Answer = { readonly line: string } | "interrupted" | "ended";

/** Prompts go where they can be seen, and stay out of results that are sent to a file. */
function screen(): NodeJS.WriteStream {
  return isTerminal(STDERR) || !isTerminal(STDOUT) ? process.stderr : process.stdout;
}

function markPastes(isOn: boolean): void {
  if (process.env.TERM !== "dumb") screen().write(isOn ? MARK_PASTES : STOP_MARKING_PASTES);
}

/** Ctrl-Z stops the whole job, since ziq may be the child of a launcher. */
function suspend(editor: Interface): void {
  markPastes(false);
  process.stdin.setRawMode(false);
  process.kill(0, "SIGTSTP");
  process.stdin.setRawMode(true);
  markPastes(true);
  editor.prompt(true);
}

function feed(editor: Interface, keys: PassThrough, { text, isPasted }: Input): void {
  // Neither a paste nor the indentation of a line asks for completion.
  if (isPasted) editor.write(text.replace(/[^\P{Cc}\t\n]/gu, ""));
  else if (text === "\t" && editor.line !== "" && editor.line.trim() === "") editor.write(text);
  else keys.emit("data", text);
}

/** readline knows nothing of colour, so the line that it has drawn is drawn over. */
function paint(editor: Interface, { colour }: Question): void {
  const prompt = editor.getPrompt();
  const output = screen();
  const { line } = editor;
  const fits = 2 * (prompt.length + line.length) < output.columns * output.rows &&
    !line.includes("\t");
  const shown = fits ? colour(line, output === process.stderr ? STDERR : STDOUT) : line;
  if (shown === line) return;
  const { rows } = editor.getCursorPos();
  output.write(
    `${SAVE_CURSOR}${rows > 0 ? `\x1b[${rows}A` : ""}\r${prompt}${shown}${RESTORE_CURSOR}`,
  );
}

/** Reads one line with node:readline, which gets the keys of that line and no more. */
export async function ask(keyboard: Keyboard, question: Question): Promise<Answer> {
  const keys = new PassThrough();
  const editor = createInterface({
    input: keys,
    output: screen(),
    terminal: true,
    prompt: question.prompt,
    history: question.history,
    historySize: question.history.length + 1,
    completer: question.complete,
  });
  let answer: Answer | undefined;
  editor.on("line", (line) => answer ??= { line });
  editor.on("SIGINT", () => {
    answer ??= "interrupted";
    editor.write(null, { ctrl: true, name: "e" });
    screen().write("^C");
  });
  editor.on("SIGTSTP", () => suspend(editor));
  editor.on("close", () => answer ??= "ended");
  let search: HistorySearch | undefined;
  const handle = (input: Input): void => {
    if (search !== undefined) {
      const text = search.take(input);
      if (text !== undefined) search = undefined;
      if (text) feed(editor, keys, { text, isPasted: false });
    } else if (input.text === CTRL_R && !input.isPasted) {
      search = new HistorySearch(editor, question.history);
    } else feed(editor, keys, input);
  };
  markPastes(true);
  editor.prompt();
  while (answer === undefined) {
    const input = await keyboard.take();
    if (input === undefined) answer = "ended";
    else handle(input);
    if (answer === undefined) paint(editor, question);
  }
  editor.close();
  markPastes(false);
  if (typeof answer === "string") screen().write("\n");
  return answer;
}
