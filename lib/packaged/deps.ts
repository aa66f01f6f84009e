/**
 * A Zig project's dependencies, and the hashes of packages. It needs the packages of package.json
 * for archives, and the installed git for git URLs.
 *
 * @module
 */
import { Fetcher, type FetchOptions, isUrl } from "../zon/package/deps/fetcher.ts";
import { Dependencies, type DependenciesOptions } from "../zon/package/deps/project.ts";
import { archiveEntries } from "./archives/mod.ts";

export type { FetchOptions } from "../zon/package/deps/fetcher.ts";
export type { DependencyNode } from "../zon/package/deps/graph.ts";
export type { Dependency } from "../zon/package/deps/listed.ts";
export type { DependencyStatus } from "../zon/package/deps/newest.ts";
export type {
  Dependencies,
  DependenciesOptions,
  DependencyChange,
} from "../zon/package/deps/project.ts";

/** The dependencies of the nearest build.zig.zon, or of the one that `manifest` names. */
export function openDependencies(options: DependenciesOptions = {}): Dependencies {
  return new Dependencies(archiveEntries, options);
}

/** The hash that `zig fetch` prints for a folder, an archive, or the URL of one or of a commit. */
export async function packageHash(location: string, options: FetchOptions = {}): Promise<string> {
  const fetcher = new Fetcher(archiveEntries, options);
  if (isUrl(location)) return (await fetcher.fetch(location, ".")).package.hash();
  return (await fetcher.open(location)).hash();
}
