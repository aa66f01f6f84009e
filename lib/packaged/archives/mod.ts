// The entries of each kind of archive that Zig takes. A kind's library is loaded when it is met.
import { ZiqError } from "../../text/error.ts";
import type { Archive } from "../../zon/package/deps/archive.ts";
import type { Entry } from "../../zon/package/hash/streamed.ts";

/** The libraries throw plain errors, and only for what they cannot read. */
async function* restated<T>(
  items: AsyncIterable<T> | Iterable<T>,
  { kind, label }: Archive,
): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (cause) {
    if (cause instanceof ZiqError || !(cause instanceof Error)) throw cause;
    const reason = `this is not a whole .${kind} archive: ${cause.message}`;
    throw new ZiqError("damaged", reason, { path: label, cause });
  }
}

export async function* archiveEntries(archive: Archive): AsyncGenerator<Entry> {
  const entries = archive.kind === "zip"
    ? (await import("./zip.ts")).zipEntries(archive)
    : (await import("./tar.ts")).tarEntries(archive);
  for await (const entry of restated(entries, archive)) {
    yield { ...entry, content: restated(entry.content, archive) };
  }
}
