// Text in any encoding becomes valid UTF-8 here, block by block, before anything parses it.
import { isAscii, isUtf8 } from "node:buffer";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { detectEncoding, firstBadByte } from "../../../text/decode.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import { countLines } from "../../../text/ascii.ts";
import type { ReadOptions } from "../options.ts";

const WINDOWS_1252 = "windows-1252";
const ALIASES = new Map([
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["cp949", "euc-kr"],
  ["cp950", "big5"],
  ["utf16", "utf-16le"],
  ["latin-1", "latin1"],
  ["macroman", "macintosh"],
]);
const UNASSIGNED_IN_1252 = [0x81, 0x8d, 0x8f, 0x90, 0x9d];
const ENCODING_HINT = "name it with --encoding, such as windows-1251, shift_jis, gbk or euc-kr";

/** The standard name of an encoding, or undefined if there is none such. */
export function encodingNamed(label: string): string | undefined {
  try {
    return new TextDecoder(ALIASES.get(label.toLowerCase()) ?? label).encoding;
  } catch {
    return undefined;
  }
}

export function joinBytes(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0) return second;
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

function sequenceLength(lead: number): number {
  return lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc2 ? 2 : 1;
}

/** The length of the UTF-8 character that starts at `at` with a byte above ASCII, or 0. */
function characterAt(bytes: Uint8Array, at: number): number {
  const length = sequenceLength(bytes[at]!);
  const follows = length > 1 && (bytes[at + 1]! & 0xc0) === 0x80;
  return follows && isUtf8(bytes.subarray(at, at + length)) ? length : 0;
}

/** The length of some UTF-8 without the character, if any, that its end cuts in two. */
function wholeCharacters(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    if (sequenceLength(bytes[bytes.length - back]!) > back) return bytes.length - back;
  }
  return bytes.length;
}

/** Reads UTF-8, and falls back on Windows-1252 for a file, or stray bytes, that are not. */
class Utf8OrWestern {
  readonly #path: string;
  readonly #options: ReadOptions;
  #sawUtf8 = false;
  #isWestern = false;

  constructor(path: string, options: ReadOptions) {
    this.#path = path;
    this.#options = options;
  }

  /** `atStart` is whether this is the first block, in which a line number can be given. */
  convert(bytes: Uint8Array, atStart: boolean): Uint8Array {
    if (isAscii(bytes)) return bytes;
    if (!this.#isWestern && isUtf8(bytes)) {
      this.#sawUtf8 = true;
      return bytes;
    }
    const western = new TextDecoder(WINDOWS_1252);
    if (this.#isWestern) return encodeUtf8(western.decode(bytes));
    const bad = firstBadByte(bytes);
    const place = { path: this.#path, line: atStart ? countLines(bytes, 0, bad) + 1 : undefined };
    const { characters, strays, foreign } = census(bytes);
    if (this.#options.encoding !== undefined || foreign) {
      const reason = foreign && this.#options.encoding === undefined
        ? "this text is in an encoding other than UTF-8, UTF-16 or Windows-1252"
        : "this text is not UTF-8";
      throw new ZiqError("syntax", reason, { ...place, hint: ENCODING_HINT });
    }
    this.#isWestern = !this.#sawUtf8 && strays > 2 * characters;
    const sample = quoted(western.decode(bytes.subarray(bad, bad + 1)));
    const what = this.#isWestern ? "the file is not UTF-8, and is" : "bytes that are not UTF-8 are";
    const message = `${what} read as Windows-1252, which gives ${sample} here`;
    const hint = "if that is wrong, name the encoding with --encoding";
    this.#options.report?.({ ...place, severity: "note", message, hint });
    if (this.#isWestern) return encodeUtf8(western.decode(bytes));
    const letters = [...western.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte))];
    const mended = new ByteBuffer(bytes.length + 2 * strays);
    for (let at = 0; at < bytes.length;) {
      const length = bytes[at]! < 0x80 ? 1 : characterAt(bytes, at);
      if (length === 0) mended.text(letters[bytes[at++]!]!);
      else mended.append(bytes, at, at += length);
    }
    return mended.view();
  }
}

/** Western text has its accents one or two at a time; other scripts come in runs. */
function census(bytes: Uint8Array): { characters: number; strays: number; foreign: boolean } {
  let characters = 0;
  let strays = 0;
  let crowded = 0;
  let unassigned = false;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at]! < 0x80) continue;
    const length = characterAt(bytes, at);
    if (length > 0) {
      characters++;
      at += length - 1;
      continue;
    }
    strays++;
    unassigned ||= UNASSIGNED_IN_1252.includes(bytes[at]!);
    const isHigh = (offset: number): number => (bytes[at + offset] ?? 0) >> 7;
    if (isHigh(-2) + isHigh(-1) + isHigh(1) + isHigh(2) >= 3) crowded++;
  }
  return { characters, strays, foreign: unassigned || crowded * 4 >= strays };
}

type Convert = (block: Uint8Array | undefined) => Uint8Array;

function fromUtf8(path: string, options: ReadOptions): Convert {
  const reader = new Utf8OrWestern(path, options);
  let held: Uint8Array = new Uint8Array();
  let blocks = 0;
  return (block) => {
    const bytes = block === undefined ? held : joinBytes(held, block);
    const whole = block === undefined ? bytes.length : wholeCharacters(bytes);
    held = bytes.slice(whole);
    return reader.convert(bytes.subarray(0, whole), blocks++ === 0);
  };
}

function fromOther(encoding: string, path: string): Convert {
  const failure = (cause: unknown): ZiqError =>
    new ZiqError("syntax", `cannot read this file as ${encoding.toUpperCase()} text`, {
      path,
      hint: "save it as UTF-8, or name its encoding with --encoding",
      cause,
    });
  if (encodingNamed(encoding) === undefined) throw failure(undefined);
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  return (block) => {
    try {
      return encodeUtf8(decoder.decode(block, { stream: block !== undefined }));
    } catch (cause) {
      throw failure(cause);
    }
  };
}

/** The blocks of a text as UTF-8 with no byte order mark. A mark outranks `options.encoding`. */
export async function* asUtf8(
  blocks: AsyncIterable<Uint8Array>,
  path: string,
  options: ReadOptions,
): AsyncGenerator<Uint8Array> {
  let convert: Convert | undefined;
  for await (let block of blocks) {
    if (convert === undefined) {
      const { encoding, markBytes } = detectEncoding(block);
      const chosen = markBytes > 0 ? encoding : options.encoding ?? encoding;
      convert = chosen === "utf-8" ? fromUtf8(path, options) : fromOther(chosen, path);
      block = block.subarray(markBytes);
    }
    yield convert(block);
  }
  if (convert !== undefined) yield convert(undefined);
}
