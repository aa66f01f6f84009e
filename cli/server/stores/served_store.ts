// One datastor file, as the server sees it. Its program may change it at any time.
import { Repeats } from "../../../lib/datastor/format/repeats.ts";
import { Clock } from "../../../lib/datastor/inspect/clock.ts";
import { Pace } from "../../../lib/engine/pace.ts";
import { openBytes } from "../../../lib/datastor/format/bytes.ts";
import { readFraming } from "../../../lib/datastor/format/framing.ts";
import { type Slot, timestampReader } from "../../../lib/datastor/format/layout.ts";
import { type OpenOptions, openStore } from "../../../lib/datastor/inspect/open.ts";
import { Store } from "../../../lib/datastor/format/store.ts";
import { currentVersion } from "../../../lib/datastor/rewrite/swap.ts";
import { RUN, type Run, StoreColumns } from "../../../lib/sources/datastor/columns.ts";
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
  /** Those that a Zig program would load: one for each id. */
  readonly kept: readonly Slot[];
  readonly damage: readonly Diagnostic[];
  readonly #derived = new Map<unknown, unknown>();

  constructor(
    store: Store,
    slots: readonly Slot[],
    kept: readonly Slot[],
    damage: readonly Diagnostic[],
  ) {
    this.store = store;
    this.slots = slots;
    this.kept = kept;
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

  async columns(): Promise<StoreColumns> {
    return (await this.contents()).derive(this.#asColumns);
  }

  readonly #asColumns = ({ store: { layout }, kept }: Contents): StoreColumns => {
    function* runs(): Generator<Run> {
      for (let at = 0; at < kept.length; at += RUN.rows) {
        const again = (): Slot[] => kept.slice(at, at + RUN.rows);
        yield { slots: again(), again };
      }
    }
    const typical = layout.kind === "events" ? kept[kept.length >> 1] : undefined;
    const clock = new Clock(typical && timestampReader(layout)(typical));
    return new StoreColumns(
      { path: this.path, layout, runs: () => paced(runs()) },
      { nested: false, nanosPerTick: Number(clock.nanosPerTick) },
    );
  };

  async #read(): Promise<Contents> {
    using store = await this.open();
    const [scan, repeats] = [store.scan(), new Repeats(store)];
    const slots: Slot[] = [];
    for await (const batch of paced(repeats.watch(scan))) {
      for (const slot of batch) slots.push(slot);
    }
    const [kept] = repeats.kept([slots]);
    return new Contents(store, slots, kept!, [...scan.damage, ...repeats.warnings()]);
  }
}
