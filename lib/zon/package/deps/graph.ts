// The graph of a project's packages.
import { dirname, join, posix, resolve, sep } from "node:path";
import { realPath } from "../../../files/real_path.ts";
import { isDirectory } from "../../../files/walk.ts";
import { cachedPackages } from "../../../files/zig_cache.ts";
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { counted, quoted } from "../../../text/printable.ts";
import type { Tree } from "../../syntax/tree.ts";
import { folderPackage } from "../hash/folder.ts";
import { type Package, readHash } from "../hash/package.ts";
import { attempt, type Fetcher } from "./fetcher.ts";
import { dependenciesOf, type Dependency, ownText } from "./listed.ts";
import { shownUrl } from "./url.ts";

/** A package in the graph. The root is named as its manifest names it. */
export interface DependencyNode extends Dependency {
  /** The name that the package gives itself, if it has a manifest. */
  readonly package?: string;
  /** Its version, if it has a manifest. */
  readonly version?: string;
  /** The versions of its other copies in the graph; for one with no manifest, its hash or folder. */
  readonly otherVersions: readonly string[];
  /** Whether it came earlier in the graph, where its own dependencies are. */
  readonly repeated: boolean;
  /** Whether it was read. A lazy folder may be missing, and so may any package when offline. */
  readonly read: boolean;
  /** Why it could not be read, or is not what its hash says. */
  readonly error?: ZiqError;
  /** Its own dependencies. */
  readonly dependencies: readonly DependencyNode[];
}

export interface GraphOptions {
  readonly offline: boolean;
  /** Hash the download and each unpacked copy, instead of trusting a copy. */
  readonly verifies: boolean;
}

/** Where a package's files are: on disk, or in a folder of a package that was fetched. */
interface Site {
  readonly key: string;
  readonly files: Package;
  readonly folder: string;
  /** The folder on disk, for the project and its path dependencies. */
  readonly local?: string;
}

/** A package that has been looked for. */
interface Found {
  readonly site?: Site;
  readonly manifest?: Tree;
  readonly dependencies: readonly Dependency[];
  readonly read: boolean;
  readonly error?: ZiqError;
}

type Draft = { -readonly [Field in keyof DependencyNode]: DependencyNode[Field] };

function localSite(local: string): Site {
  if (isDirectory(local)) {
    return { key: realPath(local), files: folderPackage(local), folder: ".", local };
  }
  throw new ZiqError("not-found", "there is no such folder", { path: local });
}

function siteOfPath(path: string, { key, files, folder, local }: Site): Site {
  if (local !== undefined) return localSite(join(local, path));
  const inner = posix.join(folder, path, ".").replace(/\/$/, "");
  if (inner.split("/")[0] !== "..") {
    return { key: posix.join(key.split("/")[0]!, inner), files, folder: inner };
  }
  throw new ZiqError("invalid", `the path ${quoted(path)} leads out of its package`);
}

function checkHash(
  files: Package,
  expected: string | undefined,
  path: string,
  hint?: string,
): void {
  const actual = files.hash();
  if (actual === expected) return;
  const declared = expected === undefined ? "gives none" : `says ${expected}`;
  throw new ZiqError("damaged", `its hash is ${actual}, but the manifest ${declared}`, {
    path,
    hint,
  });
}

class Graph {
  readonly #fetcher: Fetcher;
  readonly #project: string;
  readonly #options: GraphOptions;
  readonly #found = new Map<string, Promise<Found>>();
  readonly #shown = new Set<string>();
  /** The nodes of each package, with what tells its copies apart. */
  readonly #versions = new Map<string, [node: Draft, key: string][]>();

  constructor(fetcher: Fetcher, project: string, options: GraphOptions) {
    this.#fetcher = fetcher;
    this.#project = project;
    this.#options = options;
  }

