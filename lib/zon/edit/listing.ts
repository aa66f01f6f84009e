import { isAbsolute, relative, resolve, sep } from "node:path";
import { isLink } from "../../files/entries.ts";
import { expandFiles, globMatcher, isGlob } from "../../files/glob.ts";
import { STDIN } from "../../files/read.ts";
import { isDirectory, isFile } from "../../files/walk.ts";

/** Whether a file that a search from `start` has met is left out. */
type Exclusion = (path: string, start: string) => boolean;

function exclusion(pattern: string): Exclusion {
  if (!isGlob(pattern) || isFile(pattern) || isDirectory(pattern)) {
    const prefix = resolve(pattern) + sep;
    return (path) => (resolve(path) + sep).startsWith(prefix);
  }
  if (!/[/\\]./.test(pattern)) {
    const matches = globMatcher(pattern);
    return (path, start) =>
      relative(start, path).split(sep).some((name) => name !== ".." && matches(name));
  }
  const matches = globMatcher(`${pattern}/**`);
  if (isAbsolute(pattern)) return (path) => matches(resolve(path));
  return (path, start) => matches(relative(".", path)) || matches(relative(start, path));
}

/**
 * The files that some files, directories and globs name, each once. Like `zig fmt`, a search skips
 * hidden names and links. An excluded glob with no folder in it matches a name at any depth, and
 * another is taken from the working directory and from the directory that is searched.
 */
export function zonFilesAt(operands: readonly string[], excluded: readonly string[]): string[] {
  const exclusions = excluded.map(exclusion);
  const paths = operands.flatMap((operand) => {
    if (operand === STDIN) return [operand];
    const start = isDirectory(operand) ? operand : ".";
    return expandFiles(operand, (path) => path.endsWith(".zon") && !isLink(path))
      .filter((path) => !exclusions.some((excludes) => excludes(path, start)));
  });
  return [...new Set(paths)];
}
