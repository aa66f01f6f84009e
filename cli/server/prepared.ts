// Scripts kept parsed between requests, and the short way to one entity.
import type { Schema } from "../../lib/columns/schema.ts";
import type { Source } from "../../lib/columns/source.ts";
import type { Connection } from "../../lib/database/connection.ts";
import type { Cell } from "../../lib/database/objects.ts";
import { ParsedQuery } from "../../lib/database/point_query.ts";
import { bindChain } from "../../lib/ziql/binder.ts";
import { type Parameters, Scope } from "../../lib/ziql/scope.ts";
import { type Chain, chainWrites, type Script } from "../../lib/ziql/syntax.ts";
import type { QueryRequest } from "./query_request.ts";
import { rowTypeJson } from "./result_types.ts";

const KEPT_SCRIPTS = 512;
const KEPT_CHARACTERS = 4096;

/** Whether `JSON.stringify` writes a value just as the row writers do. */
function isOrdinary(cell: Cell): boolean {
  if (typeof cell === "number") return Number.isFinite(cell) && !Object.is(cell, -0);
  return Array.isArray(cell) ? cell.every(isOrdinary) : typeof cell !== "bigint";
}

export class Prepared extends ParsedQuery {
  readonly chains: readonly Chain[];
  readonly writes: boolean;
  #typedUnder: Schema | undefined;
  /** Undefined if a member is named like an array index, since an object would reorder those. */
  #types: string | undefined;

  constructor(script: Script) {
    super(script);
    this.chains = script.statements.filter((statement) => statement.kind === "chain");
    this.writes = this.chains.some(chainWrites);
  }

  typesUnder(schema: Schema, parameters: Parameters): string | undefined {
    if (schema === this.#typedUnder) return this.#types;
    const scope = new Scope(schema, this.script.source, parameters, 0);
    const { query } = bindChain(scope, this.chains[0]!)[0]!;
    const fields = query.kind === "grab" ? query.shape.outputs : [];
    this.#typedUnder = schema;
    return this.#types = fields.some(({ name }) => /^\d+$/.test(name))
      ? undefined
      : rowTypeJson(fields);
  }
}

export class PreparedScripts {
  readonly #connection: Connection;
  readonly #scripts = new Map<string, Prepared>();
  /** The source, noting the schema of each brief read so that a lookup needs only one. */
  readonly #source: Source;
  #schema: Schema | undefined;

  constructor(connection: Connection) {
    const { source } = this.#connection = connection;
    this.#source = {
      timeStep: source.timeStep,
      read: () => source.read(),
      write: (signal) => source.write(signal),
      close() {},
      peek: (work) =>
        source.peek((view) => {
          this.#schema = view.schema;
          return work(view);
        }),
    };
  }

  prepare(text: string): Prepared {
    let prepared = this.#scripts.get(text);
    if (prepared !== undefined) return prepared;
    prepared = new Prepared(this.#connection.parse(text));
    if (this.#scripts.size === KEPT_SCRIPTS) this.#scripts.clear();
    if (text.length <= KEPT_CHARACTERS) this.#scripts.set(text, prepared);
    return prepared;
  }

  /** The whole response to a lookup by a unique member, or undefined if the engine has to run. */
  lookUp(prepared: Prepared, { params, types, format }: QueryRequest): string | undefined {
    const rows = format === undefined ? prepared.tryPoint(this.#source, params) : undefined;
    if (rows === undefined) return undefined;
    const [row] = rows;
    for (const name in row) if (!isOrdinary(row[name]!)) return undefined;
    const rowType = prepared.typesUnder(this.#schema!, params);
    if (rowType === undefined) return undefined;
    return `{"results":[${JSON.stringify(rows)}]${types ? `,"types":[${rowType}]` : ""}}`;
  }
}
