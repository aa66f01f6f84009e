// Where a store is kept, a file or a URL, and the checks that every load makes.
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { hex, typeHash } from "../../codecs/s2s/hash.ts";
import {
  bytesInMemory,
  chunksOf,
  holdsExactly,
  openBytes,
  type StoreBytes,
} from "../format/bytes.ts";
import { type Framing, readFraming, refuseOtherFormats, sameBytes } from "../format/framing.ts";
import { KeyCodec, STANDARD_KEYS } from "../format/keys.ts";
import { type Layout, type StoreKind, wrappedLayout } from "../format/layout.ts";
import { download, isUrl, upload, urlName } from "../format/remote.ts";
import type { Damage } from "../format/scan.ts";
import { Store } from "../format/store.ts";
import {
  checkUnchanged,
  currentVersion,
  finishSwap,
  keepAside,
  replaceTogether,
  writing,
} from "../rewrite/swap.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { type KeyKind, type StoreOptions, takenOptions } from "./options.ts";
import { modelOf } from "./modelled_type.ts";
import type { StoredType } from "./stored_type.ts";

export function layoutOf(
  kind: StoreKind,
  type: StoredType<unknown>,
  key: KeyKind = "serial",
): Layout {
  const codec = typeof key === "string"
    ? STANDARD_KEYS.find(({ name }) => name === key)
    : new KeyCodec(modelOf(key), true);
  if (codec !== undefined) return wrappedLayout(kind, codec, modelOf(type));
  throw new ZiqError(
    "invalid",
    `a key is "serial", "uuid", "string" or a type, not ${quoted(String(key))}`,
  );
}

/** Says what a file with another hash seems to hold. */
export function otherTypeError(bytes: StoreBytes, layout: Layout): ZiqError {
  refuseOtherFormats(bytes);
  const { hash = new Uint8Array(), count } = readFraming(bytes);
  const has = (other: Layout): boolean => sameBytes(typeHash(other.record), hash);
  const kinds = count === undefined ? ["events"] as const : ["table", "tree"] as const;
  const near = kinds.flatMap((kind) =>
    STANDARD_KEYS.map((key) => wrappedLayout(kind, key, layout.value!))
  ).find(has);
  const opener = { table: "Table", tree: "Tree", events: "Timeline", value: "" };
  const hint = near !== undefined
    ? `open it with ${opener[near.kind]}.open and the key "${near.key!.name}"`
    : has({ ...layout, record: layout.value! })
    ? 'it is a plain stream or in the 2023 layout; "ziq store migrate" converts the latter'
    : '"ziq store info" tells what it holds';
  const reason = `the file holds another type: its hash is ${hex(hash) || "missing"}, not ${
    hex(typeHash(layout.record))
  }`;
  return new ZiqError("invalid", reason, { path: bytes.name, hint });
}

/** A store's new content, and the bytes of the old that are first kept aside. */
interface Change {
  readonly storage: Storage;
  readonly content: readonly Uint8Array[];
  readonly damage: readonly Damage[];
}

export class Storage {
  /** An absolute path, so that a change of directory cannot move the store; or else a URL. */
  readonly location: string;
  readonly isLocal: boolean;
  readonly #options: StoreOptions<KeyKind>;
  /** The version that was last read or written; null if there was no file. */
  #version: string | null | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(location: string | URL, options: StoreOptions<KeyKind>) {
    const text = location instanceof URL && location.protocol === "file:"
      ? fileURLToPath(location)
      : String(location);
    this.isLocal = !isUrl(text);
    this.location = this.isLocal ? resolve(text) : text;
    this.#options = takenOptions(options);
    if (this.isLocal && options.saveUrl !== undefined) {
      throw new ZiqError("invalid", "saveUrl is for a store that is read from a URL", {
        path: text,
      });
    }
  }

  get name(): string {
    return this.isLocal ? this.location : urlName(this.location);
  }

  /** Takes over what another handle on the same store has read. */
  follow(other: Storage): void {
    this.#version = other.#version;
  }

  /** Runs work after all that was asked of this store before it. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  /** The file as it is now. One that does not exist is empty. */
  openLocal(): StoreBytes {
    const isMissing = !this.#options.mustExist && !existsSync(this.location);
    return isMissing ? this.#missing() : openBytes(this.location);
  }

  async open(): Promise<StoreBytes> {
    if (this.isLocal) {
      await finishSwap(this.location);
      return this.openLocal();
    }
    try {
      return await download(this.location, this.#options.headers);
    } catch (error) {
      if (this.#options.mustExist || (error as ZiqError).code !== "not-found") throw error;
      return this.#missing();
    }
  }

  /** Notes that the caller now holds what these bytes do. */
  adopt(bytes: StoreBytes): void {
    this.#version = bytes.version;
  }

  /** The file as a store of a known layout, for the work that the command line shares. */
  asStore(layout: Layout): Store {
    if (!this.isLocal) {
      throw new ZiqError("invalid", "only files can be vacuumed, not a URL", { path: this.name });
    }
    const bytes = this.openLocal();
    const framing: Framing = layout.kind === "events"
      ? { count: undefined, start: 0, hash: typeHash(layout.record) }
      : readFraming(bytes);
    return new Store(bytes, framing, { layout, origin: "declared", notes: [] });
  }

  /**
   * Replaces the store, unless it has changed since it was read, and returns its new version.
   * `damage` is first kept aside.
   */
  async replace(
    content: readonly Uint8Array[],
    damage: readonly Damage[],
  ): Promise<string | undefined> {
    const { location: path } = this;
    if (!this.isLocal) {
      if (damage.length > 0) {
        const hint = 'download it and run "ziq store vacuum", which keeps them aside';
        throw new ZiqError("damaged", "saving would drop the bytes after the last whole record", {
          path: this.name,
          hint,
        });
      }
      const { saveUrl = path, headers } = this.#options;
      // A tag means nothing at another place, but a store that started empty must replace none.
      const version = urlName(saveUrl) === this.name || this.#version === null
        ? this.#version
        : undefined;
      return this.#version = await upload(saveUrl, Buffer.concat(content), version, headers);
    }
    await Storage.#replaceFiles([{ storage: this, content, damage }]);
    return this.#version ?? undefined;
  }

  /** `replace` for several stores: all or none. */
  static async replaceAll(changes: readonly Change[]): Promise<void> {
    const remote = changes.find(({ storage }) => !storage.isLocal);
    if (remote === undefined) return await Storage.#replaceFiles(changes);
    if (changes.length === 1) {
      return void await remote.storage.replace(remote.content, remote.damage);
    }
    const reason = "only files can be replaced together, not a URL";
    throw new ZiqError("invalid", reason, { path: remote.storage.name });
  }

  static #replaceFiles(changes: readonly Change[]): Promise<void> {
    return writing(changes.map(({ storage }) => storage.location), () => {
      const all = changes.map((change) => ({
        ...change,
        path: change.storage.location,
        version: change.storage.#version,
      }));
      all.forEach(checkUnchanged);
      const rewrites = all.filter(({ path, version, content, damage }) => {
        if (version === null) return true;
        using old = openBytes(path);
        if (holdsExactly(old, content)) return false;
        if (damage.length > 0) {
          keepAside(path, "torn", damage.flatMap(({ from, to }) => [...chunksOf(old, from, to)]));
        }
        return true;
      });
      replaceTogether(rewrites);
      for (const { storage, path } of rewrites) storage.#version = currentVersion(path);
    });
  }

  #missing(): StoreBytes {
    return bytesInMemory(this.name, new Uint8Array(), null);
  }
}
