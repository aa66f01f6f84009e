// Globs: `*`, `?`, `[a-z]`, `[!a]`, `{a,b}`, and `**` for any number of folders. For a given
// pattern, matching takes time in proportion to the path. What is left unclosed is plain text.
import { basename, join, sep } from "node:path";
import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import { quoted } from "../text/printable.ts";
import { compareUtf8 } from "../text/utf8.ts";
import { onFile } from "./failure.ts";
import { fs } from "./node.ts";
import { isDirectory, isFile, walkFiles } from "./walk.ts";

const ANY_RUN = Symbol("*");
const ANY_FOLDERS = Symbol("**");

/** One character of a name: itself, a test of it, or any run of them. */
type Piece = string | ((character: string) => boolean) | typeof ANY_RUN;
/** One name of a path: itself, a pattern for it, or any run of them. */
type Segment = string | readonly Piece[] | typeof ANY_FOLDERS;

const withSlashes = (path: string): string => path.replaceAll(sep, "/");
const isVisible = (name: string): boolean => !name.startsWith(".");

function tooLarge(pattern: string): ZiqError {
  const limit = `the limit of ${LIMITS.patternCharacters} characters`;
  return new ZiqError("limit", `with its braces written out, ${quoted(pattern)} is past ${limit}`);
}

/** Where the first `{a,b}` to close has its opening brace, its commas and its closing brace. */
function firstChoice(pattern: string): number[] | undefined {
  const open: number[][] = [];
  for (let at = 0; at < pattern.length; at++) {
    if (pattern[at] === "\\") at++;
    else if (pattern[at] === "{") open.push([at]);
    else if (pattern[at] === ",") open.at(-1)?.push(at);
    else if (pattern[at] === "}") {
      const marks = open.pop() ?? [];
      if (marks.length > 1) return [...marks, at];
    }
  }
  return undefined;
}

function withoutBraces(pattern: string): string[] {
  const done: string[] = [];
  // Iterating a set visits what is added meanwhile.
  const seen = new Set([pattern]);
  let size = pattern.length;
  for (const text of seen) {
    if (size > LIMITS.patternCharacters) throw tooLarge(pattern);
    const marks = firstChoice(text);
    if (marks === undefined) {
      done.push(text);
      continue;
    }
    const [head, tail] = [text.slice(0, marks[0]), text.slice(marks.at(-1)! + 1)];
    size -= text.length;
    for (let i = 1; i < marks.length; i++) {
      const choice = head + text.slice(marks[i - 1]! + 1, marks[i]) + tail;
      if (!seen.has(choice)) size += choice.length;
      seen.add(choice);
    }
  }
  return done;
}

function setTest(body: string, isNegated: boolean): Piece {
  const ranges = [...body.matchAll(/(.)(?:-(.))?/gsu)].map(([, low, high = low]) =>
    [low!.codePointAt(0)!, high!.codePointAt(0)!] as const
  );
  return (character) => {
    const code = character.codePointAt(0)!;
    return ranges.some(([low, high]) => low <= code && code <= high) !== isNegated;
  };
}

function parseSegment(text: string): Segment {
  if (text === "**") return ANY_FOLDERS;
  const pieces = [...text.matchAll(/\\(.)|\[([!^]?)(.[^\]]*)\]|./gsu)].map(
    ([whole, escaped, negation, set]): Piece => {
      if (set !== undefined) return setTest(set, negation !== "");
      return escaped ?? (whole === "*" ? ANY_RUN : whole === "?" ? () => true : whole);
    },
  );
  return pieces.every((piece) => typeof piece === "string") ? pieces.join("") : pieces;
}

/** After a mismatch only the last run needs to take more, so nothing is tried exponentially. */
function matchesAll<Part>(
  parts: readonly Part[],
  items: readonly string[],
  run: Part,
  fits: (part: Part, item: string) => boolean,
): boolean {
  let [part, item, lastRun, runEnd] = [0, 0, -1, 0];
  while (item < items.length) {
    if (parts[part] === run) [lastRun, runEnd] = [part++, item];
    else if (part < parts.length && fits(parts[part]!, items[item]!)) {
      [part, item] = [part + 1, item + 1];
    } else if (lastRun < 0) return false;
    else [part, item] = [lastRun + 1, ++runEnd];
  }
  return parts.slice(part).every((rest) => rest === run);
}

