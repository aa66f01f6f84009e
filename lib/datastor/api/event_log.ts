// The working half of a timeline.
import { setTimeout as sleep } from "node:timers/promises";
import { TextMap } from "../../text/text_map.ts";
import { compareKeys, type KeyId } from "../format/keys.ts";
import type { Store } from "../format/store.ts";
import { currentVersion } from "../rewrite/swap.ts";
import { changedFiles } from "../shards/follow.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import type { Integer } from "../../text/integer.ts";
import { unlessAborted } from "../../threads/abort.ts";
import { EventFiles } from "./event_files.ts";
import { Hooks } from "./hooks.ts";
import { type KeyKind, takenOptions } from "./options.ts";
import { RecordCodec } from "./record_codec.ts";
import { layoutOf, Storage } from "./storage.ts";
import type { StoredType } from "./stored_type.ts";
import { TimeIndex } from "./time_index.ts";
import type {
  EventStore,
  TimelineEvent,
  TimelineLocation,
  TimelineOptions,
} from "./timeline_api.ts";

const REMOTE_POLL_MS = 2000;

function unixSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

export class EventLog<V, K> implements EventStore<V, K> {
  readonly #codec: RecordCodec<TimelineEvent<V, K>>;
  /** The one whose queue all work on the timeline waits in. */
  readonly #storage: Storage;
  readonly #files: EventFiles<TimelineEvent<V, K>>;
  readonly #options: TimelineOptions<KeyKind>;
  readonly #hooks = new Hooks<TimelineEvent<V, K>>();
  #subscribers = new TextMap<KeyId, Hooks<TimelineEvent<V, K>>>();
  /** In order of arrival. The indexes take them in when they are next asked something. */
  #events: TimelineEvent<V, K>[] = [];
  #byTime = new TimeIndex<TimelineEvent<V, K>>();
  #byParent = new TextMap<KeyId, TimeIndex<TimelineEvent<V, K>>>();

