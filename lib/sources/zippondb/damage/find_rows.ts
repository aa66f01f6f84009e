// Finds the rows in a damaged data file. Nothing marks where one starts, so after damage a place
// counts as a start only if several rows in a row can be read from it. ZipponDB's ids are random
// UUIDs, whose version bits are further evidence where a file has such ids.
import type { RowChecker } from "../../../codecs/zid/row_check.ts";
import { UUID_BYTES } from "../../../text/uuid.ts";

export interface Span {
  /** A "doubtful" row reads well, but damage starts right after it and so may reach into it. */
  readonly is: "row" | "doubtful" | "bad value" | "lost" | "cut";
  readonly from: number;
  readonly to: number;
  /** For a row: how many of its last bytes are also the first of the next row's id. */
  readonly shared?: number;
}

/** Rows whose ids must all have version bits for the file's ids to count as random UUIDs. */
const FIRST_ROWS = 3;
const LATER_ROWS = 6;
/** The bytes of a UUID that hold its version and its variant. */
const [VERSION_AT, VARIANT_AT] = [6, 8];

class RowFinder {
  readonly #rows: RowChecker;
  readonly #bytes: Uint8Array;
  readonly #size: number;
  /** Whether ids have version bits, which only a damaged file is asked. */
  #hasVersions = false;
  /** Where rows of one width have links that are empty or have version bits too. */
  #links: readonly number[] = [];
  /** What the last search for a run of rows found. */
  #found = -1;

  constructor(rows: RowChecker) {
    this.#rows = rows;
    this.#bytes = rows.bytes;
    this.#size = rows.bytes.length;
  }

  *spans(): Generator<Span> {
    const { linkOffsets } = this.#rows;
    const guesses = this.#isSound() ? [] : linkOffsets.length > 0 ? [linkOffsets, []] : [[]];
    this.#hasVersions = guesses.some((links) => {
      this.#links = links;
      return this.#showsVersions();
    });
    for (let from = 0; from < this.#size;) {
      const span = this.#spanAt(from);
      yield span;
      from = span.to - (span.shared ?? 0);
    }
  }

  /** What starts where a row should. */
  #spanAt(from: number): Span {
    const rows = this.#rows;
    const [state, to] = [
      this.#isBlank(from) ? "broken" : rows.state(from),
      rows.end(from),
    ];
    const isSound = state === "sound" &&
      (this.#hasId(from) || rows.fixedWidth === undefined);
    const isLast = this.#size - to < (rows.fixedWidth ?? 1);
    if (isSound && (isLast || this.#isRow(to))) {
      return { is: "row", from, to };
    }
    const next = this.#nextRun(from + 1);
    // A row that overlaps the next has lost bytes, and borrowed that one's.
    if (state !== "broken" && to <= next) {
      const isFollowed = to === next || this.#isRow(to) || this.#isCut(to, next);
      if (isSound || to === next || (isFollowed && this.#hasId(from))) {
        return { is: state === "bad value" ? state : isFollowed ? "row" : "doubtful", from, to };
      }
    }
    // This row's last bytes are missing or the next one's first are, and nothing tells which.
    if (isSound && this.#hasVersions && to - next <= VERSION_AT) {
      return { is: "row", from, to, shared: to - next };
    }
    return { is: this.#isCut(from, next) ? "cut" : "lost", from, to: next };
  }

  #isSound(): boolean {
    let at = 0;
    while (at < this.#size && !this.#isBlank(at) && this.#rows.state(at) === "sound") {
      at = this.#rows.end(at);
    }
    return at === this.#size;
  }

  /** No entity has an id of zeros, but a hole in a file reads as rows that do. */
  #isBlank(at: number): boolean {
    for (let i = at; i < at + UUID_BYTES; i++) if (this.#bytes[i] !== 0) return false;
    return true;
  }

  #hasVersion(at: number): boolean {
    const version = this.#bytes[at + VERSION_AT]! >> 4;
    return (version === 4 || version === 7) && this.#bytes[at + VARIANT_AT]! >> 6 === 2;
  }

  #hasVersionsAt(row: number): boolean {
    return this.#hasVersion(row) &&
      this.#links.every((at) => this.#hasVersion(row + at) || this.#isBlank(row + at));
  }

  #hasId(at: number): boolean {
    return this.#hasVersions ? this.#hasVersionsAt(at) : !this.#isBlank(at);
  }

  #isRow(at: number): boolean {
    return this.#hasId(at) && this.#rows.state(at) !== "broken";
  }

  /** Whether the file ends inside a row that starts here. `next` is the next run of rows. */
  #isCut(at: number, next: number): boolean {
    return next === this.#size && this.#rows.end(at) > this.#size &&
      (this.#size - at < UUID_BYTES ||
        (this.#hasVersions ? this.#hasVersion(at) : this.#hasId(at)));
  }

  /** Whether rows of one width would reach this place from the start of the file, or its end from here. */
  #isAligned(at: number): boolean {
    const width = this.#rows.fixedWidth ?? 1;
    return at % width === 0 || (this.#size - at) % width === 0;
  }

  /** Where `count` rows from here stop passing a test, or undefined if they all pass. */
  #stop(at: number, count: number, passes: (at: number) => boolean): number | undefined {
    for (; count > 0; count--, at = this.#rows.end(at)) {
      if (at >= this.#size || !passes(at)) return at;
    }
  }

  #showsVersions(): boolean {
    const passes = (at: number): boolean =>
      this.#hasVersionsAt(at) && this.#rows.state(at) !== "broken";
    const stop = this.#stop(0, FIRST_ROWS, passes);
    if (stop === undefined || (stop > 0 && this.#rows.end(stop) > this.#size)) return true;
    for (let at = 0; at < this.#size; at++) {
      if (!this.#hasVersion(at) || !this.#isAligned(at)) continue;
      if (this.#stop(at, LATER_ROWS, passes) === undefined) return true;
    }
    return false;
  }

  /** The less that one row proves, the more of them it takes. Ending with the file proves much. */
  #startsRun(at: number): boolean {
    if (!this.#hasId(at)) return false;
    const [rows, hasVersions] = [this.#rows, this.#hasVersions];
    const hasLengths = rows.fixedWidth === undefined;
    if (!hasVersions && !this.#isAligned(at)) return false;
    const passes = (one: number): boolean =>
      hasVersions && hasLengths
        ? this.#isRow(one)
        : this.#hasId(one) && rows.state(one) === "sound";
    const stop = this.#stop(at, hasVersions && hasLengths ? 2 : 4, passes);
    if (stop === undefined || stop === this.#size) return true;
    // One sound row, and then the id of a row that is damaged or cut.
    return hasVersions && hasLengths && stop > at && rows.state(at) === "sound" &&
      (this.#hasVersion(stop) || this.#size - stop < UUID_BYTES);
  }

  /** The first run of rows from here on, or else the end. */
  #nextRun(from: number): number {
    if (from <= this.#found) return this.#found;
    let at = from;
    while (at < this.#size && !this.#startsRun(at)) at++;
    // In rows of one width, a column of links reads as a run of rows too.
    const last = this.#isAligned(at) ? at : Math.min(this.#size, at + this.#rows.fixedWidth!);
    for (let other = at + 1; other < last; other++) {
      if (this.#isAligned(other) && this.#startsRun(other)) return this.#found = other;
    }
    return this.#found = at;
  }
}

/** The whole of a file, as rows and as the stretches between them. */
export function spansOf(rows: RowChecker): Generator<Span> {
  return new RowFinder(rows).spans();
}
