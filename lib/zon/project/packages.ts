// The packages of a build and their files: on disk, or in Zig's cache.
import { dirname, join, relative, resolve, sep } from "node:path";
import type { Snapshot } from "../../files/snapshot.ts";
import { cachedPackages } from "../../files/zig_cache.ts";
import { ZiqError } from "../../text/error.ts";
import { BuildScript } from "../../zig/build/script.ts";
import type { Absent, BuildHost, Import, Package } from "../../zig/build/things.ts";
import { ZigFile } from "../../zig/types/file.ts";
import { MANIFEST_NAME } from "../package/manifest.ts";
import { parseZon } from "../parse.ts";
import { cachedSources } from "./cached_package.ts";
import { BUILD_NAME, isInside, packageFolder } from "./folders.ts";

/** A chain of dependencies is followed this far. */
const MOST_LEVELS = 8;

type Listed = Readonly<Record<string, { path?: unknown; hash?: unknown } | null | undefined>>;

export class Packages implements BuildHost {
  readonly imports: Import[] = [];
  readonly #disk: Snapshot;
  readonly #packages = new Map<string, Package>();
  readonly #listed = new Map<string, Listed>();
  /** An archive in the cache stands in for a folder. */
  readonly #archives = new Map<string, Map<string, Uint8Array>>();
  readonly #buildFiles = new Map<string, ZigFile | undefined>();
  #depth = 0;

  constructor(disk: Snapshot) {
    this.#disk = disk;
  }

  read(path: string): Uint8Array | undefined {
    const archive = this.#archiveOf(path);
    if (archive === undefined) return this.#disk.read(path);
    return this.#archives.get(archive)!.get(relative(archive, path).replaceAll(sep, "/"));
  }

  /** The folder of the package that a file is in. */
  folderOf(path: string): string | undefined {
    return this.#archiveOf(path) ?? packageFolder(this.#disk, dirname(path));
  }

  /** The package in a folder, with its build.zig read. */
  open(folder: string): Package {
    let found = this.#packages.get(folder);
    if (found === undefined) {
      found = { is: "package", folder, modules: new Map(), artifacts: new Map() };
      this.#packages.set(folder, found);
      const file = this.#buildFileAt(join(folder, BUILD_NAME));
      this.#depth++;
      if (file !== undefined && this.#depth <= MOST_LEVELS) new BuildScript(this).run(file, found);
      this.#depth--;
    }
    return found;
  }

  dependency({ folder }: Package, name: string): Package | Absent {
    const found = this.locate(folder, name) ??
      { is: "absent", why: `${MANIFEST_NAME} does not list ${name}` };
    return typeof found === "string" ? this.open(found) : found;
  }

  buildFile(specifier: string, from: string): ZigFile | undefined {
    if (specifier.endsWith(".zig")) return this.#buildFileAt(resolve(dirname(from), specifier));
    const folder = this.folderOf(from);
    const found = folder && this.locate(folder, specifier);
    return typeof found === "string" ? this.#buildFileAt(join(found, BUILD_NAME)) : undefined;
  }

  /** The folder of a package's dependency; undefined if it lists none of that name. */
  locate(folder: string, name: string): string | Absent | undefined {
    const listed = this.#dependencies(folder);
    if (!Object.hasOwn(listed, name)) return undefined;
    const { path, hash } = listed[name] ?? {};
    if (typeof path === "string") {
      const target = resolve(folder, path);
      if (this.#archiveOf(target) !== undefined || this.#disk.exists(target)) return target;
      return { is: "absent", why: `the folder of the dependency ${name} is missing` };
    }
    const fetched = typeof hash === "string" && this.#fetched(hash, folder);
    const why = `the dependency ${name} is not on disk; "zig build --fetch" gets it`;
    return fetched || { is: "absent", why };
  }

  #fetched(hash: string, asker: string): string | undefined {
    // Looking here lets the snapshot notice a later fetch.
    this.#disk.exists(join(asker, "zig-pkg", hash));
    // All of a build's packages are in the zig-pkg of the one that it was started in.
    const copies = [asker, ...this.#packages.keys()].flatMap((folder) =>
      cachedPackages(folder, hash)
    )
      .map((path) => resolve(path));
    const archive = copies.find((path) => path.endsWith(".tar.gz"));
    const unpacked = copies.find((path) => path !== archive);
    if (unpacked !== undefined || archive === undefined) return unpacked;
    if (!this.#archives.has(archive)) {
      const bytes = this.#disk.read(archive);
      if (bytes === undefined) return undefined;
      this.#archives.set(archive, cachedSources(bytes));
    }
    return archive;
  }

  #archiveOf(path: string): string | undefined {
    return [...this.#archives.keys()].find((archive) => isInside(archive, path));
  }

  #dependencies(folder: string): Listed {
    if (!this.#listed.has(folder)) {
      let manifest: { dependencies?: Listed } | null = null;
      try {
        manifest = parseZon(this.read(join(folder, MANIFEST_NAME)) ?? "null") as typeof manifest;
      } catch (error) {
        // Checking the manifest itself reports this.
        if (!(error instanceof ZiqError)) throw error;
      }
      this.#listed.set(folder, Object(Object(manifest).dependencies));
    }
    return this.#listed.get(folder)!;
  }

  #buildFileAt(path: string): ZigFile | undefined {
    if (!this.#buildFiles.has(path)) {
      const bytes = this.read(path);
      this.#buildFiles.set(path, bytes && new ZigFile({ path, bytes }));
    }
    return this.#buildFiles.get(path);
  }
}
