// Where Zig keeps the packages that it has fetched.
import { join } from "node:path";
import { isDirectory, isFile } from "./walk.ts";

function globalCache(): string | undefined {
  const { ZIG_GLOBAL_CACHE_DIR, LOCALAPPDATA, XDG_CACHE_HOME, HOME } = process.env;
  const caches = process.platform === "win32"
    ? LOCALAPPDATA
    : XDG_CACHE_HOME || (HOME && join(HOME, ".cache"));
  return ZIG_GLOBAL_CACHE_DIR || (caches ? join(caches, "zig") : undefined);
}

/**
 * The copies of a package on this machine, in the order that Zig looks for them: the project's
 * zig-pkg, and then the global cache, which holds a .tar.gz or, from an older Zig, a folder.
 */
export function cachedPackages(projectFolder: string, hash: string): string[] {
  // A hash is a manifest's text, and must not lead out of the cache.
  if (!/^\w[\w.+-]*$/.test(hash)) return [];
  const cache = globalCache();
  const local = join(process.env.ZIG_LOCAL_PKG_DIR || join(projectFolder, "zig-pkg"), hash);
  const shared = cache === undefined ? [] : [join(cache, "p", hash)];
  return [
    ...[local, ...shared].filter(isDirectory),
    ...shared.map((path) => `${path}.tar.gz`).filter(isFile),
  ];
}
