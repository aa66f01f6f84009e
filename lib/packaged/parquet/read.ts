// The calling thread reads the pages that a part needs, and any thread decodes them.
import { alpDecode } from "hyparquet/src/alp.js";
import {
  type Column,
  type Decoded,
  FLOAT_DIGITS,
  type Leaf,
  type ListShape,
  nodesOf,
  placeOf,
  type Shape,
} from "../../codecs/declared/shape.ts";
import type { Chunk } from "../../codecs/parquet/chunk.ts";
import { DECODE_PARQUET, guideOf, type PartInput, type Place } from "../../codecs/parquet/job.ts";
import type { Stats } from "../../columns/source.ts";
import type { TextVector } from "../../columns/vector.ts";
import type { ColumnFile, FileOptions } from "../../sources/plain/column_file.ts";
import type { Input } from "../../sources/plain/input.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Threads } from "../../threads/mod.ts";
import { DeclaredFile, type Parts, type Storage, unreadable } from "../declared_file.ts";
import { type ChunkInfo, type Footer, readFooter } from "./footer.ts";
import { geoJson } from "./geometry.ts";
import { findPages, type PagePlace } from "./pages.ts";
import { ParquetSchema } from "./schema.ts";
import { chunkStats, nullCount } from "./statistics.ts";

/** A larger row group is cut into parts of this many rows, where its pages allow. */
const PART_ROWS = 2 ** 18;
/** Decoding this much takes longer than starting workers. */
const LARGE_BYTES = 2 ** 26;

type Group = Footer["groups"][number];

interface Part {
  readonly group: Group;
  readonly first: number;
  readonly rows: number;
}

function leavesOf(shapes: readonly Shape<Place>[]): number[] {
  return [...new Set(shapes.flatMap(nodesOf).flatMap((node) => guideOf(node) ?? []))];
}

class ParquetStorage implements Storage<Place> {
  readonly columns: readonly Column<Place>[];
  readonly #input: Input;
  readonly #threads: Threads | undefined;
  readonly #footer: Footer;
  readonly #schema: ParquetSchema;
  /** Kept only for the row groups that are cut into parts. */
  readonly #pages = new Map<ChunkInfo, PagePlace[]>();

