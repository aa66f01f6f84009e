import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { scratch } from "../support/cli.ts";
import type { Need } from "../support/outside.ts";

export function smallDisk(dir: string, mebibytes = 8) {
  mkdirSync(dir);
  const size = `size=${mebibytes}m`;
  const mounted = spawnSync("mount", ["-t", "tmpfs", "-o", size, "tmpfs", dir]).status === 0;
  return { mounted, [Symbol.dispose]: () => void (mounted && spawnSync("umount", ["-l", dir])) };
}

function tmpfs(): Need {
  using work = scratch();
  using disk = smallDisk(work.path("disk"));
  return { path: "", found: disk.mounted, message: "mounting a tmpfs needs root", isTool: false };
}

export const TMPFS = tmpfs();
