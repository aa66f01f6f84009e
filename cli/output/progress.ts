import { printable } from "../../lib/text/printable.ts";
import {
  clearStatus,
  isTerminal,
  showStatus,
  STDERR,
  stopIfInterrupted,
  terminalColumns,
} from "./terminal.ts";

const QUIET_MS = 1000;
const REFRESH_MS = 100;

/** Shows how work is going, once it has taken a second, if standard error is a terminal. */
export class Progress implements Disposable {
  readonly #label: string;
  readonly #started = performance.now();
  #due = isTerminal(STDERR) ? this.#started + QUIET_MS : Infinity;

  constructor(label: string) {
    this.#label = label;
  }

  /** Cheap enough to call for every batch or file. In the shell, it throws after Ctrl-C. */
  update(describe?: () => string): void {
    stopIfInterrupted();
    const now = performance.now();
    if (now < this.#due) return;
    this.#due = now + REFRESH_MS;
    const seconds = `${((now - this.#started) / 1000).toFixed(1)} s`;
    const line = [this.#label, describe?.(), seconds].filter(Boolean).join("  ");
    showStatus(printable(line).slice(0, terminalColumns() - 1));
  }

  [Symbol.dispose](): void {
    clearStatus();
  }
}

/** Shows which file is being read, and the share of it that has been if that is known. */
export function showReading(progress: Progress): (path: string, share?: number) => void {
  return (path, share) =>
    progress.update(() => share === undefined ? path : `${path}  ${Math.floor(share * 100)}%`);
}
