import { createPrivateKey, X509Certificate } from "node:crypto";
import { existsSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Connection, IN_MEMORY, openConnection } from "../../lib/database/connection.ts";
import { readText } from "../../lib/files/read.ts";
import { isDirectory, isFile, walkFiles } from "../../lib/files/walk.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { LIMITS } from "../../lib/text/limits.ts";
import { quoted } from "../../lib/text/printable.ts";
import { UsageError } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { databasePath, openChosen } from "./database/open_database.ts";
import { createApp } from "../server/app.ts";
import { Gate, hostName } from "../server/access/gate.ts";
import { listen, type ListenOptions } from "../server/listen.ts";
import type { QueryLimits } from "../server/query/route.ts";
import { type FoundFile, StoreShelf } from "../server/stores/shelf.ts";
import { readSize } from "../settings/setting_table.ts";
import { settings } from "../settings/settings.ts";
import { print, report } from "../output/terminal.ts";
import { givenSources } from "../arguments/zig_types.ts";
import { chooseGrants } from "./serve_tokens.ts";
import { isDatastorFile } from "../../lib/datastor/inspect/recognise.ts";

const DEFAULT_PORT = 7440;
/** Past a script's own time, how long its client has to read the answer once the server stops. */
const GRACE_SECONDS = 10;
const NOT_DATA = /^(?:\..*|zig-cache|zig-out|zig-pkg|node_modules)$/;

/** A size, written as that of the cache is. */
function sizeOf(invocation: Invocation, flag: string, usual: string): number {
  const text = invocation.text(flag) ?? usual;
  const bytes = readSize(text) ?? 0;
  if (bytes > 0) return bytes;
  throw new UsageError(`--${flag} takes a size such as ${usual}, not ${quoted(text)}`);
}

function limitsOf(invocation: Invocation): QueryLimits {
  const text = invocation.text("timeout") ?? "30";
  if (!/^\d*\.?\d+$/.test(text) || Number(text) === 0) {
    throw new UsageError(`--timeout takes a number of seconds above 0, not ${quoted(text)}`);
  }
  return {
    seconds: Number(text),
    bodyBytes: Math.min(sizeOf(invocation, "max-body", "8MB"), LIMITS.sourceBytes),
    resultBytes: sizeOf(invocation, "max-result", "4GB"),
  };
}

function readPem<T>(path: string, what: string, parse: (text: string) => T): [string, T] {
  const text = readText(path);
  try {
    return [text, parse(text)];
  } catch (cause) {
    throw new ZiqError("invalid", `this is not ${what} in PEM form`, { path, cause });
  }
}

function tlsOf(invocation: Invocation): ListenOptions["tls"] {
  const [certPath, keyPath] = [invocation.text("cert"), invocation.text("key")];
  if (certPath === undefined && keyPath === undefined) return undefined;
  if (certPath === undefined || keyPath === undefined) {
    throw new UsageError("--cert and --key go together");
  }
  const [cert, certificate] = readPem(certPath, "a certificate", (pem) => new X509Certificate(pem));
  const [key, privateKey] = readPem(keyPath, "an unencrypted private key", createPrivateKey);
  if (certificate.checkPrivateKey(privateKey)) return { cert, key };
  throw new ZiqError("invalid", `this is not the key of ${certPath}`, { path: keyPath });
}

function addressOf(invocation: Invocation): { host: string; port: number } {
  const port = invocation.count("port") ?? DEFAULT_PORT;
  if (port > 65_535) throw new UsageError(`--port takes a number up to 65535, not ${port}`);
  const host = (invocation.text("host") ?? "127.0.0.1").replace(/^\[(.*)\]$/, "$1");
  if (host === "") throw new UsageError("--host takes an address or a name");
  return { host, port };
}

function allowedNames(invocation: Invocation): readonly string[] {
  const names = invocation.list("allow-host");
  const wrong = names.find((name) => /[/*]/.test(name) || hostName(name) === undefined);
  if (wrong === undefined) return names;
  throw new UsageError(`--allow-host takes a host name alone, not ${quoted(wrong)}`);
}

function isReadableStore(path: string): boolean {
  try {
    return isDatastorFile(path);
  } catch (error) {
    if (error instanceof ZiqError) return false;
    throw error;
  }
}

function storesAt(path: string): FoundFile[] {
  if (!isDirectory(path)) return isFile(path) ? [{ path, file: basename(path) }] : [];
  return [...walkFiles(path, (name) => !NOT_DATA.test(name))]
    .filter((found) => !/^\.|\.db-(?:wal|shm)$/.test(basename(found)) && isReadableStore(found))
    .map((found) => ({ path: found, file: relative(path, found).replaceAll("\\", "/") }));
}

function checkPath(path: string): void {
  if (!existsSync(path)) throw new ZiqError("not-found", "no such file or directory", { path });
  if (storesAt(path).length > 0) return;
  if (isDirectory(join(path, "DATA"))) {
    throw new UsageError(`${quoted(path)} is a database, not datastor files`, "name it with --db");
  }
  report({ severity: "warning", message: "there is no datastor file here yet", path });
}

async function connect(invocation: Invocation): Promise<Connection> {
  const chosen = settings(invocation);
  if (!chosen.db && invocation.operands.length > 0) {
    return openConnection(IN_MEMORY, { memoryBytes: chosen.memoryBytes });
  }
  if (!invocation.has("read-only")) return openChosen(invocation);
  const connection = await openConnection(databasePath(invocation), { ...chosen, readOnly: true });
  connection.warnings.forEach(report);
  return connection;
}

/** Resolves at the next SIGTERM or SIGINT. */
function nextSignal(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, resolve);
  });
}

function endOfInput(): Promise<unknown> {
  return new Promise((resolve) => process.stdin.on("end", resolve).on("error", resolve).resume());
}

export async function serve(invocation: Invocation): Promise<void> {
  const [address, limits, tls] = [addressOf(invocation), limitsOf(invocation), tlsOf(invocation)];
  const { grants, made } = chooseGrants(invocation);
  const gate = new Gate(grants, [address.host, ...allowedNames(invocation)]);
  invocation.operands.forEach(checkPath);
  const sources = givenSources(invocation);
  using connection = await connect(invocation);
  const find = (): FoundFile[] => invocation.operands.flatMap(storesAt);
  const shelf = new StoreShelf(find, connection.source, sources);
  const app = createApp({ connection, shelf, gate, limits });

  const signalled = nextSignal();
  const stops = [signalled, ...invocation.has("stop-with-stdin") ? [endOfInput()] : []];
  const patience = Math.ceil(limits.seconds) + GRACE_SECONDS;
  const listener = listen({ ...address, tls, quietSeconds: patience * 2 }, app.respond);
  const signIn = made && `Token: ${made}\nViewer: ${listener.url}/#token=${made}\n`;
  print(`Listening on ${listener.url}\n${signIn ?? ""}`);
  if (tls === undefined && !/^(?:localhost|127(?:\.\d+){3}|::1)$/.test(address.host)) {
    const message = "other machines can connect, and tokens and data travel unencrypted";
    report({
      severity: "warning",
      message,
      hint: "give --cert and --key, or put a TLS proxy in front",
    });
  }

  await Promise.race(stops);
  app.close();
  const timeUp = sleep(Math.min(patience * 1000, 2 ** 31 - 1), undefined, { ref: false });
  await Promise.race([listener.stop(), signalled.then(nextSignal), timeUp]);
}
