import type { Row } from "../database/objects.ts";
import type { CallOptions, Queries, QueryParameters } from "../database/queries.ts";
import { cancelled, type ErrorCode, type ErrorDetails, ZiqError } from "../text/error.ts";
import { quoted } from "../text/printable.ts";
import { onAbort, pause } from "../threads/abort.ts";
import { stoppable } from "../threads/stoppable.ts";
import { LatestEvents } from "./event_stream.ts";
import { requestJson, resultsIn } from "./wire.ts";

/** Options of {@linkcode connect}. */
export interface ConnectOptions {
  /** The server's token. By default the one in the URL's `#token=`, as `ziq serve` prints it. */
  readonly token?: string;
  /** Stands in for the global `fetch`: to trust a private certificate, say. */
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

/** A database behind `ziq serve`. Values and errors are those of a local one. */
export interface RemoteDatabase extends Pick<Queries, "run" | "runAll" | "query"> {
  /**
   * Yields a query's result now, and again after each commit that changes it. If the connection
   * drops after the first result, it connects again until it succeeds or is stopped.
   */
  watch<T = Row>(
    script: string,
    parameters?: QueryParameters,
    options?: CallOptions,
  ): AsyncIterableIterator<T[]>;
  /** The schema's text. */
  schema(options?: CallOptions): Promise<string>;
}

interface WireError extends Pick<ErrorDetails, "hint" | "excerpt" | "kind" | "struct" | "members"> {
  readonly message: string;
  readonly code: ErrorCode;
  readonly line: number | null;
  readonly column: number | null;
}

/** The waits before a watch connects again, each twice the one before. */
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
/** What a server that is stopping answers, or a proxy that cannot reach it. */
const AWAY = [502, 503, 504];

class Remote implements RemoteDatabase {
  readonly #base: string;
  readonly #headers: Readonly<Record<string, string>>;
  readonly #fetch: NonNullable<ConnectOptions["fetch"]>;

  constructor(url: URL, options: ConnectOptions) {
    const token = options.token ?? new URLSearchParams(url.hash.slice(1)).get("token");
    if (token === null || !/^[ -~]+$/.test(token)) {
      const hint = "give the server's token, as in connect(url, { token })";
      throw new ZiqError("invalid", "the token is missing, or is not printable ASCII", { hint });
    }
    this.#base = url.origin + url.pathname.replace(/\/$/, "");
    this.#headers = { "authorization": `Bearer ${token}`, "content-type": "application/json" };
    this.#fetch = options.fetch ?? ((url, init) => fetch(url, init));
  }

  async run<T = Row>(
    script: string,
    parameters?: QueryParameters,
    options?: CallOptions,
  ): Promise<T[]> {
    return ((await this.runAll(script, parameters, options)).at(-1) ?? []) as T[];
  }

  async runAll(
    script: string,
    parameters: QueryParameters = {},
    { signal }: CallOptions = {},
  ): Promise<(Row[] | string[])[]> {
    const init = { method: "POST", body: requestJson(script, parameters), signal };
    return await this.#send("/query", init, resultsIn) as Row[][];
  }

  query<T = Row>(strings: TemplateStringsArray, ...values: unknown[]): Promise<T[]> {
    const script = strings.raw.map((part, i) => i === 0 ? part : `$${i} ${part}`).join("");
    const parameters = Object.fromEntries(values.map((value, i) => [i + 1, value]));
    return this.run(script.replaceAll("\\`", "`"), parameters);
  }

  schema({ signal }: CallOptions = {}): Promise<string> {
    return this.#send("/schema", { signal }, (text) => JSON.parse(text).text);
  }

