// A package's hash, as Zig 0.17 computes it from the files that its manifest includes.
import { Buffer } from "node:buffer";
import { createHash, type Hash } from "node:crypto";
import { posix } from "node:path";
import { compareUtf8 } from "../../../text/utf8.ts";
import { Findings, throwErrors } from "../../syntax/findings.ts";
import type { Tree } from "../../syntax/tree.ts";
import { type Manifest, ManifestRules } from "../manifest.ts";

/** A package's files, wherever they are. */
export interface Package {
  /** The manifest in one of its folders, where `"."` is its root. */
  manifest(folder: string): Tree | undefined;
  /** It throws if Zig would refuse the package. */
  hash(): string;
}

/** A file or a symbolic link, named from the package's root with `/`. */
export interface Member {
  readonly name: string;
  readonly digest: Uint8Array;
  /** A link has none. */
  readonly size: number;
}

/** What Zig takes a package without a manifest to be. */
const NO_MANIFEST: Manifest = { name: "N", version: "V", id: 0xffff, paths: [""] };
const DIGEST_BYTES_KEPT = 25;

export const ONLY_FILES = "a package can hold only files, folders and symbolic links";

export function checkedManifest(tree: Tree | undefined): Manifest {
  if (tree === undefined) return NO_MANIFEST;
  const findings = new Findings(tree);
  const manifest = new ManifestRules(tree, findings).read();
  throwErrors("invalid", findings.diagnostics());
  return manifest;
}

/** The folders that a path lies in, from the outermost. */
export function foldersOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

/** What a manifest's `paths` include. */
export class Included {
  readonly #paths: ReadonlySet<string>;
  readonly #onTheWay: ReadonlySet<string>;

  constructor({ paths }: Manifest) {
    this.#paths = new Set(paths.map((path) => posix.normalize(path).replace(/(?<=.)\/$/, "")));
    this.#onTheWay = new Set([...this.#paths].flatMap(foldersOf));
  }

  has(name: string): boolean {
    return this.#paths.has(".") || [name, ...foldersOf(name)].some((path) => this.#paths.has(path));
  }

  reachesInto(folder: string): boolean {
    return this.#onTheWay.has(folder) || this.has(folder);
  }
}

/** A member's digest, ready for a file's content or a link's target. */
export function beginDigest(name: string, isLink: boolean): Hash {
  return createHash("sha256").update(isLink ? name : `${name}\0\0`);
}

export function hashOf({ name, version, id }: Manifest, members: readonly Member[]): string {
  const whole = createHash("sha256");
  let size = 0;
  for (const member of members.toSorted((a, b) => compareUtf8(a.name, b.name))) {
    whole.update(member.digest);
    size += member.size;
  }
  const tail = Buffer.alloc(8 + DIGEST_BYTES_KEPT);
  tail.writeUInt32LE(id, 0);
  tail.writeUInt32LE(Math.min(size, 0xffff_ffff), 4);
  whole.digest().copy(tail, 8, 0, DIGEST_BYTES_KEPT);
  return `${name}-${version}-${tail.toString("base64url")}`;
}

/** What a hash tells of its package; undefined if it is malformed or from before Zig 0.14. */
export function readHash(
  hash: string,
): (Omit<Manifest, "paths"> & { hasManifest: boolean }) | undefined {
  const [, name, version, tail] = /^(\w+)-(.+)-([\w-]{44})$/.exec(hash) ?? [];
  if (name === undefined || version === undefined) return undefined;
  const id = Buffer.from(tail!, "base64url").readUInt32LE(0);
  return { name, version, id, hasManifest: version !== NO_MANIFEST.version };
}
