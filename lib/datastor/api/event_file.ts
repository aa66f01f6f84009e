// The file behind a timeline: what has been read of it, and how it is appended to.
import { Buffer } from "node:buffer";
import { setTimeout as sleep } from "node:timers/promises";
import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import type { ZiqError } from "../../text/error.ts";
import { bytesInMemory, chunksOf, type StoreBytes } from "../format/bytes.ts";
import { sameBytes } from "../format/framing.ts";
import { backOff } from "../format/remote.ts";
import { type Damage, Scan } from "../format/scan.ts";
import { appendDurably, cutTail } from "../rewrite/append.ts";
import { keepAside, writing } from "../rewrite/swap.ts";
import type { RecordCodec } from "./record_codec.ts";
import { otherTypeError, type Storage } from "./storage.ts";

/** The events that a read found. If the file was replaced, they are all that there are. */
export type Arrival<E> = (events: E[], isReplaced: boolean) => void;

/** The bytes before the end of what was read, which show whether it is still the same file. */
const SEAM_BYTES = 64;
/** A Zig program takes no lock and writes field by field, so a tail is torn only if it stays so. */
const SETTLE_MS = 50;
/** An append that loses a race for a remote store is made again, after the winner's events. */
const REMOTE_TRIES = 6;

export class EventFile<E> {
  damage: readonly Damage[] = [];
  readonly #storage: Storage;
  readonly #codec: RecordCodec<E>;
  readonly #arrive: Arrival<E>;
  #end = 0;
  #identity: string | undefined;
  #seam: Uint8Array = new Uint8Array();

  constructor(storage: Storage, codec: RecordCodec<E>, arrive: Arrival<E>) {
    this.#storage = storage;
    this.#codec = codec;
    this.#arrive = arrive;
  }

  async read(): Promise<void> {
    using bytes = await this.#storage.open();
    this.#catchUp(bytes);
  }

  /** Appends records after whatever other writers have added, and reads them back. */
  async append(content: readonly Uint8Array[]): Promise<void> {
    if (!this.#storage.isLocal) return await this.#appendRemotely(content);
    const path = this.#storage.location;
    for (let tornVersion: StoreBytes["version"];; await sleep(SETTLE_MS)) {
      const isDone = await writing([path], () => {
        using before = this.#storage.openLocal();
        this.#catchUp(before);
        if (this.damage.length > 0) {
          if (tornVersion !== (tornVersion = before.version)) return false;
          keepAside(path, "torn", chunksOf(before, this.#end));
          cutTail(path, this.#end);
        }
        appendDurably(path, content);
        using after = this.#storage.openLocal();
        this.#catchUp(after);
        return true;
      });
      if (isDone) return;
    }
  }

  async #appendRemotely(content: readonly Uint8Array[]): Promise<void> {
    for (let tries = 1;; await backOff(tries++)) {
      using before = await this.#storage.open();
      this.#catchUp(before);
      const whole = Buffer.concat([before.read(0, this.#end), ...content]);
      try {
        const version = await this.#storage.replace([whole], this.damage);
        return this.#catchUp(bytesInMemory(before.name, whole, version));
      } catch (error) {
        if ((error as ZiqError).code !== "conflict" || tries === REMOTE_TRIES) throw error;
      }
    }
  }

  #catchUp(bytes: StoreBytes): void {
    const { hash, layout, read } = this.#codec;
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
      (cursor) => events.push(read(cursor)),
    );
    scan.drain().check();
    this.#storage.adopt(bytes);
    [this.#end, this.#identity, this.damage] = [scan.end, bytes.identity, scan.damage];
    this.#seam = new Uint8Array(this.#seamIn(bytes, scan.end));
    this.#arrive(events, !isSame);
  }

  #seamIn(bytes: StoreBytes, end: number): Uint8Array {
    return bytes.read(Math.max(0, end - SEAM_BYTES), Math.min(end, SEAM_BYTES));
  }
}
