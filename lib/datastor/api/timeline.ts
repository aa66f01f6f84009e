import { EventLog } from "./event_log.ts";
import type { KeyKind, KeyOf } from "./options.ts";
import type { StoredType } from "./stored_type.ts";
import type { EventStore, TimelineLocation, TimelineOptions } from "./timeline_api.ts";

/** The events of one or more files: what `Timeline.open` gives. */
export type Timeline<V, K = number | bigint> = EventStore<V, K>;

/**
 * A datastor file of events.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { mkdtempSync } from "node:fs";
 * import { tmpdir } from "node:os";
 * import { Timeline, zig } from "../mod.ts";
 *
 * const weights = await Timeline.open(`${mkdtempSync(`${tmpdir()}/ziq-`)}/kg.events`, zig.f64);
 * await weights.add(1, 41.5, 300);
 * await weights.add(1, 39, 100); // It arrives late.
 * assert.equal(weights.forAt(1, 200)?.value, 39);
 * assert.equal(weights.latestFor(1)?.value, 41.5);
 * ```
 */
export const Timeline: {
  /**
   * Loads the events in a file or at an http(s) URL. If there is no such file, there are none. A list
   * is read as one timeline, whose new events go to the last file.
   */
  open<V, Kind extends KeyKind = "serial">(
    location: TimelineLocation,
    type: StoredType<V>,
    options?: TimelineOptions<Kind>,
  ): Promise<Timeline<V, KeyOf<Kind>>>;
} = {
  async open<V, K>(
    location: TimelineLocation,
    type: StoredType<V>,
    options: TimelineOptions<KeyKind> = {},
  ): Promise<Timeline<V, K>> {
    const events = new EventLog<V, K>(location, type, options);
    await events.load();
    return events;
  },
};
