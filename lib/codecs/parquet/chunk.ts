// The pages of one leaf in one row group: their levels, and their values.
import { crc32 } from "node:zlib";
import { joinRuns, whole } from "../../columns/copy/splice.ts";
import type { Vector } from "../../columns/vector.ts";
import { type Codec, decompress } from "../declared/decompress.ts";
import { Cursor, isOneRun, unpackBackwards, unpackRuns } from "./packing.ts";
import { pageValues, type Physical } from "./values.ts";

export interface PageHeader {
  readonly isDictionary: boolean;
  /** Its values, nulls included. */
  readonly count: number;
  readonly encoding: string;
  readonly codec: Codec;
  /** Once it is decompressed. */
  readonly size: number;
  readonly checksum?: number;
  /** Of repetition and of definition levels: their bytes in a page of version 2, or else their encodings. */
  readonly levels: readonly (number | string)[];
}

export interface Page extends PageHeader {
  readonly bytes: Uint8Array;
}

export interface Chunk extends Physical {
  readonly mostRepeat: number;
  readonly mostDefined: number;
  readonly pages: readonly Page[];
  /** The rows of the first page that come before those asked for. */
  readonly skip: number;
}

/** One for each value, nulls and empty lists included. */
export interface Levels {
  readonly count: number;
  /** Undefined if nothing repeats. */
  readonly repeats: Int32Array | undefined;
  /** Undefined if every value is there. */
  readonly defined: Int32Array | undefined;
}

export interface Values {
  readonly entries: Vector;
  /** The entry of each value that is there; undefined if they come in order. */
  readonly positions: Int32Array | undefined;
}

/** A page that is decompressed, and where its values start. */
interface OpenPage {
  readonly page: Page;
  readonly cursor: Cursor;
  /** The values that are not null. */
  readonly present: number;
}

function bitWidth(most: number): number {
  return 32 - Math.clz32(most);
}

export class ChunkReader implements Levels {
  readonly count: number;
  readonly repeats: Int32Array | undefined;
  defined: Int32Array | undefined;
  readonly #chunk: Chunk;
  readonly #pages: OpenPage[] = [];

  constructor(chunk: Chunk) {
    this.#chunk = chunk;
    this.count = chunk.pages.reduce((sum, page) => sum + (page.isDictionary ? 0 : page.count), 0);
    this.repeats = chunk.mostRepeat > 0 ? new Int32Array(this.count) : undefined;
    let at = 0;
    for (const page of chunk.pages) {
      this.#pages.push(this.#open(page, at));
      if (!page.isDictionary) at += page.count;
    }
  }

  /** `convert` sees a dictionary's entries once, however many values there are. */
  values(convert: (raw: Vector) => Vector): Values {
    const pages = this.#pages.splice(0);
    const entries: Vector[] = [];
    const add = (cursor: Cursor, count: number, encoding: string): void =>
      void entries.push(convert(pageValues(cursor, count, encoding, this.#chunk)));
    const hasDictionary = pages[0]?.page.isDictionary === true;
    if (hasDictionary) add(pages[0]!.cursor, pages.shift()!.present, "PLAIN");
    const known = entries[0]?.length ?? 0;
    const total = pages.reduce((sum, { present }) => sum + present, 0);
    const positions = hasDictionary ? new Int32Array(total) : undefined;
    let next = known;
    let at = 0;
    for (const { page, cursor, present } of pages) {
      if (page.isDictionary) throw new RangeError("a dictionary is out of place");
      const own = positions?.subarray(at, at += present);
      if (present === 0) continue;
      if (own === undefined || !page.encoding.endsWith("_DICTIONARY")) {
        add(cursor, present, page.encoding);
        for (let i = 0; own !== undefined && i < present; i++) own[i] = next++;
        continue;
      }
      const width = cursor.byte();
      unpackRuns(cursor, width, own);
      if (2 ** width > known && !allBelow(own, known)) {
        throw new RangeError("a value is not in its dictionary");
      }
    }
    if (entries.length === 0) add(new Cursor(new Uint8Array()), 0, "PLAIN");
    return { entries: joinRuns(entries.map(whole)), positions };
  }

  #open(page: Page, at: number): OpenPage {
    const { bytes, levels, count } = page;
    if (page.checksum !== undefined && (crc32(bytes) | 0) !== page.checksum) {
      throw new RangeError("a page does not match its checksum");
    }
    const apart = levels.reduce<number>((sum, it) => sum + (typeof it === "number" ? it : 0), 0);
    const cursor = new Cursor(decompress(bytes.subarray(apart), page.size - apart, page.codec));
    if (page.isDictionary || count === 0) return { page, cursor, present: count };
    const before = new Cursor(bytes);
    const packed = (stored: number | string, most: number): Uint8Array => {
      if (typeof stored === "number") return before.take(stored);
      if (most === 0) return bytes.subarray(0, 0);
      return cursor.take(
        stored === "RLE" ? cursor.uint32() : Math.ceil(count * bitWidth(most) / 8),
      );
    };
    const unpack = (kind: 0 | 1, runs: Uint8Array, most: number, all: Int32Array): Int32Array => {
      const own = all.subarray(at, at + count);
      if (levels[kind] === "BIT_PACKED") unpackBackwards(runs, bitWidth(most), own.fill(0));
      else unpackRuns(new Cursor(runs), bitWidth(most), own);
      if (!allBelow(own, most + 1)) throw new RangeError("a value is nested too deeply");
      return own;
    };
    const { mostRepeat, mostDefined } = this.#chunk;
    const [repeats, defined] = [packed(levels[0]!, mostRepeat), packed(levels[1]!, mostDefined)];
    if (this.repeats !== undefined) unpack(0, repeats, mostRepeat, this.repeats);
    if (
      mostDefined === 0 || (levels[1] !== "BIT_PACKED" && isOneRun(defined, mostDefined, count))
    ) {
      return { page, cursor, present: count };
    }
    this.defined ??= new Int32Array(this.count).fill(mostDefined);
    const own = unpack(1, defined, mostDefined, this.defined);
    return { page, cursor, present: countOf(own, mostDefined) };
  }
}

function countOf(levels: Int32Array, level: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) count += +(levels[i] === level);
  return count;
}

function allBelow(positions: Int32Array, limit: number): boolean {
  for (let i = 0; i < positions.length; i++) if (positions[i]! >>> 0 >= limit) return false;
  return true;
}
