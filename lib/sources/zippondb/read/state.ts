import { findStruct, ID_COLUMN, type Schema, type Struct } from "../../../columns/schema.ts";
import type { View } from "../../../columns/source.ts";
import { joinRuns, type Run, sharedRun } from "../../../columns/copy/splice.ts";
import { targetOf } from "../../../columns/types.ts";
import { type Vector, vectorBytes } from "../../../columns/vector.ts";
import type { Threads } from "../../../threads/mod.ts";
import { Cached } from "../../table/cache.ts";
import type { Chunk } from "../../table/chunk.ts";
import { ColumnTable, type Layout } from "../../table/column_table.ts";
import { type Caches, DataFile } from "./data_file.ts";
import { DECODE_ZID, type DecodeTask } from "./decode_job.ts";
import { linksToRows } from "./links.ts";
import type { Listing } from "../directory/listing.ts";
import { storedColumns, zidColumn } from "../directory/schema_text.ts";

/** Small beside a full file, so that most segments lie in one file and can share its decoded columns. */
const SEGMENT_BITS = 13;

/** What every state of one source shares. */
export interface Resources {
  readonly caches: Caches;
  readonly cacheBytes: number;
  readonly threads: Threads | undefined;
  readonly sharedFromBytes: number;
}

/** One version of a whole directory. Nothing is read from a data file until a query needs it. */
export class DirectoryState implements View {
  readonly listing: Listing;
  readonly schema: Schema;
  readonly layout: Layout;
  readonly #resources: Resources;
  readonly #files = new Map<string, readonly DataFile[]>();
  readonly #tables = new Map<string, ColumnTable>();
  readonly #chunks: Cached<Vector>[] = [];
  readonly #held: DataFile[] = [];
  #holders = 1;

  /** Files that have not changed since `earlier` keep what was decoded from them. */
  constructor(listing: Listing, schema: Schema, resources: Resources, earlier?: DirectoryState) {
    this.listing = listing;
    this.schema = schema;
    this.layout = { segmentBits: SEGMENT_BITS, cache: resources.caches.vectors };
    this.#resources = resources;
    for (const struct of schema.structs) {
      const columns = storedColumns(struct).map((column) => zidColumn(struct, column));
      const known = earlier?.schema === schema ? earlier.files(struct.name) : [];
      const byVersion = new Map(
        known.filter((file) => !file.isDetached).map((file) => [JSON.stringify(file.entry), file]),
      );
      const files = (listing.files.get(struct.name) ?? []).map((entry) =>
        byVersion.get(JSON.stringify(entry)) ?? new DataFile(entry, columns, resources.caches)
      );
      this.#files.set(struct.name, files);
    }
  }

  /** Opens every file. Returns false if one has changed since it was listed. */
  open(): boolean {
    return [...this.#files.values()].flat().every((file) => {
      this.#held.push(file);
      return file.hold();
    });
  }

  /** Whether every file is still open, without which equal listings prove nothing. */
  get isOpen(): boolean {
    return !this.#held.some((file) => file.isDetached);
  }

  hold(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders > 0) return;
    for (const file of this.#held.splice(0)) file.release();
    for (const chunk of this.#chunks) chunk.drop();
  }

  files(struct: string): readonly DataFile[] {
    return this.#files.get(struct)!;
  }

  table(name: string): ColumnTable {
    let table = this.#tables.get(name);
    if (table === undefined) {
      const struct = findStruct(this.schema, name)!;
      table = ColumnTable.of(struct, {
        rowCount: this.files(name).reduce((sum, file) => sum + file.rowCount, 0),
        chunk: (segment, column, length) =>
          this.#chunk(struct, column, segment << SEGMENT_BITS, length),
      }, this.layout);
      this.#tables.set(name, table);
    }
    return table;
  }

  async prepare(name: string, columns: readonly number[]): Promise<void> {
    const struct = findStruct(this.schema, name)!;
    const stored = storedColumns(struct);
    const wanted = new Set(columns.filter((column) => stored.includes(column)));
    const targets = new Set([...wanted].map((column) => targetOf(struct.members[column]!.type)));
    if (targets.has(name)) wanted.add(ID_COLUMN);
    await this.#decode(name, [...wanted].map((column) => stored.indexOf(column)));
    for (const target of targets) if (target !== undefined) await this.#decode(target, [ID_COLUMN]);
  }

  async #decode(struct: string, columns: readonly number[]): Promise<void> {
    const { threads, cacheBytes, sharedFromBytes } = this.#resources;
    const files = this.files(struct).filter((file) => file.taskFor(columns) !== undefined);
    const started: [DataFile, DecodeTask][] = [];
    let decodedBytes = 0;
    function* tasks(): Generator<DecodeTask> {
      for (const file of files) {
        // What the cache would drop before it is used is left for later; the rows are still counted.
        const task = file.taskFor(decodedBytes < cacheBytes / 2 ? columns : []);
        if (task === undefined) continue;
        started.push([file, task]);
        yield task;
      }
    }
    const large = files.length > 1 &&
      files.reduce((sum, { entry }) => sum + entry.size, 0) >= sharedFromBytes;
    const results = large && threads
      ? threads.map(DECODE_ZID, tasks(), { large })
      : tasks().map(DECODE_ZID.run);
    for await (const decoded of results) {
      const [file, task] = started.shift()!;
      if (decoded === null) continue;
      file.accept(task, decoded);
      for (const vector of decoded.vectors) decodedBytes += vectorBytes(vector);
    }
  }

  #chunk(struct: Struct, column: number, start: number, length: number): Chunk | null {
    const { type, backLink } = struct.members[column]!;
    if (backLink !== undefined) return null;
    const cached = new Cached(this.layout.cache, () => {
      const vector = this.#stored(struct, column, start, start + length);
      const target = targetOf(type);
      return target === undefined ? vector : linksToRows(vector, this.table(target));
    }, vectorBytes);
    this.#chunks.push(cached);
    return { length, load: () => cached.get() };
  }

  /** A column from row `start` up to `end`, across however many files those rows are in. */
  #stored(struct: Struct, column: number, start: number, end: number): Vector {
    const index = storedColumns(struct).indexOf(column);
    const runs: Run[] = [];
    let first = 0;
    for (const file of this.files(struct.name)) {
      const from = Math.max(start - first, 0);
      const to = Math.min(end - first, file.rowCount);
      if (from < to) runs.push({ vector: file.column(index), from, to });
      first += file.rowCount;
    }
    return runs.length === 1 ? sharedRun(runs[0]!) : joinRuns(runs);
  }
}
