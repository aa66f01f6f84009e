// Which file a module's name means in a given file.
import { dirname, join, resolve } from "node:path";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { Import, Module } from "../../zig/build/things.ts";
import { BUILD_NAME } from "./folders.ts";
import type { Packages } from "./packages.ts";

const FILE_IMPORT = /@import\(\s*"([^"\n]+\.zig)"/g;

const unknown = (why: string): Module => ({ is: "module", root: undefined, why });

function agreed(imports: readonly Import[]): Module | undefined {
  const [first] = imports;
  return imports.every(({ target }) => target.root === first!.target.root)
    ? first?.target
    : undefined;
}

export class Modules {
  readonly #packages: Packages;
  readonly #members = new Map<string, Set<string>>();

  constructor(packages: Packages) {
    this.#packages = packages;
  }

  /** `from` is an absolute path. Undefined if it is in no package. */
  find(name: string, from: string): Module | undefined {
    const packages = this.#packages;
    const folder = packages.folderOf(from);
    if (folder === undefined) return undefined;
    const own = packages.open(folder);
    const listed = packages.locate(folder, name);
    if (listed !== undefined && this.#reaches(join(folder, BUILD_NAME), from)) {
      return typeof listed === "string"
        ? { is: "module", root: join(listed, BUILD_NAME) }
        : unknown(listed.why);
    }
    const stated = this.#stated(name, from, folder);
    if (stated !== undefined) return stated;
    // The build makes the import in a way that was not followed, but names nearly always agree.
    const dependency = listed && !own.modules.has(name) ? packages.dependency(own, name) : own;
    if (dependency.is === "absent") return unknown(dependency.why);
    return dependency.modules.get(name) ??
      unknown(`${name} was not found in build.zig; name its file with --module`);
  }

  #stated(name: string, from: string, folder: string): Module | undefined {
    const named = this.#packages.imports.filter((each) => each.name === name);
    const near = named.filter(({ owner, statedIn }) =>
      this.#packages.folderOf(owner?.root ?? statedIn) === folder
    );
    const sure = agreed(near);
    if (sure !== undefined) return sure;
    const own = named.filter(({ owner }) => owner?.root && this.#reaches(owner.root, from));
    if (own.length === 0 && near.length === 0) return undefined;
    // A package that uses this one comes later, and replaces what this one's own build said.
    const later = own.filter(({ statedIn }) => this.#packages.folderOf(statedIn) !== folder);
    return agreed(later.length > 0 ? later : own) ??
      unknown("build.zig gives that name to several files; choose with --module");
  }

  /** Whether a file is in the module that starts at `root`. */
  #reaches(root: string, file: string): boolean {
    let members = this.#members.get(root);
    if (members === undefined) {
      this.#members.set(root, members = new Set([root]));
      for (const path of members) {
        const text = decodeUtf8(this.#packages.read(path) ?? new Uint8Array());
        for (const [, next] of text.matchAll(FILE_IMPORT)) {
          members.add(resolve(dirname(path), next!));
        }
      }
    }
    return members.has(file);
  }
}
