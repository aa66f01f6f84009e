import { ByteBuffer } from "../text/byte_buffer.ts";
import { decodeText } from "../text/decode.ts";
import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import { onFile, systemCode } from "./failure.ts";
import { fs } from "./node.ts";

/** The path that means standard input, and what messages call it. */
export const STDIN = "-";
export const STDIN_NAME = "<stdin>";

export function displayName(path: string): string {
  return path === STDIN ? STDIN_NAME : path;
}

/** Blocks for a moment, for a pipe that another program left in non-blocking mode. */
export function pauseBriefly(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
}

/** Reads what is ready into `target` from `at`, waiting for at least one byte. 0 is the end. */
export function readSome(descriptor: number, target: Uint8Array, at = 0): number {
  for (;;) {
    try {
      return fs.readSync(descriptor, target, at, Math.min(target.length - at, 2 ** 30), null);
    } catch (error) {
      // Windows reports the end of a pipe as an error.
      if (systemCode(error) === "EOF") return 0;
      if (systemCode(error) !== "EAGAIN") throw error;
      pauseBriefly();
    }
  }
}

/** Reads a whole file, or standard input for "-", refusing more than `limit` bytes. */
export function readBytes(path: string, limit: number = LIMITS.sourceBytes): Uint8Array {
  const name = displayName(path);
  return onFile("read", name, () => {
    const descriptor = path === STDIN ? 0 : fs.openSync(path, "r");
    try {
      const { size } = fs.fstatSync(descriptor);
      const buffer = new ByteBuffer(size > limit ? 0 : size + 1);
      while (Math.max(size, buffer.length) <= limit) {
        const room = buffer.reserve(buffer.length < buffer.bytes.length && size > 0 ? 1 : 65_536);
        const count = readSome(descriptor, room, buffer.length);
        if (count === 0) return buffer.view();
        buffer.length += count;
      }
      const reason = `the input is larger than the limit of ${limit / 2 ** 20} MiB`;
      throw new ZiqError("limit", reason, { path: name });
    } finally {
      if (path !== STDIN) fs.closeSync(descriptor);
    }
  });
}

/** Reads a text that a person saved, or standard input for "-". */
export function readText(path: string): string {
  return decodeText(readBytes(path), displayName(path));
}
