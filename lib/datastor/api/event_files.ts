// The files behind a timeline: one, a list, or those that one name rolls over into.
import { Buffer } from "node:buffer";
import { ZiqError } from "../../text/error.ts";
import type { Integer } from "../../text/integer.ts";
import type { Store } from "../format/store.ts";
import { filesOfTimeline, markOf, shardPath } from "../shards/names.ts";
import { type Arrival, EventFile } from "./event_file.ts";
import type { KeyKind } from "./options.ts";
import type { RecordCodec } from "./record_codec.ts";
import { byDay, checkRollOver, mayHoldRange, recordsThatFit } from "./roll_over.ts";
import { Storage } from "./storage.ts";
import type { TimelineLocation, TimelineOptions } from "./timeline_api.ts";

export class EventFiles<E extends { readonly timestamp: Integer }> {
  /** As the caller named them, made absolute. New events go to the last, or to its shards. */
  readonly storages: readonly Storage[];
  readonly #codec: RecordCodec<E>;
  readonly #options: TimelineOptions<KeyKind>;
  readonly #arrive: Arrival<E>;
  /** Oldest first, by location. */
  #files = new Map<string, EventFile<E>>();

  constructor(
    location: TimelineLocation,
    codec: RecordCodec<E>,
    options: TimelineOptions<KeyKind>,
    arrive: Arrival<E>,
  ) {
    this.storages = [location].flat().map((one) => new Storage(one, options));
    if (this.storages.length === 0) throw new ZiqError("invalid", "a timeline needs a file");
    if (options.rollOver !== undefined) checkRollOver(options.rollOver, this.storages);
    if (options.saveUrl !== undefined && this.storages.length > 1) {
      throw new ZiqError("invalid", "saveUrl is for a timeline of one file");
    }
    this.#codec = codec;
    this.#options = options;
    this.#arrive = arrive;
  }

  get all(): EventFile<E>[] {
    return [...this.#files.values()];
  }

  get events(): E[] {
    return this.all.flatMap((file) => file.events);
  }

  /** Where events that are wanted may be now. */
  locations(): string[] {
    const { rollOver, since, until } = this.#options;
    if (rollOver === undefined) return this.#everyLocation();
    return this.#everyLocation().filter((path) => mayHoldRange(markOf(path).day, since, until));
  }

  async read(): Promise<void> {
    const [before, locations] = [this.#files, this.locations()];
    const { rollOver, mustExist } = this.#options;
    if (rollOver !== undefined && mustExist && this.#everyLocation().length === 0) {
      throw new ZiqError("not-found", "there is no such timeline", { path: this.#last.name });
    }
    this.#files = new Map(locations.map((one) => [one, before.get(one) ?? this.#open(one)]));
    const isGone = [...before].some(([one, file]) =>
      file.events.length > 0 && !this.#files.has(one)
    );
    if (isGone) this.#arrive([], true);
    for (const file of this.all) await file.read();
  }

  /** Checks events at once, and returns the work of appending them. */
  prepare(events: Iterable<E>): () => Promise<void> {
    const { rollOver } = this.#options;
    if (rollOver === undefined) {
      const content = this.#codec.content(events);
      return () => this.#fileAt(this.#last.location).append(() => content);
    }
    const records = Array.from(events, (event) => ({
      bytes: Buffer.concat(this.#codec.content([event])),
      timestamp: event.timestamp,
    }));
    const groups = byDay(records, rollOver.daily ?? false);
    return async () => {
      for (const [day, group] of groups) await this.#appendToShards(day, group, rollOver.bytes);
    };
  }

  /** Every file, whatever range of time was opened. */
  asStores(opened: DisposableStack): Store[] {
    return this.#everyLocation().map((one) =>
      opened.use(this.#storageAt(one).asStore(this.#codec.layout))
    );
  }

  get #last(): Storage {
    return this.storages.at(-1)!;
  }

  #everyLocation(): string[] {
    if (this.#options.rollOver !== undefined) return filesOfTimeline(this.#last.location);
    return [...new Set(this.storages.map(({ location }) => location))];
  }

  #storageAt(location: string): Storage {
    const { mustExist, rollOver } = this.#options;
    return new Storage(location, { ...this.#options, mustExist: mustExist && !rollOver });
  }

  #open(location: string): EventFile<E> {
    return new EventFile(this.#storageAt(location), this.#codec, this.#options, this.#arrive);
  }

  #fileAt(location: string): EventFile<E> {
    if (!this.#files.has(location)) this.#files.set(location, this.#open(location));
    return this.#files.get(location)!;
  }

  async #appendToShards(
    day: string | undefined,
    records: readonly Uint8Array[],
    mostBytes: number | undefined,
  ): Promise<void> {
    // Another writer has rolled over, and its events come first.
    if (this.locations().some((one) => !this.#files.has(one))) await this.read();
    const marks = this.#everyLocation().map(markOf).filter((mark) => mark.day === day);
    let number = marks.at(-1)?.number ?? (mostBytes === undefined ? undefined : 1);
    for (let done = 0; done < records.length; number = (number ?? 0) + 1) {
      await this.#fileAt(shardPath(this.#last.location, { day, number })).append((size) => {
        const taken = recordsThatFit(records, done, size, mostBytes);
        done += taken.length;
        return [Buffer.concat(taken)];
      });
    }
  }
}
