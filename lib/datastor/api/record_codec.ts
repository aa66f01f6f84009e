import type { Reader } from "../../codecs/s2s/choices.ts";
import { Cursor } from "../../codecs/s2s/cursor.ts";
import { decoder } from "../../codecs/s2s/decode.ts";
import { type Encoder, encoder } from "../../codecs/s2s/encode.ts";
import { typeHash } from "../../codecs/s2s/hash.ts";
import { readI64 } from "../../codecs/s2s/integers.ts";
import { within } from "../../codecs/s2s/misfit.ts";
import { objectReader } from "../../codecs/s2s/objects.ts";
import type { KeyCodec, KeyId } from "../format/keys.ts";
import { HEAD_FIELDS, type Layout, TIMESTAMP } from "../format/layout.ts";
import { RecordList } from "../rewrite/records.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { fitting } from "./modelled_type.ts";

/** Reads and writes whole records `R`, as objects with the members of their JSON form. */
export class RecordCodec<R> {
  readonly layout: Layout;
  readonly key: KeyCodec;
  readonly hash: Uint8Array;
  readonly read: Reader<R>;
  readonly #parts: readonly (readonly [name: string, encode: Encoder])[];

  constructor(layout: Layout) {
    const [key, head] = [layout.key!, HEAD_FIELDS[layout.kind]];
    this.layout = layout;
    this.key = key;
    this.hash = typeHash(layout.record);
    const readers = head.map((name) => name === "timestamp" ? readI64 : key.read);
    this.read = objectReader([...head, "value"], [...readers, decoder(layout.value!)]) as Reader<R>;
    this.#parts = [
      ...head.map((name) =>
        [name, name === "timestamp" ? encoder(TIMESTAMP) : key.encode] as const
      ),
      ["value", encoder(layout.value!)],
    ];
  }

  /** The id of a caller's key. */
  idOf(key: unknown): KeyId {
    return fitting(() => this.key.normalize(key)[1]);
  }

  /** A record as it will be read back: checked, its defaults filled in, and no longer the caller's. */
  checked(record: R): R {
    const out = new ByteBuffer();
    return fitting(() => {
      this.#write(record, out);
      return this.read(new Cursor(out.view()));
    });
  }

  /** The content of a store that holds some records. */
  content(records: Iterable<R>): Uint8Array[] {
    const list = new RecordList(this.hash);
    fitting(() => {
      for (const record of records) list.add((out) => this.#write(record, out));
    });
    return list.content(this.layout.kind);
  }

  #write(record: R, out: ByteBuffer): void {
    for (const [name, encode] of this.#parts) {
      try {
        encode((record as Record<string, unknown>)[name], out);
      } catch (error) {
        throw within(error, name);
      }
    }
  }
}
