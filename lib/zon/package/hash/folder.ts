import { join } from "node:path";
import { filePieces, linkTarget, listEntries } from "../../../files/entries.ts";
import { readBytes } from "../../../files/read.ts";
import { isFile } from "../../../files/walk.ts";
import { ZiqError } from "../../../text/error.ts";
import { parseTree } from "../../syntax/parser.ts";
import type { Tree } from "../../syntax/tree.ts";
import { MANIFEST_NAME } from "../manifest.ts";
import {
  beginDigest,
  checkedManifest,
  hashOf,
  Included,
  type Member,
  ONLY_FILES,
  type Package,
} from "./package.ts";

const PIECE_BYTES = 2 ** 20;

/** A package on disk. Only the folders that its manifest reaches into are entered. */
export function folderPackage(root: string, onProgress?: (name: string) => void): Package {
  const manifest = (folder: string): Tree | undefined => {
    const path = join(root, folder, MANIFEST_NAME);
    return isFile(path) ? parseTree(readBytes(path), { path }) : undefined;
  };

  const hash = (): string => {
    const checked = checkedManifest(manifest("."));
    const included = new Included(checked);
    const buffer = new Uint8Array(PIECE_BYTES);
    const members: Member[] = [];
    const add = (name: string, isLink: boolean): void => {
      const digest = beginDigest(name, isLink);
      let size = 0;
      if (isLink) digest.update(linkTarget(join(root, name)));
      for (const piece of isLink ? [] : filePieces(join(root, name), buffer)) {
        digest.update(piece);
        size += piece.length;
        onProgress?.(name);
      }
      members.push({ name, digest: digest.digest(), size });
    };
    const visit = (prefix: string): void => {
      for (const { name: last, kind } of listEntries(join(root, prefix))) {
        const name = prefix + last;
        if (kind === "folder") {
          if (included.reachesInto(name)) visit(`${name}/`);
        } else if (included.has(name)) {
          if (kind !== "other") add(name, kind === "link");
          else throw new ZiqError("invalid", ONLY_FILES, { path: join(root, name) });
        }
      }
    };
    visit("");
    return hashOf(checked, members);
  };

  return { manifest, hash };
}
