// What `import` and `run --from` share: their flags as options, and opening a file with them.
import { encodingNamed } from "../../lib/codecs/read/formats/encoding.ts";
import type { ReadOptions } from "../../lib/codecs/read/options.ts";
import { typeNamed } from "../../lib/database/import/choices.ts";
import { PACKAGED_READERS } from "../../lib/packaged/mod.ts";
import { PlainFile } from "../../lib/sources/plain/plain_file.ts";
import type { Choices } from "../../lib/sources/plain/targets.ts";
import { quoted } from "../../lib/text/printable.ts";
import type { Threads } from "../../lib/threads/mod.ts";
import { UsageError } from "./command.ts";
import type { Invocation } from "./invocation.ts";
import { Progress } from "../output/progress.ts";
import { report } from "../output/terminal.ts";

const SEPARATOR_NAMES = new Map([
  ["tab", "\t"],
  ["\\t", "\t"],
  ["comma", ","],
  ["semicolon", ";"],
  ["pipe", "|"],
  ["space", " "],
]);

function separatorOf(given: string | undefined): string | undefined {
  const separator = SEPARATOR_NAMES.get(given!) ?? given;
  if (separator === undefined || /^[^"\r\n\x7f-\uffff]$/.test(separator)) return separator;
  throw new UsageError(`--separator takes one ASCII character or tab, not ${quoted(separator)}`);
}

function encodingOf(given: string | undefined): string | undefined {
  const encoding = given === undefined ? undefined : encodingNamed(given);
  if (given === undefined || encoding !== undefined) return encoding;
  const hint = "some are utf-8, utf-16le, windows-1252, windows-1251, shift_jis, gbk and euc-kr";
  throw new UsageError(`there is no encoding ${quoted(given)}`, hint);
}

export function readOptions(invocation: Invocation): ReadOptions {
  return {
    format: invocation.text("input-format") as ReadOptions["format"],
    encoding: encodingOf(invocation.text("encoding")),
    separator: separatorOf(invocation.text("separator")),
    decimal: invocation.text("decimal") as ReadOptions["decimal"],
    dateOrder: invocation.text("date-order") as ReadOptions["dateOrder"],
    headerLine: invocation.has("no-header") ? 0 : invocation.count("header-line"),
    padRows: invocation.has("pad-rows"),
    sheet: invocation.text("sheet"),
    report,
  };
}

export function columnChoices(invocation: Invocation): Choices {
  return {
    renames: new Map(invocation.pairs("rename")),
    types: new Map(invocation.pairs("column-type").map(([name, type]) => [name, typeNamed(type)])),
    links: new Map(invocation.pairs("link")),
    skips: invocation.list("skip-column"),
    skipUnknown: invocation.has("skip-unknown"),
  };
}

/** Goes on showing what it was last told, while other work keeps the clock moving. */
export class FileProgress extends Progress {
  #describe: (() => string) | undefined;

  override update(describe = this.#describe): void {
    super.update(this.#describe = describe);
  }
}

export function openFile(
  path: string,
  options: ReadOptions,
  threads: Threads,
  progress: Progress,
): Promise<PlainFile> {
  const onProgress = (share?: number): void =>
    progress.update(() => share === undefined ? path : `${path}  ${Math.floor(share * 100)}%`);
  return PlainFile.open(path, { ...options, progress: onProgress }, PACKAGED_READERS, threads);
}
