// Starts a server on loopback, and keeps connections to it busy.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import process from "node:process";

export const HOST = "127.0.0.1";
const TOKEN = randomUUID();
const MOST_REQUESTS = 20_000_000;

export interface Server extends AsyncDisposable {
  readonly port: number;
  readonly pid: number;
}

export async function start(words: string[], env: Record<string, string> = {}): Promise<Server> {
  const child = spawn(words[0]!, words.slice(1), {
    env: { ...process.env, ...env, ZIQ_TOKEN: TOKEN },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const [line] = await Promise.race([once(child.stdout, "data"), exited]);
  const port = Number(/:(\d+)\s/.exec(String(line))?.[1]);
  if (!(port > 0)) throw new Error(`${words.join(" ")} did not start`);
  return {
    port,
    pid: child.pid!,
    [Symbol.asyncDispose]: async () => void await (child.kill(), exited),
  };
}

export function request(query: string, params: object): Uint8Array {
  const body = JSON.stringify({ query, params });
  return new TextEncoder().encode(
    `POST /query HTTP/1.1\r\nHost: ${HOST}\r\nAuthorization: Bearer ${TOKEN}\r\n` +
      `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
  );
}

/** A process's time on the processor so far; NaN where there is no /proc. */
function cpuMicros(pid: number): number {
  if (!existsSync(`/proc/${pid}/stat`)) return NaN;
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1]!.split(" ");
  return (Number(fields[11]) + Number(fields[12])) * 10_000;
}

export interface Load {
  readonly answered: number;
  readonly errors: number;
  readonly perSecond: number;
  /** The server's own cost, which does not depend on how fast this generator is. */
  readonly cpuMicrosEach: number;
}

/** Keeps one request in flight on each connection. A good answer holds the text `expected`. */
export async function load(
  server: Server,
  { seconds, connections }: { seconds: number; connections: number },
  next: (n: number) => Uint8Array,
  expected: string,
): Promise<Load> {
  let [sent, answered, errors] = [0, 0, 0];
  const [started, cpuBefore] = [performance.now(), cpuMicros(server.pid)];
  const converse = (): Promise<unknown> => {
    const socket = connect({ host: HOST, port: server.port, noDelay: true }).setEncoding("latin1");
    let [text, isWaiting] = ["", false];
    const send = (): void => {
      isWaiting = sent < MOST_REQUESTS && performance.now() - started < seconds * 1000;
      if (isWaiting) socket.write(next(sent++));
      else socket.destroy();
    };
    socket.setTimeout(60_000, () => socket.destroy()).on("connect", send).on(
      "error",
      () => errors++,
    );
    socket.on("data", (part: string) => {
      text += part;
      // Every answer here is one JSON object that ends so.
      if (!text.endsWith("]]}") && !text.endsWith("}}")) return;
      if (text.startsWith("HTTP/1.1 200") && text.includes(expected)) answered++;
      else errors++;
      text = "";
      send();
    });
    return new Promise((done) => socket.on("close", () => done(errors += Number(isWaiting))));
  };
  await Promise.all(Array.from({ length: connections }, converse));
  const perSecond = answered / (performance.now() - started) * 1000;
  return {
    answered,
    errors,
    perSecond,
    cpuMicrosEach: (cpuMicros(server.pid) - cpuBefore) / answered,
  };
}
