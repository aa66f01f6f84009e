// Where the installed Zig keeps its standard library and the packages that it has fetched.
import { delimiter, dirname, isAbsolute, join } from "node:path";
import { realPath } from "../../files/real_path.ts";
import { isFile } from "../../files/walk.ts";
import { upwardsFrom } from "./folders.ts";

const ASKING_MS = 5000;

/** The variables that Zig itself goes by. */
export type Environment = Readonly<Record<string, string | undefined>>;

const holdsStd = (folder: string): boolean => isFile(join(folder, "std.zig"));

/** A version manager's `zig` is only a launcher, so it has to be asked. */
function ask(zig: string, env: Environment): string | undefined {
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const { stdout } = spawnSync(zig, ["env"], { env, encoding: "utf8", timeout: ASKING_MS });
  // ZON since Zig 0.15, and JSON before.
  const [, folder] = /std_dir"? ?[=:] "(.*)"/.exec(stdout ?? "") ?? [];
  return folder?.replaceAll("\\\\", "\\");
}

/** The folder of std.zig. */
export function standardLibrary(env: Environment): string | undefined {
  if (env.ZIG_LIB_DIR) return [join(env.ZIG_LIB_DIR, "std")].find(holdsStd);
  const name = process.platform === "win32" ? "zig.exe" : "zig";
  const zig = (env.PATH ?? "").split(delimiter).filter(isAbsolute)
    .map((folder) => join(folder, name)).find(isFile);
  if (zig === undefined) return undefined;
  const beside = [...upwardsFrom(dirname(realPath(zig)))].slice(0, 2)
    .flatMap((folder) => [join(folder, "lib/std"), join(folder, "lib/zig/std")]);
  return beside.find(holdsStd) ?? [ask(zig, env) ?? []].flat().find(holdsStd);
}

/** The folder of the global cache that holds packages, by their hashes. */
export function packageCache(env: Environment): string | undefined {
  if (env.ZIG_GLOBAL_CACHE_DIR) return join(env.ZIG_GLOBAL_CACHE_DIR, "p");
  const caches = process.platform === "win32"
    ? env.LOCALAPPDATA
    : env.XDG_CACHE_HOME || (env.HOME && join(env.HOME, ".cache"));
  return caches ? join(caches, "zig/p") : undefined;
}
