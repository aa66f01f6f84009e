// The parts of a workbook, each unpacked as a stream and checked against its size and checksum.
import { type FileEntry, Reader, ZipReader } from "@zip.js/zip.js/lib/zip-core-custom.js";
import { checkExpansion } from "../../sources/plain/gzip.ts";
import type { Input } from "../../sources/plain/input.ts";
import { ZiqError } from "../../text/error.ts";

export interface Part {
  readonly name: string;
  readonly path: string;
  readonly size: number;
  blocks(): AsyncIterable<Uint8Array>;
}

/** Finds a part, whatever the letter case and the slashes of its name. */
export type Parts = (name: string) => Part | undefined;

class InputReader extends Reader<Input> {
  readonly #input: Input;

  constructor(input: Input) {
    super(input);
    this.#input = input;
    this.size = input.size;
  }

  override readUint8Array(index: number, length: number): Promise<Uint8Array> {
    return Promise.resolve(this.#input.read(Math.max(0, index), index + length));
  }
}

export function damaged(path: string, cause?: unknown): ZiqError {
  if (cause instanceof ZiqError) return cause;
  return new ZiqError("damaged", "the workbook is damaged or cut off", { path, cause });
}

async function* unzip(entry: FileEntry, path: string): AsyncGenerator<Uint8Array> {
  let fail!: (error: unknown) => void;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start: (controller) => void (fail = (error) => controller.error(error)),
  });
  const options = { checkSignature: true, useWebWorkers: false };
  const done = entry.getData(writable, options);
  done.catch(fail);
  let size = 0;
  try {
    for await (const block of readable) {
      if ((size += block.length) > entry.uncompressedSize) throw damaged(path);
      yield block;
    }
    await done;
  } catch (cause) {
    throw damaged(path, cause);
  }
}

function folded(name: string): string {
  return name.replaceAll("\\", "/").replace(/^\/+/, "").toLowerCase();
}

export async function openParts(input: Input): Promise<Parts> {
  const path = input.name;
  const entries = await new ZipReader(new InputReader(input)).getEntries().catch((cause) => {
    throw damaged(path, cause);
  });
  checkExpansion(input.size, entries.reduce((sum, it) => sum + it.uncompressedSize, 0), path);
  const byName = new Map(entries.map((entry) => [folded(entry.filename), entry]));
  return (name) => {
    const entry = byName.get(folded(name));
    if (entry === undefined || entry.directory) return undefined;
    return { name, path, size: entry.uncompressedSize, blocks: () => unzip(entry, path) };
  };
}
