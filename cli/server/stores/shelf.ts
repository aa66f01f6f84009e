// The datastor files that are served, each under the name of a struct.
import { parse, resolve } from "node:path";
import { findStruct } from "../../../lib/columns/schema.ts";
import type { Snapshot, Source } from "../../../lib/columns/source.ts";
import { manifestEntry } from "../../../lib/datastor/inspect/manifest.ts";
import type { OpenOptions } from "../../../lib/datastor/inspect/open.ts";
import { cancelled, ZiqError } from "../../../lib/text/error.ts";
import { quoted } from "../../../lib/text/printable.ts";
import { didYouMean } from "../../../lib/text/suggest.ts";
import { piecesOf } from "../../../lib/ziql/assist/pieces.ts";
import { Refusal } from "../responses.ts";
import { ServedStore } from "./served_store.ts";

export interface FoundFile {
  readonly path: string;
  /** Its path below the directory that was served. */
  readonly file: string;
}

function identifier(text: string): string {
  return text.replace(/[^\p{L}\p{N}_]+/gu, "_").replace(/^(?=\p{N}|$)/u, "_");
}

/** Several read-only sources as one. */
function joined(sources: readonly Source[]): Source {
  const views = sources.map((source) => source.read());
  const snapshot: Snapshot = {
    schema: { structs: views.flatMap(({ schema }) => schema.structs) },
    table: (name) => views.find(({ schema }) => findStruct(schema, name))!.table(name),
    [Symbol.dispose]() {},
  };
  return { ...sources[0]!, read: () => snapshot, peek: (work) => work(snapshot) };
}

export class StoreShelf {
  readonly #find: () => FoundFile[];
  readonly #database: Source;
  readonly #options: OpenOptions;
  /** By absolute path. A file keeps its name while the server runs. */
  readonly #known = new Map<string, ServedStore>();
  #present = new Map<string, ServedStore>();

  constructor(find: () => FoundFile[], database: Source, options: OpenOptions) {
    this.#find = find;
    this.#database = database;
    this.#options = options;
    this.refresh();
  }

  get isEmpty(): boolean {
    return this.#present.size === 0;
  }

  get stores(): ServedStore[] {
    return [...this.#present.values()];
  }

  /** Looks for files that have come or gone. */
  refresh(): void {
    const taken = new Set([
      ...this.#structNames(),
      ...this.#known.values().map(({ name }) => name),
    ]);
    this.#present = new Map(
      this.#find().map((found) => {
        let store = this.#known.get(resolve(found.path));
        if (store === undefined) {
          const { name: stem, base } = parse(found.file);
          const names = [stem, base, found.file].map(identifier);
          let name = names.find((candidate) => !taken.has(candidate)) ?? names[2]!;
          for (let n = 2; taken.has(name); n++) name = `${names[2]}_${n}`;
          taken.add(name);
          store = new ServedStore(name, found, this.#options);
          this.#known.set(resolve(found.path), store);
        }
        return [store.name, store];
      }),
    );
  }

  get(name: string): ServedStore {
    const store = this.#present.get(name);
    if (store !== undefined) return store;
    throw new Refusal(404, "not-found", `no datastor file is served as ${quoted(name)}`, {
      hint: didYouMean(name, [...this.#present.keys()]),
    });
  }

  /** Where the parents of some events are: as datastor.zon says, or in the `.db` of the same name. */
  parentsOf({ path }: ServedStore): ServedStore | undefined {
    const table = manifestEntry(path)?.table ?? path.replace(/\.[^./\\]*$|$/, ".db");
    return resolve(table) === resolve(path) ? undefined : this.#known.get(resolve(table));
  }

  /** The files whose names are words of a script, and so may start a set. */
  namedIn(script: string): ServedStore[] {
    const words = new Set(piecesOf(script).map(({ text }) => text.replaceAll("`", "")));
    return this.stores.filter(({ name }) => words.has(name));
  }

  /** The files for a script whose queries have these struct names; undefined if it is for the database. */
  sourceOf(
    names: readonly string[],
    script: string,
    signal: AbortSignal,
  ): Promise<Source> | undefined {
    const structs = this.#structNames();
    const files = new Set(names.filter((name) => !structs.includes(name)));
    const isForFiles = structs.length === 0 || names.some((name) => this.#present.has(name));
    if (files.size === 0 || !isForFiles) return undefined;
    if (names.some((name) => structs.includes(name))) {
      throw new ZiqError("invalid", "one script cannot use both the database and a datastor file");
    }
    const unknown = [...files].find((name) => !this.#present.has(name));
    if (unknown !== undefined) {
      throw new ZiqError("invalid", `there is no struct ${quoted(unknown)}`, {
        hint: didYouMean(unknown, [...this.#present.keys()]),
      });
    }
    for (const { name } of this.namedIn(script)) files.add(name);
    // Reading goes on after a time-out, so that asking again finds the work done.
    return new Promise((done, fail) => {
      signal.addEventListener("abort", () => fail(cancelled(signal)));
      Promise.all([...files].map((name) => this.get(name).source())).then(joined).then(done, fail);
    });
  }

  #structNames(): string[] {
    return this.#database.peek(({ schema }) => schema.structs.map(({ name }) => name));
  }
}
