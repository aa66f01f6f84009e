import { ZidBlock } from "../../../codecs/zid/block.ts";
import type { ZidColumn } from "../../../codecs/zid/types.ts";
import type { Vector } from "../../../columns/vector.ts";
import { onFile } from "../../../files/failure.ts";
import { fs } from "../../../files/node.ts";
import { ZiqError } from "../../../text/error.ts";
import type { Job } from "../../../threads/mod.ts";
import { ifPresent } from "../directory/journal.ts";
import { type FileEntry, identityOf } from "../directory/listing.ts";
import { FULL_FILE_BYTES } from "../directory/names.ts";

/** A file is read whole, and positions in it are 32-bit. */
export const LARGEST_FILE_BYTES = 2 ** 31 - 1;
const DAMAGE_HINT =
  'if the schema is the right one, "ziq db recover NEW_DIR" saves the readable rows';
const SCRATCH_BYTES = FULL_FILE_BYTES * 1.25;

/** Opens the listed version of a file; undefined if another has taken its place. */
export function openEntry({ path, identity }: FileEntry): number | undefined {
  const descriptor = ifPresent(path, () => fs.openSync(path, "r"));
  if (descriptor === undefined) return undefined;
  if (identityOf(fs.fstatSync(descriptor, { bigint: true })) === identity) return descriptor;
  fs.closeSync(descriptor);
}

export function changedMeanwhile(path: string): ZiqError {
  return new ZiqError("conflict", "another program changed this while ziq was using it", {
    path,
    hint: "ZipponDB takes no lock, so stop it while ziq works on its directory",
  });
}

/** Reads a file, into `room` if it fits there. */
export function readEntry(
  descriptor: number,
  { path, size }: FileEntry,
  room?: Uint8Array,
): Uint8Array {
  if (size > LARGEST_FILE_BYTES) {
    throw new ZiqError("limit", "this file is larger than the limit of 2 GiB", { path });
  }
  const bytes = room && size <= room.length ? room.subarray(0, size) : new Uint8Array(size);
  for (let at = 0; at < size;) {
    const count = onFile("read", path, () => fs.readSync(descriptor, bytes, at, size - at, at));
    if (count === 0) throw changedMeanwhile(path);
    at += count;
  }
  return bytes;
}

/** Checks that a file ends with a whole row. */
export function blockOf(bytes: Uint8Array, path: string, columns: readonly ZidColumn[]): ZidBlock {
  const block = new ZidBlock(bytes, columns, { path, offset: 0, hint: DAMAGE_HINT });
  if (block.end < bytes.length) throw block.cutShort();
  return block;
}

export interface DecodeTask {
  readonly entry: FileEntry;
  readonly columns: readonly ZidColumn[];
  /** Indexes into `columns`. */
  readonly wanted: readonly number[];
}

export interface Decoded {
  readonly rowCount: number;
  readonly vectors: readonly Vector[];
}

/** Fresh memory costs more than the decoding does, so each thread reads into the same. */
let scratch: Uint8Array | undefined;

/** Gives null if the file has been replaced, since only the snapshot still has it open. */
export const DECODE_ZID: Job<DecodeTask, Decoded | null> = {
  name: "decode-zid",
  run({ entry, columns, wanted }) {
    const descriptor = openEntry(entry);
    if (descriptor === undefined) return null;
    try {
      const bytes = readEntry(descriptor, entry, scratch ??= new Uint8Array(SCRATCH_BYTES));
      const block = blockOf(bytes, entry.path, columns);
      return { rowCount: block.length, vectors: wanted.map((column) => block.column(column)) };
    } finally {
      fs.closeSync(descriptor);
    }
  },
};
