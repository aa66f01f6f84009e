// Cuts lines of input into statements and commands, the same way for a terminal and a pipe.
import { LIMITS } from "../../lib/text/limits.ts";
import { Draft, isBlank, tooLong } from "./draft.ts";
import { isCommand, scanWords } from "./words.ts";

/** Why a line is wanted: to start an entry, to finish one, or to settle a DELETE with no filter. */
export type Wanted = "new" | "unfinished" | "filter";

export interface Lines {
  /** Lines read so far. */
  readonly count: number;
  /** The next line, or undefined at the end. */
  read(wanted: Wanted): Promise<string | undefined>;
  /** The next line that is not blank, if it comes without waiting for a person. It stays unread. */
  upcoming(): Promise<string | undefined>;
}

export interface Entry {
  readonly kind: "ziql" | "command";
  readonly text: string;
  /** The same on one line, for the history. */
  readonly oneLine: string;
  /** The line that it starts on, from 1. */
  readonly line: number;
}

type Texts = Pick<Entry, "text" | "oneLine">;

async function readCommand(lines: Lines, first: string): Promise<Texts> {
  let text = first;
  for (let quote = scanWords(first).openQuote; quote !== undefined;) {
    const line = await lines.read("unfinished");
    if (line === undefined) break;
    text += `\n${line}`;
    if (text.length > LIMITS.sourceBytes) throw tooLong();
    quote = scanWords(line, quote).openQuote;
  }
  return { text, oneLine: text.trim().replaceAll("\n", " ") };
}

async function readZiql(lines: Lines, first: string): Promise<Texts> {
  const draft = new Draft();
  draft.add(first);
  while (!draft.isClosed) {
    const upcoming = await lines.upcoming();
    const wanted = upcoming === undefined
      ? draft.lacks()
      : draft.continuesWith(upcoming) && "unfinished";
    if (!wanted) break;
    let line = await lines.read(wanted);
    // Blank lines change nothing, so the question is not asked again for each.
    while (upcoming !== undefined && line !== undefined && isBlank(line)) {
      draft.add(line);
      line = await lines.read(wanted);
    }
    if (line === undefined) break;
    draft.add(line);
  }
  return draft;
}

/** The next statement or command, or undefined at the end of the input. */
export async function readEntry(lines: Lines): Promise<Entry | undefined> {
  let first = await lines.read("new");
  while (first !== undefined && isBlank(first)) first = await lines.read("new");
  if (first === undefined) return undefined;
  const line = lines.count;
  const kind = isCommand(first) ? "command" : "ziql";
  const { text, oneLine } = await (kind === "command" ? readCommand : readZiql)(lines, first);
  return { kind, text, oneLine, line };
}
