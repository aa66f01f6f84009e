// datastor.zon: a folder's own account of its stores, so that commands need no flags.
import { dirname, isAbsolute, join, resolve } from "node:path";
import { readText } from "../../files/read.ts";
import { isFile } from "../../files/walk.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import { parseZon } from "../../zon/parse.ts";
import { ZonEnum } from "../../zon/value.ts";
import { HEAD_FIELDS, type StoreKind } from "../format/layout.ts";
import { timelineOf } from "../shards/names.ts";

export const MANIFEST_NAME = "datastor.zon";

/** One store, with its paths made relative to the working directory. */
export interface ListedStore {
  readonly file: string;
  readonly type: string | undefined;
  readonly kind: StoreKind | undefined;
  readonly key: string | undefined;
  /** For events, the table or tree that their parents are in. */
  readonly table: string | undefined;
}

export interface Manifest {
  /** Zig files and directories. */
  readonly types: readonly string[];
  readonly stores: readonly ListedStore[];
}

class ManifestReader {
  readonly #path: string;

  constructor(path: string) {
    this.#path = path;
  }

  read(): Manifest {
    const root = parseZon(readText(this.#path), { path: this.#path });
    const { types, stores } = this.#fields(root, "", ["types", "stores"]);
    return {
      types: this.#list(types).map((item) => this.#file(item, ".types")),
      stores: this.#list(stores).map((item, i) => this.#store(item, `.stores[${i}]`)),
    };
  }

  #store(value: unknown, where: string): ListedStore {
    const { file, type, kind, key, table } = this.#fields(value, where, [
      "file",
      "type",
      "kind",
      "key",
      "table",
    ]);
    const word = (value: unknown, name: string): string | undefined =>
      value === undefined
        ? undefined
        : this.#text(value instanceof ZonEnum ? value.name : value, `${where}.${name}`);
    const kindName = word(kind, "kind") ?? (table === undefined ? undefined : "events");
    if (kindName !== undefined && !Object.hasOwn(HEAD_FIELDS, kindName)) {
      throw this.#error(
        `${where}.kind is .table, .tree, .events or .value, not ${quoted(kindName)}`,
      );
    }
    return {
      file: this.#file(file, `${where}.file`),
      type: word(type, "type"),
      kind: kindName as StoreKind | undefined,
      key: word(key, "key"),
      table: table === undefined ? undefined : this.#file(table, `${where}.table`),
    };
  }

  #fields(value: unknown, where: string, names: readonly string[]): Record<string, unknown> {
    const isStruct = typeof value === "object" && value !== null && !(value instanceof ZonEnum) &&
      (!("length" in value) || value.length === 0);
    if (!isStruct) {
      throw this.#error(
        `${where || "the file"} must be a struct with ${
          names.map((name) => `.${name}`).join(", ")
        }`,
      );
    }
    const unknown = Object.keys(value).find((name) => !names.includes(name));
    if (unknown === undefined) return { ...value };
    throw this.#error(
      `${where || "the file"} has no field ${quoted(unknown)}`,
      didYouMean(unknown, names) ?? `it has ${names.join(", ")}`,
    );
  }

  /** A list, of which one item may stand alone. */
  #list(value: unknown): readonly unknown[] {
    if (Array.isArray(value)) return value;
    const isEmpty = value === undefined ||
      (typeof value === "object" && Object.keys(value ?? {}).length === 0);
    return isEmpty ? [] : [value];
  }

  #text(value: unknown, where: string): string {
    if (typeof value === "string") return value;
    throw this.#error(value === undefined ? `${where} is missing` : `${where} must be a string`);
  }

  #file(value: unknown, where: string): string {
    const path = this.#text(value, where).replaceAll("\\", "/");
    return isAbsolute(path) ? path : join(dirname(this.#path), path);
  }

  #error(reason: string, hint?: string): ZiqError {
    return new ZiqError("invalid", reason, { path: this.#path, hint });
  }
}

/** The manifest of a folder, if it has one. */
export function readManifest(directory: string): Manifest | undefined {
  const path = join(directory, MANIFEST_NAME);
  return isFile(path) ? new ManifestReader(path).read() : undefined;
}

/** What a manifest says of one store. */
export interface Listing extends Partial<ListedStore> {
  readonly types: readonly string[];
  /** The events whose parents are in this store. */
  readonly events: readonly string[];
}

/**
 * The listing of a store in its folder's manifest, or in the one above if that names it. A shard
 * has that of its timeline.
 */
export function manifestEntry(path: string): Listing | undefined {
  const isIt = (other: string | undefined, name = path): boolean =>
    other !== undefined && resolve(other) === resolve(name);
  const own = readManifest(dirname(path));
  const manifest = own ?? readManifest(join(dirname(path), ".."));
  const listed = manifest?.stores.find(({ file }) => isIt(file)) ??
    manifest?.stores.find(({ file, kind }) =>
      (kind === "events" || file.endsWith(".events")) && isIt(file, timelineOf(path))
    );
  const events = manifest?.stores.filter(({ table }) => isIt(table)).map(({ file }) => file) ?? [];
  if (
    manifest === undefined || (own === undefined && listed === undefined && events.length === 0)
  ) return undefined;
  return { ...listed, types: manifest.types, events };
}
