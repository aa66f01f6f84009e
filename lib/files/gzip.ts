/** Passes chunks through gzip, which works on another thread while the next are made. */
export async function writeGzipped(
  chunks: AsyncIterable<Uint8Array>,
  write: (bytes: Uint8Array) => void,
): Promise<void> {
  const { createGzip } = await import("node:zlib");
  const { pipeline } = await import("node:stream/promises");
  async function* copies(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) yield new Uint8Array(chunk);
  }
  await pipeline(copies, createGzip({ chunkSize: 256 * 1024 }), async (packed) => {
    for await (const chunk of packed) write(chunk);
  });
}
