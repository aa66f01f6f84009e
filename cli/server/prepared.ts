// Scripts kept parsed between requests.
import type { Schema } from "../../lib/columns/schema.ts";
import type { Connection } from "../../lib/database/connection.ts";
import { ParsedQuery } from "../../lib/database/point_query.ts";
import { bindChain } from "../../lib/ziql/bind/binder.ts";
import { type Parameters, Scope } from "../../lib/ziql/bind/scope.ts";
import { type Chain, chainWrites, type Script } from "../../lib/ziql/syntax/tree.ts";
import { rowTypeJson } from "./result_types.ts";

const KEPT_SCRIPTS = 512;
const KEPT_CHARACTERS = 4096;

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

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  prepare(text: string): Prepared {
    let prepared = this.#scripts.get(text);
    if (prepared !== undefined) return prepared;
    prepared = new Prepared(this.#connection.parse(text));
    if (this.#scripts.size === KEPT_SCRIPTS) this.#scripts.clear();
    if (text.length <= KEPT_CHARACTERS) this.#scripts.set(text, prepared);
    return prepared;
  }
}
