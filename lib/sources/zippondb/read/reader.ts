import { pauseBriefly } from "../../../files/read.ts";
import { ZiqError } from "../../../text/error.ts";
import type { Threads } from "../../../threads/mod.ts";
import { Cache } from "../../table/cache.ts";
import { DEFAULT_CACHE_BYTES } from "../../table/column_table.ts";
import { listDirectory } from "../directory/listing.ts";
import { FULL_FILE_BYTES } from "../directory/names.ts";
import { readSchema, type SchemaSyntax } from "../directory/schema_text.ts";
import { DirectoryState, type Resources } from "./state.ts";

const CACHED_FILES = 4;
/** One thread decodes about this much in the time that another takes to start and warm up. */
const SHARED_FROM_BYTES = 128 * 2 ** 20;
/** How long a reader keeps trying to catch the directory between two writes. */
const PATIENCE_MS = 10_000;

export interface ReaderOptions extends Pick<SchemaSyntax, "parseSchema"> {
  readonly threads?: Threads;
  /** Memory for decoded columns. */
  readonly cacheBytes?: number;
  /** The size of a struct from which its files are shared between threads. */
  readonly sharedFromBytes?: number;
}

/** Takes consistent snapshots of a directory, with no lock and without changing it. */
export class DirectoryReader implements Disposable {
  readonly resources: Resources;
  readonly #directory: string;
  readonly #parseSchema: SchemaSyntax["parseSchema"];
  #latest: DirectoryState | undefined;

  constructor(directory: string, options: ReaderOptions) {
    const { parseSchema, threads, cacheBytes = DEFAULT_CACHE_BYTES } = options;
    const blocks = new Cache(CACHED_FILES * FULL_FILE_BYTES);
    const { sharedFromBytes = SHARED_FROM_BYTES } = options;
    this.resources = {
      threads,
      cacheBytes,
      sharedFromBytes,
      caches: { vectors: new Cache(cacheBytes), blocks, open: new Set() },
    };
    this.#directory = directory;
    this.#parseSchema = parseSchema;
  }

  /** The latest committed state, which the caller must release. */
  hold(): DirectoryState {
    const deadline = performance.now() + PATIENCE_MS;
    do {
      const state = this.#tryRead();
      if (state !== undefined) return state.hold();
      pauseBriefly();
    } while (performance.now() < deadline);
    throw new ZiqError("busy", "the files keep changing too fast to be read as one state", {
      path: this.#directory,
    });
  }

  [Symbol.dispose](): void {
    this.#latest?.release();
    this.#latest = undefined;
  }

  /** Lists, opens and lists again. If the two listings agree, the open files belong together. */
  #tryRead(): DirectoryState | undefined {
    const latest = this.#latest;
    const listing = listDirectory(this.#directory);
    if (latest?.listing.signature === listing.signature && latest.isOpen) return latest;
    const sameSchema = latest !== undefined && latest.listing.schemaText === listing.schemaText &&
      latest.listing.fullSchemaText === listing.fullSchemaText;
    const { schema } = sameSchema
      ? latest
      : readSchema(this.#directory, listing, this.#parseSchema);
    const state = new DirectoryState(listing, schema, this.resources, latest);
    let discarded: DirectoryState | undefined = state;
    try {
      if (!state.open() || listDirectory(this.#directory).signature !== listing.signature) return;
      discarded = latest;
      return this.#latest = state;
    } finally {
      discarded?.release();
    }
  }
}
