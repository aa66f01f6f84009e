import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { withLocks } from "../../../files/lock.ts";
import { readBytes } from "../../../files/read.ts";
import { realPath } from "../../../files/real_path.ts";
import { isDirectory, isFile } from "../../../files/walk.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { saveFile } from "../../edit/disk.ts";
import { keepFormatted } from "../../edit/edits.ts";
import { parseTree } from "../../syntax/parser.ts";
import type { Tree } from "../../syntax/tree.ts";
import { checkName } from "../../value.ts";
import { MANIFEST_NAME } from "../manifest.ts";
import { nearestName, newFingerprint } from "../name.ts";
import type { ArchiveReader } from "./archive.ts";
import { attempt, Fetcher, type FetchOptions, isUrl, pathInUrl } from "./fetcher.ts";
import { type DependencyNode, graphOf } from "./graph.ts";
import {
  dependenciesOf,
  type Dependency,
  dependencyNamed,
  ownText,
  withDependency,
  withoutDependency,
} from "./listed.ts";
import { type DependencyStatus, statusOf } from "./newest.ts";
import { shownUrl } from "./url.ts";

/** Which manifest to work on, and how. */
export interface DependenciesOptions extends FetchOptions {
  /** A manifest or its folder. By default, the nearest build.zig.zon from the current folder up. */
  readonly manifest?: string;
  /** Work out each change and return it, but write nothing. */
  readonly dryRun?: boolean;
}

/** What was done to one entry. An entry that was as wanted already has none. */
export interface DependencyChange {
  /** The name that the manifest gives it. */
  readonly name: string;
  /** Missing if it was added. */
  readonly before?: Dependency;
  /** Missing if it was removed. */
  readonly after?: Dependency;
}

function nearest(name: string): string | undefined {
  for (let at = resolve(".");; at = dirname(at)) {
    if (isFile(join(at, name))) return relative(".", at);
    if (dirname(at) === at) return undefined;
  }
}

function manifestPath(given: string | undefined): string {
  if (given !== undefined && !isDirectory(given)) return given;
  const folder = given ?? nearest(MANIFEST_NAME) ?? nearest("build.zig");
  if (folder !== undefined) return join(folder, MANIFEST_NAME);
  throw new ZiqError("not-found", `there is no ${MANIFEST_NAME} in this folder or above it`, {
    hint: 'name one with --manifest, or start a project with "zig init"',
  });
}

function newManifest(folder: string): string {
  const name = nearestName(basename(resolve(folder)));
  const fields = [
    `name = .${name}`,
    'version = "0.0.0"',
    `fingerprint = ${newFingerprint(name)}`,
    "dependencies = .{}",
    'paths = .{""}',
  ];
  return `.{\n${fields.map((field) => `    .${field},\n`).join("")}}\n`;
}

function changesBetween(old: Tree, fresh: Tree): DependencyChange[] {
  const [before, after] = [old, fresh].map((tree) =>
    new Map(dependenciesOf(tree).map((each) => [each.name, each]))
  );
  return [...new Set([...before!.keys(), ...after!.keys()])]
    .map((name) => ({ name, before: before!.get(name), after: after!.get(name) }))
    .filter((change) => JSON.stringify(change.before) !== JSON.stringify(change.after));
}

/**
 * The dependencies of one build.zig.zon. An edit keeps comments and layout, and is written at
 * once and atomically, after every download that it needs has succeeded.
 */
export class Dependencies {
  /** The path of the manifest. */
  readonly manifest: string;
  readonly #folder: string;
  readonly #dryRun: boolean;
  readonly #newFetcher: () => Fetcher;

  /** Use `openDependencies`. */
  constructor(readArchive: ArchiveReader, { manifest, dryRun, ...options }: DependenciesOptions) {
    this.manifest = manifestPath(manifest);
    this.#folder = dirname(this.manifest);
    this.#dryRun = dryRun ?? false;
    this.#newFetcher = () => new Fetcher(readArchive, options);
  }

