import type { Result, Session } from "../engine/statement/session.ts";
import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import { counted } from "../text/printable.ts";
import { chainWrites, type Script } from "../ziql/syntax/tree.ts";
import type { Connection } from "./connection.ts";
import type { ExportOptions } from "./files/program/output_options.ts";
import { type GivenRows, Insertion } from "./insertion.ts";
import { type Cell, cellCount, objectMaker, type Row } from "./objects.ts";
import { ParsedQuery } from "./parsed_query.ts";
import { rowIterator } from "./row_iterator.ts";
import { taken } from "./taken.ts";

/**
 * The values of a script's `$names`: text, numbers, bigints, booleans, null, `Date` and Temporal
 * values, entities (by their `id`), and arrays of those. They are never read as query text, and
 * are copied when the call is made.
 */
export type QueryParameters = Readonly<Record<string, unknown>>;

/** Options of every call that can take long. */
export interface CallOptions {
  /** Stops the work, and undoes the statement that was running. The error's code is "cancelled". */
  readonly signal?: AbortSignal;
}

/** A script that is parsed once, to be run many times. */
export interface PreparedQuery<T = Row> {
  /** As {@linkcode Queries.run}. */
  run(parameters?: QueryParameters, options?: CallOptions): Promise<T[]>;
  /** As {@linkcode Queries.iterate}. */
  iterate(parameters?: QueryParameters, options?: CallOptions): AsyncIterableIterator<T>;
}

/** What both a database and a transaction can do. */
export interface Queries {
  /** Runs a script and returns its last result: the rows of a GRAB, or the ids that a write touched. */
  run<T = Row>(script: string, parameters?: QueryParameters, options?: CallOptions): Promise<T[]>;
  /** Runs a script and returns one result for each statement. */
  runAll(
    script: string,
    parameters?: QueryParameters,
    options?: CallOptions,
  ): Promise<(Row[] | string[])[]>;
  /** `run` as a tagged template. Each `${value}` is a parameter, never query text. */
  query<T = Row>(strings: TemplateStringsArray, ...values: unknown[]): Promise<T[]>;
  /** Runs a script and yields the rows of its results as they are read, from one snapshot. */
  iterate<T = Row>(
    script: string,
    parameters?: QueryParameters,
    options?: CallOptions,
  ): AsyncIterableIterator<T>;
  /** Parses a script now, for running later. It follows migrations. */
  prepare<T = Row>(script: string): PreparedQuery<T>;
  /**
   * Adds many entities, all or none, and returns how many. Values convert as parameters do; a link
   * is a UUID or an entity, and may be to a later one of the same call. An array or a set is copied
   * when the call is made, and any other source's row when it is yielded. `T` is a row's type.
   */
  insert<T extends object = object>(
    struct: string,
    rows: Iterable<NoInfer<T>> | AsyncIterable<NoInfer<T>>,
    options?: CallOptions,
  ): Promise<number>;
}

/** Scripts kept parsed, and the longest that is. */
const PARSED_SCRIPTS = 256;
const PARSED_CHARACTERS = 4096;
const NO_PARAMETERS: QueryParameters = {};

export function scriptWrites({ statements }: Script): boolean {
  return statements.some((each) => each.kind === "chain" && chainWrites(each));
}

/** `Queries`, but for where each call gets its session and its transaction. */
export abstract class QueryRunner implements Queries {
  protected readonly connection: Connection;
  readonly #parsed = new Map<string, ParsedQuery>();

  constructor(connection: Connection) {
    this.connection = connection;
  }

  /** The results of a script. */
  protected abstract results(
    script: Script,
    parameters: QueryParameters,
    signal?: AbortSignal,
  ): ReturnType<Session["run"]>;
  /** Stores all of the rows or none, and returns how many. */
  protected abstract load(insertion: Insertion, signal?: AbortSignal): Promise<number>;
  protected abstract tryBriefly(query: ParsedQuery, parameters: QueryParameters): Row[] | undefined;

  // deno-lint-ignore require-await -- a syntax error must reject, not throw
  async run<T = Row>(
    script: string,
    parameters?: QueryParameters,
    options?: CallOptions,
  ): Promise<T[]> {
    return this.#run(this.#parse(script), parameters, options);
  }

