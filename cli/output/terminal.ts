import { fileFailure, systemCode } from "../../lib/files/failure.ts";
import { fs } from "../../lib/files/node.ts";
import { writeAll } from "../../lib/files/replace.ts";
import type { ByteBuffer } from "../../lib/text/byte_buffer.ts";
import { type Diagnostic, renderDiagnostic } from "../../lib/text/diagnostic.ts";
import { cancelled } from "../../lib/text/error.ts";
import { encodeUtf8 } from "../../lib/text/utf8.ts";

export const STDOUT = 1;
export const STDERR = 2;

/** The reader of standard output has gone, as with `| head`. It ends the program quietly. */
export class ClosedPipe extends Error {}

export function isTerminal(descriptor: number): boolean {
  try {
    // Loading node:tty costs start-up time that a pipeline need not pay.
    return fs.fstatSync(descriptor).isCharacterDevice() &&
      process.getBuiltinModule("node:tty").isatty(descriptor);
  } catch {
    return false;
  }
}

export function terminalColumns(): number {
  return process.stdout.columns || Number(process.env.COLUMNS) || 80;
}

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, magenta: 35, cyan: 36 } as const;
export type Style = keyof typeof STYLES;
const colours: boolean[] = [];

/** Styles text for a stream that is a terminal, unless NO_COLOR is set. */
export function styled(style: Style, text: string, descriptor = STDOUT): string {
  colours[descriptor] ??= !process.env.NO_COLOR && process.env.TERM !== "dumb" &&
    isTerminal(descriptor);
  return colours[descriptor] && captured === undefined
    ? `\x1b[${STYLES[style]}m${text}\x1b[0m`
    : text;
}

/** How a shell lets Ctrl-C stop a command without ending the process. */
export interface Interruption {
  readonly signal: AbortSignal;
  /** Looks at the keyboard now, for work that does not return to the event loop. */
  poll(): void;
}

let interruption: Interruption | undefined;

export function watchForInterruption(watch: Interruption | undefined): void {
  interruption = watch;
}

/** Aborted by Ctrl-C in the shell. Elsewhere there is none, since Ctrl-C ends the process. */
export function interruptSignal(): AbortSignal | undefined {
  return interruption?.signal;
}

/** Printing and showing progress call this, so a command that does either can be cancelled. */
export function stopIfInterrupted(): void {
  interruption?.poll();
  if (interruption?.signal.aborted) throw cancelled(interruption.signal);
}

/** What a command printed and told, kept instead of written. */
export interface Captured {
  readonly output: ByteBuffer;
  readonly messages: string[];
}

let captured: Captured | undefined;

export function captureOutput(target: Captured | undefined): void {
  captured = target;
}

let outlivesReader = false;

/** From now on, output that nobody reads any more is dropped instead of ending the program. */
export function outliveReader(): void {
  outlivesReader = true;
}

let statusShown = false;

/** Shows one line on standard error until the next output. */
export function showStatus(line: string): void {
  statusShown = false;
  writeError(`\r\x1b[K${line}`);
  statusShown = line !== "";
}

export function clearStatus(): void {
  if (statusShown) showStatus("");
}

/** Writes results to standard output, at once. */
export function print(output: string | Uint8Array): void {
  stopIfInterrupted();
  const bytes = typeof output === "string" ? encodeUtf8(output) : output;
  if (captured !== undefined) return void captured.output.append(bytes);
  if (statusShown && isTerminal(STDOUT)) clearStatus();
  try {
    writeAll(STDOUT, bytes);
  } catch (error) {
    if (systemCode(error) !== "EPIPE") throw fileFailure(error, "write the output");
    if (!outlivesReader) throw new ClosedPipe();
  }
}

function writeError(text: string): void {
  try {
    writeAll(STDERR, encodeUtf8(text));
  } catch {
    // There is nowhere left to report this.
  }
}

/** Writes one line to standard error. */
export function tell(message: string): void {
  clearStatus();
  if (captured !== undefined) captured.messages.push(message);
  else writeError(`${message}\n`);
}

const SEVERITY_STYLES = { error: "red", warning: "yellow", note: "cyan" } as const;

export function report(diagnostic: Diagnostic): void {
  const { severity } = diagnostic;
  const label = styled(SEVERITY_STYLES[severity], `${severity}:`, STDERR);
  const text = renderDiagnostic(diagnostic, `${label} `);
  tell(text);
  // Most captured messages go into no reply, and a warning must not be lost with them.
  if (captured !== undefined && severity === "warning") writeError(`${text}\n`);
}
