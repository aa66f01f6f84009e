// What `import` and `run --from` share: their flags as options.
import { encodingNamed } from "../../lib/codecs/read/formats/encoding.ts";
import type { ReadOptions } from "../../lib/codecs/read/options.ts";
import { typeNamed } from "../../lib/database/import/choices.ts";
import { isZone } from "../../lib/columns/cast/zones.ts";
import type { Choices } from "../../lib/sources/plain/targets.ts";
import { quoted } from "../../lib/text/printable.ts";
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
  if (separator === undefined || /^(?:[^"\r\n\x7f-\uffff]|spaces)$/.test(separator)) {
    return separator;
  }
  const takes = "one ASCII character, tab or spaces";
  throw new UsageError(`--separator takes ${takes}, not ${quoted(separator)}`);
}

function punctuationOf(invocation: Invocation, flag: string): string | undefined {
  const given = invocation.text(flag);
  if (given === undefined || /^(?:[!-/:-@[-`{-~]|none)$/.test(given)) {
    if (given === undefined || given !== invocation.text("separator")) return given;
    throw new UsageError(`--${flag} and --separator are the same character`);
  }
  throw new UsageError(`--${flag} takes one ASCII punctuation mark or none, not ${quoted(given)}`);
}

function commentOf(given: string | undefined): string | undefined {
  if (given === undefined || /^[^\r\n]+$/.test(given)) return given;
  throw new UsageError("--comment takes the text that a line starts with");
}

function zoneOf(given: string | undefined): string | undefined {
  if (given === undefined || isZone(given)) return given;
  const hint = "some are UTC, Europe/Paris, America/New_York, CET and +02:00";
  throw new UsageError(`there is no time zone ${quoted(given)}`, hint);
}

function firstYearOf(given: number | undefined): number | undefined {
  if (given === undefined || (given >= 1000 && given <= 9900)) return given;
  throw new UsageError(`--first-year takes a year from 1000 to 9900, not ${given}`);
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
    quote: punctuationOf(invocation, "quote"),
    escape: punctuationOf(invocation, "escape"),
    singleLine: invocation.has("single-line"),
    comment: commentOf(invocation.text("comment")),
    timeZone: zoneOf(invocation.text("time-zone")),
    firstYear: firstYearOf(invocation.count("first-year")),
    nulls: invocation.list("null"),
    skipRows: invocation.count("skip-rows"),
    skipFooter: invocation.count("skip-footer"),
    allRows: invocation.has("all-rows"),
    badRows: invocation.text("bad-rows") as ReadOptions["badRows"],
    merged: invocation.text("merged") as ReadOptions["merged"],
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
