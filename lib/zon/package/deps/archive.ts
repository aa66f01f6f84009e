// Getting an archive, and telling its kind by Zig's rules, so that what passes here passes there.
import { Buffer } from "node:buffer";
import { readBytes } from "../../../files/read.ts";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { cancelled, ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { quoted } from "../../../text/printable.ts";
import type { Entry } from "../hash/streamed.ts";
import { parseUrl, shownUrl, unescaped } from "./url.ts";

export type ArchiveKind = "tar" | "tar.gz" | "tar.xz" | "tar.zst" | "zip";

export interface Archive {
  readonly kind: ArchiveKind;
  readonly bytes: Uint8Array;
  /** What messages call it. */
  readonly label: string;
}

export type ArchiveReader = (archive: Archive) => AsyncIterable<Entry>;

/** How long a server may send nothing. */
export const SILENCE_SECONDS = 60;

const KINDS: readonly { kind: ArchiveKind; name: RegExp; type: RegExp }[] = [
  { kind: "tar", name: /\.tar$/i, type: /^x-tar$/ },
  {
    kind: "tar.gz",
    name: /\.(?:tar\.gz|tgz)$/i,
    type: /^(?:gzip|x-gzip|tar\+gzip|x-tar-gz|x-gtar-compressed)$/,
  },
  { kind: "tar.xz", name: /\.(?:tar\.xz|txz)$/i, type: /^x-xz$/ },
  { kind: "tar.zst", name: /\.(?:tar\.zst|tzst)$/i, type: /^zstd$/ },
  { kind: "zip", name: /\.(?:zip|jar)$/i, type: /^(?:zip|x-zip-compressed|java-archive)$/ },
];

function kindByName(name: string, label: string): ArchiveKind {
  const found = KINDS.find((each) => each.name.test(name));
  if (found !== undefined) return found.kind;
  throw new ZiqError("invalid", `${quoted(name)} is not named as an archive that Zig takes`, {
    path: label,
    hint: "it takes .tar, .tar.gz, .tgz, .tar.xz, .txz, .tar.zst, .tzst, .zip and .jar",
  });
}

function kindOfResponse({ headers }: Response, url: URL, label: string): ArchiveKind {
  const type = headers.get("content-type") ?? "";
  const subtype = /^application\/([^;]*)/.exec(type.toLowerCase())?.[1] ?? "";
  const found = KINDS.find((each) => each.type.test(subtype));
  if (found !== undefined) return found.kind;
  if (subtype !== "octet-stream" && subtype !== "x-compressed") {
    const reason = `Zig does not take an archive whose Content-Type is ${quoted(type)}`;
    const hint = `for a git repository, write git+${label}`;
    throw new ZiqError("invalid", reason, { path: label, hint });
  }
  const disposition = headers.get("content-disposition");
  const offered = /attachment;.*?filename\*?="?([^;"]*)/i.exec(disposition ?? "")?.[1];
  return kindByName(offered ?? disposition ?? unescaped(url.pathname), label);
}

export function archiveOnDisk(path: string): Archive {
  const bytes = readBytes(path, LIMITS.archiveBytes);
  return { kind: kindByName(path, path), bytes, label: path };
}

function checkLength(length: number, label: string): void {
  if (length <= LIMITS.archiveBytes) return;
  const reason = `the download is larger than the limit of ${LIMITS.archiveBytes / 2 ** 20} MiB`;
  throw new ZiqError("limit", reason, { path: label });
}

/** `fetch` takes a name and password only as a header. */
function request(url: URL, signal: AbortSignal): Promise<Response> {
  const login = `${unescaped(url.username)}:${unescaped(url.password)}`;
  const headers = new Headers();
  if (login !== ":") headers.set("authorization", `Basic ${Buffer.from(login).toString("base64")}`);
  return fetch(url.origin + url.pathname + url.search, { headers, signal });
}

export async function download(
  address: string,
  signal: AbortSignal | undefined,
  onProgress: () => void,
): Promise<Archive> {
  const [url, label] = [parseUrl(address), shownUrl(address)];
  const stop = new AbortController();
  const giveUp = (): void => stop.abort(new Error(`nothing came for ${SILENCE_SECONDS} seconds`));
  let timer = setTimeout(giveUp, SILENCE_SECONDS * 1000);
  try {
    const response = await request(url, AbortSignal.any([stop.signal, signal ?? stop.signal]));
    if (response.status !== 200) {
      const reason = `cannot download: the server answered ${response.status}`;
      throw new ZiqError(response.status === 404 ? "not-found" : "io", reason, { path: label });
    }
    const kind = kindOfResponse(response, url, label);
    checkLength(Number(response.headers.get("content-length")) || 0, label);
    const body = new ByteBuffer();
    for await (const piece of response.body ?? []) {
      checkLength(body.length + piece.length, label);
      body.append(piece);
      clearTimeout(timer);
      timer = setTimeout(giveUp, SILENCE_SECONDS * 1000);
      onProgress();
    }
    return { kind, bytes: body.view(), label };
  } catch (cause) {
    if (signal?.aborted) throw cancelled(signal);
    if (cause instanceof ZiqError || !(cause instanceof Error)) throw cause;
    const { message } = cause.cause instanceof Error ? cause.cause : cause;
    throw new ZiqError("io", `cannot download: ${message}`, { path: label, cause });
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}
