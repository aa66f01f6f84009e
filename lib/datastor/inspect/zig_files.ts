// Loads Zig declarations from disk.
import { accessSync, constants, existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, normalize, relative, resolve } from "node:path";
import { onFile, systemCode } from "../../files/failure.ts";
import { displayName, readBytes, STDIN } from "../../files/read.ts";
import { isFile, walkFiles } from "../../files/walk.ts";
import { decodeText, detectEncoding } from "../../text/decode.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { compareUtf8, encodeUtf8 } from "../../text/utf8.ts";
import { Declarations, type ZigSource } from "../../zig/types/reader.ts";

const NOT_SOURCE = /^(?:\..*|zig-cache|zig-out|zig-pkg|node_modules)$/;

function zigFilesIn(directory: string): string[] {
  const files = walkFiles(directory, (name) => !NOT_SOURCE.test(name));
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
          return deep && !NOT_SOURCE.test(entry.name) ? readableZigFilesIn(path, true) : [];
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

const [LF, CR] = [10, 13];

/** A source as UTF-8 with line feeds, however it was saved. */
function readSource(path: string): ZigSource {
  let bytes = readBytes(path);
  if (detectEncoding(bytes).encoding !== "utf-8") bytes = encodeUtf8(decodeText(bytes, path));
  if (!bytes.includes(LF)) bytes = bytes.map((byte) => byte === CR ? LF : byte);
  return { path: displayName(path), bytes };
}

function declarationsOf(paths: readonly string[]): Declarations {
  const sources = new Map<string, ZigSource>();
  const load = (path: string): ZigSource => {
    const key = resolve(path);
    if (!sources.has(key)) sources.set(key, readSource(path));
    return sources.get(key)!;
  };
  return new Declarations(paths.map(load), (specifier, from) => {
    if (specifier.endsWith(".zig")) {
      const path = join(dirname(from), specifier);
      return isFile(path) ? load(path) : undefined;
    }
    // Only build.zig knows what a module's name means, but it is nearly always its file's stem.
    const namesakes = paths.filter((path) => basename(path) === `${specifier}.zig`);
    return namesakes.length === 1 ? load(namesakes[0]!) : undefined;
  });
}

/** The declarations in some Zig files and directories, and in the files that they import. */
export function readDeclarations(paths: readonly string[]): Declarations {
  return declarationsOf(paths.flatMap((path) => {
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
export function declarationsAround(path: string): Declarations {
  const directory = dirname(path);
  const root = projectRoot(directory);
  const isDataFolder = /^(?:data|db|stores?|saves?)$/i.test(basename(resolve(directory)));
  const folders = root === undefined && isDataFolder
    ? [directory, join(directory, "..")]
    : [directory];
  return declarationsOf(folders.flatMap((folder) => [
    ...readableZigFilesIn(folder, false),
    ...readableZigFilesIn(root ?? join(folder, "src"), true),
  ]));
}