  constructor(location: TimelineLocation, type: StoredType<V>, options: TimelineOptions<KeyKind>) {
    const { rollOver } = options;
    this.#options = takenOptions({ ...options, rollOver: rollOver && { ...rollOver } });
    this.#codec = new RecordCodec(layoutOf("events", type, options.key));
    this.#files = new EventFiles(
      location,
      this.#codec,
      this.#options,
      (events, isReplaced) => this.#arrive(events, isReplaced),
    );
    this.#storage = this.#files.storages[0]!;
  }

  get warnings(): readonly Diagnostic[] {
    return this.#files.all.flatMap(({ damage }) => damage);
  }

  async add(
    parent: K,
    value: V,
    timestamp = (this.#options.now ?? unixSeconds)(),
  ): Promise<TimelineEvent<V, K>> {
    const event = this.#codec.checked({ parent_id: parent, timestamp, value });
    await this.addAll([event]);
    return event;
  }

  async addAll(events: Iterable<TimelineEvent<V, K>>): Promise<void> {
    await this.#storage.inTurn(this.#files.prepare(events));
  }

  count(): number {
    return this.#events.length;
  }

  countFor(parent: K): number {
    return this.#of(parent)?.size ?? 0;
  }

  all(): TimelineEvent<V, K>[] {
    return this.between(-Infinity, Infinity);
  }

  between(from: Integer, to: Integer): TimelineEvent<V, K>[] {
    this.#index();
    return this.#byTime.between(from, to);
  }

  for(parent: K): TimelineEvent<V, K>[] {
    return this.forBetween(parent, -Infinity, Infinity);
  }

  forBetween(parent: K, from: Integer, to: Integer): TimelineEvent<V, K>[] {
    return this.#of(parent)?.between(from, to) ?? [];
  }

  latest(): TimelineEvent<V, K>[] {
    return this.at(Infinity);
  }

  latestFor(parent: K): TimelineEvent<V, K> | undefined {
    return this.forAt(parent, Infinity);
  }

  at(time: Integer): TimelineEvent<V, K>[] {
    this.#index();
    return [...this.#byParent].sort(([a], [b]) => compareKeys(a, b)).flatMap(([, index]) =>
      index.at(time) ?? []
    );
  }

  forAt(parent: K, time: Integer): TimelineEvent<V, K> | undefined {
    return this.#of(parent)?.at(time);
  }

  onChange(hook: (event: TimelineEvent<V, K>) => void): () => void {
    return this.#hooks.add(hook);
  }

  subscribe(parent: K, hook: (event: TimelineEvent<V, K>) => void): () => void {
    const id = this.#codec.idOf(parent);
    if (!this.#subscribers.has(id)) this.#subscribers.set(id, new Hooks());
    return this.#subscribers.get(id)!.add(hook);
  }

  load(): Promise<void> {
    return this.#storage.inTurn(() => this.#files.read());
  }

  async watch(signal: AbortSignal): Promise<void> {
    const isLocal = this.#files.storages.every((storage) => storage.isLocal);
    const files = (): string[] => isLocal ? this.#files.locations() : [];
    while (!signal.aborted) {
      const versions = new Map(files().map((path) => [path, currentVersion(path)]));
      await unlessAborted(this.load(), signal).catch((error) => {
        if (!signal.aborted) throw error;
      });
      if (isLocal) await changedFiles(files, (path) => versions.get(path), signal);
      else await sleep(REMOTE_POLL_MS, undefined, { signal }).catch(() => {});
    }
  }

  migrate<W>(type: StoredType<W>, convert: (value: V, parent: K) => W): Promise<EventStore<W, K>> {
    return this.#storage.inTurn(async () => {
      const locations = this.#files.storages.map(({ location }) => location);
      const next = new EventLog<W, K>(locations, type, this.#options);
      const { since, until, ...unbounded } = this.#options;
      const files = since === undefined && until === undefined
        ? this.#files
        : new EventFiles(locations, this.#codec, unbounded, () => {});
      await files.read();
      await Storage.replaceAll(files.all.map(({ storage, events, damage }) => ({
        storage,
        damage,
        content: next.#codec.content(
          events.map((event) => ({ ...event, value: convert(event.value, event.parent_id) })),
        ),
      })));
      await next.load();
      return next;
    });
  }

  asStores(opened: DisposableStack): Store[] {
    return this.#files.asStores(opened);
  }

  /** Catches up with a vacuum, which gave parents new keys. */
  renumbered(ids: ReadonlyMap<KeyId, KeyId>): Promise<void> {
    this.#subscribers = new TextMap(
      [...this.#subscribers].flatMap(([id, hooks]) => ids.has(id) ? [[ids.get(id)!, hooks]] : []),
    );
    return this.load();
  }

  #arrive(events: TimelineEvent<V, K>[], isReplaced: boolean): void {
    if (isReplaced) {
      this.#events = this.#files.events;
      [this.#byTime, this.#byParent] = [new TimeIndex(), new TextMap()];
      return;
    }
    if (this.#events.length === 0) this.#events = events.slice();
    else for (const event of events) this.#events.push(event);
    if (this.#hooks.size + this.#subscribers.size === 0) return;
    for (const event of events) {
      this.#hooks.emit(event);
      this.#subscribers.get(this.#codec.key.idOf(event.parent_id))?.emit(event);
    }
  }

  #index(): void {
    while (this.#byTime.size < this.#events.length) {
      const event = this.#events[this.#byTime.size]!;
      const id = this.#codec.key.idOf(event.parent_id);
      if (!this.#byParent.has(id)) this.#byParent.set(id, new TimeIndex());
      this.#byParent.get(id)!.add(event);
      this.#byTime.add(event);
    }
  }

  #of(parent: K): TimeIndex<TimelineEvent<V, K>> | undefined {
    this.#index();
    return this.#byParent.get(this.#codec.idOf(parent));
  }
}