function fitsName(segment: Segment, name: string): boolean {
  if (typeof segment !== "object") return segment === name;
  return matchesAll<Piece>(
    segment,
    [...name],
    ANY_RUN,
    (piece, character) => typeof piece === "function" ? piece(character) : piece === character,
  );
}

/** The names of a path. An absolute one starts with "". */
function namesOf(path: string): string[] {
  return path.split("/").filter((name, i) => name !== "." && (name !== "" || i === 0));
}

function parseGlob(pattern: string): Segment[][] {
  return withoutBraces(withSlashes(pattern)).filter(Boolean)
    .map((text) => namesOf(text).map(parseSegment));
}

/** Whether text has anything that a glob gives a meaning to. */
export function isGlob(text: string): boolean {
  return /[*?[{]/.test(text);
}

/** Whether a name stands for any number of files: it is a directory, or a glob and not a file. */
export function namesMany(pattern: string): boolean {
  return isDirectory(pattern) || (isGlob(pattern) && !fs.existsSync(pattern));
}

/** A test of whole paths, hidden names included. It does not look at the disk. */
export function globMatcher(pattern: string): (path: string) => boolean {
  const choices = parseGlob(pattern);
  return (path) => {
    const names = namesOf(withSlashes(path));
    return choices.some((segments) => matchesAll<Segment>(segments, names, ANY_FOLDERS, fitsName));
  };
}

function listFolder(folder: string): { name: string; isDirectory(): boolean }[] {
  if (!isDirectory(folder)) return [];
  return onFile("list", folder, () => fs.readdirSync(folder, { withFileTypes: true }));
}

/** Where one more segment leads from some paths. */
function descend(paths: ReadonlySet<string>, segment: Segment): Set<string> {
  if (typeof segment === "string") return new Set([...paths].map((path) => join(path, segment)));
  const reached = new Set(segment === ANY_FOLDERS ? [...paths].filter(isDirectory) : []);
  for (const folder of segment === ANY_FOLDERS ? reached : paths) {
    for (const entry of listFolder(folder)) {
      const isWanted = segment === ANY_FOLDERS
        ? entry.isDirectory() && isVisible(entry.name)
        : (isVisible(entry.name) || segment[0] === ".") && fitsName(segment, entry.name);
      if (isWanted) reached.add(join(folder, entry.name));
    }
  }
  return reached;
}

/** Orders paths as a walk meets them. */
function comparePaths(a: string, b: string): number {
  return compareUtf8(a.replaceAll(sep, "\0"), b.replaceAll(sep, "\0"));
}

/**
 * The files and folders that a glob matches, sorted. A path that exists stands for itself. As in
 * a shell, a wildcard passes over hidden names, and `**` follows no link to a folder.
 */
export function expandGlob(pattern: string): string[] {
  if (fs.existsSync(pattern)) return [pattern];
  const found = parseGlob(pattern).flatMap(([first = ".", ...rest]) => {
    const isRooted = first === "" || (sep === "\\" && /^[a-z]:$/i.test(String(first)));
    const start = isRooted ? new Set([String(first) + sep]) : descend(new Set(["."]), first);
    return [...rest.reduce(descend, start)];
  });
  return [...new Set(found)].filter((path) => fs.existsSync(path)).sort(comparePaths);
}

/**
 * The files that a file, a directory or a glob names, sorted. A directory, named or matched,
 * gives the visible files below it that `isWanted` takes. A plain name is returned even if
 * nothing is there, for its reader to refuse; a glob that matches nothing is an error.
 */
export function expandFiles(pattern: string, isWanted: (path: string) => boolean): string[] {
  const below = (directory: string): string[] =>
    [...walkFiles(directory, isVisible)].filter((path) =>
      isVisible(basename(path)) && isWanted(path)
    );
  if (!namesMany(pattern)) return [pattern];
  if (isDirectory(pattern)) return below(pattern);
  const found = new Set<string>();
  for (const path of expandGlob(pattern)) {
    for (const file of isFile(path) ? [path] : isDirectory(path) ? below(path) : []) {
      found.add(file);
    }
  }
  if (found.size > 0) return [...found].sort(comparePaths);
  throw new ZiqError("not-found", "no file matches this pattern", { path: pattern });
}
