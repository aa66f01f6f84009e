// POST /query.
import type { Hash } from "node:crypto";
import { encodeRows } from "../../../lib/codecs/write/mod.ts";
import type { Source } from "../../../lib/columns/source.ts";
import { firstRows } from "../../../lib/columns/copy/first_rows.ts";
import type { Connection } from "../../../lib/database/connection.ts";
import { scriptResults } from "../../../lib/database/script_results.ts";
import { Pace } from "../../../lib/engine/pace.ts";
import type { Result } from "../../../lib/engine/statement/session.ts";
import type { Diagnostic } from "../../../lib/text/diagnostic.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { onAbort } from "../../../lib/threads/abort.ts";
import { bindChain } from "../../../lib/ziql/bind/binder.ts";
import { parseScript } from "../../../lib/ziql/syntax/query_parser.ts";
import { type Query, stepsOf } from "../../../lib/ziql/syntax/tree.ts";
import { fileChunks } from "../../../lib/packaged/mod.ts";
import type { Activity } from "../monitoring/activity.ts";
import { BriefReads } from "./brief_reads.ts";
import { Prepared, PreparedScripts } from "./prepared.ts";
import { MEDIA_TYPES, parseQueryRequest, type QueryRequest, readBody } from "./request.ts";
import { dataHeaders, errorResponse, JSON_INIT, Refusal } from "../responses.ts";
import { rowTypeJson } from "./result_types.ts";
import { Spool } from "./spool.ts";
import type { StoreShelf } from "../stores/shelf.ts";
import type { Access } from "../access/tokens.ts";

export interface QueryLimits {
  readonly bodyBytes: number;
  readonly resultBytes: number;
  readonly seconds: number;
}

/** For a watched query: the source to read, and what takes in the answer's bytes. */
interface Watching {
  readonly source: Source;
  readonly hash: Hash;
}

const NOTE_KEYS = ["message", "hint", "line", "column"];

/** Stops work when its time is up or its caller has gone. */
class Deadline extends AbortController implements Disposable {
  readonly #timer: ReturnType<typeof setTimeout>;
  readonly #listening: Disposable;

  constructor(seconds: number, caller: AbortSignal) {
    super();
    this.#timer = setTimeout(() => {
      const hint = "the statement that was running is undone; --timeout sets the limit";
      this.abort(
        new Refusal(504, "cancelled", `the query was stopped after ${seconds} s`, { hint }),
      );
    }, Math.min(seconds * 1000, 2 ** 31 - 1));
    this.#listening = onAbort(caller, () => this.abort());
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    this.#listening[Symbol.dispose]();
  }
}

/** The names that a query starts from: its struct, or with none the sets among its members. */
function startsOf(query: Query): string[] {
  if (query.kind !== "grab" || query.struct !== undefined) return [query.struct!.text];
  return (query.clauses.members ?? []).flatMap((member) =>
    member.kind === "one" && member.value.kind === "path" &&
      stepsOf(member.value)?.[0]?.name?.text || []
  );
}

export class QueryRoute {
  readonly #connection: Connection;
  readonly #shelf: StoreShelf;
  readonly #activity: Activity;
  readonly #limits: QueryLimits;
  readonly #scripts: PreparedScripts;
  readonly #briefReads: BriefReads;

  constructor(
    parts: { connection: Connection; shelf: StoreShelf; activity: Activity; limits: QueryLimits },
  ) {
    this.#connection = parts.connection;
    this.#shelf = parts.shelf;
    this.#activity = parts.activity;
    this.#limits = parts.limits;
    this.#scripts = new PreparedScripts(parts.connection);
    this.#briefReads = new BriefReads(parts.connection.source, parts.limits);
  }

