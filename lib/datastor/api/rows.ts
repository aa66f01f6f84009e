// The working half of tables and trees.
import { TextMap } from "../../text/text_map.ts";
import { readFraming, sameBytes } from "../format/framing.ts";
import { type KeyId, keyText } from "../format/keys.ts";
import { type Damage, Scan } from "../format/scan.ts";
import { renumbering, vacuumStores } from "../rewrite/vacuum.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { type Integer, toInteger } from "../../text/integer.ts";
import { randomUuid } from "../../text/uuid.ts";
import { type KeyKind, type RowStoreOptions, takenOptions } from "./options.ts";
import type { RowChange, RowStore, StoreRow } from "./rows_api.ts";
import { EventLog } from "./event_log.ts";
import { Hooks } from "./hooks.ts";
import { RecordCodec } from "./record_codec.ts";
import { layoutOf, otherTypeError, type Storage } from "./storage.ts";
import type { StoredType } from "./stored_type.ts";
import type { EventStore } from "./timeline_api.ts";

export type AnyOptions = RowStoreOptions<never, KeyKind>;

export abstract class Rows<V, K, R extends StoreRow<V, K>> implements RowStore<R, K> {
  protected readonly codec: RecordCodec<R>;
  protected readonly storage: Storage;
  protected readonly options: AnyOptions;
  protected readonly hooks: Hooks<RowChange<R>> = new Hooks();
  /** The rows as loaded, until something needs them by key: indexing costs more than decoding. */
  #rows: R[] | Map<KeyId, R> = [];
  #lastSerial: Integer = 0;
  #damage: readonly Damage[] = [];
  #isRewriting = false;

  constructor(kind: "table" | "tree", storage: Storage, type: StoredType<V>, options: AnyOptions) {
    this.codec = new RecordCodec(layoutOf(kind, type, options.key));
    this.storage = storage;
    this.options = takenOptions(options);
  }

  get size(): number {
    return Array.isArray(this.#rows) ? this.#rows.length : this.#rows.size;
  }

  get warnings(): readonly Diagnostic[] {
    return this.#damage;
  }

  [Symbol.iterator](): Iterator<R> {
    return this.items().values();
  }

  items(): R[] {
    return Array.isArray(this.#rows) ? this.#rows.slice() : [...this.#rows.values()];
  }

  get(id: K): R | undefined {
    return this.byKey.get(this.codec.idOf(id));
  }

  select(test: (row: R) => boolean): R[] {
    return this.items().filter((row) => test(row));
  }

  onChange(hook: (change: RowChange<R>) => void): () => void {
    return this.hooks.add(hook);
  }

  load(): Promise<void> {
    return this.storage.inTurn(() => this.#load());
  }

  save(): Promise<void> {
    return this.storage.inTurn(() => this.#save());
  }

  vacuum(...events: EventStore<unknown, K>[]): Promise<Map<K, K>> {
    return this.#rewriting(async () => {
      const logs = [...new Set(events)].map((one) => {
        if (one instanceof EventLog) return one;
        throw new ZiqError("invalid", "expected events opened by Timeline.open");
      });
      const oldKeys = this.items().map(({ id }) => id);
      const ids = renumbering(oldKeys.map((id) => this.codec.key.idOf(id)), this.codec.key);
      await Promise.all(logs.map((log) => log.load()));
      if (this.storage.isLocal) await this.#save();
      {
        using opened = new DisposableStack();
        const table = opened.use(this.storage.asStore(this.codec.layout));
        await vacuumStores(table, logs.flatMap((log) => log.asStores(opened)));
      }
      await this.#load();
      for (const log of logs) await log.renumbered(ids);
      return new TextMap(this.items().map(({ id }, i) => [oldKeys[i]!, id])).plain();
    });
  }

  /** Saves every row into `next`, a handle on the same file with another type. */
  protected migrateInto<W, S extends StoreRow<W, K>>(
    next: Rows<W, K, S>,
    convert: (value: V, id: K) => W,
  ): Promise<void> {
    return this.#rewriting(async () => {
      next.storage.follow(this.storage);
      next.replaceAll(
        this.items().map((row) =>
          next.codec.checked({ ...row, value: convert(row.value, row.id) } as unknown as S)
        ),
      );
      next.#damage = this.#damage;
      await next.#save();
    });
  }

  protected get byKey(): Map<KeyId, R> {
    if (!Array.isArray(this.#rows)) return this.#rows;
    const rows = new TextMap<KeyId, R>();
    for (const row of this.#rows) rows.set(this.codec.key.idOf(row.id), row);
    return this.#rows = rows;
  }

  /** The rows, for a change. */
  protected get editable(): Map<KeyId, R> {
    if (!this.#isRewriting) return this.byKey;
    throw new ZiqError("busy", "the store cannot change while it is vacuumed or migrated", {
      path: this.storage.name,
    });
  }

  protected replaceAll(rows: R[]): void {
    let isAscending = true;
    let last: Integer = 0;
    for (const { id } of rows) {
      if ((typeof id === "number" || typeof id === "bigint") && id > last) last = id;
      else isAscending = false;
    }
    this.#rows = rows;
    this.#lastSerial = last;
    // A repeated id replaces the earlier row, and ascending ids cannot repeat.
    if (!isAscending) this.#rows = this.byKey;
  }

  /** Adds or replaces a row that has been through `codec.checked`, and returns the one before. */
  protected place(row: R): R | undefined {
    const [rows, id] = [this.editable, this.codec.key.idOf(row.id)];
    const previous = rows.get(id);
    rows.set(id, row);
    if (typeof id !== "string" && id > this.#lastSerial) this.#lastSerial = id;
    return previous;
  }

  protected newKey(value: V): K {
    const { key } = this.codec;
    const made = this.options.newId?.(value as never, this.size) ??
      (key.name === "uuid"
        ? randomUuid()
        : key.type.kind === "int"
        ? toInteger(BigInt(this.#lastSerial) + 1n)
        : undefined);
    if (made === undefined) {
      throw new ZiqError("invalid", "this store cannot make keys", {
        hint: "use put, or open it with newId",
      });
    }
    const id = this.codec.idOf(made);
    if (!this.byKey.has(id)) return made as K;
    throw new ZiqError("conflict", `the new key ${keyText(id)} is taken`, {
      path: this.storage.name,
    });
  }

  #rewriting<T>(work: () => Promise<T>): Promise<T> {
    return this.storage.inTurn(async () => {
      this.#isRewriting = true;
      try {
        return await work();
      } finally {
        this.#isRewriting = false;
      }
    });
  }

  async #load(): Promise<void> {
    using bytes = await this.storage.open();
    const { layout, hash, read } = this.codec;
    const framing = readFraming(bytes);
    const isOther = framing.hash !== undefined &&
      (framing.count === undefined || !sameBytes(framing.hash, hash));
    if (isOther) throw otherTypeError(bytes, layout);
    const rows: R[] = [];
    const scan = new Scan(bytes, { ...framing, hash }, layout, (cursor) => rows.push(read(cursor)));
    scan.drain().check();
    this.storage.adopt(bytes);
    this.#damage = scan.damage;
    this.replaceAll(rows);
    this.hooks.emit({ kind: "load" });
  }

  async #save(): Promise<void> {
    await this.storage.replace(this.codec.content(this.items()), this.#damage);
    this.#damage = [];
    this.hooks.emit({ kind: "save" });
  }
}
