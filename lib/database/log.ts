import { join } from "node:path";
import type { StatementReport } from "../engine/statement/session.ts";
import { RotatingLog } from "../files/rotating_log.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import { ZiqError } from "../text/error.ts";
import { chainWrites } from "../ziql/syntax/tree.ts";

/** What goes to `LOG/`: nothing, errors, slow queries too, or every write too. */
export type LogLevel = "off" | "error" | "warn" | "info";

const LEVELS: readonly LogLevel[] = ["off", "error", "warn", "info"];
const SLOW_MS = 1000;
const QUERY_CHARACTERS = 500;

type Facts = Readonly<Record<string, string | number | undefined>>;

/** One JSON line for each write, error and slow query. It never holds a parameter's value. */
export class Log {
  readonly #file: RotatingLog | undefined;
  readonly #level: number;
  /** Reading never changes a ZipponDB directory, so there only writes are recorded. */
  readonly #writesOnly: boolean;
  /** A statement's error is also its command's, and gets one line. */
  #lastError: unknown;

  constructor(directory: string | undefined, level: LogLevel = "info", writesOnly = false) {
    this.#file = directory === undefined
      ? undefined
      : new RotatingLog(join(directory, "LOG", "ziq.log"));
    this.#level = LEVELS.indexOf(level);
    this.#writesOnly = writesOnly;
  }

  /** Records a write other than a statement, such as an import or a migration. */
  write(facts: Facts): void {
    this.#append("info", "write", facts);
  }

  /** Records that a transaction was left open, so the writes logged since it began are undone. */
  rollback(): void {
    if (!this.#writesOnly) this.#append("info", "rollback", {});
  }

  /** Records what was found amiss in the files. It may be the only trace of that. */
  warning({ message, path }: Diagnostic): void {
    this.#append("warn", "warning", { message, file: path });
  }

  /** An error's message may quote a parameter, so only its code and place are kept. */
  error(error: unknown, facts: Facts, isWrite = false): void {
    if ((this.#writesOnly && !isWrite) || error === this.#lastError) return;
    this.#lastError = error;
    const known = error instanceof ZiqError ? error : undefined;
    this.#append("error", "error", {
      code: known?.code ?? "internal",
      file: known?.diagnostics[0].path,
      line: known?.line,
      column: known?.column,
      ...facts,
    });
  }

  readonly observe = (
    { script, statement, touched, milliseconds, error }: StatementReport,
  ): void => {
    const isWrite = statement?.kind === "chain" && chainWrites(statement);
    const endsTransaction = statement?.kind === "commit" || statement?.kind === "rollback";
    const isSlow = milliseconds >= SLOW_MS;
    if (error === undefined && !isWrite && (this.#writesOnly || !(isSlow || endsTransaction))) {
      return;
    }
    const { start = 0, end = Infinity } = statement ?? {};
    const query = script.text.slice(start, Math.min(end, start + QUERY_CHARACTERS));
    const facts = { query, ms: Math.round(milliseconds * 10) / 10 };
    // The statements of a shared commit fail with one error, and each gets its line.
    this.#lastError = undefined;
    if (error !== undefined) this.error(error, facts, isWrite);
    else if (isWrite) this.#append(isSlow ? "warn" : "info", "write", { ...facts, rows: touched });
    else this.#append(isSlow ? "warn" : "info", endsTransaction ? statement.kind : "slow", facts);
  };

  close(): void {
    this.#file?.close();
  }

  #append(level: LogLevel, event: string, facts: Facts): void {
    if (this.#file === undefined || LEVELS.indexOf(level) > this.#level) return;
    this.#file.append(
      JSON.stringify({ time: new Date().toISOString(), level, event, pid: process.pid, ...facts }),
    );
  }
}
