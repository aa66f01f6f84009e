// Watches files of events grow. It polls, which works on every system and on network drives.
import { setTimeout as sleep } from "node:timers/promises";
import { resolve } from "node:path";
import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import { namesMany } from "../../files/glob.ts";
import { fs } from "../../files/node.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { openBytes, type StoreBytes } from "../format/bytes.ts";
import { sameBytes } from "../format/framing.ts";
import type { Slot } from "../format/layout.ts";
import { Scan } from "../format/scan.ts";
import type { Store } from "../format/store.ts";
import { currentVersion } from "../rewrite/swap.ts";
import { eventFilesAt, filesOfTimeline, timelineOf } from "./names.ts";
import { checkSameType, type Shards, shardsAt, type ShardScan } from "./shards.ts";

const POLL_MS = 100;

export interface FollowOptions {
  readonly signal?: AbortSignal;
  /** Told of damage that was skipped, and when a file is replaced. */
  readonly warn?: (warning: Diagnostic) => void;
}

/** Waits until some of the files exist in another version than was seen; none if `signal` aborts. */
export async function changedFiles(
  files: () => readonly string[],
  seen: (path: string) => string | null | undefined,
  signal?: AbortSignal,
): Promise<string[]> {
  while (!signal?.aborted) {
    const changed = files().filter((path) => (currentVersion(path) ?? seen(path)) !== seen(path));
    if (changed.length > 0) return changed;
    await sleep(POLL_MS);
  }
  return [];
}

/** A function that lists the events files of some folders and globs, and the shards of some files' timelines. */
function neighbours(locations: readonly string[]): () => string[] {
  const places = [...new Set(locations.map((one) => namesMany(one) ? one : timelineOf(one)))];
  return () => places.flatMap((one) => namesMany(one) ? eventFilesAt(one) : filesOfTimeline(one));
}

/** Waits for the first event, which holds the type. Returns whether there was none yet. */
export async function awaitFirstEvent(locations: readonly string[]): Promise<boolean> {
  const isReady = (path: string): boolean =>
    (fs.statSync(path, { throwIfNoEntry: false })?.size ?? Infinity) >= HASH_BYTES;
  if (shardsAt(locations).some(isReady)) return false;
  do await sleep(POLL_MS); while (!shardsAt(locations).some(isReady));
  return true;
}

/** How far one file has been read. */
class Position {
  version: StoreBytes["version"];
  #identity: string | undefined;
  #from: number;
  #warnedUpTo: number;

  constructor(bytes?: StoreBytes, from = 0) {
    this.version = bytes?.version;
    this.#identity = bytes?.identity;
    this.#from = this.#warnedUpTo = from;
  }

  *advance(path: string, model: Store, warn: FollowOptions["warn"]): Generator<Slot[]> {
    using bytes = openBytes(path);
    this.version = bytes.version;
    this.#identity ??= bytes.identity;
    if (bytes.identity !== this.#identity || bytes.size < this.#from) {
      const head = bytes.read(0, HASH_BYTES);
      if (!sameBytes(head, model.framing.hash!.subarray(0, head.length))) {
        throw new ZiqError("conflict", "the file was replaced by one of another type", { path });
      }
      const message = "the file was replaced, so it is followed from its start";
      warn?.({ severity: "warning", message, path });
      [this.#identity, this.#from, this.#warnedUpTo] = [bytes.identity, 0, 0];
    } else if (this.#from === 0) checkSameType(bytes, model);
    const scan = new Scan(bytes, { ...model.framing, start: this.#from }, model.layout);
    yield* scan;
    this.#from = scan.end;
    for (const damage of scan.damage) {
      if (damage.kind === "torn" || damage.from < this.#warnedUpTo) continue;
      this.#warnedUpTo = damage.to;
      warn?.({ ...damage, severity: "warning" });
    }
  }
}

/** Follows the files that some paths stand for, and those that they roll over into from now on. */
export class Follower {
  readonly #list: () => string[];
  /** Files that were there at the start are followed only if they were asked for. */
  readonly #old: ReadonlySet<string>;

  /** Make it before the shards are opened, so that no file can appear unnoticed in between. */
  constructor(locations: readonly string[]) {
    this.#list = neighbours(locations);
    this.#old = new Set(this.#list().map((path) => resolve(path)));
  }

  /** The events after those of a finished scan, as they come. A partly written one is waited for. */
  async *eventsAfter(
    { stores, model }: Shards,
    { scans }: ShardScan,
    { signal, warn }: FollowOptions = {},
  ): AsyncGenerator<Slot[]> {
    const positions = new Map(
      stores.map(({ bytes }, i) => [bytes.name, new Position(bytes, scans[i]!.end)]),
    );
    const known = new Set([...this.#old, ...[...positions.keys()].map((path) => resolve(path))]);
    const files = (): string[] => {
      for (const path of this.#list()) {
        if (!known.has(resolve(path))) positions.set(path, new Position());
        known.add(resolve(path));
      }
      return [...positions.keys()];
    };
    while (!signal?.aborted) {
      for (const path of await changedFiles(files, (one) => positions.get(one)!.version, signal)) {
        yield* positions.get(path)!.advance(path, model, warn);
      }
    }
  }
}
