import type { Diagnostic } from "../../text/diagnostic.ts";
import type { KeyKind, StoreOptions } from "./options.ts";
import type { StoredType } from "./stored_type.ts";

/** One event. */
export interface TimelineEvent<V, K> {
  /** The key of the record that it happened to. */
  readonly parent_id: K;
  /** When it happened; by default in Unix seconds. */
  readonly timestamp: number | bigint;
  /** What happened. */
  readonly value: V;
}

/** A path or an http(s) URL, or a list of them, oldest first. */
export type TimelineLocation = string | URL | readonly (string | URL)[];

/** When a timeline goes on in a new file. */
export interface RollOver {
  /** The most that a file may hold, unless one event alone is larger. */
  readonly bytes?: number;
  /** Each event goes to the file of its timestamp's day, in UTC. */
  readonly daily?: boolean;
}

/** How a timeline is opened. */
export interface TimelineOptions<Kind extends KeyKind = "serial"> extends StoreOptions<Kind> {
  /** Gives the timestamp of an event that is added without one; by default Unix seconds. */
  readonly now?: () => number | bigint;
  /** Keeps `cats.events` as shards, such as `cats.000001.events` or `cats.2024-06-21.events`. */
  readonly rollOver?: RollOver;
  /** Holds only the events at or after this timestamp. The others are not decoded. */
  readonly since?: number | bigint;
  /** Holds only the events at or before this timestamp. The others are not decoded. */
  readonly until?: number | bigint;
}

/**
 * Events `V` of parents with keys `K`. Every list is in order of timestamp, then of arrival, and
 * every bound is inclusive. Look-ups search an index, so they take logarithmic time.
 */
export interface EventStore<V, K = number | bigint> {
  /** What the last read found amiss but could read past: a torn last event. */
  readonly warnings: readonly Diagnostic[];
  /** Appends an event, and resolves once it is durable. A torn tail is first moved aside. */
  add(parent: K, value: V, timestamp?: number | bigint): Promise<TimelineEvent<V, K>>;
  /** Appends events with one sync for each file. If any is invalid, none is added. */
  addAll(events: Iterable<TimelineEvent<V, K>>): Promise<void>;
  /** How many events there are. */
  count(): number;
  /** How many events a parent has. */
  countFor(parent: K): number;
  /** Every event. */
  all(): TimelineEvent<V, K>[];
  /** The events in a span of time. */
  between(from: number | bigint, to: number | bigint): TimelineEvent<V, K>[];
  /** A parent's events. */
  for(parent: K): TimelineEvent<V, K>[];
  /** A parent's events in a span of time. */
  forBetween(parent: K, from: number | bigint, to: number | bigint): TimelineEvent<V, K>[];
  /** Each parent's last event, in order of key. */
  latest(): TimelineEvent<V, K>[];
  /** A parent's last event. */
  latestFor(parent: K): TimelineEvent<V, K> | undefined;
  /** Each parent's last event at or before a time, in order of key. */
  at(time: number | bigint): TimelineEvent<V, K>[];
  /** A parent's last event at or before a time. */
  forAt(parent: K, time: number | bigint): TimelineEvent<V, K> | undefined;
  /** Calls `hook` with each new event, until the returned function is called. */
  onChange(hook: (event: TimelineEvent<V, K>) => void): () => void;
  /** The same for one parent's events. It follows that parent through a vacuum. */
  subscribe(parent: K, hook: (event: TimelineEvent<V, K>) => void): () => void;
  /** Reads the events that other writers have appended, and calls the hooks for them. */
  load(): Promise<void>;
  /** Calls `load` whenever the file changes, until `signal` aborts. */
  watch(signal: AbortSignal): Promise<void>;
  /** Saves every event as another type, and returns the timeline to use from then on. */
  migrate<W>(type: StoredType<W>, convert: (value: V, parent: K) => W): Promise<EventStore<W, K>>;
}
