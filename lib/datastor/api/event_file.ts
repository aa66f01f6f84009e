// One file of a timeline: what has been read of it, and how it is appended to.
import { Buffer } from "node:buffer";
import { setTimeout as sleep } from "node:timers/promises";
import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import { readI64 } from "../../codecs/s2s/integers.ts";
import { type Skipper, skipper } from "../../codecs/s2s/skip.ts";
import type { ZiqError } from "../../text/error.ts";
import { bytesInMemory, chunksOf, type StoreBytes } from "../format/bytes.ts";
import { sameBytes } from "../format/framing.ts";
import { backOff } from "../format/remote.ts";
import { type Damage, Scan } from "../format/scan.ts";
import { appendDurably, cutTail } from "../rewrite/append.ts";
import { keepAside, writing } from "../rewrite/swap.ts";
import type { RecordCodec } from "./record_codec.ts";
import { otherTypeError, type Storage } from "./storage.ts";
import type { TimelineOptions } from "./timeline_api.ts";

type Range = Pick<TimelineOptions, "since" | "until">;

/** The events that a read found. If a file was replaced, those found before no longer hold. */
export type Arrival<E> = (events: E[], isReplaced: boolean) => void;

/** The bytes before the end of what was read, which show whether it is still the same file. */
const SEAM_BYTES = 64;
/** A Zig program takes no lock and writes field by field, so a tail is torn only if it stays so. */
const SETTLE_MS = 50;
/** An append that loses a race for a remote store is made again, after the winner's events. */
const REMOTE_TRIES = 6;

export class EventFile<E> {
  damage: readonly Damage[] = [];
  /** In file order. */
  events: E[] = [];
  readonly storage: Storage;
  readonly #codec: RecordCodec<E>;
  readonly #range: Range;
  readonly #arrive: Arrival<E>;
  #end = 0;
  #identity: string | undefined;
  #seam: Uint8Array = new Uint8Array();

  constructor(storage: Storage, codec: RecordCodec<E>, range: Range, arrive: Arrival<E>) {
    this.#range = range;
    this.storage = storage;
    this.#codec = codec;
    this.#arrive = arrive;
  }

  async read(): Promise<void> {
    using bytes = await this.storage.open();
    this.#catchUp(bytes);
  }

  /**
   * Appends records after whatever other writers have added, and reads them back. `contentFor` is
   * given the size that the file has by then.
   */
  async append(contentFor: (size: number) => readonly Uint8Array[]): Promise<void> {
    if (!this.storage.isLocal) return await this.#appendRemotely(contentFor);
    const path = this.storage.location;
    for (let tornVersion: StoreBytes["version"];; await sleep(SETTLE_MS)) {
      const isDone = await writing([path], () => {
        using before = this.storage.openLocal();
        this.#catchUp(before);
        if (this.damage.length > 0) {
          if (tornVersion !== (tornVersion = before.version)) return false;
          keepAside(path, "torn", chunksOf(before, this.#end));
          cutTail(path, this.#end);
        }
        appendDurably(path, contentFor(this.#end));
        using after = this.storage.openLocal();
        this.#catchUp(after);
        return true;
      });
      if (isDone) return;
    }
  }

  async #appendRemotely(contentFor: (size: number) => readonly Uint8Array[]): Promise<void> {
    for (let tries = 1;; await backOff(tries++)) {
      using before = await this.storage.open();
      this.#catchUp(before);
      const whole = Buffer.concat([before.read(0, this.#end), ...contentFor(this.#end)]);
      try {
        const version = await this.storage.replace([whole], this.damage);
        return this.#catchUp(bytesInMemory(before.name, whole, version));
      } catch (error) {
        if ((error as ZiqError).code !== "conflict" || tries === REMOTE_TRIES) throw error;
      }
    }
  }

  #catchUp(bytes: StoreBytes): void {
    const { hash, layout } = this.#codec;
    const isSame = this.#end === 0 ||
      (bytes.identity === this.#identity && sameBytes(this.#seamIn(bytes, this.#end), this.#seam));
    const start = isSame ? this.#end : 0;
    const head = bytes.read(0, start === 0 ? HASH_BYTES : 0);
    if (!sameBytes(head, hash.subarray(0, head.length)) && head.some((byte) => byte !== 0)) {
      throw otherTypeError(bytes, layout);
    }
    const events: E[] = [];
    const scan = new Scan(
      bytes,
      { count: undefined, start, hash },
      layout,
      this.#collector(events),
    );
    scan.drain().check();
    this.storage.adopt(bytes);
    [this.#end, this.#identity, this.damage] = [scan.end, bytes.identity, scan.damage];
    this.#seam = new Uint8Array(this.#seamIn(bytes, scan.end));
    if (!isSame || this.events.length === 0) this.events = events.slice();
    else for (const event of events) this.events.push(event);
    this.#arrive(events, !isSame);
  }

  /** A step for a scan, which decodes the events in the range and passes over the others. */
  #collector(events: E[]): Skipper {
    const { read, key, layout } = this.#codec;
    const { since = -Infinity, until = Infinity } = this.#range;
    if (since === -Infinity && until === Infinity) return (cursor) => events.push(read(cursor));
    const skipValue = skipper(layout.value!);
    return (cursor) => {
      const start = cursor.at;
      key.skip(cursor);
      const time = readI64(cursor);
      if (time < since || time > until) return skipValue(cursor);
      cursor.at = start;
      events.push(read(cursor));
    };
  }

  #seamIn(bytes: StoreBytes, end: number): Uint8Array {
    return bytes.read(Math.max(0, end - SEAM_BYTES), Math.min(end, SEAM_BYTES));
  }
}
