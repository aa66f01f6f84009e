// What was skipped or assumed in the pieces of a file. Each topic is said once, at its first line.
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { counted } from "../../../text/printable.ts";

export interface Remark extends Diagnostic {
  readonly topic: string;
  /** For rows that were left out: how many. The message then follows "skipped 2 rows". */
  readonly skipped?: number;
}

export class Remarks {
  readonly #byTopic = new Map<string, Remark>();

  get all(): Remark[] {
    return [...this.#byTopic.values()];
  }

  has(topic: string): boolean {
    return this.#byTopic.has(topic);
  }

  add(remark: Remark): void {
    const first = this.#byTopic.get(remark.topic);
    if (first === undefined) this.#byTopic.set(remark.topic, remark);
    else if (first.skipped !== undefined) {
      const earlier = remark.line! < first.line! ? remark : first;
      this.#byTopic.set(remark.topic, { ...earlier, skipped: first.skipped + remark.skipped! });
    }
  }

  /** Adds those of a piece that comes after `lines` lines. */
  addAll(remarks: readonly Remark[] = [], lines = 0): void {
    for (const remark of remarks) this.add({ ...remark, line: remark.line && remark.line + lines });
  }

  diagnostics(): Diagnostic[] {
    return this.all.map(({ topic: _, skipped, ...said }) =>
      skipped === undefined
        ? said
        : { ...said, message: `skipped ${counted(skipped, "row")} ${said.message}` }
    );
  }
}

/** A row that `--bad-rows skip` left out. */
export function badRow(line: number, reason: string): Remark {
  const message = `that could not be read; in the first, ${reason}`;
  return { topic: "bad rows", severity: "warning", line, message, skipped: 1 };
}
