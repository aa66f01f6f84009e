import { resolve } from "node:path";
import { isDirectory } from "../../../files/walk.ts";
import { ZiqError } from "../../../text/error.ts";
import { folderPackage } from "../hash/folder.ts";
import type { Package } from "../hash/package.ts";
import { streamedPackage } from "../hash/streamed.ts";
import { type Archive, archiveOnDisk, type ArchiveReader, download } from "./archive.ts";
import { type Refs, Remote } from "./git.ts";
import { gitOrigin, isGitUrl, shownUrl, unescaped } from "./url.ts";

/** How to get packages. */
export interface FetchOptions {
  /** Stops the work, which then changes nothing. */
  readonly signal?: AbortSignal;
  /** Called often, with the URL or the file that is being read. */
  readonly onProgress?: (subject: string) => void;
}

/** A package, and the URL that will give the same one again. */
export interface Fetched {
  readonly package: Package;
  readonly url: string;
}

/** Downloads that run at once. */
const MOST_AT_ONCE = 4;

/** A one-letter scheme is a Windows drive. */
export function isUrl(location: string): boolean {
  return /^(?:[a-z][a-z\d+.-]+:\/\/|file:|[\w.-]+@[\w.-]+:)/i.test(location);
}

/** The path of a `file:` URL, which Zig takes from the folder of the manifest. */
export function pathInUrl(url: string, folder: string): string | undefined {
  const path = /^file:(?:\/\/[^/]*)?([^?#]*)/i.exec(url)?.[1];
  return path === undefined ? undefined : resolve(folder, unescaped(path));
}

function remembered<T>(known: Map<string, T>, key: string, make: () => T): T {
  if (!known.has(key)) known.set(key, make());
  return known.get(key)!;
}

/** Gets the packages and refs of one job, each once. */
export class Fetcher {
  readonly #readArchive: ArchiveReader;
  readonly #options: FetchOptions;
  readonly #refs = new Map<string, Promise<Refs>>();
  readonly #fetched = new Map<string, Promise<Fetched>>();
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  constructor(readArchive: ArchiveReader, options: FetchOptions) {
    this.#readArchive = readArchive;
    this.#options = options;
  }

  /** A folder or an archive on disk. */
  async open(path: string): Promise<Package> {
    if (isDirectory(path)) return folderPackage(path, this.#options.onProgress);
    return await this.#inTurn(path, () => this.#unpacked(archiveOnDisk(path)));
  }

  /** `folder` is that of the manifest which holds the URL. */
  async fetch(url: string, folder: string): Promise<Fetched> {
    const path = pathInUrl(url, folder);
    if (path !== undefined) return { package: await this.open(path), url };
    if (isGitUrl(url)) return await remembered(this.#fetched, url, () => this.#commit(url));
    if (/^https?:/i.test(url)) {
      return await remembered(this.#fetched, url, () => this.#archive(url));
    }
    throw new ZiqError("invalid", "Zig cannot fetch this URL", {
      path: shownUrl(url),
      hint: "it fetches https:, http:, git+https:, git+http: and file:",
    });
  }

  refs(repository: string): Promise<Refs> {
    const list = (): Promise<Refs> => new Remote(repository, this.#options.signal).refs();
    return remembered(this.#refs, repository, () => this.#inTurn(shownUrl(repository), list));
  }

  async #commit(url: string): Promise<Fetched> {
    const origin = gitOrigin(url);
    const commit = origin.commit ?? (await this.refs(origin.repository)).commitOf(origin.ref);
    const { signal, onProgress } = this.#options;
    const label = shownUrl(url);
    const entries = new Remote(origin.repository, signal).entries(commit);
    const read = (): Promise<Package> =>
      streamedPackage(entries, { label, unwraps: false, onProgress });
    const pinned = origin.commit === undefined ? origin.urlAt(origin.ref, commit) : url;
    return { package: await this.#inTurn(label, read), url: pinned };
  }

  #archive(url: string): Promise<Fetched> {
    const { signal, onProgress } = this.#options;
    return this.#inTurn(shownUrl(url), async () => {
      const archive = await download(url, signal, () => onProgress?.(shownUrl(url)));
      return { package: await this.#unpacked(archive), url };
    });
  }

  #unpacked(archive: Archive): Promise<Package> {
    const options = { label: archive.label, unwraps: true, onProgress: this.#options.onProgress };
    return streamedPackage(this.#readArchive(archive), options);
  }

  async #inTurn<T>(subject: string, work: () => Promise<T>): Promise<T> {
    if (this.#running < MOST_AT_ONCE) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      this.#options.onProgress?.(subject);
      return await work();
    } finally {
      const next = this.#waiting.shift();
      if (next === undefined) this.#running--;
      else next();
    }
  }
}

/** The result of some work, or the expected failure that ended it. Being stopped is thrown. */
export async function attempt<T>(work: () => T | Promise<T>): Promise<T | ZiqError> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof ZiqError && error.code !== "cancelled") return error;
    throw error;
  }
}
