import type { Reader } from "../../codecs/s2s/choices.ts";
import { Cursor } from "../../codecs/s2s/cursor.ts";
import { decoder } from "../../codecs/s2s/decode.ts";
import { type Encoder, encoder } from "../../codecs/s2s/encode.ts";
import { hex } from "../../codecs/s2s/hash.ts";
import { type JsonWriter, jsonWriter } from "../../codecs/s2s/json.ts";
import { expected, Misfit } from "../../codecs/s2s/misfit.ts";
import { skipper } from "../../codecs/s2s/skip.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import type { Integer } from "../../text/integer.ts";
import { quoted } from "../../text/printable.ts";
import { compareUtf8 } from "../../text/utf8.ts";
import { formatUuid, isUuid, UUID_BYTES, writeUuid } from "../../text/uuid.ts";
import { intType, isText, primitiveType, sliceOf, type ZigType } from "../../zig/types/model.ts";
import { spell } from "../../zig/types/spell.ts";

/** A key in the one form that `===` and maps compare rightly. */
export type KeyId = Integer | string;

/** Starts the id of a key that is neither a number nor text. No valid text holds it. */
const RAW_MARK = "\ud800";

function isOwnId(key: unknown): key is KeyId {
  return typeof key === "number" || typeof key === "string" || typeof key === "bigint";
}

const uuidBytes = new Uint8Array(UUID_BYTES);

function readUuid(cursor: Cursor): string {
  const last = cursor.take(UUID_BYTES) + UUID_BYTES - 1;
  for (let i = 0; i < UUID_BYTES; i++) uuidBytes[i] = cursor.bytes[last - i]!;
  return formatUuid(uuidBytes);
}

function uuidEncoder(type: ZigType): Encoder {
  const encodeNumber = encoder(type);
  return (value, out) => {
    if (typeof value !== "string") return encodeNumber(value, out);
    if (!isUuid(value)) throw expected("a UUID", value);
    writeUuid(value, uuidBytes);
    out.append(uuidBytes.reverse());
  };
}

/** How the keys of one store are read, compared, printed and written. */
export class KeyCodec {
  /** "serial", "uuid", "string", or else the Zig type. */
  readonly name: string;
  readonly type: ZigType;
  readonly read: Reader<unknown>;
  readonly skip: Reader<unknown>;
  readonly json: JsonWriter;
  readonly encode: Encoder;
  /** The parent that marks a root. */
  readonly root: KeyId;

  /** With `asIs`, a key is only a value of its type: a `u128` is not taken for a UUID. */
  constructor(type: ZigType, asIs = false) {
    const unsignedBits = type.kind === "int" && !type.signed && !asIs ? type.bits : 0;
    const uuid = unsignedBits === 128;
    this.name = uuid
      ? "uuid"
      : unsignedBits === 64
      ? "serial"
      : isText(type) && !asIs
      ? "string"
      : spell(type);
    this.type = type;
    this.read = uuid ? readUuid : decoder(type);
    this.skip = skipper(type);
    this.json = uuid ? (cursor, out) => out.text(`"${readUuid(cursor)}"`) : jsonWriter(type);
    this.encode = uuid ? uuidEncoder(type) : encoder(type);
    this.root = uuid ? formatUuid(new Uint8Array(UUID_BYTES)) : isText(type) ? "" : 0;
  }

  identify(cursor: Cursor): KeyId {
    const start = cursor.at;
    const key = this.read(cursor);
    return isOwnId(key) ? key : RAW_MARK + hex(cursor.bytes.subarray(start, cursor.at));
  }

  /** The id of a key that came from `read` or `normalize`. */
  idOf(key: unknown): KeyId {
    return isOwnId(key) ? key : this.normalize(key)[1];
  }

  /** Checks a caller's key, and gives it as `read` would. Throws a `Misfit`. */
  normalize(key: unknown): [key: unknown, id: KeyId] {
    if (this.name === "serial" && Number.isSafeInteger(key) && (key as number) > 0) {
      return [key, key as number];
    }
    if (this.name === "string" && typeof key === "string" && key.isWellFormed()) return [key, key];
    const out = new ByteBuffer(32);
    this.encode(key, out);
    return [this.read(new Cursor(out.view())), this.identify(new Cursor(out.view()))];
  }

  /** The id of a key as a person types it; undefined if it is no key of this type. */
  parse(text: string): KeyId | undefined {
    try {
      if (this.name === "string") return text;
      if (/^-?\d+$/.test(text)) return this.normalize(BigInt(text))[1];
      const isJson = /^[[{]|^(?:true|false|null)$/.test(text);
      return this.normalize(isJson ? JSON.parse(text) : text)[1];
    } catch (error) {
      if (error instanceof Misfit || error instanceof SyntaxError) return undefined;
      throw error;
    }
  }
}

export const SERIAL_KEY: KeyCodec = new KeyCodec(primitiveType("usize")!);
export const UUID_KEY: KeyCodec = new KeyCodec(intType(128));
export const STRING_KEY: KeyCodec = new KeyCodec(sliceOf(intType(8)));
export const STANDARD_KEYS: readonly KeyCodec[] = [SERIAL_KEY, UUID_KEY, STRING_KEY];

export function compareKeys(a: KeyId, b: KeyId): number {
  if (typeof a === "string") return typeof b === "string" ? compareUtf8(a, b) : 1;
  return typeof b === "string" || a < b ? -1 : a > b ? 1 : 0;
}

/** A key as a message shows it. */
export function keyText(id: KeyId): string {
  if (typeof id !== "string" || isUuid(id)) return String(id);
  return id.startsWith(RAW_MARK) ? `0x${id.slice(1, 81)}` : quoted(id);
}
