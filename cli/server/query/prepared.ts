// Scripts kept parsed between requests.
import type { Connection } from "../../../lib/database/connection.ts";
import { ParsedQuery } from "../../../lib/database/parsed_query.ts";
import { type Chain, chainWrites, type Script } from "../../../lib/ziql/syntax/tree.ts";

const KEPT_SCRIPTS = 512;
const KEPT_CHARACTERS = 4096;

export class Prepared extends ParsedQuery {
  readonly chains: readonly Chain[];
  readonly writes: boolean;

  constructor(script: Script) {
    super(script);
    this.chains = script.statements.filter((statement) => statement.kind === "chain");
    this.writes = this.chains.some(chainWrites);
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
