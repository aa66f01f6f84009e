import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { openDatabase } from "../../mod.ts";
import { scratch, startZiq } from "../support/cli.ts";

export const TOKEN = "write-secret";
export const READ_TOKEN = "read-secret";

export const SCHEMA = `User (
  name: str @unique, age: int, score: float, admin: bool, born: date, wakes: time, seen: datetime,
  items: []int, best: User, friends: []User,
)`;

/** A scratch folder whose `db` is a database. */
export async function database(schema = SCHEMA, fill?: (db) => Promise<unknown>) {
  const folder = scratch();
  await using db = await openDatabase(folder.path("db"), { schema });
  await fill?.(db);
  return { ...folder, db: folder.path("db") };
}

/** Starts the real server on a free port of loopback; `await using` stops it. */
export async function startServer(
  args: string[],
  env: Record<string, string> = { ZIQ_TOKEN: TOKEN, ZIQ_READ_TOKEN: READ_TOKEN },
) {
  const child = startZiq(["serve", "--port", "0", "--stop-with-stdin", ...args], { env });
  const output = { stdout: "", stderr: "" };
  const exited = once(child, "close").then(([status]) => status);
  child.stderr.on("data", (chunk) => output.stderr += chunk);
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on("data", (chunk) => resolve(/http\S+/.exec(output.stdout += chunk)![0]));
    exited.then(() => reject(new Error(`the server ended: ${output.stderr}`)));
  });

  async function send(path: string, { token = TOKEN, ...init }: Record<string, unknown> = {}) {
    const headers = { ...token && { authorization: `Bearer ${token}` }, ...init.headers as object };
    const response = await fetch(url + path, { ...init, headers });
    const text = await response.text();
    const isJson = response.headers.get("content-type") === "application/json";
    return {
      status: response.status,
      headers: response.headers,
      text,
      get json() {
        return isJson ? JSON.parse(text) : undefined;
      },
    };
  }

  return {
    url,
    child,
    output,
    exited,
    send,
    query: (query: string, more: object = {}, init: object = {}) =>
      send("/query", { method: "POST", body: JSON.stringify({ query, ...more }), ...init }),
    /** The response to a request with headers that fetch would not send, before its body is read. */
    async raw(path: string, headers: Record<string, string>, body?: string) {
      const method = body === undefined ? "GET" : "POST";
      const options = {
        method,
        agent: false,
        headers: { authorization: `Bearer ${TOKEN}`, ...headers },
      };
      return (await once(httpRequest(url + path, options).end(body), "response"))[0];
    },
    /** Opens the event stream. `next` gives each event's name and data. */
    async events() {
      const response = await fetch(`${url}/events`, {
        headers: { authorization: `Bearer ${TOKEN}` },
      });
      const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
      let text = "";
      return {
        async next() {
          for (;;) {
            const match = /event: (\w+)\ndata: (.*)\n\n/.exec(text);
            if (match !== null) {
              text = text.slice(match.index + match[0].length);
              return [match[1], JSON.parse(match[2])];
            }
            const { done, value } = await reader.read();
            if (done) return undefined;
            text += value;
          }
        },
        [Symbol.asyncDispose]: () => reader.cancel(),
      };
    },
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}

/** Waits until a check passes. */
export async function until(check: () => unknown) {
  for (let tries = 0; !await check(); tries++) {
    if (tries === 2000) throw new Error(`this never came true: ${check}`);
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
}
