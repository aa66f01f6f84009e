// Which files must be renumbered with a table. Events that were left out would have wrong parents.
import { resolve } from "node:path";
import { isDirectory, isFile } from "../../files/walk.ts";
import { eventFilesAt, filesOfTimeline, markOf, shardPath, timelineOf } from "./names.ts";

/** `cats.2024-06-21.events` is no shard but a copy if there is a `cats.2024-06-21.db` too. */
function isCopy(table: string, file: string): boolean {
  return file !== timelineOf(file) && isFile(shardPath(timelineOf(table), markOf(file)));
}

/** The files of a timeline whose parents are in a table. */
export function shardsFor(table: string, timeline: string): string[] {
  return filesOfTimeline(timeline).filter((file) => file === timeline || !isCopy(table, file));
}

/** The files that a path to a table's events stands for. A timeline's name brings its shards. */
export function eventsAt(table: string, path: string): string[] {
  const shards = shardsFor(table, path);
  return isDirectory(path) ? eventFilesAt(path) : shards.length > 0 ? shards : [path];
}

/** A timeline that seems to belong to a table, and has files that are not among `given`. */
export function unlistedTimeline(table: string, given: readonly string[]): string | undefined {
  const namesake = `${table.replace(/\.\w+$/, "")}.events`;
  const shards = given.filter((file) => !isCopy(table, file));
  const timelines = given.length === 0 ? [namesake] : new Set(shards.map(timelineOf));
  const known = new Set([table, ...given].map((file) => resolve(file)));
  return [...timelines].find((one) =>
    shardsFor(table, one).some((file) => !known.has(resolve(file)))
  );
}
