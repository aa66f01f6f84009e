// Notices commits and changes to datastor files, whichever process makes them.
import type { Source } from "../../../lib/columns/source.ts";
import { recordWriter } from "../../../lib/datastor/format/record_json.ts";
import { Scan } from "../../../lib/datastor/format/scan.ts";
import { inBatches } from "../../../lib/datastor/format/store.ts";
import { currentVersion } from "../../../lib/datastor/rewrite/swap.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { paced, type ServedStore } from "../stores/served_store.ts";
import type { StoreShelf } from "../stores/shelf.ts";
import { slotJson } from "../stores/views.ts";

/** `data` is JSON on one line. */
export type Announce = (event: "commit" | "store", data: string) => void;

interface Position {
  readonly version: string | null;
  readonly identity?: string;
  /** Where the last whole event ends. */
  readonly end: number;
}

/** A file that is half-written or gone now will be looked at again when it next changes. */
function ignoreExpected(error: unknown): void {
  if (!(error instanceof ZiqError)) throw error;
}

export class Changes {
  readonly #source: Source;
  readonly #shelf: StoreShelf;
  readonly #announce: Announce;
  readonly #positions = new Map<ServedStore, Position>();

  constructor(source: Source, shelf: StoreShelf, announce: Announce) {
    this.#source = source;
    this.#shelf = shelf;
    this.#announce = announce;
  }

  /** Announces each commit until this is disposed. */
  followCommits(): Disposable | undefined {
    return this.#source.onCommit?.(() => {
      try {
        using snapshot = this.#source.read();
        const rows = Object.fromEntries(snapshot.schema.structs.map(({ name }) => {
          const { rowCount, deletedCount } = snapshot.table(name);
          return [name, rowCount - deletedCount];
        }));
        this.#announce("commit", JSON.stringify({ time: new Date(), rows }));
      } catch (error) {
        ignoreExpected(error);
      }
    });
  }

  /** The first call only notes how things stand. */
  async checkStores(): Promise<void> {
    for (const served of this.#shelf.stores) await this.#checkStore(served).catch(ignoreExpected);
  }

  async #checkStore(served: ServedStore): Promise<void> {
    const before = this.#positions.get(served);
    const version = currentVersion(served.path);
    if (version === before?.version) return;
    this.#positions.set(served, { end: 0, ...before, version });
    const tell = (events: readonly string[]): void =>
      this.#announce("store", `{"store":${JSON.stringify(served.name)},"events":[${events}]}`);
    using store = await served.open();
    const { bytes, framing, layout } = store;
    if (framing.count !== undefined) return before && tell([]);
    const hasGrown = before !== undefined &&
      (before.end === 0 || (bytes.identity === before.identity && bytes.size >= before.end));
    const scan = new Scan(bytes, { ...framing, start: hasGrown ? before.end : 0 }, layout);
    const write = recordWriter(layout);
    for await (const slots of paced(scan)) {
      if (!hasGrown) continue;
      for (const batch of inBatches(slots)) tell(batch.map((slot) => slotJson(write, slot)));
    }
    this.#positions.set(served, { version, identity: bytes.identity, end: scan.end });
    if (before !== undefined && !hasGrown) tell([]);
  }
}
