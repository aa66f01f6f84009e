import type { Row } from "../database/objects.ts";
import type { CallOptions, Queries, QueryParameters } from "../database/queries.ts";
import { cancelled, type ErrorCode, type ErrorDetails, ZiqError } from "../text/error.ts";
import { quoted } from "../text/printable.ts";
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
  /** The schema's text. */
  schema(options?: CallOptions): Promise<string>;
}

interface WireError extends Pick<ErrorDetails, "hint" | "excerpt" | "kind" | "struct" | "members"> {
  readonly message: string;
  readonly code: ErrorCode;
  readonly line: number | null;
  readonly column: number | null;
}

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

  async #send<T>(path: string, init: RequestInit, read: (text: string) => T): Promise<T> {
    let response: Response, text: string;
    try {
      const request = { ...init, headers: this.#headers, redirect: "error" } as const;
      response = await this.#fetch(this.#base + path, request);
      text = await response.text();
    } catch (cause) {
      if (init.signal?.aborted) throw cancelled(init.signal);
      const hint = 'check that "ziq serve" is running there';
      throw new ZiqError("io", `no answer came from ${this.#base}`, { hint, cause });
    }
    try {
      if (response.ok) return read(text);
      const { message, code, line, column, hint, excerpt, kind, struct, members }: WireError =
        JSON.parse(text).error;
      const place = { line: line ?? undefined, column: column ?? undefined, excerpt };
      throw new ZiqError(code, message, { ...place, hint, kind, struct, members });
    } catch (cause) {
      if (cause instanceof ZiqError) throw cause;
      const reason = `${this.#base} did not answer as ziq does (status ${response.status})`;
      throw new ZiqError("io", reason, { cause });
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
