// More of a file may be surveyed than a script reads. What is found there waits for one that does.
import type { Diagnostic } from "../../text/diagnostic.ts";

export class ColumnNotes {
  readonly #report: (diagnostic: Diagnostic) => void;
  readonly #waiting = new Map<string, Diagnostic[]>();
  readonly #used = new Set<string>();

  constructor(report: (diagnostic: Diagnostic) => void) {
    this.#report = report;
  }

  readonly report = (diagnostic: Diagnostic): void => {
    const { about } = diagnostic;
    if (about === undefined || this.#used.has(about)) return this.#report(diagnostic);
    const waiting = this.#waiting.get(about) ?? [];
    this.#waiting.set(about, waiting);
    waiting.push(diagnostic);
  };

  /** Passes on what has been said of some columns. */
  release(isUsed: (column: string) => boolean | undefined): void {
    for (const [column, waiting] of this.#waiting) {
      if (!isUsed(column)) continue;
      this.#waiting.delete(column);
      waiting.forEach((diagnostic) => this.#report(diagnostic));
    }
  }

  /** The same, and from now on too. The names are those in the files. */
  use(columns: Iterable<string>): void {
    for (const column of columns) this.#used.add(column);
    this.release((column) => this.#used.has(column));
  }
}
