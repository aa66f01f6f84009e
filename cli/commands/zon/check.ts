import { expandGlob } from "../../../lib/files/glob.ts";
import { displayName, readBytes, STDIN } from "../../../lib/files/read.ts";
import { isFile } from "../../../lib/files/walk.ts";
import type { Diagnostic } from "../../../lib/text/diagnostic.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import { Checker, type CheckerOptions } from "../../../lib/zon/project/checker.ts";
import type { ProjectChecks } from "../../../lib/zon/project/check_project.ts";
import type { ZonFileReport } from "../../../lib/zon/project/options.ts";
import { UsageError } from "../../arguments/command.ts";
import { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import { print, tell } from "../../output/terminal.ts";
import { zonFiles } from "./files.ts";
import { findingsPrinter } from "./findings.ts";

/** Files without a type that are named one by one, but for JSON, which has them all. */
const MOST_UNTYPED = 10;

function operandsOf(invocation: Invocation): readonly string[] {
  const { operands } = invocation;
  if (invocation.has("stdin-filename")) {
    if (operands.length === 0 || operands.includes(STDIN)) {
      return operands.length > 0 ? operands : [STDIN];
    }
    throw new UsageError(
      "--stdin-filename names standard input, which is not read",
      "add - as a PATH",
    );
  }
  if (operands.length > 0) return operands;
  if (invocation.has("project")) return ["."];
  throw new UsageError(
    "missing PATH",
    "usage: ziq zon check [FLAGS] PATH..., or ziq zon check --project",
  );
}

function optionsOf(invocation: Invocation): CheckerOptions {
  return {
    extensions: invocation.has("extensions"),
    manifest: invocation.has("no-manifest") ? false : invocation.has("manifest") || undefined,
    ignoreUnknownFields: invocation.has("ignore-unknown-fields"),
  };
}

/** With --fix, the text goes to standard output, fixed or not. */
function checkStream(path: string, checker: Checker, invocation: Invocation): ZonFileReport {
  const name = path === STDIN ? invocation.text("stdin-filename") ?? displayName(path) : path;
  if (!invocation.has("fix")) return checker.check(name, () => readBytes(path));
  const { source, titles } = checker.fixed(name, readBytes(path));
  print(source);
  return { ...checker.check(name, () => source), fixes: titles };
}

async function* checkFiles(invocation: Invocation): AsyncGenerator<ZonFileReport> {
  // The type reader is large, so it is loaded only when a type is named.
  const type = invocation.has("type") || invocation.has("types")
    ? (await import("../../arguments/zig_types.ts")).givenType(invocation)
    : undefined;
  const checker = new Checker({ ...optionsOf(invocation), reading: type && { type } });
  for (const path of zonFiles(invocation)) {
    if (path === STDIN) yield checkStream(path, checker, invocation);
    else if (invocation.has("fix") && isFile(path)) yield await checker.fix(path);
    else yield checker.check(path);
  }
}

function exclusion(invocation: Invocation): ((path: string) => boolean) | undefined {
  if (!invocation.has("exclude")) return undefined;
  const flags = new Map([["exclude", invocation.list("exclude")]]);
  const kept = new Set(zonFiles(new Invocation(invocation.command, operandsOf(invocation), flags)));
  return (path) => !kept.has(path);
}

async function openProjects(invocation: Invocation): Promise<ProjectChecks> {
  const { givenModules } = await import("../../arguments/zig_types.ts");
  const { ProjectChecks } = await import("../../../lib/zon/project/check_project.ts");
  return new ProjectChecks({
    ...optionsOf(invocation),
    ...givenModules(invocation),
    exclude: exclusion(invocation),
    fix: invocation.has("fix"),
  });
}

async function* checkProjects(
  checks: ProjectChecks,
  invocation: Invocation,
): AsyncGenerator<ZonFileReport> {
  for (const path of operandsOf(invocation)) {
    const name = invocation.text("stdin-filename") ?? ".";
    if (path === STDIN) yield checkStream(path, checks.checkerFor(name), invocation);
    else {
      const matches = expandGlob(path);
      for (const match of matches.length > 0 ? matches : [path]) yield* checks.check(match);
    }
  }
}

function summary({ fully, partly, syntax }: Record<ZonFileReport["checked"], number>): string {
  return [
    `${fully} of ${counted(fully + partly + syntax, "file")} fully checked`,
    ...partly > 0 ? [`${partly} in part`] : [],
    ...syntax > 0 ? [`${syntax} only as ZON`] : [],
  ].join(", ");
}

export async function check(invocation: Invocation): Promise<0 | 1> {
  const format = invocation.text("format") ?? "text";
  const printsSource = operandsOf(invocation).includes(STDIN) && invocation.has("fix");
  if (printsSource && format !== "text") {
    throw new UsageError(
      `--fix prints standard input, so it cannot be used with --format ${format}`,
    );
  }
  const printer = findingsPrinter(format, !printsSource);
  const failing = invocation.has("strict") ? ["error", "warning"] : ["error"];
  const checks = invocation.has("project") ? await openProjects(invocation) : undefined;
  const counts = { fully: 0, partly: 0, syntax: 0 };
  let [status, untyped]: [0 | 1, number] = [0, 0];
  const show = (diagnostic: Diagnostic): void => {
    if (failing.includes(diagnostic.severity)) status = 1;
    printer.add(diagnostic);
  };
  using progress = new Progress("checking");
  for await (const file of checks ? checkProjects(checks, invocation) : checkFiles(invocation)) {
    progress.update(() => file.path);
    counts[file.checked]++;
    for (const title of file.fixes) tell(printable(`${file.path}: fixed: ${title}`));
    const isUntyped = file.diagnostics[0]?.severity === "note" && format !== "json";
    if (!isUntyped || ++untyped <= MOST_UNTYPED) file.diagnostics.forEach(show);
  }
  if (untyped > 0) {
    const more = untyped > MOST_UNTYPED
      ? `${counted(untyped - MOST_UNTYPED, "more file")} had no type; `
      : "";
    const rule = '.zon = .{ .{ .files = "levels/*.zon", .type = "Level" } }';
    tell(`${more}a rule in ziq.zon gives files a type, as in ${rule}`);
  }
  checks?.diagnostics.forEach(show);
  if (checks !== undefined) printer.say(summary(counts));
  printer.end();
  return status;
}
