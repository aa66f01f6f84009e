// Watches a file of events grow. It polls, which works on every system and on network drives.
import { setTimeout as sleep } from "node:timers/promises";
import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import { ZiqError } from "../../text/error.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { openBytes } from "../format/bytes.ts";
import { sameBytes } from "../format/framing.ts";
import type { Slot } from "../format/layout.ts";
import { Scan } from "../format/scan.ts";
import type { Store } from "../format/store.ts";
import { currentVersion } from "../rewrite/swap.ts";

export const POLL_MS = 100;

export interface FollowOptions {
  readonly signal?: AbortSignal;
  /** Told of damage that was skipped, and when the file is replaced. */
  readonly warn?: (warning: Diagnostic) => void;
}

/** Waits until a file's version is another; false if `signal` ends the wait. */
export async function nextChange(
  path: string,
  version: string | null | undefined,
  signal?: AbortSignal,
): Promise<boolean> {
  while (!signal?.aborted) {
    const now = currentVersion(path);
    if (now !== null && now !== version) return true;
    await sleep(POLL_MS);
  }
  return false;
}

/**
 * The events appended to a store's file after the byte `from`, as they come. A last one that is
 * only partly written is waited for.
 */
export async function* followEvents(
  path: string,
  store: Store,
  from: number,
  { signal, warn }: FollowOptions = {},
): AsyncGenerator<Slot[]> {
  let { identity, version } = store.bytes;
  let warnedUpTo = from;
  while (await nextChange(path, version, signal)) {
    using bytes = openBytes(path);
    version = bytes.version;
    if (bytes.identity !== identity || bytes.size < from) {
      const head = bytes.read(0, HASH_BYTES);
      if (!sameBytes(head, store.framing.hash!.subarray(0, head.length))) {
        throw new ZiqError("conflict", "the file was replaced by one of another type", { path });
      }
      warn?.({
        severity: "warning",
        message: "the file was replaced, so it is followed from its start",
        path,
      });
      [identity, from, warnedUpTo] = [bytes.identity, 0, 0];
    }
    const scan = new Scan(bytes, { ...store.framing, start: from }, store.layout);
    yield* scan;
    from = scan.end;
    for (const damage of scan.damage) {
      if (damage.kind === "torn" || damage.from < warnedUpTo) continue;
      warnedUpTo = damage.to;
      warn?.({ ...damage, severity: "warning" });
    }
  }
}
