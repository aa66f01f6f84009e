import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { countHeader } from "../format/framing.ts";
import type { StoreKind } from "../format/layout.ts";

const CHUNK_BYTES = 2 ** 20;

/** The content of a store, built record by record. */
export class RecordList {
  count = 0;
  readonly #hash: Uint8Array;
  readonly #chunks: Uint8Array[] = [];
  readonly #out = new ByteBuffer();

  constructor(hash: Uint8Array) {
    this.#hash = hash;
  }

  /** Adds the record that `write` writes after the hash. If it throws, nothing is added. */
  add(write: (out: ByteBuffer) => void): void {
    const out = this.#out;
    const start = out.length;
    try {
      out.append(this.#hash);
      write(out);
      if (out.length - start > LIMITS.recordBytes) {
        throw new ZiqError(
          "limit",
          `this record is larger than the limit of ${LIMITS.recordBytes / 2 ** 20} MiB`,
        );
      }
    } catch (error) {
      out.length = start;
      throw error;
    }
    this.count++;
    if (out.length >= CHUNK_BYTES) this.#chunks.push(out.take());
  }

  content(kind: StoreKind): Uint8Array[] {
    const header = kind === "table" || kind === "tree" ? [countHeader(this.count)] : [];
    return [...header, ...this.#chunks, this.#out.view()];
  }
}
