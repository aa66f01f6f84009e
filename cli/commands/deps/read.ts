// The deps commands that change nothing.
import type { DependencyNode } from "../../../lib/packaged/deps.ts";
import type { ZiqError } from "../../../lib/text/error.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import { revisionIn } from "../../../lib/zon/package/deps/newest.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { print, report, styled, tell } from "../../output/terminal.ts";
import { printedJson, withDependencies } from "./open.ts";

/** Reports each failure once, under its dependency's name, and gives the exit status. */
function reportErrors(results: readonly { name: string; error?: ZiqError }[]): 0 | 1 {
  const reported = new Set<ZiqError>();
  for (const { name, error } of results) {
    if (error === undefined || reported.has(error)) continue;
    reported.add(error);
    report({ ...error.diagnostics[0], message: `${name}: ${error.reason}` });
  }
  return reported.size > 0 ? 1 : 0;
}

export async function outdated(invocation: Invocation): Promise<0 | 1> {
  const statuses = await withDependencies(
    invocation,
    (all) => all.outdated(...invocation.operands),
  );
  const behind = statuses.filter(({ status }) => status === "outdated");
  if (!printedJson(invocation, statuses)) {
    const width = Math.max(0, ...behind.map(({ name }) => name.length));
    for (const { name, current, latest } of behind) {
      print(`${printable(`${name.padEnd(width)}  ${current} -> ${latest}`)}\n`);
    }
    const count = (wanted: string): number =>
      statuses.filter(({ status }) => status === wanted).length;
    const unknown = count("unknown") > 0
      ? `, ${count("unknown")} with no repository to follow`
      : "";
    const failed = count("failed") > 0 ? `, ${count("failed")} failed` : "";
    tell(`${behind.length} outdated, ${count("current")} up to date${unknown}${failed}`);
  }
  return reportErrors(statuses) || (invocation.has("check") && behind.length > 0 ? 1 : 0);
}

function nodeLine(node: DependencyNode): string {
  const { name, version, url, path, lazy, otherVersions, repeated, read, error } = node;
  const notes = [
    node.package !== name && node.package,
    path ?? revisionIn(url),
    lazy && "lazy",
    repeated && "shown above",
    error ? "cannot be read" : !read && "not on disk",
  ].filter(Boolean);
  const text = [name, version, notes.length > 0 && `(${notes.join(", ")})`].filter(Boolean);
  const others = otherVersions.map((other) => other === version ? `another ${other}` : other);
  const clash = printable(`[duplicate: also ${others.join(", ")}]`);
  return printable(text.join(" ")) +
    (otherVersions.length > 0 ? ` ${styled("yellow", clash)}` : "");
}

function printBelow({ dependencies }: DependencyNode, margin: string): void {
  dependencies.forEach((node, index) => {
    const isLast = index === dependencies.length - 1;
    print(`${margin}${isLast ? "└── " : "├── "}${nodeLine(node)}\n`);
    printBelow(node, margin + (isLast ? "    " : "│   "));
  });
}

/** Every node below one, each named by the way to it. */
function flattened({ dependencies }: DependencyNode, way = ""): DependencyNode[] {
  return dependencies.flatMap((node) => [
    { ...node, name: way + node.name, dependencies: [] },
    ...flattened(node, `${way}${node.name} > `),
  ]);
}

export async function tree(invocation: Invocation): Promise<0 | 1> {
  const offline = invocation.has("offline");
  const root = await withDependencies(invocation, (all) => all.tree({ offline }));
  if (!printedJson(invocation, root)) {
    print(`${nodeLine(root)}\n`);
    printBelow(root, "");
  }
  return reportErrors(flattened(root));
}

export async function verify(invocation: Invocation): Promise<0 | 1> {
  const offline = invocation.has("offline");
  const root = await withDependencies(invocation, (all) => all.verify({ offline }));
  const nodes = flattened(root).filter(({ repeated }) => !repeated);
  const results = nodes.map(({ name, url, hash, path, read, error }) => {
    const status = error ? "failed" : !read ? "skipped" : url === undefined ? "folder" : "ok";
    return { name, status, url, hash, path, error };
  });
  const isJson = printedJson(invocation, results);
  if (!isJson) {
    print(results.map(({ name, status }) => `${status.padEnd(7)} ${printable(name)}\n`).join(""));
  }
  const exit = reportErrors(results);
  const hashed = results.filter(({ url }) => url !== undefined);
  const sound = hashed.filter(({ status }) => status === "ok");
  if (!isJson) tell(`verified ${sound.length} of ${counted(hashed.length, "hash", "hashes")}`);
  return exit;
}
