import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { join, posix, sep } from "node:path";
import { onFile } from "../../../lib/files/failure.ts";
import { fs } from "../../../lib/files/node.ts";
import { readBytes, readSome } from "../../../lib/files/read.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { compareUtf8 } from "../../../lib/text/utf8.ts";
import { Findings, throwErrors } from "../../../lib/zon/syntax/findings.ts";
import { type Manifest, MANIFEST_NAME, ManifestRules } from "../../../lib/zon/package/manifest.ts";
import { parseTree } from "../../../lib/zon/syntax/parser.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import { print } from "../../output/terminal.ts";

/** What Zig takes a package without a manifest to be. */
const NO_MANIFEST: Manifest = { name: "N", version: "V", id: 0xffff, paths: [""] };
const DIGEST_BYTES_KEPT = 25;

interface Member {
  /** From the package's root, with `/`. */
  readonly name: string;
  readonly isLink: boolean;
}

function readManifest(directory: string): Manifest {
  const path = join(directory, MANIFEST_NAME);
  if (!fs.existsSync(path)) return NO_MANIFEST;
  const tree = parseTree(readBytes(path), { path });
  const findings = new Findings(tree);
  const manifest = new ManifestRules(tree, findings).read();
  throwErrors("invalid", findings.diagnostics());
  return manifest;
}

/** The files and links that `paths` include. Only folders that may hold one are entered. */
function listMembers(root: string, paths: readonly string[]): Member[] {
  const included = new Set(paths.map((path) => posix.normalize(path).replace(/(?<=.)\/$/, "")));
  const leadingThere = new Set<string>();
  for (const path of included) {
    for (let at = path.indexOf("/"); at >= 0; at = path.indexOf("/", at + 1)) {
      leadingThere.add(path.slice(0, at));
    }
  }
  const members: Member[] = [];
  const visit = (prefix: string, takesAll: boolean): void => {
    const folder = join(root, prefix);
    for (
      const entry of onFile("list", folder, () => fs.readdirSync(folder, { withFileTypes: true }))
    ) {
      const name = prefix + entry.name;
      const counts = takesAll || included.has(name);
      if (entry.isDirectory()) {
        if (counts || leadingThere.has(name)) visit(`${name}/`, counts);
      } else if (counts && (entry.isFile() || entry.isSymbolicLink())) {
        members.push({ name, isLink: entry.isSymbolicLink() });
      } else if (counts) {
        const reason = "a package can hold only files, folders and symbolic links";
        throw new ZiqError("invalid", reason, { path: join(root, name) });
      }
    }
  };
  visit("", included.has("."));
  return members.sort((a, b) => compareUtf8(a.name, b.name));
}

/** Feeds a file to `take` in pieces, and returns its size. */
function stream(path: string, buffer: Uint8Array, take: (piece: Uint8Array) => void): number {
  const descriptor = fs.openSync(path, "r");
  try {
    let size = 0;
    for (let count; (count = readSome(descriptor, buffer)) > 0; size += count) {
      take(buffer.subarray(0, count));
    }
    return size;
  } finally {
    fs.closeSync(descriptor);
  }
}

export function hash(invocation: Invocation): void {
  const root = invocation.operand(0);
  if (isFile(root)) {
    const hint = "name the package's folder; unpack an archive first";
    throw new ZiqError("invalid", "this is a file, not a directory", { path: root, hint });
  }
  const { name, version, id, paths } = readManifest(root);
  using progress = new Progress("hashing");
  const whole = createHash("sha256");
  const buffer = new Uint8Array(2 ** 20);
  let size = 0;
  for (const member of listMembers(root, paths)) {
    const path = join(root, member.name);
    const one = createHash("sha256").update(member.name);
    onFile("read", path, () => {
      if (member.isLink) return one.update(fs.readlinkSync(path).replaceAll(sep, "/"));
      one.update("\0\0");
      size += stream(path, buffer, (piece) => {
        one.update(piece);
        progress.update(() => member.name);
      });
    });
    whole.update(one.digest());
  }
  const tail = Buffer.alloc(8 + DIGEST_BYTES_KEPT);
  tail.writeUInt32LE(id, 0);
  tail.writeUInt32LE(Math.min(size, 0xffff_ffff), 4);
  whole.digest().copy(tail, 8, 0, DIGEST_BYTES_KEPT);
  print(`${name}-${version}-${tail.toString("base64url")}\n`);
}
