import type { Dependency, DependencyChange } from "../../../lib/packaged/deps.ts";
import { printable } from "../../../lib/text/printable.ts";
import { revisionIn } from "../../../lib/zon/package/deps/newest.ts";
import { shownUrl } from "../../../lib/zon/package/deps/url.ts";
import { readHash } from "../../../lib/zon/package/hash/package.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { print, styled, tell } from "../../output/terminal.ts";
import { printedJson, withDependencies } from "./open.ts";

function fieldLines(dependency: Dependency | undefined): string[] {
  const { url, hash, path, lazy } = dependency ?? {};
  return Object.entries({ url: url && shownUrl(url), hash, path, lazy })
    .filter(([, value]) => value).map(([field, value]) => `.${field} = ${JSON.stringify(value)}`);
}

/** The package's own version, and else what its URL says. */
function versionsOf(before: Dependency, after: Dependency): string {
  const own = ({ hash = "" }: Dependency): string | undefined => {
    const told = readHash(hash);
    return told?.hasManifest ? told.version : undefined;
  };
  const pair = [[own(before), own(after)], [revisionIn(before.url), revisionIn(after.url)]]
    .find(([old, fresh]) => old && fresh && old !== fresh);
  return pair === undefined ? "" : ` ${pair.join(" -> ")}`;
}

function printChanges(invocation: Invocation, changes: DependencyChange[], none: string): void {
  if (printedJson(invocation, changes)) return;
  if (changes.length === 0) return tell(none);
  for (const { name, before, after } of changes) {
    const heading = before && after
      ? `updated ${name}${versionsOf(before, after)}`
      : `${after ? "added" : "removed"} ${name}`;
    const [old, fresh] = [fieldLines(before), fieldLines(after)];
    const lines = [
      printable(heading),
      ...old.filter((line) => !fresh.includes(line))
        .map((line) => styled("red", printable(`  - ${line}`))),
      ...fresh.filter((line) => !old.includes(line))
        .map((line) => styled("green", printable(`  + ${line}`))),
    ];
    print(`${lines.join("\n")}\n`);
  }
  if (invocation.has("dry-run")) tell("nothing was written");
}

export async function add(invocation: Invocation): Promise<void> {
  const options = { name: invocation.text("name"), lazy: invocation.has("lazy") };
  const changes = await withDependencies(
    invocation,
    (all) => all.add(invocation.operand(0), options),
  );
  printChanges(invocation, changes, "the manifest has it already");
}

export async function remove(invocation: Invocation): Promise<void> {
  const changes = await withDependencies(invocation, (all) => all.remove(...invocation.operands));
  printChanges(invocation, changes, "");
}

export async function update(invocation: Invocation): Promise<void> {
  const changes = await withDependencies(invocation, (all) => all.update(...invocation.operands));
  printChanges(invocation, changes, "nothing to update");
}
