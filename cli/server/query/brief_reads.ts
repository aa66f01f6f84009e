import type { Source, View } from "../../../lib/columns/source.ts";
import { isExtended, type ValueType } from "../../../lib/columns/types.ts";
import { type Cell, type Row } from "../../../lib/database/objects.ts";
import { currentMoment } from "../../../lib/engine/statement/session.ts";
import type { Prepared } from "./prepared.ts";
import type { QueryRequest } from "./request.ts";
import { rowTypeJson } from "./result_types.ts";

interface Read {
  readonly prepared: Prepared;
  readonly asked: QueryRequest;
  readonly resolve: (body: string | undefined) => void;
}

/** Whether the library's form of a type's values is not their JSON. */
function isRespelled(type: ValueType): boolean {
  if (type.kind === "array") return isRespelled(type.element);
  return type.kind === "struct"
    ? type.fields.some(({ type }) => isRespelled(type))
    : isExtended(type);
}

/** Whether `JSON.stringify` writes a value just as the row writers do. */
function isOrdinary(cell: Cell): boolean {
  if (typeof cell === "number") return Number.isFinite(cell) && !Object.is(cell, -0);
  if (typeof cell !== "object" || cell === null) return typeof cell !== "bigint";
  if (Array.isArray(cell)) return cell.every(isOrdinary);
  // An object puts the keys that are like array indexes first.
  for (const key in cell) if (/^\d/.test(key) || !isOrdinary((cell as Row)[key]!)) return false;
  return true;
}

/**
 * Learning whether another process has committed costs more than a small query does, so the reads of
 * one turn of the event loop share a view. It is taken after all of them arrived, so none is stale.
 */
export class BriefReads {
  readonly #source: Source;
  readonly #limits: { readonly resultBytes: number };
  #waiting: Read[] = [];

  constructor(source: Source, limits: { readonly resultBytes: number }) {
    this.#source = source;
    this.#limits = limits;
  }

  /** The whole response, or undefined if the script has to be run the long way. */
  answer(prepared: Prepared, asked: QueryRequest): Promise<string | undefined> | undefined {
    if (asked.format !== undefined || asked.notes || !prepared.mayBeBrief()) return undefined;
    if (this.#waiting.length === 0) setImmediate(() => this.#answerAll());
    return new Promise((resolve) => this.#waiting.push({ prepared, asked, resolve }));
  }

  #answerAll(): void {
    const reads = this.#waiting;
    this.#waiting = [];
    let bodies: (string | undefined)[] = [];
    try {
      bodies = this.#source.peek((view) => reads.map((read) => this.#bodyOf(view, read)));
    } catch {
      // The long way meets the same error, and logs it.
    }
    reads.forEach(({ resolve }, i) => resolve(bodies[i]));
  }

  #bodyOf(view: View, { prepared, asked: { params, types, limit } }: Read): string | undefined {
    const result = prepared.briefIn(view, params, currentMoment(this.#source));
    if (result === undefined || !isOrdinary(result.rows)) return undefined;
    if (result.fields.some(({ type }) => isRespelled(type))) return undefined;
    const rows = JSON.stringify(result.rows.slice(0, limit));
    // A character takes up to three bytes.
    if (rows.length * 3 > this.#limits.resultBytes / 2) return undefined;
    return `{"results":[${rows}]${types ? `,"types":[${rowTypeJson(result.fields)}]` : ""}}`;
  }
}
