// One datastor file, as the server sees it. Its program may change it at any time.
import type { Source } from "../../../lib/columns/source.ts";
import { Pace } from "../../../lib/engine/pace.ts";
import { openBytes } from "../../../lib/datastor/format/bytes.ts";
import { readFraming } from "../../../lib/datastor/format/framing.ts";
import type { Slot } from "../../../lib/datastor/format/layout.ts";
import { type OpenOptions, openStore } from "../../../lib/datastor/inspect/open.ts";
import { recordRows } from "../../../lib/sources/datastor/rows.ts";
import { inBatches, Store } from "../../../lib/datastor/format/store.ts";
import { currentVersion } from "../../../lib/datastor/rewrite/swap.ts";
import { sourceOfRows } from "../../../lib/sources/rows_source.ts";
import type { Diagnostic } from "../../../lib/text/diagnostic.ts";

/** Batches that let other requests run between them. */
export async function* paced<T>(batches: Iterable<T>): AsyncGenerator<T> {
  const pace = new Pace();
  for (const batch of batches) {
    yield batch;
    await pace.step();
  }
}

/** The records of one version of a file. */
export class Contents {
  /** Closed by now, so only its typing and names can be used. */
  readonly store: Store;
  readonly slots: readonly Slot[];
  readonly damage: readonly Diagnostic[];
  readonly #derived = new Map<unknown, unknown>();

  constructor(store: Store, slots: readonly Slot[], damage: readonly Diagnostic[]) {
    this.store = store;
    this.slots = slots;
    this.damage = damage;
  }

  /** What a function makes of these records, worked out once. */
  derive<T>(make: (contents: Contents) => T): T {
    if (!this.#derived.has(make)) this.#derived.set(make, make(this));
    return this.#derived.get(make) as T;
  }
}

export class ServedStore {
  /** The struct that it is queried as. */
  readonly name: string;
  readonly path: string;
  /** Its path below the directory that was served. */
  readonly file: string;
  readonly #options: OpenOptions;
  #typed: Store | undefined;
  #latest: { readonly version: string | null; readonly contents: Promise<Contents> } | undefined;

  constructor(name: string, { path, file }: { path: string; file: string }, options: OpenOptions) {
    this.name = name;
    this.path = path;
    this.file = file;
    this.#options = options;
  }

  /** Opens the file as it is now. Its type is looked for again only if its hash has changed. */
  async open(): Promise<Store> {
    const typed = this.#typed;
    if (typed?.framing.hash !== undefined) {
      using stack = new DisposableStack();
      const bytes = stack.use(openBytes(this.path));
      const framing = readFraming(bytes);
      if (String(framing.hash) === String(typed.framing.hash)) {
        stack.move();
        return new Store(bytes, framing, typed.typing);
      }
    }
    return this.#typed = await openStore(this.path, { ...this.#options, lenient: true });
  }

  contents(): Promise<Contents> {
    const version = currentVersion(this.path);
    if (this.#latest?.version !== version) {
      this.#latest = { version, contents: this.#read() };
      this.#latest.contents.catch(() => this.#latest = undefined);
    }
    return this.#latest.contents;
  }

  async source(): Promise<Source> {
    return (await this.contents()).derive(this.#asSource);
  }

  readonly #asSource = ({ store, slots }: Contents): Promise<Source> => {
    const preview = (): Iterable<Slot[]> => inBatches(slots);
    const rows = recordRows(store.layout, paced(preview()), "query", { preview });
    return sourceOfRows([{ name: this.name, rows }]);
  };

  async #read(): Promise<Contents> {
    using store = await this.open();
    const scan = store.scan();
    const slots: Slot[] = [];
    for await (const batch of paced(scan)) for (const slot of batch) slots.push(slot);
    return new Contents(store, slots, scan.damage);
  }
}
