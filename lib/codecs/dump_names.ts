// A dump names each file after its struct, percent-encoded where the name is not safe as it is.
import { encodeUtf8 } from "../text/utf8.ts";

/** The file in a dump that holds the schema's text. */
export const DUMP_SCHEMA_FILE = "schema";

/** All but letters, digits, `_`, and a `-` or space that is not first. A dot starts the extension. */
const UNSAFE = /[^\p{L}\p{N}_ -]|^[ -]| $/gu;
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|(?:com|lpt)[\d¹²³])$/i;

function escaped(character: string): string {
  const hex = (byte: number): string => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  return Array.from(encodeUtf8(character), hex).join("");
}

/**
 * The file for a struct, such as `User.csv` or `a%2Fb.csv.gz`. `others` are all the structs of the
 * dump: names that differ only in letter case stay apart on file systems that ignore it.
 */
export function dumpFileName(
  struct: string,
  extension: string,
  others: readonly string[] = [],
): string {
  const clashes = others.some((name) =>
    name !== struct && name.toLowerCase() === struct.toLowerCase()
  );
  const unsafe = clashes ? /[^a-z\d_]/gu : WINDOWS_DEVICE.test(struct) ? /^./gu : UNSAFE;
  return `${struct.replace(unsafe, escaped)}.${extension}`;
}

/** The inverse of `dumpFileName`; undefined for a hidden file or one with no extension. */
export function parseDumpFileName(file: string): { struct: string; extension: string } | undefined {
  const dot = file.indexOf(".");
  if (dot <= 0) return undefined;
  const stem = file.slice(0, dot);
  const extension = file.slice(dot + 1);
  try {
    return { struct: decodeURIComponent(stem), extension };
  } catch {
    // A person named this file, and its % stands for itself.
    return { struct: stem, extension };
  }
}
