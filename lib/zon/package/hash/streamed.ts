// A package that comes entry by entry, from an archive or a commit. Each entry is hashed as it
// passes and nothing is unpacked, so no name or link can lead a write anywhere.
import { posix } from "node:path";
import type { EntryKind } from "../../../files/entries.ts";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { counted, quoted } from "../../../text/printable.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { parseTree } from "../../syntax/parser.ts";
import type { Tree } from "../../syntax/tree.ts";
import { MANIFEST_NAME } from "../manifest.ts";
import {
  beginDigest,
  checkedManifest,
  foldersOf,
  hashOf,
  Included,
  ONLY_FILES,
  type Package,
} from "./package.ts";

export interface Entry {
  readonly name: string;
  readonly kind: EntryKind;
  /** A file's content or a link's target. It is read before the next entry is asked for. */
  readonly content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

export interface StreamOptions {
  /** What messages call the package. */
  readonly label: string;
  /** Whether a folder that holds every entry is the package's root, as in an archive. */
  readonly unwraps: boolean;
  readonly onProgress?: (name: string) => void;
}

interface Seen {
  readonly kind: EntryKind;
  readonly size: number;
  /** Under its whole name, and without its first folder while that may yet be the root. */
  readonly digests: readonly Uint8Array[];
  /** The content of a manifest. */
  readonly kept?: Uint8Array;
  readonly isRepeated: boolean;
}

/** The longest path that Zig unpacks. */
const LONGEST_NAME = 4096;
/** What the readers leave of a byte that is not UTF-8, which Zig hashes as it is. */
const UNDECODED = "\ufffd";

/** Refuses a package that is past the limits, by what it declares or by what has been read. */
export function checkSize(entries: number, bytes: number, label: string): void {
  const past = entries > LIMITS.packageEntries
    ? counted(LIMITS.packageEntries, "entry", "entries")
    : bytes > LIMITS.packageBytes && `${LIMITS.packageBytes / 2 ** 30} GiB`;
  if (past) {
    throw new ZiqError("limit", `the package is past the limit of ${past}`, { path: label });
  }
}

function plainName(spelled: string, label: string): string {
  const name = posix.normalize(spelled).replace(/(?<=.)\/$/, "");
  const fault = spelled.length > LONGEST_NAME
    ? "has too long a name"
    : /^(?:\/|\.\.(?:\/|$))/.test(name) && "lies outside the package's folder";
  if (!fault) return name;
  throw new ZiqError("invalid", `the entry ${quoted(spelled)} ${fault}`, { path: label });
}

function packageOf(seen: ReadonlyMap<string, Seen>, root: string, label: string): Package {
  const manifest = (folder: string): Tree | undefined => {
    const name = posix.join(folder, MANIFEST_NAME);
    let found = seen.get(root + name);
    if (found?.kind === "link") found = seen.get(posix.join(root, folder, decodeUtf8(found.kept!)));
    return found?.kind === "file" && found.kept !== undefined
      ? parseTree(found.kept, { path: `${label} (${name})` })
      : undefined;
  };
  const hash = (): string => {
    const checked = checkedManifest(manifest("."));
    const included = new Included(checked);
    const members = [...seen].flatMap(([whole, { kind, size, digests, isRepeated }]) => {
      const name = whole.slice(root.length);
      if (!included.has(name)) return [];
      const fault = kind === "other"
        ? ONLY_FILES
        : name.includes(UNDECODED)
        ? 'its name is not UTF-8, so only "zig fetch" can hash it'
        : isRepeated
        ? "it occurs twice"
        : foldersOf(whole).some((folder) => seen.has(folder)) && "its folder is a file or a link";
      if (!fault) return [{ name, size, digest: digests[root === "" ? 0 : 1]! }];
      throw new ZiqError("invalid", `cannot take ${quoted(name)}: ${fault}`, { path: label });
    });
    return hashOf(checked, members);
  };
  return { manifest, hash };
}

export async function streamedPackage(
  entries: AsyncIterable<Entry> | Iterable<Entry>,
  { label, unwraps, onProgress }: StreamOptions,
): Promise<Package> {
  const seen = new Map<string, Seen>();
  /** The folder that holds every entry so far, with its slash; "" if there is none. */
  let root = unwraps ? undefined : "";
  let [count, total, keptBytes] = [0, 0, 0];
  for await (const { name: spelled, kind, content } of entries) {
    checkSize(++count, total, label);
    const name = plainName(spelled, label);
    if (name !== "." && kind !== "other") {
      const path = kind === "folder" ? `${name}/` : name;
      const top = path.slice(0, path.indexOf("/") + 1);
      root = top === (root ?? top) ? top : "";
    }
    const names = root ? [name, name.slice(root.length)] : [name];
    const digests = names.map((each) => beginDigest(each, kind === "link"));
    const kept = posix.basename(name) === MANIFEST_NAME ? new ByteBuffer() : undefined;
    let size = 0;
    for await (const piece of content) {
      checkSize(count, total += piece.length, label);
      for (const digest of digests) digest.update(piece);
      if (kept !== undefined && (keptBytes += piece.length) > LIMITS.sourceBytes) {
        const reason = `its manifests are past the limit of ${LIMITS.sourceBytes / 2 ** 20} MiB`;
        throw new ZiqError("limit", reason, { path: label });
      }
      kept?.append(piece);
      if (kind === "file") size += piece.length;
      onProgress?.(name);
    }
    if (kind === "folder") continue;
    const isRepeated = seen.has(name);
    const done = digests.map((digest) => digest.digest());
    seen.set(name, { kind, size, digests: done, kept: kept?.view(), isRepeated });
  }
  return packageOf(seen, root ?? "", label);
}
