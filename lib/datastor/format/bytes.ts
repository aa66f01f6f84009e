import { Buffer } from "node:buffer";
import type { Stats } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onFile } from "../../files/failure.ts";
import { fs } from "../../files/node.ts";
import { displayName, readSome, STDIN } from "../../files/read.ts";
import { writeAll } from "../../files/replace.ts";

/** A store's bytes as they were when it was opened. */
export interface StoreBytes extends Disposable {
  /** What messages call it. */
  readonly name: string;
  readonly size: number;
  /** Tells this file from one that later takes its name. */
  readonly identity?: string;
  /** Changes whenever the content does. Null if there is no such store, and undefined if unknown. */
  readonly version?: string | null;
  /** Up to `length` bytes. They stay valid after later reads. */
  read(offset: number, length: number): Uint8Array;
}

const CHUNK_BYTES = 2 ** 20;

export function bytesInMemory(
  name: string,
  content: Uint8Array,
  version?: string | null,
): StoreBytes {
  return {
    name,
    size: content.length,
    version,
    read: (offset, length) => content.subarray(offset, offset + length),
    [Symbol.dispose]() {},
  };
}

export function versionOf({ ino, size, mtimeMs }: Stats): string {
  return `${ino}:${size}:${mtimeMs}`;
}

/** A range of a store, a piece at a time. */
export function* chunksOf(bytes: StoreBytes, from = 0, to = bytes.size): Generator<Uint8Array> {
  for (let at = from; at < to; at += CHUNK_BYTES) {
    yield bytes.read(at, Math.min(CHUNK_BYTES, to - at));
  }
}

export function holdsExactly(bytes: StoreBytes, content: readonly Uint8Array[]): boolean {
  let at = 0;
  for (const chunk of content) {
    if (Buffer.compare(chunk, bytes.read(at, chunk.length)) !== 0) return false;
    at += chunk.length;
  }
  return at === bytes.size;
}

function bytesOfDescriptor(name: string, descriptor: number, cleanUp?: () => void): StoreBytes {
  const stats = fs.fstatSync(descriptor);
  let isOpen = true;
  return {
    name,
    size: stats.size,
    identity: `${stats.ino}:${stats.dev}`,
    version: versionOf(stats),
    read: (offset, length) =>
      onFile("read", name, () => {
        if (!isOpen) throw new Error(`${name} was read after it was closed`);
        const target = new Uint8Array(Math.max(0, Math.min(length, stats.size - offset)));
        let filled = 0;
        for (let count = 1; count > 0 && filled < target.length; filled += count) {
          count = fs.readSync(descriptor, target, filled, target.length - filled, offset + filled);
        }
        return target.subarray(0, filled);
      }),
    [Symbol.dispose]() {
      if (!isOpen) return;
      isOpen = false;
      fs.closeSync(descriptor);
      cleanUp?.();
    },
  };
}

/** A store is read more than once, so a pipe is first copied to a temporary file. */
function spooled(name: string, pipe: number): StoreBytes {
  const path = join(tmpdir(), `ziq-${crypto.randomUUID()}`);
  const descriptor = fs.openSync(path, "wx+", 0o600);
  const remove = (): void => fs.rmSync(path, { force: true });
  try {
    // Where an open file can lose its name, not even a kill leaves it behind.
    if (process.platform !== "win32") remove();
    const chunk = new Uint8Array(CHUNK_BYTES);
    for (let count; (count = readSome(pipe, chunk)) > 0;) {
      writeAll(descriptor, chunk.subarray(0, count));
    }
    return bytesOfDescriptor(name, descriptor, remove);
  } catch (error) {
    fs.closeSync(descriptor);
    remove();
    throw error;
  }
}

/** Opens a file, or standard input for "-". */
export function openBytes(path: string): StoreBytes {
  const name = displayName(path);
  return onFile("read", name, () => {
    if (path === STDIN) return spooled(name, 0);
    const descriptor = fs.openSync(path, "r");
    if (fs.fstatSync(descriptor).isFile()) return bytesOfDescriptor(name, descriptor);
    try {
      return spooled(name, descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}
