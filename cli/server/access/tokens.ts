import { createHash, randomBytes } from "node:crypto";
import { readText } from "../../../lib/files/read.ts";
import { ZiqError } from "../../../lib/text/error.ts";

export type Access = "read" | "write";

/** A token by its SHA-256. Tokens are random, so a slow hash would add nothing. */
export interface Grant {
  readonly access: Access;
  readonly hash: string;
}

export function newToken(): string {
  return `ziq_${randomBytes(24).toString("hex")}`;
}

export function grantOf(token: string, access: Access): Grant {
  return { access, hash: createHash("sha256").update(token).digest("hex") };
}

export function grantLine({ access, hash }: Grant): string {
  return `${access} sha256:${hash}`;
}

/** Reads a file of `grantLine`s, in which `#` starts a comment. */
export function readGrants(path: string): Grant[] {
  return readText(path).split(/\r\n?|\n/).flatMap((text, index) => {
    const line = text.replace(/#.*/, "").trim().toLowerCase();
    if (line === "") return [];
    const [, access, hash] = /^(read|write)\s+sha256:([0-9a-f]{64})$/.exec(line) ?? [];
    if (hash !== undefined) return [{ access: access as Access, hash }];
    // The line is not quoted, since it may be a token that was pasted in by mistake.
    throw new ZiqError("syntax", 'expected "read" or "write", then "sha256:" and 64 hex digits', {
      path,
      line: index + 1,
      hint: 'this file holds hashes, never tokens; "ziq token FILE" adds one',
    });
  });
}

/** Takes a time that depends only on the length of `given`. */
function isSame(given: string, secret: string): boolean {
  let difference = given.length ^ secret.length;
  for (let i = 0; i < given.length; i++) {
    difference |= given.charCodeAt(i) ^ secret.charCodeAt(i % secret.length);
  }
  return difference === 0;
}

/** Tells what a token may do. */
export class Keyring {
  readonly #grants: readonly Grant[];
  /** The tokens that have matched a grant, so that later requests need no hashing. */
  readonly #matched: { readonly token: string; readonly access: Access }[] = [];

  constructor(grants: readonly Grant[]) {
    this.#grants = grants;
  }

  accessOf(token: string): Access | undefined {
    for (const known of this.#matched) if (isSame(token, known.token)) return known.access;
    const { hash } = grantOf(token, "read");
    const access = this.#grants.find((grant) => isSame(hash, grant.hash))?.access;
    if (access !== undefined) this.#matched.push({ token, access });
    return access;
  }
}
