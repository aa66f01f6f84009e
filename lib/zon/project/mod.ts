// The public door to projects. The rest is imported on demand, so that lib/zon loads in a browser.
import type { ZonProjectOptions, ZonProjectReport } from "./options.ts";

/**
 * Checks every ZON file below a folder, or one file, against the type that its project's Zig
 * source or ziq.zon gives it, and each manifest against the disk.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkZonProject } from "../../../mod.ts";
 *
 * await assert.rejects(checkZonProject("missing"), /no such file/);
 * ```
 */
export async function checkZonProject(
  path: string,
  options: ZonProjectOptions = {},
): Promise<ZonProjectReport> {
  const taken = { ...options };
  return (await import("./check_project.ts")).checkProject(path, taken);
}
