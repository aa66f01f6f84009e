// Looks at one row at a time, anywhere in bytes that may be damaged.
import { isUtf8 } from "node:buffer";
import type { ByteBuffer } from "../../text/byte_buffer.ts";
import { wordsOf } from "../../text/output.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { LAST_SECOND, readU64 } from "./block.ts";
import { follow, type Route, routePast } from "./scan.ts";
import { ARRAY_PREFIX, TEXT_PREFIX, WIDTHS, type ZidColumn } from "./types.ts";

/** A broken row runs past the end, or has an array that does not add up. */
export type RowState = "sound" | "bad value" | "broken";

const LENIENT = new TextDecoder("utf-8", { ignoreBOM: true });

function lengthBytes(length: number, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  wordsOf(bytes).setUint32(0, length, true);
  return bytes;
}

export class RowChecker {
  readonly bytes: Uint8Array;
  /** The size of every row, if no column has a length. */
  readonly fixedWidth: number | undefined;
  readonly #view: DataView;
  readonly #columns: readonly ZidColumn[];
  readonly #route: Route;

  constructor(bytes: Uint8Array, columns: readonly ZidColumn[]) {
    this.bytes = bytes;
    this.#view = wordsOf(bytes);
    this.#columns = columns;
    this.#route = routePast(columns);
    this.fixedWidth = this.#route.hops.length === 0 ? this.#route.rest : undefined;
  }

  /** Where the UUIDs after the first column are, in rows of one width. */
  get linkOffsets(): number[] {
    if (this.fixedWidth === undefined) return [];
    return this.#columns.flatMap(({ kind }, i) =>
      i > 0 && kind === "uuid" ? routePast(this.#columns.slice(0, i)).rest : []
    );
  }

  /** Where a row would end. Past the size, it is only the least that the row would need. */
  end(start: number): number {
    return follow(this.#view, this.bytes.length, this.#route, start);
  }

  state(start: number): RowState {
    if (this.end(start) > this.bytes.length) return "broken";
    let isSound = true;
    let at = start;
    for (const column of this.#columns) {
      at = this.#cell(column, at, (from, to) => isSound &&= this.#isValid(column, from, to));
      if (at < 0) return "broken";
    }
    return isSound ? "sound" : "bad value";
  }

  /** Copies a row that is not broken with the nearest valid values, and says what it changed. */
  mend(start: number, out: ByteBuffer): string[] {
    const changes = new Set<string>();
    for (const column of this.#columns) {
      const { name, kind, isArray } = column;
      const prefixAt = out.length;
      if (isArray) out.append(lengthBytes(0, ARRAY_PREFIX));
      start = this.#cell(column, start, (from, to) => {
        let value = this.bytes.subarray(from, to);
        if (!this.#isValid(column, from, to)) {
          const [mended, how] = kind === "str"
            ? [encodeUtf8(LENIENT.decode(value)), "was not UTF-8, so its bad bytes are now U+FFFD"]
            : kind === "bool"
            ? [Uint8Array.of(1), `was ${value[0]}, and is now true`]
            : [new Uint8Array(to - from), "was after the year 9999, and is now 1970"];
          value = mended;
          changes.add(`${name} ${how}`);
        }
        if (kind === "str") {
          out.append(lengthBytes(value.length, isArray ? ARRAY_PREFIX : TEXT_PREFIX));
        }
        out.append(value);
      });
      if (!isArray) continue;
      out.bytes.set(lengthBytes(out.length - prefixAt - ARRAY_PREFIX, ARRAY_PREFIX), prefixAt);
    }
    return [...changes];
  }

  /** Visits the values of a cell, each without its length. Returns its end, or -1 if it is broken. */
  #cell(column: ZidColumn, start: number, visit: (from: number, to: number) => void): number {
    const [view, width] = [this.#view, WIDTHS[column.kind]];
    if (!column.isArray) {
      const from = width === 0 ? start + TEXT_PREFIX : start;
      const to = from + (width || view.getUint32(start, true));
      visit(from, to);
      return to;
    }
    const end = start + ARRAY_PREFIX + readU64(view, start);
    if (width > 0 && (end - start - ARRAY_PREFIX) % width !== 0) return -1;
    for (let at = start + ARRAY_PREFIX; at < end;) {
      const from = width === 0 ? at + ARRAY_PREFIX : at;
      if (from > end) return -1;
      at = from + (width || readU64(view, at));
      if (at > end) return -1;
      visit(from, at);
    }
    return end;
  }

  #isValid({ kind }: ZidColumn, from: number, to: number): boolean {
    if (kind === "bool") return this.bytes[from]! <= 1;
    if (kind === "date" || kind === "time" || kind === "datetime") {
      return readU64(this.#view, from) <= LAST_SECOND;
    }
    if (kind !== "str") return true;
    while (from < to && this.bytes[from]! < 0x80) from++;
    return from === to || isUtf8(this.bytes.subarray(from, to));
  }
}
