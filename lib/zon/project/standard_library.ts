// Where the installed Zig keeps its standard library.
import { delimiter, dirname, isAbsolute, join } from "node:path";
import { realPath } from "../../files/real_path.ts";
import { isFile } from "../../files/walk.ts";
import { upwardsFrom } from "./folders.ts";

const ASKING_MS = 5000;

const holdsStd = (folder: string): boolean => isFile(join(folder, "std.zig"));

/** A version manager's `zig` is only a launcher, so it has to be asked. */
function ask(zig: string): string | undefined {
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const { stdout } = spawnSync(zig, ["env"], { encoding: "utf8", timeout: ASKING_MS });
  // ZON since Zig 0.15, and JSON before.
  const [, folder] = /std_dir"? ?[=:] "(.*)"/.exec(stdout ?? "") ?? [];
  return folder?.replaceAll("\\\\", "\\");
}

/** The folder of std.zig. */
export function standardLibrary(): string | undefined {
  const { env } = process;
  if (env.ZIG_LIB_DIR) return [join(env.ZIG_LIB_DIR, "std")].find(holdsStd);
  const name = process.platform === "win32" ? "zig.exe" : "zig";
  const zig = (env.PATH ?? "").split(delimiter).filter(isAbsolute)
    .map((folder) => join(folder, name)).find(isFile);
  if (zig === undefined) return undefined;
  const beside = [...upwardsFrom(dirname(realPath(zig)))].slice(0, 2)
    .flatMap((folder) => [join(folder, "lib/std"), join(folder, "lib/zig/std")]);
  return beside.find(holdsStd) ?? [ask(zig) ?? []].flat().find(holdsStd);
}
