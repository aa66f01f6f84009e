// The one place that knows which runtime's HTTP server is in use.
import { systemCode } from "../../lib/files/failure.ts";
import { ZiqError } from "../../lib/text/error.ts";

export interface ListenOptions {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  /** PEM text. */
  readonly tls?: { readonly cert: string; readonly key: string };
  /** How long a connection may have to stay silent, waiting for its answer. */
  readonly quietSeconds: number;
}

/** What the runtime passes beside a request. Only `peerAddress` looks inside. */
export type Peer = object;
export type Responder = (request: Request, peer: Peer) => Response | Promise<Response>;

export interface Listener {
  readonly url: string;
  /** Takes no more connections, and resolves once the open requests are answered. */
  stop(): Promise<void>;
}

interface BunServer {
  readonly port: number;
  requestIP(request: Request): { address: string } | null;
  stop(): Promise<void>;
}

const { Bun } = globalThis as { Bun?: { serve(options: object): BunServer } };
const LONGEST_BUN_IDLE_SECONDS = 255;

export function peerAddress(request: Request, peer: Peer): string {
  return Bun === undefined
    ? (peer as Deno.ServeHandlerInfo<Deno.NetAddr>).remoteAddr.hostname
    : (peer as BunServer).requestIP(request)?.address ?? "";
}

function start(
  { host: hostname, port, tls, quietSeconds }: ListenOptions,
  respond: Responder,
): [port: number, stop: () => Promise<void>] {
  if (Bun === undefined) {
    const server = Deno.serve({ hostname, port, ...tls, onListen() {} }, respond);
    return [server.addr.port, () => server.shutdown()];
  }
  const server = Bun.serve({
    hostname,
    port,
    tls,
    development: false,
    // Leaving development mode would otherwise let two servers share a port unnoticed.
    reusePort: false,
    idleTimeout: quietSeconds > LONGEST_BUN_IDLE_SECONDS ? 0 : quietSeconds,
    // The routes apply the limit, so that the refusal is the same on both runtimes.
    maxRequestBodySize: Number.MAX_SAFE_INTEGER,
    fetch: respond,
  });
  return [server.port, () => server.stop()];
}

export function listen(options: ListenOptions, respond: Responder): Listener {
  const host = options.host.includes(":") ? `[${options.host}]` : options.host;
  try {
    const [port, stop] = start(options, respond);
    return { url: `${options.tls ? "https" : "http"}://${host}:${port}`, stop };
  } catch (cause) {
    const isTaken = systemCode(cause) === "EADDRINUSE" || (cause as Error).name === "AddrInUse";
    const reason = isTaken
      ? "the address is in use or not this machine's"
      : (cause as Error).message;
    throw new ZiqError("io", `cannot listen on ${host}:${options.port}: ${reason}`, {
      hint: "choose another with --host and --port; --port 0 takes any free port",
      cause,
    });
  }
}
