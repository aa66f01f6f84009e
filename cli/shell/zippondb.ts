// ZipponDB's pipe protocol: one command a line, and each reply ends with the bytes 03 0a.
import { ByteBuffer } from "../../lib/text/byte_buffer.ts";
import { renderDiagnostic } from "../../lib/text/diagnostic.ts";
import { decodeUtf8 } from "../../lib/text/utf8.ts";
import { UsageError } from "../command.ts";
import { diagnosticsOf, firstFailure, reportFailure } from "../dispatch.ts";
import type { Invocation } from "../invocation.ts";
import { type Captured, captureOutput, isTerminal, print, showStatus, tell } from "../terminal.ts";
import { isBlank } from "./draft.ts";
import { PipedLines } from "./piped_lines.ts";
import { type Outcome, Shell } from "./shell.ts";
import { isCommand } from "./words.ts";

const END_OF_REPLY = "\x03\n";
/** ZipponDB sends nothing for these, so a reply would put its clients one behind. */
const UNANSWERED = /^\s*(db\s+(use|new)|schema\s+(use|init)|dump)\s+(?!help\b|--help|-h\b)\S/;
/** These print rows; the output of any other command is text. */
const PRINTS_JSON =
  /^\s*(run|db\s+(state|metrics))\b(?!\s+help\b|.*\s(--format|--help|-h)\b[^"]*$)/;

function errorReply(error: unknown): string {
  const findings = diagnosticsOf(firstFailure(error));
  return JSON.stringify({ error: findings.map((one) => renderDiagnostic(one, "")).join("\n") });
}

function replyTo(line: string, outcome: Outcome, kept: Captured): string | Uint8Array {
  const output = kept.output.view();
  if (outcome === "done" && (!isCommand(line) || PRINTS_JSON.test(line))) {
    // The last result, without its line break.
    return output.length === 0 ? "[]" : output.subarray(output.lastIndexOf(10, -2) + 1, -1);
  }
  const text = [decodeUtf8(output).trimEnd(), ...kept.messages].filter(Boolean).join("\n");
  return JSON.stringify(outcome === "failed" ? { error: text } : { text });
}

/** A reply is held until its command has ended, so that a failure is never half a result. */
async function answer(shell: Shell, line: string): Promise<string | Uint8Array | Outcome> {
  const kept: Captured = { output: new ByteBuffer(256), messages: [] };
  captureOutput(kept);
  try {
    const outcome = await shell.perform({ kind: isCommand(line) ? "command" : "ziql", text: line });
    return outcome === "quit" || UNANSWERED.test(line) ? outcome : replyTo(line, outcome, kept);
  } finally {
    captureOutput(undefined);
  }
}

export async function speakZippondb(invocation: Invocation): Promise<void> {
  using shell = new Shell(invocation, "zippondb");
  if (shell.database.path !== undefined) await shell.database.open().catch(reportFailure);
  const lines = new PipedLines();
  for (;;) {
    if (isTerminal(0)) showStatus("> ");
    let line: string | undefined = "";
    let reply: string | Uint8Array;
    const before = lines.count;
    try {
      line = await lines.read();
      if (line === undefined) break;
      if (isBlank(line)) continue;
      reply = await answer(shell, line);
      if (reply === "quit") break;
      if (UNANSWERED.test(line)) continue;
    } catch (error) {
      // The input itself has failed, so there is no next line.
      if (lines.count === before) throw error;
      if (UNANSWERED.test(line!) && !(error instanceof UsageError)) {
        reportFailure(error);
        continue;
      }
      reply = errorReply(error);
    }
    print(reply);
    print(END_OF_REPLY);
  }
  if (shell.database.inTransaction) tell("The open transaction was rolled back.");
}