  async runAll(
    script: string,
    parameters?: QueryParameters,
    options?: CallOptions,
  ): Promise<(Row[] | string[])[]> {
    return await this.#collect(this.#parse(script), parameters, options, false) as Row[][];
  }

  query<T = Row>(strings: TemplateStringsArray, ...values: unknown[]): Promise<T[]> {
    const script = strings.raw.reduce((text, part, i) => `${text}$${i} ${part}`).replaceAll(
      "\\`",
      "`",
    );
    return this.run(script, Object.fromEntries(values.map((value, i) => [i + 1, value])));
  }

  iterate<T = Row>(
    script: string,
    parameters?: QueryParameters,
    options?: CallOptions,
  ): AsyncIterableIterator<T> {
    return this.#iterate<T>(() => this.#parse(script), parameters, options);
  }

  prepare<T = Row>(script: string): PreparedQuery<T> {
    const query = this.#parse(script);
    return {
      run: (parameters, options) => this.#run(query, parameters, options),
      iterate: (parameters, options) => this.#iterate(() => query, parameters, options),
    };
  }

  async insert(struct: string, rows: GivenRows, { signal }: CallOptions = {}): Promise<number> {
    await using insertion = new Insertion(this.connection, struct, rows);
    const count = await this.load(insertion, signal);
    this.connection.log.write({ command: "insert", struct, rows: count });
    return count;
  }

  async export(text: string, path: string, options: ExportOptions = {}): Promise<number> {
    const [{ script }, parameters] = [
      this.#parse(text),
      taken(options.parameters ?? NO_PARAMETERS),
    ];
    const { exportResult } = await import("./files/export.ts");
    const run = (): AsyncIterable<Result> => this.results(script, parameters, options.signal);
    return await exportResult(script, run, path, this.connection, options);
  }

  #parse(text: string): ParsedQuery {
    let query = this.#parsed.get(text);
    if (query !== undefined) return query;
    query = new ParsedQuery(this.connection.parse(text));
    if (this.#parsed.size === PARSED_SCRIPTS) this.#parsed.clear();
    if (text.length <= PARSED_CHARACTERS) this.#parsed.set(text, query);
    return query;
  }

  #run<T>(query: ParsedQuery, parameters = NO_PARAMETERS, options?: CallOptions): Promise<T[]> {
    const rows = options?.signal?.aborted ? undefined : this.tryBriefly(query, parameters);
    if (rows !== undefined) return Promise.resolve(rows as T[]);
    return this.#collect(query, parameters, options, true).then((results) =>
      (results[0] ?? []) as T[]
    );
  }

  async #collect(
    query: ParsedQuery,
    parameters = NO_PARAMETERS,
    options: CallOptions | undefined,
    lastOnly: boolean,
  ): Promise<Cell[][]> {
    const results = this.results(query.script, taken(parameters), options?.signal);
    return await collect(query.script, results, lastOnly);
  }

  #iterate<T>(
    parse: () => ParsedQuery,
    parameters = NO_PARAMETERS,
    { signal }: CallOptions = {},
  ): AsyncIterableIterator<T> {
    return rowIterator<T>(() => {
      const { script } = parse();
      const results = this.results(script, taken(parameters), signal);
      return { results, isOneStatement: script.statements.length === 1 };
    }, signal);
  }
}

/** The results of a script as objects, or only its last. */
export async function collect(
  script: Script,
  given: AsyncIterable<Result>,
  lastOnly: boolean,
): Promise<Cell[][]> {
  const last = script.statements.findLast(({ kind }) => kind === "chain");
  const results: Cell[][] = [];
  let cells = 0;
  for await (
    const { rows, statement } of given
  ) {
    if (lastOnly && statement !== last) continue;
    const make = objectMaker(rows);
    const parts: Cell[][] = [];
    for await (const batch of rows.batches) {
      cells += rows.bare ? 0 : cellCount(batch);
      if (cells > LIMITS.resultCells) throw tooLarge();
      parts.push(make(batch));
    }
    results.push(parts.length === 1 ? parts[0]! : parts.flat());
  }
  return results;
}

function tooLarge(): ZiqError {
  const reason = `this result has more than the limit of ${
    counted(LIMITS.resultCells, "value")
  } for one array`;
  return new ZiqError("limit", reason, { hint: "read it with iterate(), or give it a limit" });
}
