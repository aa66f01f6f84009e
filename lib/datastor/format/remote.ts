// Stores at http(s) URLs: read by GET and saved by PUT.
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { bytesInMemory, type StoreBytes } from "./bytes.ts";

/** A remote store is held in memory whole. */
const MOST_BYTES = 2 ** 30;
const TIMEOUT_MS = 300_000;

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

async function refusal(url: string, action: string, response: Response): Promise<ZiqError> {
  await response.body?.cancel();
  const { status } = response;
  const path = urlName(url);
  if (status === 412) {
    return new ZiqError("conflict", "the store has changed since it was read", { path });
  }
  const hint = status === 403
    ? "a presigned link works for one method, and until it expires"
    : undefined;
  const code = status === 404 ? "not-found" : "io";
  return new ZiqError(code, `cannot ${action}: the server answered ${status}`, { path, hint });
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
    const response = await fetch(url, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!response.ok) throw await refusal(url, "read", response);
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

/** Replaces a remote store, only if it still has the tag `version`, and returns its new tag. */
export function upload(
  url: string,
  content: Uint8Array,
  version: string | undefined,
  headers?: Readonly<Record<string, string>>,
): Promise<string | undefined> {
  return reaching(url, "save", async () => {
    const response = await fetch(url, {
      method: "PUT",
      body: content as Uint8Array<ArrayBuffer>,
      headers: { ...version !== undefined && { "if-match": version }, ...headers },
      // Some redirects turn a PUT into a GET, whose success would pass for a save.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (!response.ok) throw await refusal(url, "save", response);
    await response.body?.cancel();
    return strongTag(response);
  });
}
