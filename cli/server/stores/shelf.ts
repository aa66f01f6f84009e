// The datastor files that are served, each under the name of a struct.
import { parse, resolve } from "node:path";
import { findStruct, type Struct } from "../../../lib/columns/schema.ts";
import type { Source } from "../../../lib/columns/source.ts";
import { NOTHING } from "../../../lib/database/files/alone.ts";
import { besideFiles } from "../../../lib/database/files/beside.ts";
import type { Asking, FileSet } from "../../../lib/database/files/file_set.ts";
import { setOfStores } from "../../../lib/database/files/stores.ts";
import type { OpenOptions } from "../../../lib/datastor/inspect/open.ts";
import { inTimelineOrder, timelineOf } from "../../../lib/datastor/shards/names.ts";
import { Pace } from "../../../lib/engine/pace.ts";
import { isLinkName, type StoreStruct, tableOf } from "../../../lib/sources/datastor/links.ts";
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

/** A name for a file, which is then taken too. */
function freeName(file: string, taken: Set<string>): string {
  const { name: stem, base } = parse(file);
  const names = [stem, base, file].map(identifier);
  let name = names.find((candidate) => !taken.has(candidate)) ?? names[2]!;
  for (let n = 2; taken.has(name); n++) name = `${names[2]}_${n}`;
  taken.add(name);
  return name;
}

/** What a script can name: one file, or the shards of a timeline. */
interface Served {
  readonly name: string;
  readonly stores: readonly ServedStore[];
  /** It is one shard of a timeline that has a name of its own. */
  readonly isPart?: boolean;
}

async function structOf({ stores, ...served }: Served): Promise<StoreStruct> {
  const contents = await Promise.all(stores.map((store) => store.contents()));
  // An empty shard does not show the unit of its timestamps.
  const filled = stores.filter((_, i) => contents[i]!.kept.length > 0);
  const files = (filled.length > 0 ? filled : stores).map((store) => store.columns());
  return { ...served, files: await Promise.all(files) };
}

function wordsOf(script: string): Set<string> {
  return new Set(piecesOf(script).map(({ text }) => text.replaceAll("`", "")));
}

export class StoreShelf {
  readonly #find: () => FoundFile[];
  readonly #database: Source;
  readonly #options: OpenOptions;
  /** By absolute path. A file keeps its name while the server runs. */
  readonly #known = new Map<string, ServedStore>();
  #present = new Map<string, ServedStore>();
  #served = new Map<string, Served>();
  /** What the last query read, so that the next finds its columns decoded. */
  #latest: { readonly parts: readonly unknown[]; readonly set: FileSet } | undefined;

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
          store = new ServedStore(freeName(found.file, taken), found, this.#options);
          this.#known.set(resolve(found.path), store);
        }
        return [store.name, store];
      }),
    );
    this.#served = this.#serve();
  }

  get(name: string): ServedStore {
    const store = this.#present.get(name);
    if (store !== undefined) return store;
    throw new Refusal(404, "not-found", `no datastor file is served as ${quoted(name)}`, {
      hint: didYouMean(name, [...this.#present.keys()]),
    });
  }

  parentsOf({ path }: ServedStore): ServedStore | undefined {
    const table = tableOf(path);
    return table === undefined ? undefined : this.#known.get(resolve(table));
  }

  /** Every file's struct. Only those that a script names, and those that they link to, have members. */
  async structsFor(script: string): Promise<Struct[]> {
    const known = await this.#setFor(wordsOf(script), true)
      .then((set) => set.structs({ structs: [] }, false)).catch(() => []);
    return [...this.#served.keys()].map((name) =>
      findStruct({ structs: known }, name) ?? { name, members: [] }
    );
  }

  /** The files for a script whose queries have these struct names; undefined if it is for the database. */
  sourceOf(
    names: readonly string[],
    { script, parameters }: Pick<Asking, "script" | "parameters">,
    signal: AbortSignal,
  ): Promise<Source> | undefined {
    const structs = this.#structNames();
    const files = new Set(names.filter((name) => !structs.includes(name)));
    const isForFiles = structs.length === 0 || names.some((name) => this.#served.has(name));
    if (files.size === 0 || !isForFiles) return undefined;
    if (names.some((name) => structs.includes(name))) {
      throw new ZiqError("invalid", "one script cannot use both the database and a datastor file");
    }
    const unknown = [...files].find((name) => !this.#served.has(name));
    if (unknown !== undefined) {
      throw new ZiqError("invalid", `there is no struct ${quoted(unknown)}`, {
        hint: didYouMean(unknown, [...this.#served.keys()]),
      });
    }
    const words = wordsOf(script.text).union(files);
    const asking = { script, parameters, stored: { structs: [] }, pace: new Pace(signal) };
    // Reading goes on after a time-out, so that asking again finds the work done.
    return new Promise((done, fail) => {
      signal.addEventListener("abort", () => fail(cancelled(signal)));
      this.#setFor(words, words.values().some(isLinkName)).then((set) => set.tablesFor(asking))
        .then((tables) => besideFiles(NOTHING, tables)).then(done, fail);
    });
  }

  /** A struct for each file, and for each timeline that has shards. */
  #serve(): Map<string, Served> {
    const served = new Map<string, Served>();
    const taken = new Set([
      ...this.#structNames(),
      ...this.#known.values().map(({ name }) => name),
    ]);
    const timelineAt = ({ path }: ServedStore): string =>
      /\.events$/i.test(path) ? timelineOf(path) : path;
    for (const [timeline, all] of Map.groupBy(this.stores, timelineAt)) {
      const isPart = all.some(({ path }) => path !== timeline);
      for (const store of all) {
        served.set(store.name, { name: store.name, stores: [store], isPart });
      }
      if (!isPart) continue;
      const name = freeName(timelineOf(all[0]!.file), taken);
      const byPath = new Map(all.map((store) => [store.path, store]));
      const stores = inTimelineOrder([...byPath.keys()]).map((path) => byPath.get(path)!);
      served.set(name, { name, stores });
    }
    return served;
  }

  /** The structs whose names are among some words, and with `links` those that they could link to. */
  async #setFor(words: ReadonlySet<string>, links: boolean): Promise<FileSet> {
    const all = [...this.#served.values()];
    const named = all.filter(({ name }) => words.has(name));
    const tableAt = ({ stores: [first] }: Served): ServedStore => this.parentsOf(first!) ?? first!;
    const tables = new Set(links ? named.map(tableAt) : []);
    const related = tables.size === 0
      ? []
      : all.filter((own) => !own.isPart && !named.includes(own) && tables.has(tableAt(own)));
    const structs = (await Promise.all([
      ...named.map(structOf),
      ...related.map((own) => structOf(own).catch(() => [])),
    ])).flat();
    const parts = [links, ...structs.flatMap(({ name, files }) => [name, ...files])];
    const latest = this.#latest;
    const isSame = latest?.parts.length === parts.length &&
      parts.every((own, i) => own === latest.parts[i]);
    return isSame ? latest.set : (this.#latest = { parts, set: setOfStores(structs, links) }).set;
  }

  #structNames(): string[] {
    return this.#database.peek(({ schema }) => schema.structs.map(({ name }) => name));
  }
}
