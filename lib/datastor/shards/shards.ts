// Several files of events, read as one timeline.
import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import { hex } from "../../codecs/s2s/hash.ts";
import { realPath } from "../../files/real_path.ts";
import { isFile } from "../../files/walk.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import type { Integer } from "../../text/integer.ts";
import type { StoreBytes } from "../format/bytes.ts";
import { sameBytes } from "../format/framing.ts";
import type { KeyId } from "../format/keys.ts";
import { keyReader, type Layout, type Slot, timestampReader } from "../format/layout.ts";
import { checkDamage, type Damage, type Scan } from "../format/scan.ts";
import { Store } from "../format/store.ts";
import { Clock } from "../inspect/clock.ts";
import { isLocalFile, openLocation, type OpenOptions, storeOf } from "../inspect/open.ts";
import { eventFilesAt } from "./names.ts";

/** Bounds are inclusive, and in the unit of the timestamps: `Clock` converts dates. */
export interface EventFilter {
  readonly parents?: ReadonlySet<KeyId>;
  readonly since?: Integer;
  readonly until?: Integer;
}

/** Returns a function that keeps the events that pass a filter. It reads no event's value. */
export function eventSieve(layout: Layout, filter: EventFilter): (slots: Slot[]) => Slot[] {
  const { parents, since = -Infinity, until = Infinity } = filter;
  if (parents === undefined && since === -Infinity && until === Infinity) return (slots) => slots;
  const [parentOf, timeOf] = [keyReader(layout, "parent_id"), timestampReader(layout)];
  const passes = (slot: Slot): boolean => {
    const time = timeOf(slot);
    return time >= since && time <= until && (parents === undefined || parents.has(parentOf(slot)));
  };
  return (slots) => slots.filter(passes);
}

/** One pass over each shard in turn. It yields the events that pass a filter, in file order. */
export class ShardScan implements Iterable<Slot[]> {
  readonly scans: readonly Scan[];
  /** Which shard the last batch came from. */
  shard = 0;
  readonly #sieve: (slots: Slot[]) => Slot[];

  constructor({ stores, layout }: Shards, filter: EventFilter) {
    this.scans = stores.map((store) => store.scan());
    this.#sieve = eventSieve(layout, filter);
  }

  /** The whole events so far, whether they passed or not. */
  get count(): number {
    return this.scans.reduce((sum, scan) => sum + scan.count, 0);
  }

  get damage(): Damage[] {
    return this.scans.flatMap((scan) => scan.damage);
  }

  /** A batch may be empty, so that a long stretch outside the range still shows progress. */
  *[Symbol.iterator](): Generator<Slot[]> {
    for (const [shard, scan] of this.scans.entries()) {
      this.shard = shard;
      for (const slots of scan) yield this.#sieve(slots);
    }
  }

  check(): void {
    checkDamage(this.damage);
  }
}

/** Throws unless a file starts as the events of a store do, as far as it goes. */
export function checkSameType(bytes: StoreBytes, model: Store): void {
  const [head, hash = new Uint8Array()] = [bytes.read(0, HASH_BYTES), model.framing.hash];
  if (sameBytes(head, hash.subarray(0, head.length)) || head.every((byte) => byte === 0)) return;
  throw new ZiqError(
    "invalid",
    `this file does not hold the type of ${model.bytes.name}: it starts with ${hex(head)}, not ${
      hex(hash)
    }`,
    { path: bytes.name, hint: '"ziq store info" tells what each file holds' },
  );
}

/** The files that some paths stand for, each once. */
export function shardsAt(locations: readonly string[]): string[] {
  const files = locations.flatMap((one) => isLocalFile(one) ? eventFilesAt(one) : [one]);
  return [...new Map(files.map((file) => [isFile(file) ? realPath(file) : file, file])).values()];
}

export class Shards implements Disposable {
  readonly stores: readonly Store[];
  /** The first that holds an event, whose type is that of all. */
  readonly model: Store;
  readonly clock: Clock;

  private constructor(stores: readonly Store[], model: Store) {
    this.stores = stores;
    this.model = model;
    this.clock = Clock.of(model);
  }

  /** A location is a file, a folder of them, the name of a timeline that rolls over, a URL or "-". */
  static async open(locations: readonly string[], options: OpenOptions = {}): Promise<Shards> {
    const files = shardsAt(locations);
    if (files.length === 0) {
      throw new ZiqError("not-found", "there is no .events file here", { path: locations[0] });
    }
    using opened = new DisposableStack();
    const all: StoreBytes[] = [];
    for (const file of files) all.push(opened.use(await openLocation(file)));
    const first = Math.max(0, all.findIndex(({ size }) => size >= HASH_BYTES));
    const model = storeOf(files[first]!, all[first]!, options);
    model.expect("events");
    const stores = all.map((bytes) => {
      if (model.framing.hash !== undefined) checkSameType(bytes, model);
      return new Store(bytes, model.framing, model.typing);
    });
    const shards = new Shards(stores, model);
    opened.move();
    return shards;
  }

  /** Timestamps are merged and filtered as numbers, which is wrong for a shard in another unit. */
  warnings(): Diagnostic[] {
    const other = this.stores.find((store) =>
      store !== this.model && Clock.of(store, this.clock).nanosPerTick !== this.clock.nanosPerTick
    );
    if (other === undefined) return [];
    return [{
      severity: "warning",
      path: other.bytes.name,
      message: `its timestamps seem to be in another unit than those of ${this.model.bytes.name}`,
      hint: "they are compared as plain numbers, so read the files of each unit apart",
    }];
  }

  get layout(): Layout {
    return this.model.layout;
  }

  /** The events outside the filter are stepped over: only their timestamps are read. */
  scan(filter: EventFilter = {}): ShardScan {
    return new ShardScan(this, filter);
  }

  [Symbol.dispose](): void {
    for (const store of this.stores) store[Symbol.dispose]();
  }
}
