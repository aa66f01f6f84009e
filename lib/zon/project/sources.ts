// Zig sources from disk, and all that they import: files, modules, dependencies and `std`.
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { displayName, readBytes } from "../../files/read.ts";
import { Snapshot } from "../../files/snapshot.ts";
import { decodeText, detectEncoding } from "../../text/decode.ts";
import { ZiqError } from "../../text/error.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import type { ZigSource } from "../../zig/types/file.ts";
import type { Importer } from "../../zig/types/program.ts";
import { Declarations } from "../../zig/types/reader.ts";
import { isInside, namedLike } from "./folders.ts";
import { standardLibrary } from "./standard_library.ts";
import { Modules } from "./modules.ts";
import type { ZonProjectOptions } from "./options.ts";
import { Packages } from "./packages.ts";

/** Where imports lead. */
export type ZigImportOptions = Pick<ZonProjectOptions, "modules">;

/** The root file that the ziq.zon around a file gives a module. */
type Configured = (name: string, from: string) => string | undefined;

const [LF, CR] = [10, 13];
const SUPPLIED = "the compiler supplies it";

/** A source as UTF-8 with line feeds, however it was saved. */
function normalized(bytes: Uint8Array, path: string): Uint8Array {
  if (detectEncoding(bytes).encoding !== "utf-8") bytes = encodeUtf8(decodeText(bytes, path));
  return bytes.includes(LF) ? bytes : bytes.map((byte) => byte === CR ? LF : byte);
}

export class ZigSources {
  readonly packages: Packages;
  readonly #modules: Modules;
  readonly #given: ReadonlyMap<string, string>;
  readonly #configured: Configured | undefined;
  readonly #loaded = new Map<string, ZigSource | undefined>();
  /** The files that were asked for, as opposed to imported. */
  readonly #own: string[] = [];
  #std: { readonly folder: string | undefined } | undefined;

  constructor(
    { modules = {} }: ZigImportOptions = {},
    disk = new Snapshot(),
    configured?: Configured,
  ) {
    this.#configured = configured;
    this.packages = new Packages(disk);
    this.#modules = new Modules(this.packages);
    this.#given = new Map(Object.entries(modules));
    for (const [name, path] of this.#given) {
      if (disk.isFile(path)) continue;
      throw new ZiqError("not-found", `there is no such file for the module ${name}`, { path });
    }
  }

  /** A file of the project; undefined if it cannot be read. */
  own(path: string): ZigSource | undefined {
    this.#own.push(path);
    return this.#load(path, false);
  }

  /** The declarations in some files, each of which must be readable, and in what they import. */
  declarations(paths: readonly string[]): Declarations {
    const sources = paths.map((path) =>
      this.own(path) ?? { path: displayName(path), bytes: normalized(readBytes(path), path) }
    );
    return new Declarations(sources, this.importer);
  }

  /** The names of the modules whose root files are wanted, among the builds that have been read. */
  namesOf(isWanted: (root: string) => boolean): string[] {
    const built = this.packages.imports.map(({ name, target }) =>
      [name, target.root ?? ""] as const
    );
    const wanted = [...this.#given, ...built].filter(([, root]) => isWanted(root));
    return [...new Set(wanted.map(([name]) => name))];
  }

  readonly importer: Importer = (specifier, from) => {
    const given = this.#given.get(specifier) ?? this.#configured?.(specifier, from);
    if (given !== undefined) return this.#load(given, specifier === "std") ?? `${given} is missing`;
    if (specifier === "std") return this.#standard();
    const isLibrary = this.#loaded.get(resolve(from))?.isLibrary === true;
    // A module's name may look like a file's, as "build.zig.zon" often does.
    const looksLikeFile = /\.(?:zig|zon)$/.test(specifier);
    const file = looksLikeFile && this.#load(join(dirname(from), specifier), isLibrary);
    if (file) return file;
    // A library's `root` is that of whichever program uses it.
    if (specifier === "builtin" || (specifier === "root" && isLibrary)) return SUPPLIED;
    const { root, why } = this.#modules.find(specifier, resolve(from)) ?? {};
    if (root !== undefined) {
      const isOutside = this.packages.folderOf(root) !== this.packages.folderOf(resolve(from));
      return this.#load(namedLike(from, root), isLibrary || isOutside) ?? `${root} is missing`;
    }
    if (specifier === "root") return SUPPLIED;
    // With no build.zig to say otherwise, a module's name is nearly always its file's stem.
    const namesakes = new Set(this.#own.filter((path) => basename(path) === `${specifier}.zig`));
    if (namesakes.size === 1 && !isLibrary) return this.#load([...namesakes][0]!, false);
    return looksLikeFile ? undefined : why;
  };

  #standard(): ZigSource | string | undefined {
    const { folder } = this.#std ??= { folder: standardLibrary() };
    if (folder === undefined) return "no zig is on the PATH, and ZIG_LIB_DIR names none";
    return this.#load(join(folder, "std.zig"), true);
  }

  #standardName(path: string): string | undefined {
    const root = this.#given.get("std");
    const folder = root === undefined ? this.#std?.folder : dirname(root);
    if (folder === undefined || !isInside(folder, path)) return undefined;
    return `std.${relative(folder, path).replace(/\.zig$/, "").replaceAll(sep, ".")}`;
  }

  /** A file that is not text counts as missing, so that it spoils only what needs it. */
  #read(path: string): Uint8Array | undefined {
    const bytes = this.packages.read(path);
    try {
      return bytes && normalized(bytes, path);
    } catch (error) {
      if (error instanceof ZiqError) return undefined;
      throw error;
    }
  }

  #load(path: string, isLibrary: boolean): ZigSource | undefined {
    const key = resolve(path);
    if (!this.#loaded.has(key)) {
      const bytes = this.#read(key);
      const standardName = this.#standardName(key);
      this.#loaded.set(key, bytes && { path, bytes, isLibrary, standardName });
    }
    return this.#loaded.get(key);
  }
}
