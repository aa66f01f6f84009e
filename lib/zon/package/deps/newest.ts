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

/** Some servers have a repository only under its name with `.git`. */
async function refsOf({ repository }: Origin, url: string, fetcher: Fetcher): Promise<Refs> {
  const first = await attempt(() => fetcher.refs(repository));
  if (!(first instanceof ZiqError)) return first;
  const second = isGitUrl(url) ? first : await attempt(() => fetcher.refs(`${repository}.git`));
  if (second instanceof ZiqError) throw first;
  return second;
}

async function compare(
  { name, url: given, hash }: Dependency,
  fetcher: Fetcher,
): Promise<DependencyStatus> {
  const origin = given === undefined ? undefined : originOf(given);
  if (given === undefined || origin === undefined) return { name, status: "unknown" };
  const refs = await refsOf(origin, given, fetcher);
  const [, prefix = "", short] = /^(refs\/tags\/)?(.*)/s.exec(origin.ref ?? "HEAD")!;
  const isBranch = prefix === "" && !given.includes("/refs/tags/") &&
      [...refs.named("heads"), "HEAD"].includes(short!) || short!.startsWith("refs/");
  const ref = isBranch ? origin.ref : prefix + newestTag(short!, refs.named("tags"));
  const commit = refs.commitOf(isBranch || prefix !== "" ? ref : `refs/tags/${ref}`);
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
