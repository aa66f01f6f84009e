// Remote repositories, through the installed git, and so with the user's own settings and logins.
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { temporaryFolder } from "../../../files/entries.ts";
import { systemCode } from "../../../files/failure.ts";
import { cancelled, ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { quoted } from "../../../text/printable.ts";
import { didYouMean } from "../../../text/suggest.ts";
import { checkSize, type Entry } from "../hash/streamed.ts";
import { SILENCE_SECONDS } from "./archive.ts";
import { shownUrl } from "./url.ts";

const SETTINGS = [
  "protocol.version=2",
  "http.lowSpeedLimit=1",
  `http.lowSpeedTime=${SILENCE_SECONDS}`,
  "maintenance.auto=false",
].flatMap((setting) => ["-c", setting]);
/** A hook sets these, and they would turn git to the user's own repository. */
const OF_A_REPOSITORY =
  /^GIT_(?:DIR|COMMON_DIR|WORK_TREE|INDEX_FILE|NAMESPACE|SHALLOW_FILE|QUARANTINE_PATH|\w*OBJECT_DIR\w+)$/;
const NO_REPOSITORY = /^repository .* not found|is this a git repository|appear to be a git repo/;
const LINK_MODE = "120000";
const MOST_ERROR_CHARACTERS = 4000;

/** The commit of each branch and tag of a repository, and of its `HEAD`. */
export class Refs {
  readonly #repository: string;
  readonly #commits = new Map<string, string>();

  /** Takes what `git ls-remote` prints, where an annotated tag is followed by its commit. */
  constructor(repository: string, listing: string) {
    this.#repository = repository;
    for (const [, commit, name] of listing.matchAll(/^([\da-f]+)\t(.+?)(?:\^\{\})?$/gm)) {
      this.#commits.set(name!, commit!);
    }
  }

  named(kind: "heads" | "tags"): string[] {
    const prefix = `refs/${kind}/`;
    return [...this.#commits.keys()].filter((name) => name.startsWith(prefix))
      .map((name) => name.slice(prefix.length));
  }

  commitOf(ref = "HEAD"): string {
    const commit = ["", "refs/heads/", "refs/tags/"]
      .map((prefix) => this.#commits.get(prefix + ref)).find(Boolean);
    if (commit !== undefined) return commit;
    throw new ZiqError("not-found", `there is no branch or tag ${quoted(ref)}`, {
      path: shownUrl(this.#repository),
      hint: didYouMean(ref, [...this.named("heads"), ...this.named("tags")]) ??
        "name a branch, a tag or a whole commit",
    });
  }
}

export class Remote {
  readonly #url: string;
  readonly #label: string;
  readonly #signal: AbortSignal | undefined;

  constructor(url: string, signal: AbortSignal | undefined) {
    this.#url = url;
    this.#label = shownUrl(url);
    this.#signal = signal;
  }

  async refs(): Promise<Refs> {
    return new Refs(this.#url, await this.#text(["ls-remote", "--", this.#url]));
  }

  /** A commit's files as they are stored: `git archive` or a checkout would apply attributes. */
  async *entries(commit: string): AsyncGenerator<Entry> {
    using folder = temporaryFolder();
    const format = `--object-format=${commit.length === 64 ? "sha256" : "sha1"}`;
    await this.#text(["init", "--quiet", "--bare", "--template=", format, folder.path]);
    const there = `--git-dir=${folder.path}`;
    await this.#text([
      there,
      "fetch",
      "--quiet",
      "--depth=1",
      "--no-tags",
      "--",
      this.#url,
      commit,
    ]);
    const listing = await this.#text([there, "ls-tree", "-rlz", commit]);
    const blobs = [...listing.matchAll(/(?<=^|\0)(\d+) blob (\w+) +(\d+)\t([^\0]*)/g)]
      .map(([, mode, id, size, name]) => ({ mode, id, size: Number(size), name: name! }));
    checkSize(blobs.length, blobs.reduce((sum, { size }) => sum + size, 0), this.#label);

    const ids = blobs.map(({ id }) => `${id}\n`).join("");
    const output = this.#run([there, "cat-file", "--batch=", "--buffer"], ids);
    let rest: Uint8Array = new Uint8Array(0);
    async function* take(size: number): AsyncGenerator<Uint8Array> {
      while (size > 0) {
        if (rest.length === 0) rest = (await output.next()).value;
        const piece = rest.subarray(0, size);
        [rest, size] = [rest.subarray(piece.length), size - piece.length];
        yield piece;
      }
    }
    try {
      for (const { mode, size, name } of blobs) {
        // Each content has a line break before it and after it.
        await Array.fromAsync(take(1));
        yield { name, kind: mode === LINK_MODE ? "link" : "file", content: take(size) };
        await Array.fromAsync(take(1));
      }
    } finally {
      await output.return(undefined);
    }
  }

  async #text(args: readonly string[]): Promise<string> {
    const pieces: Uint8Array[] = [];
    let size = 0;
    for await (const piece of this.#run(args)) {
      pieces.push(piece);
      if ((size += piece.length) <= LIMITS.recordBytes) continue;
      const reason = `its list of files or refs is past the limit of ${
        LIMITS.recordBytes / 2 ** 20
      } MiB`;
      throw new ZiqError("limit", reason, { path: this.#label });
    }
    return Buffer.concat(pieces).toString();
  }

  async *#run(args: readonly string[], input = ""): AsyncGenerator<Uint8Array> {
    const signal = this.#signal;
    if (signal?.aborted) throw cancelled(signal);
    const inherited = Object.entries(process.env).filter(([name]) => !OF_A_REPOSITORY.test(name));
    const env = { GIT_TERMINAL_PROMPT: "0", ...Object.fromEntries(inherited), LC_ALL: "C" };
    const git = spawn("git", [...SETTINGS, ...args], { env, signal });
    const ended = new Promise<unknown>((resolve) => git.on("error", resolve).on("close", resolve));
    let said = "";
    try {
      if (git.pid !== undefined) {
        git.stderr.on("data", (text) => said = (said + text).slice(-MOST_ERROR_CHARACTERS));
        // If git ends before it has read everything, its status tells why.
        git.stdin.on("error", () => {}).end(input);
        yield* git.stdout;
      }
      const outcome = await ended;
      if (signal?.aborted) throw cancelled(signal);
      if (outcome !== 0) throw this.#failure(outcome, said);
    } finally {
      if (git.pid !== undefined) git.kill();
      await ended;
    }
  }

  #failure(outcome: unknown, said: string): ZiqError {
    if (systemCode(outcome) === "ENOENT") {
      const hint = "install git, and put it on the PATH";
      return new ZiqError("io", "this URL needs git", { path: this.#label, hint });
    }
    const reason = /^fatal: (.*)/m.exec(said)?.[1] ?? (said.trim() || String(outcome));
    const code = NO_REPOSITORY.test(reason) ? "not-found" : "io";
    return new ZiqError(code, `git failed: ${reason.replaceAll(this.#url, this.#label)}`, {
      path: this.#label,
    });
  }
}
