import { createGunzip } from "node:zlib";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { BLOCK_BYTES, type Input } from "./input.ts";

/** Deflate grows about a thousandfold at most, so one step stays within 17 MB. */
const STEP_BYTES = 2 ** 14;

export function isGzip(input: Input): boolean {
  const [first, second] = input.read(0, 2);
  return first === 0x1f && second === 0x8b;
}

/** Refuses compressed input that grows past the limit. */
export function checkExpansion(packed: number, unpacked: number, path: string): void {
  if (unpacked <= Math.max(LIMITS.freeExpansionBytes, packed * LIMITS.expansionRatio)) return;
  const reason = `this file expands to more than ${LIMITS.expansionRatio} times its size`;
  throw new ZiqError("limit", reason, { path, hint: "if you trust it, unpack it first" });
}

interface Step {
  readonly chunks: readonly Uint8Array[];
  /** Whether the output so far is out of proportion to the input. */
  readonly swelling: boolean;
}

/** Unpacks blocks of at most `STEP_BYTES`. */
async function* inflate(blocks: Iterable<Uint8Array>, path: string): AsyncGenerator<Step> {
  const stream = createGunzip({ chunkSize: 2 ** 17 });
  const chunks: Uint8Array[] = [];
  let packed = 0;
  let unpacked = 0;
  let ended = false;
  let failure: Error | undefined;
  let wake = (): void => {};
  stream.on("data", (chunk: Uint8Array) => {
    chunks.push(chunk);
    unpacked += chunk.length;
  });
  stream.on("end", () => (ended = true, wake()));
  stream.on("error", (error) => (failure = error, wake()));

  const step = async (block?: Uint8Array): Promise<Step> => {
    await new Promise<void>((resolve) => {
      wake = resolve;
      if (ended || failure !== undefined) resolve();
      else if (block === undefined) stream.end();
      else stream.write(block, (error) => (failure ??= error ?? undefined, resolve()));
    });
    if (failure !== undefined) {
      const reason = `the gzip data is damaged or cut off: ${failure.message}`;
      throw new ZiqError("damaged", reason, { path, cause: failure });
    }
    packed += block?.length ?? 0;
    checkExpansion(packed, unpacked, path);
    return { chunks: chunks.splice(0), swelling: unpacked > packed * LIMITS.expansionRatio };
  };
  try {
    for (const block of blocks) yield await step(block);
    yield await step();
  } finally {
    stream.destroy();
  }
}

/** A gzip file's content, as a stream that can be read more than once. */
export class Gunzipped {
  readonly #input: Input;
  #vetted = false;

  constructor(input: Input) {
    this.#input = input;
  }

  async *blocks(progress?: (share: number) => void): AsyncGenerator<Uint8Array> {
    const block = new ByteBuffer(2 * BLOCK_BYTES);
    for await (const { chunks, swelling } of this.#steps(progress)) {
      if (swelling) await this.#vet();
      for (const chunk of chunks) {
        block.append(chunk);
        if (block.length >= BLOCK_BYTES) yield block.take();
      }
    }
    yield block.view();
  }

  #steps(progress?: (share: number) => void): AsyncGenerator<Step> {
    return inflate(this.#input.blocks(STEP_BYTES, progress), this.#input.name);
  }

  /** Inflating is far quicker than parsing, so a bomb is found before any time is spent on it. */
  async #vet(): Promise<void> {
    if (this.#vetted) return;
    for await (const _ of this.#steps());
    this.#vetted = true;
  }
}
