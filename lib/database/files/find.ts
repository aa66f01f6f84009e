// From what the user names to the files that are meant.
import { resolve } from "node:path";
import type { ReadOptions } from "../../codecs/read/options.ts";
import { eventFilesAt } from "../../datastor/shards/names.ts";
import { expandFiles, isGlob, namesMany } from "../../files/glob.ts";
import { STDIN } from "../../files/read.ts";
import { splitFileName } from "../../sources/plain/open.ts";
import { ZiqError } from "../../text/error.ts";
import { counted, printable } from "../../text/printable.ts";
import { ROW } from "./grab.ts";

const STORE_NAME = /\.(?:db|events|s2s)$/i;

export function defaultStructName(pattern: string): string {
  const { stem } = splitFileName(pattern);
  const isNameless = pattern === STDIN || /^\.*$/.test(stem) ||
    (isGlob(stem) && namesMany(pattern));
  return isNameless ? ROW : stem;
}

/** With a format given, a directory whose names do not show it is read whole. */
function filesOf(pattern: string, { format, report }: ReadOptions): string[] {
  if (/\.events$/i.test(pattern) && !namesMany(pattern)) return eventFilesAt(pattern);
  const inFolders = new Set<string>();
  const all = expandFiles(pattern, (path) => Boolean(inFolders.add(path)));
  const isWanted = (path: string): boolean => {
    const named = splitFileName(path).format;
    if (format !== undefined) return named === format;
    // A spreadsheet leaves ~$Name.xlsx beside a workbook that it has open.
    return (named !== undefined || STORE_NAME.test(path)) && !/(?:^|[/\\])~\$[^/\\]*$/.test(path);
  };
  const { kept = [], left = [] } = Object.groupBy(
    all,
    (path) => !inFolders.has(path) || isWanted(path) ? "kept" : "left",
  );
  if (kept.length === 0) {
    if (format !== undefined && left.length > 0) return left;
    const hint = left.length > 0 ? "--input-format reads them whatever their names" : undefined;
    throw new ZiqError("not-found", "there are no files of rows here", { path: pattern, hint });
  }
  if (left.length > 0 && format === undefined) {
    const message = `left out ${counted(left.length, "file")} whose names are not those of ` +
      `files of rows, such as ${printable(left[0]!)}`;
    report?.({ severity: "note", path: pattern, message });
  }
  return kept;
}

/** Each file once, in the order named. */
export function findFiles(patterns: readonly string[], options: ReadOptions): string[] {
  const paths = patterns.flatMap((own) => own === STDIN ? own : filesOf(own, options));
  const alike = Map.groupBy(paths, (path) => path === STDIN ? path : resolve(path));
  return Array.from(alike.values(), ([first]) => first!);
}
