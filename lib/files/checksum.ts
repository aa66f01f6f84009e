type Crc32 = (data: string | Uint8Array, seed?: number) => number;

const { Bun } = globalThis as { Bun?: { hash: { crc32: Crc32 } } };

/** zlib's CRC-32. Bun has it built in, and loading node:zlib there takes as long as a query. */
export const crc32: Crc32 = Bun?.hash.crc32 ?? process.getBuiltinModule("node:zlib").crc32;
