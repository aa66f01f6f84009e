import type { MemoryLimit } from "../engine/spill/memory.ts";
import { TemporaryFile } from "../files/temporary.ts";

const DEFAULT_MEMORY_BYTES = 2 * 2 ** 30;
const HINT = "set TMPDIR to a folder with room, or allow more with --memory";

/** A limit past which rows wait in the system's temporary folder. */
export function memoryLimit(bytes = DEFAULT_MEMORY_BYTES): MemoryLimit {
  return { bytes, openFile: () => new TemporaryFile("keep rows in a temporary file", HINT) };
}
