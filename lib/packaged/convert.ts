/**
 * Conversion among ZON, JSON, YAML and TOML. It needs the packages of package.json for the last two.
 *
 * @module
 */
import { encodeUtf8 } from "../text/utf8.ts";
import { Declarations } from "../zig/types/reader.ts";
import { type Conversion, convertWith } from "../zon/convert/convert.ts";
import { NOTATIONS } from "./notations.ts";

export type { ConvertFormat } from "../zon/convert/convert.ts";

/** What to convert, and to what. */
export interface ConvertOptions extends Conversion {
  /** The Zig type that the value must fit. Strings become enum literals where it has them. */
  readonly type?: string;
  /** The Zig source that declares `type`. */
  readonly zigSource?: string;
}

/** Converts text among ZON, JSON, YAML and TOML. Only from ZON to ZON do comments stay. */
export async function convertZon(
  source: string | Uint8Array,
  { type, zigSource = "", ...conversion }: ConvertOptions,
): Promise<string> {
  const declared = type === undefined
    ? undefined
    : new Declarations([{ path: "types.zig", bytes: encodeUtf8(zigSource) }]).find(type);
  return await convertWith(NOTATIONS, source, conversion, declared);
}