  watch<T = Row>(
    script: string,
    parameters: QueryParameters = {},
    { signal }: CallOptions = {},
  ): AsyncIterableIterator<T[]> {
    return stoppable((signal) => this.#watch<T>(requestJson(script, parameters), signal), signal);
  }

  async *#watch<T>(body: string, signal: AbortSignal): AsyncGenerator<T[], void> {
    let latest: string | undefined;
    for (let pauseMs = FIRST_PAUSE_MS;; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      using events = await this.#listen(body, signal, latest !== undefined);
      using _listening = onAbort(signal, () => events?.[Symbol.dispose]());
      for (let event; (event = await events?.next()) !== undefined && !signal.aborted;) {
        if (event.name === "error") throw this.#failure(event.data, 200);
        if (event.name !== "result") continue;
        pauseMs = FIRST_PAUSE_MS;
        if (event.data !== latest) yield resultsIn(latest = event.data).at(-1) as T[];
      }
      if (latest === undefined) throw this.#unanswered(signal);
      // Clients that lost the server together should not all come back at once.
      await pause(pauseMs * (1 + Math.random()) / 2, signal);
    }
  }

  /** Undefined if the server is away for now, and `mayWait` allows that. */
  async #listen(
    body: string,
    signal: AbortSignal,
    mayWait: boolean,
  ): Promise<LatestEvents | undefined> {
    let response: Response, text: string;
    try {
      response = await this.#request("/watch", { method: "POST", body, signal });
      const type = response.headers.get("content-type");
      if (response.ok && type?.startsWith("text/event-stream")) {
        return new LatestEvents(response.body!);
      }
      text = await response.text();
    } catch (cause) {
      if (mayWait) return undefined;
      throw this.#unanswered(signal, cause);
    }
    const failure = this.#failure(text, response.status);
    if (mayWait && AWAY.includes(response.status) && failure.code !== "cancelled") return undefined;
    throw failure;
  }

  #request(path: string, init: RequestInit): Promise<Response> {
    return this.#fetch(this.#base + path, { ...init, headers: this.#headers, redirect: "error" });
  }

  async #send<T>(path: string, init: RequestInit, read: (text: string) => T): Promise<T> {
    let response: Response, text: string;
    try {
      response = await this.#request(path, init);
      text = await response.text();
    } catch (cause) {
      throw this.#unanswered(init.signal, cause);
    }
    if (!response.ok) throw this.#failure(text, response.status);
    try {
      return read(text);
    } catch (cause) {
      throw cause instanceof ZiqError ? cause : this.#foreign(response.status, cause);
    }
  }

  #unanswered(signal: RequestInit["signal"], cause?: unknown): Error {
    if (signal?.aborted) return cancelled(signal);
    const hint = 'check that "ziq serve" is running there';
    return new ZiqError("io", `no answer came from ${this.#base}`, { hint, cause });
  }

  #foreign(status: number, cause: unknown): ZiqError {
    const reason = `${this.#base} did not answer as ziq does (status ${status})`;
    return new ZiqError("io", reason, { cause });
  }

  #failure(text: string, status: number): ZiqError {
    try {
      const error: WireError = JSON.parse(text).error;
      const { message, code, line, column, hint, excerpt, kind, struct, members } = error;
      const place = { line: line ?? undefined, column: column ?? undefined, excerpt };
      return new ZiqError(code, message, { ...place, hint, kind, struct, members });
    } catch (cause) {
      return this.#foreign(status, cause);
    }
  }
}

/**
 * A database that `ziq serve` holds. Nothing is sent until the first call, and there is nothing to
 * close. A transaction is one script, from `BEGIN` to `COMMIT`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { connect, type ConnectOptions, type RemoteDatabase } from "./mod.ts";
 *
 * // This stands in for a running server; leave `fetch` out to reach a real one.
 * const answer = { results: [[{ name: "Ann" }]], types: [{ name: "str" }] };
 * const fetch = () => Promise.resolve(Response.json(answer));
 *
 * const options: ConnectOptions = { token: "secret", fetch };
 * const db: RemoteDatabase = connect("http://127.0.0.1:7440", options);
 * assert.deepEqual(await db.run("GRAB User [name] {age > $age}", { age: 40 }), [{ name: "Ann" }]);
 * ```
 */
export function connect(url: string | URL, options: ConnectOptions = {}): RemoteDatabase {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.protocol === "http:" || parsed?.protocol === "https:") {
    return new Remote(parsed, options);
  }
  throw new ZiqError(
    "invalid",
    `${quoted(String(url).replace(/#.*/, ""))} is not an http or https URL`,
    {
      hint: "a directory is opened with openDatabase",
    },
  );
}
