import { ZiqError } from "./error.ts";
import { SourceText } from "./place.ts";
import { tryDecodeUtf8 } from "./utf8.ts";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be";

/** The encoding that a file's first bytes show, by its mark or by where its zero bytes fall. */
export function detectEncoding(bytes: Uint8Array): { encoding: Encoding; markBytes: number } {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { encoding: "utf-8", markBytes: 3 };
  if (a === 0xff && b === 0xfe && c === 0 && d === 0) return { encoding: "utf-32le", markBytes: 4 };
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return { encoding: "utf-32be", markBytes: 4 };
  if (a === 0xff && b === 0xfe) return { encoding: "utf-16le", markBytes: 2 };
  if (a === 0xfe && b === 0xff) return { encoding: "utf-16be", markBytes: 2 };
  if (a && b === 0 && c && d === 0) return { encoding: "utf-16le", markBytes: 0 };
  if (a === 0 && b && c === 0 && d) return { encoding: "utf-16be", markBytes: 0 };
  return { encoding: "utf-8", markBytes: 0 };
}

/** The offset of the first byte that is not UTF-8, in bytes that are known to hold one. */
export function firstBadByte(bytes: Uint8Array): number {
  for (let at = 0; at < bytes.length; at++) {
    const lead = bytes[at]!;
    if (lead < 0x80) continue;
    const size = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (tryDecodeUtf8(bytes, at, at + size) === undefined) return at;
    at += size - 1;
  }
  return bytes.length;
}

/** Decodes a text that a person saved: UTF-8 or UTF-16, with or without a byte order mark. */
export function decodeText(bytes: Uint8Array, path?: string): string {
  const { encoding, markBytes } = detectEncoding(bytes);
  const body = bytes.subarray(markBytes);
  const hint = "save the file as UTF-8";
  if (encoding === "utf-8") {
    const text = tryDecodeUtf8(body);
    if (text !== undefined) return text;
    const place = new SourceText(body, path).place(firstBadByte(body));
    const reason = "this text is not UTF-8; it may be Windows-1252 or another legacy encoding";
    throw new ZiqError("syntax", reason, { ...place, hint });
  }
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(body);
  } catch (cause) {
    throw new ZiqError("syntax", `cannot read ${encoding.toUpperCase()} text`, {
      path,
      hint,
      cause,
    });
  }
}
