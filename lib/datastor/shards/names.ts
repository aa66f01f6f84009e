// The files that `cats.events` rolls over into: `cats.000001.events`, `cats.2024-06-21.events` and
// `cats.2024-06-21.000001.events`. None is ever renamed, so readers need no lock.
import { basename, dirname, extname, join } from "node:path";
import { onFile } from "../../files/failure.ts";
import { expandGlob, isGlob } from "../../files/glob.ts";
import { fs } from "../../files/node.ts";
import { isDirectory, isFile, walkFiles } from "../../files/walk.ts";

/** Which of a timeline's files a shard is. */
export interface ShardMark {
  /** As `2024-06-21`. */
  readonly day?: string;
  readonly number?: number;
}

const NUMBER_DIGITS = 6;
const MARK = /(?:\.(\d{4}-\d\d-\d\d))?(?:\.(\d{6,7}))?(?=(?:\.[A-Za-z]\w*)?$)/;

export function shardPath(timeline: string, { day, number }: ShardMark): string {
  const extension = /^\.[A-Za-z]\w*$/.test(extname(timeline)) ? extname(timeline) : "";
  const parts = [day, number?.toString().padStart(NUMBER_DIGITS, "0")].filter(Boolean);
  return [timeline.slice(0, timeline.length - extension.length), ...parts].join(".") + extension;
}

export function markOf(path: string): ShardMark {
  const [, day, number] = MARK.exec(basename(path))!;
  return { day, number: number === undefined ? undefined : Number(number) };
}

/** The name of the timeline that a file is a shard of, which for any other file is its own. */
export function timelineOf(path: string): string {
  return path.slice(0, path.length - basename(path).length) + basename(path).replace(MARK, "");
}

function oldestFirst(a: string, b: string): number {
  const [x, y] = [a, b].map((path) => {
    const { day = "", number = 0 } = markOf(path);
    return `${timelineOf(path)}\0${day}\0${String(number).padStart(NUMBER_DIGITS + 1, "0")}`;
  });
  return x! < y! ? -1 : Number(x! > y!);
}

/** The shards of one timeline oldest first, and any other files as they are. */
export function inTimelineOrder(paths: readonly string[]): readonly string[] {
  return new Set(paths.map(timelineOf)).size === 1 ? paths.toSorted(oldestFirst) : paths;
}

/** The files of a timeline, oldest first: the one of that very name if it exists, and its shards. */
export function filesOfTimeline(timeline: string): string[] {
  const [folder, name] = [dirname(timeline), basename(timeline)];
  const names = isDirectory(folder) ? onFile("list", folder, () => fs.readdirSync(folder)) : [];
  const shards = names.filter((other) => other !== name && timelineOf(other) === name)
    .map((other) => join(folder, other)).sort(oldestFirst);
  return isFile(timeline) ? [timeline, ...shards] : shards;
}

/** The events files that a path stands for: a folder's, a glob's, a timeline's shards, or itself. */
export function eventFilesAt(path: string): string[] {
  if (isDirectory(path)) {
    return [...walkFiles(path, () => false)].filter((file) => /\.events$/i.test(file))
      .sort(oldestFirst);
  }
  if (fs.existsSync(path)) return [path];
  const shards = isGlob(path)
    ? expandGlob(path).sort(oldestFirst).flatMap(eventFilesAt)
    : filesOfTimeline(path);
  return shards.length > 0 ? shards : [path];
}
