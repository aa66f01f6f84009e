// SQLite's write-ahead log, read without SQLite: a header, then a frame for each page written.
import { unguarded } from "../../../files/held.ts";
import { fs } from "../../../files/node.ts";

export const PAGE_BYTES = 8192;
const HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;
const FRAME_BYTES = FRAME_HEADER_BYTES + PAGE_BYTES;
/** The first salt grows by one whenever the log starts again, and few of its lives leave frames. */
const EARLIER_LIVES = 2 ** 16;

type Sum = readonly [number, number];

/** The size of a log with so many frames, which is also where the next one starts. */
export function logBytes(frames: number): number {
  return HEADER_BYTES + frames * FRAME_BYTES;
}

/** Bytes past the end of the file are zero. */
export function readAt(descriptor: number, position: number, length: number): DataView {
  const bytes = new Uint8Array(length);
  for (let at = 0, count = 1; at < length && count > 0; at += count) {
    count = fs.readSync(descriptor, bytes, at, length - at, position + at);
  }
  return new DataView(bytes.buffer);
}

/** Shortens a log. SQLite has no lock on this one of its files, so it may be opened and closed. */
export function cutLog(path: string, frames: number): void {
  if (fs.statSync(path).size > logBytes(frames)) unguarded.truncateSync(path, logBytes(frames));
}

export class SqliteLog implements Disposable {
  readonly #descriptor: number;
  readonly #header: DataView;
  /** Whole frames in the file, valid or not. */
  readonly frames: number;

  constructor(path: string) {
    this.#descriptor = unguarded.openSync(path, "r");
    this.#header = readAt(this.#descriptor, 0, HEADER_BYTES);
    const { size } = fs.fstatSync(this.#descriptor);
    this.frames = Math.max(0, Math.floor((size - HEADER_BYTES) / FRAME_BYTES));
  }

  /** Marks the frames of the log's present life. */
  get salt(): bigint {
    return this.#header.getBigUint64(16);
  }

  get hasSoundHeader(): boolean {
    const header = this.#header;
    return header.getUint32(0) !== 0 && isStored(this.#sum([0, 0], header, 0, 24), header, 24);
  }

  page(frame: number): DataView {
    return readAt(this.#descriptor, logBytes(frame) + FRAME_HEADER_BYTES, PAGE_BYTES);
  }

  /** The frame that holds each page's latest committed copy. */
  committedPages(): Map<number, number> {
    const committed = new Map<number, number>();
    const pending: [page: number, frame: number][] = [];
    for (let frame = 0; frame < this.frames && this.isIntact(frame); frame++) {
      const head = this.#head(frame);
      pending.push([head.getUint32(0), frame]);
      if (endsCommit(head)) { for (const [page, at] of pending.splice(0)) committed.set(page, at); }
    }
    return committed;
  }

  /** The frames from `first` on that claim to end a commit of the log's present life. */
  *commitsFrom(first: number): Generator<number> {
    for (let frame = first; frame < this.frames; frame++) {
      const head = this.#head(frame);
      const age = this.#header.getUint32(16) - head.getUint32(8) >>> 0;
      const isLeftOver = age > 0 && age < EARLIER_LIVES &&
        head.getUint32(12) !== this.#header.getUint32(20);
      if (isLeftOver) return;
      if (head.getBigUint64(8) === this.salt && endsCommit(head)) yield frame;
    }
  }

  /** Whether a frame is of the present life, and its checksum follows from the one before it. */
  isIntact(frame: number): boolean {
    const view = readAt(this.#descriptor, logBytes(frame), FRAME_BYTES);
    const before = frame === 0
      ? this.#sum([0, 0], this.#header, 0, 24)
      : storedSum(this.#head(frame - 1), 16);
    const sum = this.#sum(this.#sum(before, view, 0, 8), view, FRAME_HEADER_BYTES, FRAME_BYTES);
    return view.getBigUint64(8) === this.salt && isStored(sum, view, 16);
  }

  [Symbol.dispose](): void {
    unguarded.closeSync(this.#descriptor);
  }

  #head(frame: number): DataView {
    return readAt(this.#descriptor, logBytes(frame), FRAME_HEADER_BYTES);
  }

  #sum([low, high]: Sum, view: DataView, from: number, to: number): Sum {
    const littleEndian = (this.#header.getUint32(0) & 1) === 0;
    for (let at = from; at < to; at += 8) {
      low = low + view.getUint32(at, littleEndian) + high >>> 0;
      high = high + view.getUint32(at + 4, littleEndian) + low >>> 0;
    }
    return [low, high];
  }
}

function endsCommit(head: DataView): boolean {
  return head.getUint32(4) !== 0;
}

function storedSum(view: DataView, at: number): Sum {
  return [view.getUint32(at), view.getUint32(at + 4)];
}

function isStored([low, high]: Sum, view: DataView, at: number): boolean {
  return view.getUint32(at) === low && view.getUint32(at + 4) === high;
}
