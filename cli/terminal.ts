import { fstatSync } from "node:fs";
import process from "node:process";
import { fileFailure, systemCode } from "../lib/files/failure.ts";
import { writeAll } from "../lib/files/replace.ts";
import { type Diagnostic, renderDiagnostic } from "../lib/text/diagnostic.ts";
import { encodeUtf8 } from "../lib/text/utf8.ts";

export const STDOUT = 1;
export const STDERR = 2;

/** The reader of standard output has gone, as with `| head`. It ends the program quietly. */
export class ClosedPipe extends Error {}

export function isTerminal(descriptor: number): boolean {
  try {
    // Loading node:tty costs start-up time that a pipeline need not pay.
    return fstatSync(descriptor).isCharacterDevice() &&
      process.getBuiltinModule("node:tty").isatty(descriptor);
  } catch {
    return false;
  }
}

export function terminalColumns(): number {
  return process.stdout.columns || Number(process.env.COLUMNS) || 80;
}

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;
const colours: boolean[] = [];

/** Styles text for a stream that is a terminal, unless NO_COLOR is set. */
export function styled(style: keyof typeof STYLES, text: string, descriptor = STDOUT): string {
  colours[descriptor] ??= !process.env.NO_COLOR && process.env.TERM !== "dumb" &&
    isTerminal(descriptor);
  return colours[descriptor] ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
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
  if (statusShown && isTerminal(STDOUT)) clearStatus();
  try {
    writeAll(STDOUT, typeof output === "string" ? encodeUtf8(output) : output);
  } catch (error) {
    throw systemCode(error) === "EPIPE" ? new ClosedPipe() : fileFailure(error, "write the output");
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
  writeError(`${message}\n`);
}

const SEVERITY_STYLES = { error: "red", warning: "yellow", note: "cyan" } as const;

export function report(diagnostic: Diagnostic): void {
  const { severity } = diagnostic;
  tell(
    renderDiagnostic(diagnostic, `${styled(SEVERITY_STYLES[severity], `${severity}:`, STDERR)} `),
  );
}
