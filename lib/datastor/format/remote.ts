// Stores at http(s) URLs: read by GET and saved by PUT.
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { bytesInMemory, type StoreBytes } from "./bytes.ts";

/** A remote store is held in memory whole. */
const MOST_BYTES = 2 ** 30;
const TIMEOUT_MS = 300_000;
/** A 503 says that the request was not carried out, so it is safe to send again. */
const TRIES = 5;
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 5000;

/** The server answered, and not with success. */
export class Refusal extends ZiqError {
  /** Whether asking again would get the same answer. */
  readonly isFinal: boolean;

  constructor(url: string, action: "read" | "save", status: number) {
    const reason = `cannot ${action}: the server answered ${status}`;
    super(status === 404 ? "not-found" : "io", reason, {
      path: urlName(url),
      hint: hintFor(action, status),
    });
    this.isFinal = status === 501 || (status < 500 && status !== 408 && status !== 429);
  }
}

function hintFor(action: "read" | "save", status: number): string | undefined {
  if (status === 503) return `it was busy ${TRIES} times in a row; try again later`;
  if (status !== 403) return undefined;
  const signed = "a presigned link works for one method, and until it expires";
  return action === "save"
    ? signed
    : `${signed}; S3 also answers 403 for a key that does not exist, unless the signer has ` +
      "s3:ListBucket, so grant that or create the store first";
}

export function isUrl(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

/** A URL without its query or password, which in a presigned link are secrets. */
export function urlName(url: string): string {
  return url.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//");
}

async function reaching<T>(url: string, action: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof ZiqError) throw error;
    // The runtime's own message would repeat the whole URL.
    const cause = !URL.canParse(url)
      ? "it is not a valid URL"
      : (error as Error).name === "TimeoutError"
      ? "the server took too long"
      : "the connection failed";
    throw new ZiqError("io", `cannot ${action}: ${cause}`, { path: urlName(url) });
  }
}

/** Waits longer after each try, by a random part so that rivals drift apart. */
export function backOff(tries: number, leastMs = 0): Promise<void> {
  const ms = Math.max(leastMs, FIRST_WAIT_MS * 2 ** (tries - 1) * (0.5 + Math.random()));
  return new Promise((resolve) => setTimeout(resolve, Math.min(ms, LONGEST_WAIT_MS)));
}

/** The body of a response that is not a success has been dropped. */
async function send(url: string, init: RequestInit): Promise<Response> {
  for (let tries = 1;; tries++) {
    const response = await fetch(url, { ...init, signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!response.ok) await response.body?.cancel();
    if (response.status !== 503 || tries === TRIES) return response;
    await backOff(tries, Number(response.headers.get("retry-after")) * 1000 || 0);
  }
}

function strongTag(response: Response): string | undefined {
  const tag = response.headers.get("etag");
  return tag === null || tag.startsWith("W/") ? undefined : tag;
}

export function download(
  url: string,
  headers?: Readonly<Record<string, string>>,
): Promise<StoreBytes> {
  return reaching(url, "read", async () => {
    const response = await send(url, { headers });
    if (!response.ok) throw new Refusal(url, "read", response.status);
    const content = new ByteBuffer();
    for await (const chunk of response.body ?? []) {
      if (content.length + chunk.length > MOST_BYTES) {
        const reason = `the store is larger than the limit of ${
          MOST_BYTES / 2 ** 20
        } MiB for a URL`;
        throw new ZiqError("limit", reason, { path: urlName(url), hint: "download it first" });
      }
      content.append(chunk);
    }
    return bytesInMemory(urlName(url), content.view(), strongTag(response));
  });
}

/**
 * Replaces a remote store and returns its new tag. With a `version` the store must still have that
 * tag, and with null it must not exist.
 */
export function upload(
  url: string,
  content: Uint8Array,
  version: string | null | undefined,
  headers?: Readonly<Record<string, string>>,
): Promise<string | undefined> {
  const put = (condition?: Record<string, string>): Promise<Response> =>
    send(url, {
      method: "PUT",
      body: content as Uint8Array<ArrayBuffer>,
      headers: { ...condition, ...headers },
      // Some redirects turn a PUT into a GET, whose success would pass for a save.
      redirect: "manual",
    });
  return reaching(url, "save", async () => {
    let response = await put(
      version === null ? { "if-none-match": "*" } : version ? { "if-match": version } : {},
    );
    // Some servers have no conditional creation, and say so.
    if (version === null && response.status === 501) response = await put();
    const { status } = response;
    // S3 answers 409 while a rival's write is under way, and 404 if the store was deleted.
    if (status === 412 || status === 409 || (status === 404 && version)) {
      const change = version === null ? "been created" : "changed";
      throw new ZiqError("conflict", `the store has ${change} since it was read`, {
        path: urlName(url),
        hint: "nothing was written; read it again and repeat the change",
      });
    }
    if (!response.ok) throw new Refusal(url, "save", status);
    await response.body?.cancel();
    return strongTag(response);
  });
}
