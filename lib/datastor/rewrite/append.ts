import { dirname } from "node:path";
import { onFile } from "../../files/failure.ts";
import { fs } from "../../files/node.ts";
import { syncPath, writeAll } from "../../files/replace.ts";
import { realPath } from "../../files/real_path.ts";

/** Cuts a file to `size` bytes. The caller holds its lock, and has kept the rest aside. */
export function cutTail(path: string, size: number): void {
  onFile("write", path, () => fs.truncateSync(path, size));
}

/**
 * Adds to the end of a file, and returns once that would survive a power cut. If the write fails,
 * what it added is taken off again. The caller holds the file's lock.
 */
export function appendDurably(path: string, content: readonly Uint8Array[]): void {
  onFile("write", path, () => {
    const descriptor = fs.openSync(path, "a");
    try {
      const { size } = fs.fstatSync(descriptor);
      try {
        for (const chunk of content) writeAll(descriptor, chunk);
        fs.fsyncSync(descriptor);
      } catch (error) {
        cutTail(path, size);
        throw error;
      }
      if (size === 0) syncPath(dirname(realPath(path)));
    } finally {
      fs.closeSync(descriptor);
    }
  });
}
