// Finding what a dependency can move on to.
import { ZiqError } from "../../../text/error.ts";
import { attempt, type Fetcher } from "./fetcher.ts";
import type { Refs } from "./git.ts";
import type { Dependency } from "./listed.ts";
import { newestTag } from "./tags.ts";
import { isGitUrl, type Origin, originOf } from "./url.ts";

/** How a dependency stands against its repository. */
export interface DependencyStatus {
  /** The name that the manifest gives it. */
  readonly name: string;
  /** `unknown` is for a folder, or a URL that names no repository. */
  readonly status: "current" | "outdated" | "unknown" | "failed";
  /** The tag, branch or commit that it is at. */
  readonly current?: string;
  /** The one that an update would take. */
  readonly latest?: string;
  /** The URL of `latest`. */
  readonly url?: string;
  /** Why it failed. */
  readonly error?: ZiqError;
}

const SHORT_COMMIT = 7;

/** `v1.2.0`, `main@1a2b3c4` or `1a2b3c4`. */
function revision(ref: string | undefined, commit: string | undefined): string {
  return [ref, commit?.slice(0, SHORT_COMMIT)].filter(Boolean).join("@");
}

/** The tag, branch and commit that a URL names, if it names any. */
export function revisionIn(url: string | undefined): string | undefined {
  const origin = url === undefined ? undefined : originOf(url);
  return origin && revision(origin.ref, origin.commit);
}

/** Undefined for an archive whose URL only looks like a forge's. */
async function refsOf(
  { repository }: Origin,
  url: string,
  fetcher: Fetcher,
): Promise<Refs | undefined> {
  if (isGitUrl(url)) return await fetcher.refs(repository);
  // Some servers have a repository only under its name with `.git`.
  for (const address of [repository, `${repository}.git`]) {
    const refs = await attempt(() => fetcher.refs(address));
    if (!(refs instanceof ZiqError)) return refs;
    if (refs.code !== "not-found") throw refs;
  }
  return undefined;
}

/** Where a ref leads by now: a branch to its head, and a tag to the newest of its series. */
function newest(
  ref: string | undefined,
  url: string,
  refs: Refs,
): { ref: string | undefined; commit: string; isBranch: boolean } {
  const name = ref?.replace(/^refs\/tags\//, "") ?? "HEAD";
  const isBranch = !url.includes("refs/tags/") &&
    (name === "HEAD" || name.startsWith("refs/") || refs.named("heads").includes(name));
  if (isBranch || ref === undefined) return { ref, commit: refs.commitOf(name), isBranch: true };
  const tags = refs.named("tags");
  const tag = newestTag(name, tags);
  const commit = refs.commitOf(tags.includes(tag) ? `refs/tags/${tag}` : tag);
  return { ref: ref.slice(0, -name.length) + tag, commit, isBranch };
}

async function compare(
  { name, url: given = "", hash }: Dependency,
  fetcher: Fetcher,
): Promise<DependencyStatus> {
  const origin = originOf(given);
  const refs = origin && await refsOf(origin, given, fetcher);
  if (origin === undefined || refs === undefined) return { name, status: "unknown" };
  const { ref, commit, isBranch } = newest(origin.ref, given, refs);
  const url = origin.urlAt(ref, commit);
  let hasMoved = ref !== origin.ref || !commit.startsWith(origin.commit ?? "");
  if (isBranch && origin.commit === undefined) {
    // Only the content can tell where a branch was when it was added.
    hasMoved = (await fetcher.fetch(url, ".")).package.hash() !== hash;
  }
  const showsCommits = isBranch || (hasMoved && ref === origin.ref);
  const current = revision(origin.ref, showsCommits ? origin.commit : undefined);
  if (!hasMoved) return { name, status: "current", current, latest: current, url: given };
  const latest = revision(ref, showsCommits ? commit : undefined);
  return { name, status: "outdated", current, latest, url };
}

export async function statusOf(
  dependency: Dependency,
  fetcher: Fetcher,
): Promise<DependencyStatus> {
  const result = await attempt(() => compare(dependency, fetcher));
  if (!(result instanceof ZiqError)) return result;
  const { name, url } = dependency;
  return { name, status: "failed", current: revisionIn(url), error: result };
}