  async of(manifest: Tree): Promise<DependencyNode> {
    const name = ownText(manifest, "name") ?? resolve(this.#project).split(sep).at(-1)!;
    const site = localSite(this.#project);
    const found = { site, manifest, dependencies: dependenciesOf(manifest), read: true };
    const root = await this.#node({ name, lazy: false }, found, 0);
    for (const copies of this.#versions.values()) {
      const distinct = new Map(copies.map(([node, key]) => [key, node]));
      for (const [node, key] of copies) {
        const others = [...distinct].filter(([other]) => other !== key);
        node.otherVersions = [...new Set(others.map(([other, { version }]) => version ?? other))];
      }
    }
    return root;
  }

  async #node(dependency: Dependency, found: Found, depth: number): Promise<DependencyNode> {
    if (depth > LIMITS.nesting) {
      const limit = counted(LIMITS.nesting, "level");
      throw new ZiqError("limit", `the dependencies nest deeper than the limit of ${limit}`);
    }
    const { site, manifest, read, error } = found;
    const told = readHash(dependency.hash ?? "");
    const own = (field: "name" | "version"): string | undefined =>
      manifest === undefined
        ? told?.hasManifest ? told[field] : undefined
        : ownText(manifest, field);
    const key = site?.key ?? dependency.hash ?? dependency.url ?? dependency.name;
    const repeated = site !== undefined && this.#shown.has(key);
    if (site !== undefined) this.#shown.add(key);
    const node: Draft = {
      ...dependency,
      package: own("name"),
      version: own("version"),
      otherVersions: [],
      repeated,
      read,
      ...error && { error },
      dependencies: [],
    };
    if (site !== undefined || dependency.hash !== undefined) {
      const identity = node.package ?? dependency.name;
      if (!this.#versions.has(identity)) this.#versions.set(identity, []);
      this.#versions.get(identity)!.push([node, key]);
    }
    if (repeated || site === undefined) return node;
    const finds = await Promise.all(found.dependencies.map((each) => this.#find(each, site)));
    const children: DependencyNode[] = [];
    for (const [index, child] of found.dependencies.entries()) {
      children.push(await this.#node(child, finds[index]!, depth + 1));
    }
    node.dependencies = children;
    return node;
  }

  #find(dependency: Dependency, parent: Site): Promise<Found> {
    const { url, hash, path, lazy } = dependency;
    const key = JSON.stringify(url === undefined ? [parent.key, path, lazy] : [url, hash]);
    if (!this.#found.has(key)) this.#found.set(key, this.#read(dependency, parent));
    return this.#found.get(key)!;
  }

  async #read({ url, hash, path, lazy }: Dependency, parent: Site): Promise<Found> {
    const result = await attempt(async (): Promise<Found> => {
      if (url === undefined && path === undefined) {
        throw new ZiqError("invalid", "it has neither .url nor .path");
      }
      if (!this.#options.verifies && readHash(hash ?? "")?.hasManifest === false) {
        return { dependencies: [], read: true };
      }
      const site = url === undefined
        ? siteOfPath(path!, parent)
        : await this.#fetched(url, hash, parent);
      const manifest = site?.files.manifest(site.folder);
      const dependencies = manifest === undefined ? [] : dependenciesOf(manifest);
      return { site, manifest, dependencies, read: site !== undefined };
    });
    if (!(result instanceof ZiqError)) return result;
    // Zig does not look for a lazy folder until the build asks for it.
    const mayLack = lazy && url === undefined && result.code === "not-found";
    return { dependencies: [], read: false, error: mayLack ? undefined : result };
  }

  async #fetched(url: string, hash: string | undefined, parent: Site): Promise<Site | undefined> {
    const { offline, verifies } = this.#options;
    let files: Package | undefined;
    if (offline || !verifies) files = await this.#cached(hash);
    if (files === undefined && !offline) {
      files = (await this.#fetcher.fetch(url, parent.local ?? this.#project)).package;
      // A package from before Zig 0.14 has no hash that can be checked, but can still be shown.
      if (verifies || readHash(hash ?? "") !== undefined) checkHash(files, hash, shownUrl(url));
    }
    for (const copy of verifies ? this.#copiesOf(hash).filter(isDirectory) : []) {
      checkHash(folderPackage(copy), hash, copy, "delete this copy, and Zig fetches it again");
    }
    return files && { key: hash ?? encodeURIComponent(url), files, folder: "." };
  }

  /** Like Zig, it trusts a folder but hashes an archive, which `zig fetch` may have nested wrongly. */
  async #cached(hash: string | undefined): Promise<Package | undefined> {
    const [copy] = this.#copiesOf(hash);
    if (copy === undefined) return undefined;
    const files = await attempt(async () => {
      const opened = await this.#fetcher.open(copy);
      if (!isDirectory(copy)) checkHash(opened, hash, copy);
      return opened;
    });
    return files instanceof ZiqError ? undefined : files;
  }

  #copiesOf(hash: string | undefined): string[] {
    return cachedPackages(this.#project, hash ?? "");
  }
}

/** The graph below a manifest on disk. Each package's own dependencies are given once. */
export function graphOf(
  manifest: Tree,
  fetcher: Fetcher,
  options: GraphOptions,
): Promise<DependencyNode> {
  return new Graph(fetcher, dirname(manifest.path!), options).of(manifest);
}
