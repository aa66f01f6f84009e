// What a dependency's URL says of the git repository behind it. Forges are known by the shape of
// the path and not by their host, so one that a team runs itself works too.
import { ZiqError } from "../../../text/error.ts";
import { versionInTag } from "./tags.ts";

/** A place in a git repository, and how to write the URL of another. */
export interface Origin {
  /** As git takes it. */
  readonly repository: string;
  /** The branch or tag that it follows. Without one, it follows the default branch. */
  readonly ref?: string;
  /** Whole or shortened. */
  readonly commit?: string;
  urlAt(ref: string | undefined, commit: string): string;
}

const ENDING = String.raw`\.(?:tar(?:\.(?:gz|xz|zst))?|t[gx]z|tzst|zip)`;
const REF = String.raw`(?:refs/(?:tags|heads)/)?(?<ref>[^?#]+)`;
const FORGES = [
  // GitLab repeats the ref in the file's name.
  String.raw`/-/archive/(?<ref>[^?#]+)/(?<file>[^/?#]+)`,
  // The files of a release.
  String.raw`/-/releases/(?<ref>[^?#]+)/downloads/(?<file>[^/?#]+)`,
  String.raw`/releases/download/(?<ref>[^?#]+)/(?<file>[^/?#]+)`,
  // GitHub, Codeberg, Forgejo, Gitea and SourceHut; then Bitbucket.
  String.raw`/(?:archive|get)/${REF}${ENDING}`,
  // GitHub's older forms, and those of its codeload host.
  String.raw`/(?:tarball|zipball|(?:legacy\.)?(?:tar\.gz|zip))/${REF}`,
].map((tail) => new RegExp(String.raw`^(?<base>https?://[^/]+/[^?#]+?)${tail}(?:\?.*)?$`, "d"));
const LONGEST_URL = 2000;

export function parseUrl(address: string): URL {
  if (URL.canParse(address)) return new URL(address);
  throw new ZiqError("invalid", "this is not a URL", { path: shownUrl(address) });
}

/** A URL for a message, without its name and password. */
export function shownUrl(address: string): string {
  return address.replace(/^([a-z+]+:\/\/)[^/?#]*@/i, "$1");
}

/** Undoes percent escapes, unless they are malformed. */
export function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function escaped(ref: string): string {
  return encodeURIComponent(ref).replaceAll("%2F", "/");
}

export function isGitUrl(address: string): boolean {
  return /^git\+https?:\/\//i.test(address);
}

/** `git+URL?ref=REF#COMMIT`, as `zig fetch --save` writes it, or `git+URL#REF`. */
export function gitOrigin(address: string): Origin {
  const [, base, query = "", spelled] = /^([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s.exec(address)!;
  const fragment = spelled ? unescaped(spelled) : undefined;
  const isCommit = /^(?:[\da-f]{40}|[\da-f]{64})$/i.test(fragment ?? "");
  const noted = /(?:^|&)ref=([^&]+)/.exec(query)?.[1];
  return {
    repository: base!.slice("git+".length),
    ref: isCommit ? noted && unescaped(noted) : fragment,
    commit: isCommit ? fragment!.toLowerCase() : undefined,
    urlAt: (ref, commit) => `${base}${ref === undefined ? "" : `?ref=${escaped(ref)}`}#${commit}`,
  };
}

/** A file's name for another release: the ref, or else the version in it, is exchanged. */
function renamed(file: string, from: string, to: string): string {
  const [old, fresh] = [from, to].map((ref) => ref.replaceAll("/", "-")) as [string, string];
  const [before, after] = file.includes(old)
    ? [old, fresh]
    : [versionInTag(from) ?? old, versionInTag(to) ?? fresh];
  // The 6 of a release is not the one in x86_64.
  const alone = new RegExp(`(?<!\\d)${before.replace(/\W/g, "\\$&")}(?!\\d)`, "g");
  return file.replace(alone, () => after);
}

function archiveOrigin(address: string): Origin | undefined {
  const match = FORGES.map((forge) => forge.exec(address)).find(Boolean);
  if (!match) return undefined;
  const { base, ref: spelled, file } = match.groups!;
  const places = match.indices!.groups!;
  const name = unescaped(spelled!);
  const isCommit = /^[\da-f]{7,64}$/.test(name) && !/^\d{7,14}$/.test(name);
  const urlAt = (ref: string | undefined, commit: string): string => {
    const target = ref ?? commit;
    if (target === name) return address;
    const [[refStart, refEnd], [fileStart, fileEnd]] = [places.ref!, places.file ?? places.ref!];
    const middle = file === undefined
      ? ""
      : address.slice(refEnd, fileStart) + escaped(renamed(unescaped(file), name, target));
    return address.slice(0, refStart) + escaped(target) + middle + address.slice(fileEnd);
  };
  const repository = base!.replace("://codeload.", "://");
  return { repository, ...isCommit ? { commit: name } : { ref: name }, urlAt };
}

/** Undefined if the URL names no repository. */
export function originOf(address: string): Origin | undefined {
  if (isGitUrl(address)) return gitOrigin(address);
  return address.length > LONGEST_URL ? undefined : archiveOrigin(address);
}