  /** The entries of the manifest. */
  list(): Dependency[] {
    return dependenciesOf(this.#read());
  }

  /**
   * Adds an archive, a git URL or a folder, or points the entry of that name at it. By default the
   * name is the package's own, or else its folder's. Beside a build.zig, a missing manifest is created.
   */
  async add(
    location: string,
    options: { readonly name?: string; readonly lazy?: boolean } = {},
  ): Promise<DependencyChange[]> {
    const isNew = !isFile(this.manifest) && isFile(join(this.#folder, "build.zig"));
    if (!isNew) this.list();
    const { manifest, ...source } = await this.#locate(location);
    const name = options.name ?? (manifest && ownText(manifest, "name")) ??
      (source.path && nearestName(basename(resolve(this.#folder, source.path))));
    if (name === undefined) {
      throw new ZiqError("invalid", `the package has no ${MANIFEST_NAME} to give it a name`, {
        path: shownUrl(location),
        hint: "name it with --name",
      });
    }
    const added = { ...source, name: checkName(name), lazy: options.lazy ?? false };
    return await this.#edit((tree) => withDependency(tree, added), isNew);
  }

  /** Removes entries. It throws, and removes none, if one is not there. */
  remove(...names: string[]): Promise<DependencyChange[]> {
    return this.#edit((tree) =>
      this.#named(tree, names).reduce((rest, { name }) => withoutDependency(rest, name), tree)
    );
  }

  /** How the named entries, or all, stand against their branch or the newest tag of their series. */
  outdated(...names: string[]): Promise<DependencyStatus[]> {
    return this.#statuses(this.#chosen(names), this.#newFetcher());
  }

  /** Moves the named entries, or all, to what `outdated` finds. If one fails, none is changed. */
  async update(...names: string[]): Promise<DependencyChange[]> {
    const [chosen, fetcher] = [this.#chosen(names), this.#newFetcher()];
    const results = await Promise.all(
      (await this.#statuses(chosen, fetcher)).map(({ name, status, url, error }, index) =>
        attempt(async () => {
          if (error !== undefined) throw error;
          if (status === "unknown" && names.length > 0) throw this.#nothingToFollow(name);
          if (status !== "outdated") return undefined;
          const hash = (await fetcher.fetch(url!, this.#folder)).package.hash();
          return { ...chosen[index]!, url, hash };
        })
      ),
    );
    const [first, ...more] = results.flatMap((result, index): Diagnostic[] =>
      result instanceof ZiqError
        ? [{
          ...result.diagnostics[0],
          message: `cannot update ${quoted(chosen[index]!.name)}: ${result.reason}`,
        }]
        : []
    );
    if (first !== undefined) {
      const { code } = results.find((result) => result instanceof ZiqError)!;
      more.push({ severity: "note", message: "nothing was changed" });
      throw new ZiqError(code, first.message, { ...first, more });
    }
    const moved = results.filter(Boolean) as Dependency[];
    return await this.#edit((tree) => {
      // An entry that someone has edited during the downloads is theirs.
      const urls = new Map(dependenciesOf(tree).map(({ name, url }) => [name, url]));
      const edited = chosen.find(({ name, url }) => urls.get(name) !== url);
      if (edited === undefined) return moved.reduce(withDependency, tree);
      const reason = `cannot update: ${quoted(edited.name)} has changed since it was read`;
      throw new ZiqError("conflict", reason, { path: this.manifest, hint: "update it again" });
    });
  }

  /** The whole graph. A package is read from Zig's caches, or else downloaded unless `offline`. */
  async tree({ offline = false }: { readonly offline?: boolean } = {}): Promise<DependencyNode> {
    return await graphOf(this.#read(), this.#newFetcher(), { offline, verifies: false });
  }

  /**
   * The whole graph, with an `error` on each package whose download, or whose copy that Zig has
   * unpacked, does not have its hash. With `offline`, only the copies are checked.
   */
  async verify({ offline = false }: { readonly offline?: boolean } = {}): Promise<DependencyNode> {
    return await graphOf(this.#read(), this.#newFetcher(), { offline, verifies: true });
  }

  #read(): Tree {
    return parseTree(readBytes(this.manifest), { path: this.manifest });
  }

  #named(tree: Tree, names: readonly string[]): Dependency[] {
    return [...new Set(names)].map((name) => dependencyNamed(tree, name));
  }

  #chosen(names: readonly string[]): Dependency[] {
    return names.length === 0 ? this.list() : this.#named(this.#read(), names);
  }

  #statuses(chosen: readonly Dependency[], fetcher: Fetcher): Promise<DependencyStatus[]> {
    return Promise.all(chosen.map((dependency) => statusOf(dependency, fetcher)));
  }

  #nothingToFollow(name: string): ZiqError {
    return new ZiqError("invalid", "it is not from a git repository or a forge's archive", {
      path: this.manifest,
      hint: `"ziq deps add URL --name ${name}" points it at another URL`,
    });
  }

  /** How a manifest names a location, and the manifest that is there. */
  async #locate(
    location: string,
  ): Promise<Pick<Dependency, "url" | "hash" | "path"> & { manifest?: Tree }> {
    const fetcher = this.#newFetcher();
    const local = isUrl(location) ? pathInUrl(location, ".") : location;
    if (local === undefined) {
      const isRepository = /^https?:[^?#]*\.git\/?(?:[?#]|$)/i.test(location);
      const found = await fetcher.fetch(isRepository ? `git+${location}` : location, ".");
      return { url: found.url, hash: found.package.hash(), manifest: found.package.manifest(".") };
    }
    const found = await fetcher.open(local);
    const path = relative(realPath(this.#folder), realPath(local)).replaceAll(sep, "/");
    if (path === "") {
      throw new ZiqError("invalid", "a package cannot depend on itself", { path: location });
    }
    const manifest = found.manifest(".");
    if (isDirectory(local)) return { path, manifest };
    const url = /^file:\//i.test(location)
      ? location
      : `file:${encodeURIComponent(path).replaceAll("%2F", "/")}`;
    return { url, hash: found.hash(), manifest };
  }

  #edit(change: (tree: Tree) => Tree, mayCreate = false): Promise<DependencyChange[]> {
    const path = this.manifest;
    return withLocks(this.#dryRun ? [] : [path], () => {
      const creates = mayCreate && !isFile(path);
      const old = creates ? parseTree(newManifest(this.#folder), { path }) : this.#read();
      const fresh = keepFormatted(old, change(old));
      const changes = changesBetween(old, fresh);
      if (!this.#dryRun && changes.length > 0) {
        saveFile(path, fresh.source, { expected: creates ? null : old.source });
      }
      return changes;
    });
  }
}