  async answer(request: Request, access: Access): Promise<Response> {
    let started: number | undefined;
    try {
      const bytes = await readBody(request, this.#limits.bodyBytes);
      started = performance.now();
      const asked = parseQueryRequest(bytes);
      if (asked.checkOnly) return await this.#check(asked, request.signal).catch(errorResponse);
      const prepared = this.prepare(asked.query);
      if (prepared.writes && (access === "read" || asked.readOnly)) {
        throw new Refusal(403, "invalid", "this script writes, and the access is read-only");
      }
      const found = await this.#briefReads.answer(prepared, asked);
      const response = found !== undefined
        ? new Response(found, JSON_INIT)
        : await this.#run(prepared, asked, request.signal);
      const isFailure = found === undefined && !response.ok;
      this.#activity.record(isFailure ? "error" : prepared.writes ? "write" : "read", started);
      return response;
    } catch (error) {
      this.#activity.record("error", started ?? performance.now());
      const isCutOff = started === undefined && !(error instanceof ZiqError);
      return errorResponse(isCutOff ? new ZiqError("invalid", "the request was cut off") : error);
    }
  }

  prepare(text: string): Prepared {
    return this.#scripts.prepare(text);
  }

  /** One run of a watched query, which has the limits of any other and is counted like one. */
  async runAgain(
    prepared: Prepared,
    asked: QueryRequest,
    caller: AbortSignal,
    watching: Watching,
  ): Promise<Response> {
    const started = performance.now();
    const response = await this.#run(prepared, asked, caller, watching);
    this.#activity.record(response.ok ? "read" : "error", started);
    return response;
  }

  /** An editor asks this at every pause in typing, so it is neither logged nor counted. */
  async #check({ query, params }: QueryRequest, caller: AbortSignal): Promise<Response> {
    const prepared = new Prepared(parseScript(query));
    const schema = (await this.sourceFor(prepared, params, caller)).peek((view) => view.schema);
    for (const chain of prepared.chains) {
      bindChain(schema, prepared.script.source, chain, params, 0);
    }
    return new Response('{"results":[]}', JSON_INIT);
  }

  async #run(
    prepared: Prepared,
    asked: QueryRequest,
    caller: AbortSignal,
    watching?: Watching,
  ): Promise<Response> {
    using deadline = new Deadline(this.#limits.seconds, caller);
    using spool = new Spool(this.#limits.resultBytes, watching?.hash);
    const { signal } = deadline;
    const { params: parameters, format } = asked;
    const types: string[] = [];
    const notes: Diagnostic[] = [];
    this.#activity.running++;
    try {
      const source = watching?.source ?? await this.sourceFor(prepared, parameters, signal);
      const { script } = prepared;
      const results = scriptResults(this.#connection, script, { parameters, signal }, source);
      if (format === undefined) spool.text('{"results":[');
      for await (const result of results) {
        if (format === undefined && types.length > 0) spool.text(",");
        types.push(rowTypeJson(result.rows.fields, result.rows.bare));
        notes.push(...result.notes);
        if (format !== undefined && result.statement !== prepared.chains.at(-1)) continue;
        await this.#write(result, asked, spool);
      }
      if (format !== undefined) {
        return new Response(spool.body(), { headers: dataHeaders(MEDIA_TYPES[format]) });
      }
      spool.text(asked.types ? `],"types":[${types.join()}]` : "]");
      spool.text(asked.notes ? `,"notes":${JSON.stringify(notes, NOTE_KEYS)}}` : "}");
      return new Response(spool.body(), JSON_INIT);
    } catch (error) {
      return errorResponse(error, types.length);
    } finally {
      this.#activity.running--;
    }
  }

  async #write(result: Result, { format, limit }: QueryRequest, spool: Spool): Promise<void> {
    const rows = limit === undefined ? result.rows : firstRows(result.rows, limit);
    const chunks = format === undefined
      ? encodeRows(rows, "json")
      : await fileChunks(rows, format, {});
    // Rows that are in memory already come with no pause of the engine's.
    const pace = new Pace();
    for await (const chunk of chunks) {
      const endsList = format === undefined && chunk.at(-1) === 0x0a;
      spool.append(endsList ? chunk.subarray(0, -1) : chunk);
      await pace.step();
    }
  }

  /** The datastor files, if the script names one of them; otherwise the database. */
  sourceFor(
    { chains, script }: Prepared,
    parameters: QueryRequest["params"],
    signal: AbortSignal,
  ): Source | Promise<Source> {
    if (this.#shelf.isEmpty) return this.#connection.source;
    const names = chains.flatMap(({ steps }) => {
      const variables = new Set(steps.map(({ variable }) => variable?.text));
      return steps.flatMap(({ query }) => startsOf(query)).filter((name) => !variables.has(name));
    });
    return this.#shelf.sourceOf(names, { script, parameters }, signal) ?? this.#connection.source;
  }
}
