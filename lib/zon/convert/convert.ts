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
  /** Write a build.zig.zon. By default, if there is a `name`, a `version` and a `fingerprint`. */
  readonly manifest?: boolean;
}

/** Loads a format that needs a package. */
export type Notations = Readonly<Record<"yaml" | "toml", () => Promise<Notation>>>;

const SNIFFED_CHARACTERS = 65_536;

function formatOf(source: string | Uint8Array, path = ""): ConvertFormat {
  const ending = /\.(zon|json|ya?ml|toml)$/i.exec(path)?.[1]?.toLowerCase();
  if (ending !== undefined) return ending === "yml" ? "yaml" : ending as ConvertFormat;
  const head = source.slice(0, SNIFFED_CHARACTERS);
  const text = (typeof head === "string" ? head : decodeUtf8(head)).replaceAll("\0", "");
  const lines = text.replace(/^[\ufeff\ufffd]+/, "").split(/[\r\n]/).map((line) => line.trim())
    .filter((line) => line !== "" && line[0] !== "#");
  const [first = ""] = lines;
  if (/^(?:\.|\/\/|@import|\\\\)/.test(first)) return "zon";
  const isTable = /^\[\[?[\w"' .-]+\]\]?(?: *#.*)?$/.test(first) && lines.length > 1;
  if (isTable || /^[\w"' .-]+=/.test(first)) return "toml";
  return /^[[{]/.test(first) ? "json" : "yaml";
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
  const load = async (format: Exclude<ConvertFormat, "zon">): Promise<Notation> => {
    if (format === "json") return JSON_NOTATION;
    if (Object.hasOwn(notations, format)) return await notations[format]();
    throw new ZiqError("invalid", `the formats are zon, json, yaml and toml, not ${format}`);
  };
  from ??= formatOf(source, path);
  let data: Data;
  if (from === "zon") {
    const tree = inlineImports(parseLinked(source, reading));
    const staysAsWritten = to === "zon" && type === undefined && !manifest;
    if (staysAsWritten) return decodeUtf8(formatTree(tree));
    data = dataOf(tree, ROOT);
  } else {
    const text = typeof source === "string" ? source : decodeText(source, path);
    // How a file's lines end must not show in its multiline strings.
    data = (await load(from)).read(text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n"), path);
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
