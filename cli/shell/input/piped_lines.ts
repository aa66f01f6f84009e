import { fstatSync } from "node:fs";
import { ByteBuffer } from "../../../lib/text/byte_buffer.ts";
import { decodeText, detectEncoding } from "../../../lib/text/decode.ts";
import { LIMITS } from "../../../lib/text/limits.ts";
import { tryDecodeUtf8 } from "../../../lib/text/utf8.ts";
import { isBlank, tooLong } from "../draft.ts";
import type { Lines } from "../entries.ts";

/** After this long a writer is taken to be waiting for its answer. */
const SILENCE_MS = 200;
const LINE_FEED = 10;

/** A line that is not UTF-8 stays as bytes, to fail when its turn comes. */
type Line = string | Uint8Array;

/** The lines of standard input, each given as soon as it has come. */
export class PipedLines implements Lines {
  count = 0;
  readonly #chunks: AsyncIterator<Uint8Array> = process.stdin[Symbol.asyncIterator]();
  readonly #isFile = fstatSync(0).isFile();
  #partial = new ByteBuffer(0);
  /** UTF-16 and CR line ends come from a saved file, never from a program that awaits answers. */
  #readsWhole: boolean | undefined;
  #queue: Line[] = [];
  #next = 0;
  #filling: Promise<void> | undefined;
  #ended = false;

  async read(): Promise<string | undefined> {
    while (this.#next === this.#queue.length) {
      if (this.#ended) return undefined;
      await this.#fill();
    }
    this.count++;
    const line = this.#queue[this.#next++]!;
    return typeof line === "string" ? line : decodeText(line);
  }

  async upcoming(): Promise<string | undefined> {
    for (let ahead = 0;; ahead++) {
      while (this.#next + ahead === this.#queue.length) {
        if (this.#ended || !await this.#fillSoon()) return undefined;
      }
      const line = this.#queue[this.#next + ahead]!;
      const text = typeof line === "string" ? line : new TextDecoder().decode(line);
      if (!isBlank(text)) return text;
    }
  }

  /** Whether more input, or its end, came before the writer fell silent. */
  async #fillSoon(): Promise<boolean> {
    const { promise, resolve, reject } = Promise.withResolvers<boolean>();
    const timer = this.#isFile ? undefined : setTimeout(resolve, SILENCE_MS, false);
    this.#fill().then(() => resolve(true), reject);
    return await promise.finally(() => clearTimeout(timer));
  }

  #fill(): Promise<void> {
    return this.#filling ??= this.#chunks.next().then(({ done, value }) => {
      this.#queue.splice(0, this.#next);
      this.#next = 0;
      if (done) this.#ended = true;
      else if (this.#partial.length + value.length > LIMITS.sourceBytes) throw tooLong();
      else this.#partial.append(value);
      if (done || value.includes(LINE_FEED)) this.#cutLines();
      this.#filling = undefined;
    });
  }

  #cutLines(): void {
    let bytes = this.#partial.view();
    if (this.#readsWhole === undefined) {
      const { encoding, markBytes } = detectEncoding(bytes);
      this.#readsWhole = encoding !== "utf-8" || !bytes.includes(LINE_FEED);
      if (!this.#readsWhole) bytes = bytes.subarray(markBytes);
    }
    if (this.#readsWhole) {
      if (this.#ended) this.#queue = decodeText(bytes).split(/\r\n?|\n/);
      return;
    }
    let start = 0;
    for (let end; (end = bytes.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      this.#push(bytes.subarray(start, end));
    }
    if (this.#ended && start < bytes.length) this.#push(bytes.subarray(start));
    this.#partial = new ByteBuffer(0);
    this.#partial.append(bytes, start);
  }

  #push(bytes: Uint8Array): void {
    this.#queue.push(tryDecodeUtf8(bytes)?.replace(/\r$/, "") ?? bytes);
  }
}
