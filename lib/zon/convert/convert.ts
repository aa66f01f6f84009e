import { decodeText } from "../../text/decode.ts";
import { placed, ZiqError } from "../../text/error.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { ZigType } from "../../zig/types/model.ts";
import { formatTree, formatZon } from "../format/format.ts";
import type { ZonParseOptions } from "../options.ts";
import { parseLinked } from "../parse.ts";
import { stringifyZon } from "../stringify.ts";
import { throwErrors } from "../syntax/findings.ts";
import { inlineImports } from "../syntax/imports.ts";
import { parseTree } from "../syntax/parser.ts";
import { ROOT } from "../syntax/tree.ts";
import { mismatches } from "../typed/reader.ts";
import { type Data, dataOf, type Notation } from "./data.ts";
import { fitted, fittedManifest, looksLikeManifest } from "./fitted.ts";
import { JSON_NOTATION } from "./json.ts";

/** A format that ZON is converted to and from. */
export type ConvertFormat = "zon" | "json" | "yaml" | "toml";

/** What to convert, and to what. */
export interface Conversion extends Omit<ZonParseOptions, "functions"> {
  /** The format to write. */
  readonly to: ConvertFormat;
  /** The format to read. By default, the one that `path` ends in, or else that the text looks like. */
  readonly from?: ConvertFormat;
  /** Write a build.zig.zon. By default, if the fields are those of one. */
  readonly manifest?: boolean;
}

/** Loads a format that needs a package. */
export type Notations = Readonly<Record<"yaml" | "toml", () => Promise<Notation>>>;

const SNIFFED_CHARACTERS = 65_536;

/** The formats that a source may be in, the likeliest first. */
function formatsOf(source: string | Uint8Array, path = ""): ConvertFormat[] {
  const ending = /\.(zon|json|ya?ml|toml)$/i.exec(path)?.[1]?.toLowerCase();
  if (ending !== undefined) return [ending === "yml" ? "yaml" : ending as ConvertFormat];
  const head = source.slice(0, SNIFFED_CHARACTERS);
  const text = (typeof head === "string" ? head : decodeUtf8(head)).replaceAll("\0", "");
  const lines = text.replace(/^[\ufeff\ufffd]+/, "").split(/[\r\n]/).map((line) => line.trim())
    .filter((line) => line !== "" && line[0] !== "#");
  const [first = ""] = lines;
  // An empty stream is YAML for null, but far more often what a failed command has left.
  if (text.trim() === "" && head.length === source.length) {
    throw new ZiqError("invalid", "there is nothing to convert", { path });
  }
  if (/^(?:\.|\/\/|@import|\\\\)/.test(first)) return ["zon"];
  const isTable = /^\[\[?[\w"' .-]+\]\]?(?: *#.*)?$/.test(first);
  if (/^[\w"' .-]+=/.test(first)) return ["toml"];
  if (isTable) return lines.length > 1 ? ["toml"] : ["json", "toml"];
  // YAML would also take JSON that has lost a comma or a quote, and make something else of it.
  const isJson = /^[[{]/.test(first);
  return isJson ? text.includes('"') ? ["json"] : ["json", "yaml"] : ["yaml"];
}

/** Reads a text in the first notation that takes it. If none does, the first one's error stands. */
function readAny([first, ...rest]: readonly Notation[], text: string, path?: string): Data {
  try {
    return first!.read(text, path);
  } catch (error) {
    if (!(error instanceof ZiqError) || error.code !== "syntax" || rest.length === 0) throw error;
    try {
      return readAny(rest, text, path);
    } catch {
      throw error;
    }
  }
}

/** The findings name their values by path, since their lines are those of no file. */
function checkType(data: Data, type: ZigType, path: string | undefined): void {
  const found = mismatches(parseTree(stringifyZon(data, { whitespace: false })), type, {});
  throwErrors(
    "invalid",
    found.map(({ severity, message, hint }) => ({ severity, message, hint, path })),
  );
}

export async function convertWith(
  notations: Notations,
  source: string | Uint8Array,
  { to, from, manifest, ...reading }: Conversion,
  type: ZigType | undefined,
): Promise<string> {
  const { path } = reading;
  const load = async (format: ConvertFormat): Promise<Notation> => {
    if (format === "json") return JSON_NOTATION;
    if (format === "yaml" || format === "toml") return await notations[format]();
    throw new ZiqError("invalid", `the formats are zon, json, yaml and toml, not ${format}`);
  };
  const formats = from === undefined ? formatsOf(source, path) : [from];
  let data: Data;
  if (formats[0] === "zon") {
    const tree = inlineImports(parseLinked(source, reading));
    const staysAsWritten = to === "zon" && type === undefined && !manifest;
    if (staysAsWritten) return decodeUtf8(formatTree(tree));
    data = dataOf(tree, ROOT);
  } else {
    const text = typeof source === "string" ? source : decodeText(source, path);
    // How a file's lines end must not show in its multiline strings.
    const plain = text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
    data = readAny(await Promise.all(formats.map(load)), plain, path);
  }
  try {
    if (type !== undefined) checkType(data = fitted(data, type), type, path);
    if (to !== "zon") return (await load(to)).write(data);
    if (manifest ?? (type === undefined && looksLikeManifest(data))) data = fittedManifest(data);
    return formatZon(stringifyZon(data));
  } catch (error) {
    throw placed(error, { path });
  }
}
