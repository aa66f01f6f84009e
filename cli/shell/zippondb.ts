// ZipponDB's pipe protocol: one command a line, and each reply ends with the bytes 03 0a.
import { ByteBuffer } from "../../lib/text/byte_buffer.ts";
import { renderDiagnostic } from "../../lib/text/diagnostic.ts";
import { decodeUtf8 } from "../../lib/text/utf8.ts";
import { UsageError } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { diagnosticsOf, firstFailure, reportFailure } from "../output/failure.ts";
import {
  type Captured,
  captureOutput,
  isTerminal,
  print,
  showStatus,
  tell,
} from "../output/terminal.ts";
import { isBlank } from "./draft.ts";
import { PipedLines } from "./input/piped_lines.ts";
import { type Outcome, Shell } from "./shell.ts";
import { commandWords, invocationOf, isCommand } from "./words.ts";

const END_OF_REPLY = "\x03\n";
const LINE_FEED = 10;
/** ZipponDB sends nothing for these, so a reply would put its clients one behind. */
const UNANSWERED = new Set(["db use", "db new", "schema init", "dump"]);
const PRINT_ROWS = new Set(["run", "db state", "db metrics"]);

type Reply = string | Uint8Array;

function replyKind(line: string): "rows" | "text" | "none" {
  if (!isCommand(line)) return "rows";
  try {
    const invocation = invocationOf(commandWords(line));
    if (UNANSWERED.has(invocation.command.name)) return "none";
    const isJson = (invocation.text("format") ?? "json") === "json";
    return isJson && PRINT_ROWS.has(invocation.command.name) ? "rows" : "text";
  } catch {
    // Running it will say what is wrong.
    return "text";
  }
}

function errorReply(error: unknown): Reply {
  const findings = diagnosticsOf(firstFailure(error));
  return JSON.stringify({ error: findings.map((one) => renderDiagnostic(one, "")).join("\n") });
}

function lastResult(output: Uint8Array): Reply {
  return output.length === 0 ? "[]" : output.subarray(output.lastIndexOf(LINE_FEED, -2) + 1, -1);
}

function send(reply: Reply): void {
  print(reply);
  print(END_OF_REPLY);
}

/** Output is held until its command has ended, so that a failure is never half a result. */
async function performQuietly(shell: Shell, text: string, kept: Captured): Promise<Outcome> {
  captureOutput(kept);
  try {
    return await shell.perform({ kind: isCommand(text) ? "command" : "ziql", text });
  } finally {
    captureOutput(undefined);
  }
}

async function answer(shell: Shell, line: string): Promise<Outcome> {
  const kind = replyKind(line);
  const kept: Captured = { output: new ByteBuffer(256), messages: [] };
  let outcome: Outcome;
  try {
    outcome = await performQuietly(shell, line, kept);
  } catch (error) {
    if (kind === "none" && !(error instanceof UsageError)) reportFailure(error);
    else send(errorReply(error));
    return "failed";
  }
  if (outcome === "quit" || kind === "none") return outcome;
  const output = kept.output.view();
  if (outcome === "done" && kind === "rows") send(lastResult(output));
  else {
    const text = [decodeUtf8(output).trimEnd(), ...kept.messages].filter(Boolean).join("\n");
    send(JSON.stringify(outcome === "failed" ? { error: text } : { text }));
  }
  return outcome;
}

/** The next command. A line that is not text is answered here, and passed over. */
async function nextLine(lines: PipedLines): Promise<string | undefined> {
  for (;;) {
    if (isTerminal(0)) showStatus("> ");
    const before = lines.count;
    try {
      const line = await lines.read();
      if (line === undefined || !isBlank(line)) return line;
    } catch (error) {
      if (lines.count === before) throw error;
      send(errorReply(error));
    }
  }
}

export async function speakZippondb(invocation: Invocation): Promise<void> {
  using shell = new Shell(invocation, "zippondb");
  if (shell.database.path !== undefined) await shell.database.open().catch(reportFailure);
  const lines = new PipedLines();
  for (let line; (line = await nextLine(lines)) !== undefined;) {
    if (await answer(shell, line) === "quit") break;
  }
  if (shell.database.inTransaction) tell("The open transaction was rolled back.");
}
