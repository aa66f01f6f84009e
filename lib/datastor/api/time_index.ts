import type { Integer } from "../../text/integer.ts";

interface Timed {
  readonly timestamp: Integer;
}

/** A late event this near the end is put in its place at once; any other waits for one sort. */
const NEAR = 4096;

/** Events by timestamp, and by arrival where that ties. */
export class TimeIndex<E extends Timed> {
  readonly #events: E[] = [];
  #isSorted = true;

  get size(): number {
    return this.#events.length;
  }

  add(event: E): void {
    const events = this.#events;
    if (this.#isSorted && event.timestamp < (events.at(-1) ?? event).timestamp) {
      const at = this.#countUpTo(event.timestamp, true);
      if (events.length - at <= NEAR) return void events.splice(at, 0, event);
      this.#isSorted = false;
    }
    events.push(event);
  }

  between(from: Integer, to: Integer): E[] {
    return this.#sorted().slice(this.#countUpTo(from, false), this.#countUpTo(to, true));
  }

  /** The last event at or before a time. */
  at(time: Integer): E | undefined {
    return this.#sorted()[this.#countUpTo(time, true) - 1];
  }

  #sorted(): E[] {
    if (!this.#isSorted) {
      this.#events.sort((a, b) =>
        a.timestamp < b.timestamp ? -1 : Number(a.timestamp > b.timestamp)
      );
    }
    this.#isSorted = true;
    return this.#events;
  }

  #countUpTo(time: Integer, inclusive: boolean): number {
    let [low, high] = [0, this.#events.length];
    while (low < high) {
      const middle = low + high >>> 1;
      const { timestamp } = this.#events[middle]!;
      if (inclusive ? timestamp <= time : timestamp < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
