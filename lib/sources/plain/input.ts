import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onFile } from "../../files/failure.ts";
import { fs } from "../../files/node.ts";
import { displayName, readSome, STDIN } from "../../files/read.ts";
import { writeAll } from "../../files/replace.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";

export const BLOCK_BYTES = 2 ** 20;
/** A pipe that brings more than this is kept in a temporary file. */
const MEMORY_BYTES = 16 * 2 ** 20;

export interface SharedFile {
  readonly path: string;
  readonly size: number;
  readonly inode: number;
}

/** Reads from `start` until `bytes` is full or the file ends, and returns how many there were. */
function fill(descriptor: number, bytes: Uint8Array, start: number): number {
  let at = 0;
  for (let count = 1; count > 0 && at < bytes.length; at += count) {
    count = fs.readSync(descriptor, bytes, at, Math.min(bytes.length - at, 2 ** 30), start + at);
  }
  return at;
}

/** Fills `bytes` from a file that another thread opened, unless it was replaced or cut since. */
export function readShared({ path, inode }: SharedFile, bytes: Uint8Array, start: number): boolean {
  return onFile("read", path, () => {
    const descriptor = fs.openSync(path, "r");
    try {
      return fs.fstatSync(descriptor).ino === inode &&
        fill(descriptor, bytes, start) === bytes.length;
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

/** Bytes that can be read in any order and more than once, which a pipe by itself cannot. */
export class Input implements Disposable {
  /** What messages call it. */
  readonly name: string;
  size = 0;
  /** The file that holds these very bytes, if one does. */
  path: string | undefined;
  /** For a plain file, what another thread needs to read it. */
  shared: SharedFile | undefined;
  #memory = new ByteBuffer(0);
  #descriptor: number | undefined;
  #folder: string | undefined;
  readonly #adopted: Disposable[] = [];

  private constructor(name: string) {
    this.name = name;
  }

  /** Opens a file, or reads a pipe or standard input ("-") to its end. */
  static async open(path: string, progress?: () => void): Promise<Input> {
    const name = displayName(path);
    const descriptor = path === STDIN ? 0 : onFile("read", name, () => fs.openSync(path, "r"));
    const stats = onFile("read", name, () => fs.fstatSync(descriptor));
    if (path !== STDIN && stats.isFile() && stats.size > 0) {
      const input = new Input(name);
      input.#descriptor = descriptor;
      input.size = stats.size;
      input.path = path;
      input.shared = { path: resolve(path), size: stats.size, inode: stats.ino };
      return input;
    }
    try {
      return await Input.collect(name, drain(descriptor, name, progress));
    } finally {
      if (path !== STDIN) fs.closeSync(descriptor);
    }
  }

  static async collect(
    name: string,
    blocks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  ): Promise<Input> {
    const input = new Input(name);
    try {
      for await (const block of blocks) onFile("keep a copy", tmpdir(), () => input.#append(block));
      return input;
    } catch (error) {
      input[Symbol.dispose]();
      throw error;
    }
  }

  /** Takes something that was made of these bytes, to close it when they are closed. */
  adopt<T extends Disposable>(made: T): T {
    this.#adopted.push(made);
    return made;
  }

  /** A copy of the bytes from `start` to `end`, or to the end of the input if that comes first. */
  read(start: number, end: number): Uint8Array<ArrayBuffer> {
    end = Math.min(end, this.size);
    const descriptor = this.#descriptor;
    if (descriptor === undefined) return this.#memory.bytes.slice(start, end);
    const bytes = new Uint8Array(Math.max(0, end - start));
    const count = onFile("read", this.name, () => fill(descriptor, bytes, start));
    return count === bytes.length ? bytes : bytes.slice(0, count);
  }

  *blocks(size: number, progress?: (share: number) => void): Generator<Uint8Array> {
    for (let at = 0; at < this.size; at += size) {
      progress?.(at / this.size);
      yield this.read(at, at + size);
    }
  }

  [Symbol.dispose](): void {
    for (const own of this.#adopted.splice(0)) own[Symbol.dispose]();
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    if (this.#folder !== undefined) fs.rmSync(this.#folder, { recursive: true, force: true });
    this.#descriptor = this.#folder = undefined;
  }

  #append(block: Uint8Array): void {
    this.size += block.length;
    if (this.size <= MEMORY_BYTES) return this.#memory.append(block);
    if (this.#descriptor === undefined) {
      this.#folder = fs.mkdtempSync(join(tmpdir(), "ziq-"));
      this.#descriptor = fs.openSync(join(this.#folder, "input"), "wx+", 0o600);
      // Where an open file can lose its name, not even a killed process leaves it behind.
      if (process.platform !== "win32") fs.rmSync(this.#folder, { recursive: true });
      writeAll(this.#descriptor, this.#memory.view());
      this.#memory = new ByteBuffer(0);
    }
    writeAll(this.#descriptor, block);
  }
}

/** Each block is valid until the next is asked for. */
function* drain(descriptor: number, name: string, progress?: () => void): Generator<Uint8Array> {
  const block = new Uint8Array(BLOCK_BYTES);
  for (let count; (count = onFile("read", name, () => readSome(descriptor, block))) > 0;) {
    progress?.();
    yield block.subarray(0, count);
  }
}
