import { spelledBytes } from "../../columns/copy/spelled.ts";
import type { Vector } from "../../columns/vector.ts";
import { SUMMARIES } from "../../plan/functions/mod.ts";
import type { Expr, Summarize } from "../../plan/tree.ts";
import type { Frame } from "../frame.ts";
import type { Memory } from "./memory.ts";

/** What a group takes in the hash table, and for each key and each summary, beside its texts and lists. */
const GROUP_BYTES = 24;
const KEY_BYTES = 8;
const SUMMARY_BYTES = 24;
/** What a summary that keeps every value takes for each, beside its text or list. */
const KEPT_VALUE_BYTES = 24;
const SAMPLE_ROWS = 64;

/** What the text or list of a row takes on average. */
function sampledBytes(vector: Vector | undefined): number {
  if (vector === undefined || "values" in vector) return 0;
  const rows = Math.min(vector.length, SAMPLE_ROWS);
  return spelledBytes(vector, 0, rows) / rows;
}

/** What the values that were just computed for a frame take on average. */
function meanBytes(exprs: readonly Expr[], frame: Frame | undefined): number {
  return exprs.reduce((sum, expr) => sum + sampledBytes(frame?.computed?.get(expr)), 0);
}

/** What a row of some keys takes in a hash table, on average. */
export function keyBytes(keys: readonly (Vector | undefined)[]): number {
  return keys.reduce((sum, key) => sum + KEY_BYTES + sampledBytes(key), GROUP_BYTES);
}

/** Thrown through the operators below a summary, whose groups no longer fit. */
export class TooManyGroups extends Error {
  readonly weight: GroupWeight;

  constructor(weight: GroupWeight) {
    super("the groups are more than the statement may hold");
    this.weight = weight;
  }
}

/** Reckons what the groups of a plan hold, against the statement's limit. */
export class GroupWeight implements Disposable {
  readonly #memory: Memory | undefined;
  readonly #plan: Summarize;
  #count = 0;
  #bytes = 0;
  #fits = true;

  constructor(memory: Memory | undefined, plan: Summarize) {
    this.#memory = plan.keys.length === 0 ? undefined : memory;
    this.#plan = plan;
  }

  /** Notes that there are `count` groups now, after `frame` was added. */
  note(count: number, frame?: Frame): void {
    if (this.#memory === undefined) return;
    const { keys, summaries } = this.#plan;
    const fresh = count - this.#count;
    let added = 0;
    if (fresh > 0) added += fresh * keyBytes(keys.map((key) => frame?.computed?.get(key)));
    for (const { name, args, distinct } of summaries) {
      if (distinct || SUMMARIES.get(name)!.keepsValues) {
        added += frame!.length * (KEPT_VALUE_BYTES + meanBytes(args, frame));
      } else if (fresh > 0) added += fresh * (SUMMARY_BYTES + meanBytes(args, frame));
    }
    this.#count = count;
    if (added > 0) this.#fits = this.#memory.hold(this, this.#bytes += added);
  }

  check(): void {
    if (!this.#fits) throw new TooManyGroups(this);
  }

  [Symbol.dispose](): void {
    this.#memory?.release(this);
  }
}
