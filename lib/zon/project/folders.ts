import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Snapshot } from "../../files/snapshot.ts";
import { MANIFEST_NAME } from "../package/manifest.ts";

export const BUILD_NAME = "build.zig";

const NOT_SOURCE = /^(?:\..*|zig-cache|zig-out|zig-pkg|node_modules)$/;

/** Whether a folder may hold a project's own files, rather than what a build puts there. */
export function isSourceFolder(folder: string): boolean {
  return !NOT_SOURCE.test(basename(folder));
}

/** A folder and those above it, as absolute paths. */
export function* upwardsFrom(folder: string): Generator<string> {
  for (let at = resolve(folder);; at = dirname(at)) {
    yield at;
    if (dirname(at) === at) return;
  }
}

export function isInside(folder: string, path: string): boolean {
  const rest = relative(folder, path);
  return rest.split(sep)[0] !== ".." && !isAbsolute(rest);
}

/** The nearest folder with one of some files. The search ends at the top of a git repository. */
export function folderWith(disk: Snapshot, start: string, ...names: string[]): string | undefined {
  for (const folder of upwardsFrom(start)) {
    if (names.some((name) => disk.isFile(join(folder, name)))) return folder;
    if (disk.exists(join(folder, ".git"))) return undefined;
  }
}

export function packageFolder(disk: Snapshot, start: string): string | undefined {
  return folderWith(disk, start, BUILD_NAME, MANIFEST_NAME);
}

/** A path as absolute or as relative as `model` is, so that messages name files alike. */
export function namedLike(model: string, path: string): string {
  return isAbsolute(model) ? resolve(path) : relative(".", path) || ".";
}