  constructor(input: Input, options: FileOptions) {
    this.#input = input;
    this.#threads = options.threads;
    this.#footer = readFooter(input);
    this.#schema = new ParquetSchema(this.#footer, input.name, options);
    this.columns = this.#schema.columns.map(({ name, shape }) => ({
      name,
      shape: this.#isGeometry(shape) ? { ...shape, meaning: { kind: "raw" } } : shape,
    }));
  }

  fits(shape: Leaf<Place> | ListShape<Place>): boolean {
    const { groups } = this.#footer;
    if (shape.at.leaf === undefined) return true;
    if (shape.kind === "list") {
      const { present, exists } = placeOf(shape.item);
      return present === exists ||
        groups.every(({ chunks }) => nullCount(chunks[shape.at.leaf!]!) === 0);
    }
    const { meaning } = shape;
    // A number between two that a float holds may still have more digits than it does.
    const isFloat = meaning.kind === "decimal" && meaning.scale > 0 && !meaning.inUnits;
    const most = isFloat ? 10 ** (FLOAT_DIGITS - meaning.scale) : Infinity;
    return groups.every((group) => {
      const { min, max } = this.#stats(group, shape) ?? {};
      return min !== undefined && Number(min) > -most && Number(max) < most;
    });
  }

  parts(shapes: readonly Shape<Place>[]): Parts<Place> {
    const leaves = leavesOf(shapes);
    const parts = this.#footer.groups.flatMap((group) => this.#cut(group, leaves));
    return {
      list: parts.map(({ group, rows }) => ({ rows, stats: (leaf) => this.#stats(group, leaf) })),
      decode: (numbers, shapes) => this.#decode(numbers.map((at) => parts[at]!), shapes),
    };
  }

  #isGeometry(shape: Shape<Place>): shape is Leaf<Place> {
    return shape.kind === "leaf" && /^GEO/.test(this.#schema.leaves[shape.at.leaf!]?.label ?? "");
  }

  #stats({ chunks }: Group, leaf: Leaf<Place>): Stats | undefined {
    const at = leaf.at.leaf;
    if (at === undefined) return undefined;
    return chunkStats(this.#footer, chunks[at]!, this.#schema.leaves[at]!, leaf);
  }

  /** No part is shorter than a page, so that no page is decoded more than twice. */
  #cut(group: Group, leaves: readonly number[]): Part[] {
    if (group.rows > LIMITS.rows) throw this.#tooLarge();
    const repeats = leaves.some((leaf) => this.#schema.leaves[leaf]!.mostRepeat > 0);
    let size = repeats ? group.rows : PART_ROWS;
    for (const leaf of group.rows > size ? leaves : []) {
      const chunk = group.chunks[leaf]!;
      try {
        if (!this.#pages.has(chunk)) this.#pages.set(chunk, findPages(this.#input, chunk));
      } catch (error) {
        throw unreadable("Parquet", this.#input.name, error);
      }
      for (const { count } of this.#pages.get(chunk)!) size = Math.max(size, count);
    }
    return Array.from(
      { length: Math.ceil(group.rows / size) },
      (_, i) => ({ group, first: i * size, rows: Math.min(size, group.rows - i * size) }),
    );
  }

  #chunk({ group, first, rows }: Part, leaf: number): Chunk {
    const chunk = group.chunks[leaf]!;
    const { type, width, mostRepeat, mostDefined } = this.#schema.leaves[leaf]!;
    if (mostRepeat === 0 && chunk.values !== group.rows) {
      throw new RangeError("a column has the wrong number of rows");
    }
    const places = (this.#pages.get(chunk) ?? findPages(this.#input, chunk)).filter((page) =>
      page.isDictionary || mostRepeat > 0 ||
      (page.first < first + rows && page.first + page.count > first)
    );
    const count = places.reduce((sum, page) => sum + page.count, 0);
    if (count > LIMITS.decodedValues) throw this.#tooLarge();
    return {
      type: type!,
      width,
      mostRepeat,
      mostDefined,
      pages: places.map((page) => ({ ...page, bytes: this.#input.read(page.start, page.end) })),
      skip: first - (places.find((page) => !page.isDictionary)?.first ?? 0),
      ...chunk.encodings.includes("ALP") && {
        unpackFloats: ({ view, at }, count) =>
          alpDecode({ view, offset: at }, count, type as "DOUBLE") as Float64Array,
      },
    };
  }

  #tooLarge(): ZiqError {
    return new ZiqError("limit", "a row group is too large to hold in memory", {
      path: this.#input.name,
      hint: "write the file again with smaller row groups",
    });
  }

  async *#decode(parts: readonly Part[], shapes: readonly Shape<Place>[]): AsyncGenerator<Decoded> {
    const leaves = leavesOf(shapes);
    const inputs = parts.values().map((part): PartInput => ({
      rows: part.rows,
      shapes,
      chunks: new Map(leaves.map((leaf) => [leaf, this.#chunk(part, leaf)])),
    }));
    const chunks = [...new Set(parts.map(({ group }) => group))]
      .flatMap(({ chunks }) => leaves.map((leaf) => chunks[leaf]!));
    const large = chunks.reduce((sum, chunk) => sum + chunk.unpackedBytes, 0) > LARGE_BYTES;
    const outputs =
      this.#threads === undefined || chunks.some(({ encodings }) => encodings.includes("ALP"))
        ? inputs.map(DECODE_PARQUET.run)
        : this.#threads.map(DECODE_PARQUET, inputs, { large });
    try {
      for await (const { vectors, findings } of outputs) {
        const shown = vectors.map((vector, i) =>
          this.#isGeometry(shapes[i]!) ? geoJson(vector as TextVector) : vector
        );
        yield { vectors: shown, findings };
      }
    } catch (error) {
      throw unreadable("Parquet", this.#input.name, error);
    }
  }
}

export function openParquet(input: Input, options: FileOptions): ColumnFile {
  try {
    return new DeclaredFile(input.name, new ParquetStorage(input, options), options);
  } catch (error) {
    throw unreadable("Parquet", input.name, error);
  }
}
