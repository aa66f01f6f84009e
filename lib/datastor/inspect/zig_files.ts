// Loads Zig declarations from disk.
import { accessSync, constants, existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, normalize, relative, resolve } from "node:path";
import { onFile, systemCode } from "../../files/failure.ts";
import { STDIN } from "../../files/read.ts";
import { isFile, walkFiles } from "../../files/walk.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { compareUtf8 } from "../../text/utf8.ts";
import type { Declarations } from "../../zig/types/reader.ts";
import { isSourceFolder } from "../../zon/project/folders.ts";
import { type ZigImportOptions, ZigSources } from "../../zon/project/sources.ts";

function zigFilesIn(directory: string): string[] {
  const files = walkFiles(directory, isSourceFolder);
  return [...files].filter((path) => path.endsWith(".zig"));
}

/** Nobody asked for these files, so one that cannot be read must not stop the work. */
function readableZigFilesIn(directory: string, deep: boolean): string[] {
  try {
    return readdirSync(directory, { withFileTypes: true }).map((entry) =>
      [entry, join(directory, entry.name)] as const
    )
      .sort(([a], [b]) => compareUtf8(a.name, b.name))
      .flatMap(([entry, path]) => {
        if (entry.isDirectory()) {
          return deep && isSourceFolder(entry.name) ? readableZigFilesIn(path, true) : [];
        }
        return path.endsWith(".zig") && isReadable(path) ? [path] : [];
      });
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
    return [];
  }
}

function isReadable(path: string): boolean {
  try {
    accessSync(path, constants.R_OK);
    return isFile(path) && statSync(path).size <= LIMITS.sourceBytes;
  } catch {
    return false;
  }
}

/** The declarations in some Zig files and directories, and in the files that they import. */
export function readDeclarations(
  paths: readonly string[],
  options?: ZigImportOptions,
): Declarations {
  return new ZigSources(options).declarations(paths.flatMap((path) => {
    if (path === STDIN || !onFile("read", path, () => statSync(path)).isDirectory()) {
      return [normalize(path)];
    }
    const files = zigFilesIn(path);
    if (files.length > 0) return files;
    throw new ZiqError("not-found", "there is no .zig file in this directory", { path });
  }));
}

function projectRoot(directory: string): string | undefined {
  for (let at = resolve(directory);; at = dirname(at)) {
    if (isFile(join(at, "build.zig")) || isFile(join(at, "build.zig.zon"))) {
      return isAbsolute(directory) ? at : relative(".", at) || ".";
    }
    if (existsSync(join(at, ".git")) || dirname(at) === at) return undefined;
  }
}

/**
 * The declarations of the Zig project around a file: everything under the nearest build.zig. With
 * no such project, the Zig files beside it and in `src`, and likewise beside a `data` or `db` folder.
 */
export function declarationsAround(path: string, options?: ZigImportOptions): Declarations {
  const directory = dirname(path);
  const root = projectRoot(directory);
  const isDataFolder = /^(?:data|db|stores?|saves?)$/i.test(basename(resolve(directory)));
  const folders = root === undefined && isDataFolder
    ? [directory, join(directory, "..")]
    : [directory];
  return new ZigSources(options).declarations(folders.flatMap((folder) => [
    ...readableZigFilesIn(folder, false),
    ...readableZigFilesIn(root ?? join(folder, "src"), true),
  ]));
}
