// Walks the records of a store a window at a time, so that a file of any size takes little memory.
import { Cursor, Malformed, Shortfall } from "../../codecs/s2s/cursor.ts";
import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import { hex } from "../../codecs/s2s/hash.ts";
import { unsignedAt } from "../../codecs/s2s/integers.ts";
import { LENGTH_BYTES } from "../../codecs/s2s/measure.ts";
import { Misfit } from "../../codecs/s2s/misfit.ts";
import { type Skipper, skipper } from "../../codecs/s2s/skip.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import type { StoreBytes } from "./bytes.ts";
import { type Framing, indexOfHash } from "./framing.ts";
import type { Layout, Slot } from "./layout.ts";

/** Bytes that are not a whole record. */
export interface Damage extends Diagnostic {
  /** A torn last event and bytes after a table's last row are warnings; the rest are errors. */
  readonly kind: "torn" | "trailing" | "cut" | "corrupt" | "limit";
  readonly from: number;
  readonly to: number;
}

const WINDOW_BYTES = 2 ** 18;
/** Items of no size that each record adds to the allowance, so that many records cannot multiply it. */
const EMPTY_ITEMS_EACH = 1000;
const NOUNS = { table: "row", tree: "node", events: "event", value: "value" } as const;

/** Whether the bytes at `at` are the hash, or as much of it as there is room for. */
function startsLike(bytes: Uint8Array, at: number, hash: Uint8Array): boolean {
  const size = Math.min(HASH_BYTES, bytes.length - at);
  for (let i = 0; i < size; i++) if (bytes[at + i] !== hash[i]) return false;
  return true;
}

export function checkDamage(damage: readonly Damage[]): void {
  const [first, ...more] = damage.filter(({ severity }) => severity === "error");
  if (first === undefined) return;
  const { kind, message, path, offset, hint } = first;
  throw new ZiqError(kind === "limit" ? kind : "damaged", message, { path, offset, hint, more });
}

/** One pass over a store. It goes on past damage, from the next record that it can find. */
export class Scan implements Iterable<Slot[]> {
  readonly damage: Damage[] = [];
  /** The whole records so far. */
  count = 0;
  /** Where the last whole record ends. */
  end: number;
  readonly #bytes: StoreBytes;
  readonly #layout: Layout;
  readonly #hash: Uint8Array;
  readonly #expected: number;
  readonly #framing: Framing;
  readonly #step: Skipper;
  #emptyItems: number = LIMITS.emptyItems;

  /** `step` takes a cursor over one record, and by default only checks it. */
  constructor(bytes: StoreBytes, framing: Framing, layout: Layout, step = skipper(layout.record)) {
    this.#bytes = bytes;
    this.#layout = layout;
    this.#framing = framing;
    this.#hash = framing.hash ?? new Uint8Array(HASH_BYTES);
    this.#expected = Number(framing.count ?? Infinity);
    this.#step = step;
    this.end = framing.start;
  }

  *[Symbol.iterator](): Generator<Slot[]> {
    const { size } = this.#bytes;
    let offset = this.end;
    for (let room = WINDOW_BYTES; offset < size && this.count < this.#expected;) {
      const slots: Slot[] = [];
      const window = this.#bytes.read(offset, room + HASH_BYTES);
      const isLast = window.length < room + HASH_BYTES || offset + window.length === size;
      const fault = this.#fill(slots, window, isLast ? window.length : room, offset);
      const used = slots.at(-1)?.end ?? 0;
      offset += used;
      if (used > 0) {
        this.end = offset;
        yield slots;
      }
      const needed = fault instanceof Shortfall ? fault.needed - used : 0;
      room = Math.min(Math.max(WINDOW_BYTES, needed * 2), LIMITS.recordBytes);
      if (fault === undefined) continue;
      if (needed > 0 && !isLast && needed <= Math.min(size - offset, LIMITS.recordBytes)) continue;
      offset = this.#recover(fault, window, offset - used, offset);
      room = WINDOW_BYTES;
    }
    this.#finish(offset);
  }

  /** Runs to the end, for the sake of the step, the count or the damage. */
  drain(): this {
    for (const records = this[Symbol.iterator](); !records.next().done;);
    return this;
  }

  /** Throws if the scan met damage that is more than a warning. */
  check(): void {
    checkDamage(this.damage);
  }

