// Binary data is held as its base64, which is what every text format shows.
import { Buffer } from "node:buffer";

export function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
}

export function fromBase64(text: string): Uint8Array {
  return new Uint8Array(Buffer.from(text, "base64"));
}

/**
 * The one spelling of the bytes that a text stands for, or undefined if it stands for none. It may
 * be base64 of either alphabet, with line breaks or without padding, or `\x` and hexadecimal digits.
 */
export function usualBase64(text: string): string | undefined {
  if (/^\\x[0-9a-f]*$/i.test(text) && text.length % 2 === 0) {
    return Buffer.from(text.slice(2), "hex").toString("base64");
  }
  const bare = text.replace(/[\r\n]/g, "").replace(/==?$/, "");
  const usual = Buffer.from(bare, "base64").toString("base64");
  const isSame = usual.replace(/==?$/, "") === bare.replaceAll("-", "+").replaceAll("_", "/");
  return isSame ? usual : undefined;
}
