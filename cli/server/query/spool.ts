// Holds a response between the query and the client. So the status is known before the first byte
// is sent, and a slow client holds neither a lock nor a snapshot.
import { type Hash, randomUUID } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onFile } from "../../../lib/files/failure.ts";
import { fs } from "../../../lib/files/node.ts";
import { writeAll } from "../../../lib/files/replace.ts";
import { ByteBuffer } from "../../../lib/text/byte_buffer.ts";
import { counted } from "../../../lib/text/printable.ts";
import { Refusal } from "../responses.ts";

const MEMORY_BYTES = 2 ** 20;
const CHUNK_BYTES = 2 ** 18;
/** A client that reads nothing for this long loses the rest. */
const STALL_MS = 120_000;

function openNamelessFile(): number {
  const path = join(tmpdir(), `ziq-result-${randomUUID()}`);
  const descriptor = fs.openSync(path, "wx+", 0o600);
  fs.unlinkSync(path);
  return descriptor;
}

/** Sends a file at the client's pace, and closes it. */
function fileStream(descriptor: number): ReadableStream<Uint8Array> {
  let position = 0;
  let isOpen = true;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const close = (): void => {
    clearTimeout(timer);
    if (isOpen) fs.closeSync(descriptor);
    isOpen = false;
  };
  return new ReadableStream({
    pull(controller) {
      const chunk = new Uint8Array(CHUNK_BYTES);
      const length = fs.readSync(descriptor, chunk, 0, CHUNK_BYTES, position);
      position += length;
      if (length === 0) {
        close();
        return controller.close();
      }
      clearTimeout(timer);
      timer = setTimeout(() => {
        close();
        controller.error(new Error("the client stopped reading"));
      }, STALL_MS);
      controller.enqueue(chunk.subarray(0, length));
    },
    cancel: close,
  });
}

export class Spool implements Disposable {
  readonly #buffer = new ByteBuffer();
  readonly #limit: number;
  readonly #hash: Hash | undefined;
  #descriptor: number | undefined;
  #size = 0;

  /** `hash` takes in all that is written. */
  constructor(limit: number, hash?: Hash) {
    this.#limit = limit;
    this.#hash = hash;
  }

  text(text: string): void {
    this.#hash?.update(text);
    this.#buffer.text(text);
  }

  append(bytes: Uint8Array): void {
    this.#size += bytes.length;
    if (this.#size > this.#limit) {
      const reason = `the result is larger than the limit of ${counted(this.#limit, "byte")}`;
      const hint = "give the query a limit, or raise --max-result";
      throw new Refusal(400, "limit", reason, { hint });
    }
    this.#hash?.update(bytes);
    this.#buffer.append(bytes);
    if (this.#buffer.length >= MEMORY_BYTES) this.#flush();
  }

  /** Everything that was written. The body takes over the file, if there is one. */
  body(): BodyInit {
    const descriptor = this.#descriptor;
    if (descriptor === undefined) return this.#buffer.view() as Uint8Array<ArrayBuffer>;
    this.#flush();
    this.#descriptor = undefined;
    return fileStream(descriptor);
  }

  [Symbol.dispose](): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
  }

  #flush(): void {
    onFile("hold a large result", tmpdir(), () => {
      writeAll(this.#descriptor ??= openNamelessFile(), this.#buffer.view());
    });
    this.#buffer.length = 0;
  }
}