  #fill(
    slots: Slot[],
    window: Uint8Array,
    size: number,
    base: number,
  ): Shortfall | Malformed | undefined {
    const cursor = new Cursor(window.subarray(0, size));
    const [hash, step] = [this.#hash, this.#step];
    const isUndecoded = this.#layout.form === "undecoded";
    try {
      if (!startsLike(window, 0, hash)) throw this.#otherHash(window, 0);
      do {
        const at = cursor.take(HASH_BYTES);
        cursor.emptyItems = Math.min(LIMITS.emptyItems, this.#emptyItems + EMPTY_ITEMS_EACH);
        step(cursor);
        if (isUndecoded) {
          const next = indexOfHash(window, hash, cursor.at);
          cursor.take((next < 0 ? window.length : next) - cursor.at);
        }
        const end = cursor.at;
        const isFollowed = startsLike(window, end, hash);
        // Records appended after a torn one make it look whole, by lending it their first bytes.
        if (
          !isFollowed && indexOfHash(window.subarray(0, end + HASH_BYTES - 1), hash, at + 1) >= 0
        ) {
          throw new Shortfall(Infinity);
        }
        this.#emptyItems = cursor.emptyItems;
        slots.push({ cursor, start: at + HASH_BYTES, end, offset: base + at });
        if (++this.count === this.#expected) break;
        if (!isFollowed) throw this.#otherHash(window, end);
      } while (cursor.at < size);
    } catch (fault) {
      if (fault instanceof Shortfall || fault instanceof Malformed) return fault;
      if (fault instanceof Misfit) {
        throw fault.toError({ path: this.#bytes.name, offset: base + cursor.at });
      }
      throw fault;
    }
  }

  #otherHash(window: Uint8Array, at: number): Malformed {
    const found = hex(window.subarray(at, at + HASH_BYTES));
    return new Malformed(`it starts with ${found}, not with the type hash ${hex(this.#hash)}`, at);
  }

  /** The first hash after `offset`, or else the end, and whether all before it is zero. */
  #seek(offset: number): [next: number, isBlank: boolean] {
    let isBlank = true;
    for (let at = offset; at < this.#bytes.size; at += WINDOW_BYTES) {
      const window = this.#bytes.read(at, WINDOW_BYTES + HASH_BYTES);
      const found = indexOfHash(window, this.#hash, 1);
      if (found >= 0) return [at + found, false];
      isBlank &&= window.every((byte) => byte === 0);
    }
    return [this.#bytes.size, isBlank];
  }

  /** Notes the record at `from`, which is not whole, and returns where to go on. */
  #recover(fault: Shortfall | Malformed, window: Uint8Array, base: number, from: number): number {
    const { size } = this.#bytes;
    const [to, isBlank] = this.#seek(from);
    const noun = NOUNS[this.#layout.kind];
    const subject = noun === "value"
      ? "the value"
      : `${noun} ${this.count + this.damage.length + 1}`;
    const left = counted(to - from, "byte");
    const isShort = fault instanceof Shortfall && (base + fault.needed > size || to < size);
    if (this.#layout.kind === "events" && to === size && (isShort || isBlank)) {
      const message = `the last event is torn: the file ends ${left} into it, so it is left out`;
      this.#note("torn", message, from, to);
    } else if (fault instanceof Malformed) {
      const kind = fault.isPastLimit ? "limit" : "corrupt";
      this.#note(kind, `${subject} cannot be read: ${fault.reason}`, from, to, base + fault.at);
    } else if (!isShort) {
      const limit = `the limit of ${LIMITS.recordBytes / 2 ** 20} MiB`;
      this.#note("limit", `${subject} is larger than ${limit}`, from, to);
    } else {
      const length = fault.lengthAt === undefined
        ? ""
        : `, short of the length ${unsignedAt(window, fault.lengthAt, LENGTH_BYTES)} at byte ${
          base + fault.lengthAt
        }`;
      const total = this.#framing.count === undefined ? "" : ` of ${this.#framing.count}`;
      if (to < size) {
        this.#note(
          "corrupt",
          `${subject} is torn: the next starts ${left} into it${length}`,
          from,
          to,
        );
      } else {this.#note(
          "cut",
          `the file is cut off: it ends ${left} into ${subject}${total}${length}`,
          from,
          to,
        );}
    }
    return this.damage.length < LIMITS.diagnostics ? to : size;
  }

  #finish(offset: number): void {
    const { size } = this.#bytes;
    if (offset < size) {
      this.#note(
        "trailing",
        `${counted(size - offset, "byte")} after the last row will be ignored`,
        offset,
        size,
      );
    } else if (
      this.#expected !== Infinity && this.count < this.#expected && this.damage.length === 0
    ) {
      const message =
        `the file is cut off: it ends after ${this.count} of its ${this.#framing.count} rows`;
      this.#note("cut", message, size, size);
    }
  }

  #note(kind: Damage["kind"], message: string, from: number, to: number, offset = from): void {
    const severity = kind === "torn" || kind === "trailing" ? "warning" : "error";
    this.damage.push({ kind, severity, message, path: this.#bytes.name, offset, from, to });
  }
}
