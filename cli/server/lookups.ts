// The short way to one entity by a unique member.
import type { Source, View } from "../../lib/columns/source.ts";
import type { Cell } from "../../lib/database/objects.ts";
import type { Prepared } from "./prepared.ts";
import type { QueryRequest } from "./query_request.ts";

interface Lookup {
  readonly prepared: Prepared;
  readonly asked: QueryRequest;
  readonly resolve: (body: string | undefined) => void;
}

/** Whether `JSON.stringify` writes a value just as the row writers do. */
function isOrdinary(cell: Cell): boolean {
  if (typeof cell === "number") return Number.isFinite(cell) && !Object.is(cell, -0);
  return Array.isArray(cell) ? cell.every(isOrdinary) : typeof cell !== "bigint";
}

function bodyOf(view: View, { prepared, asked: { params, types } }: Lookup): string | undefined {
  try {
    const rows = prepared.pointIn(view, params);
    if (rows === undefined) return undefined;
    const row = rows[0];
    for (const name in row) if (!isOrdinary(row[name]!)) return undefined;
    const rowType = prepared.typesUnder(view.schema, params);
    if (rowType === undefined) return undefined;
    return `{"results":[${JSON.stringify(rows)}]${types ? `,"types":[${rowType}]` : ""}}`;
  } catch {
    // The engine meets the same error, and logs it.
    return undefined;
  }
}

/**
 * Learning whether another process has committed costs more than a lookup does, so the lookups of
 * one turn of the event loop share a view. It is taken after all of them arrived, so none is stale.
 */
export class Lookups {
  readonly #source: Source;
  #waiting: Lookup[] = [];

  constructor(source: Source) {
    this.#source = source;
  }

  /** The whole response, or undefined if the engine has to run. */
  answer(prepared: Prepared, asked: QueryRequest): Promise<string | undefined> | undefined {
    if (asked.format !== undefined || !prepared.mayBePoint) return undefined;
    if (this.#waiting.length === 0) setImmediate(() => this.#answerAll());
    return new Promise((resolve) => this.#waiting.push({ prepared, asked, resolve }));
  }

  #answerAll(): void {
    const lookups = this.#waiting;
    this.#waiting = [];
    let bodies: (string | undefined)[] = [];
    try {
      bodies = this.#source.peek((view) => lookups.map((lookup) => bodyOf(view, lookup)));
    } catch {
      // As above.
    }
    lookups.forEach(({ resolve }, i) => resolve(bodies[i]));
  }
}
