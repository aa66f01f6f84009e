// What can be told of records whose type is not known: the keys and timestamp that start them.
import { Cursor, Shortfall } from "../../codecs/s2s/cursor.ts";
import { readI64 } from "../../codecs/s2s/integers.ts";
import { intType } from "../../zig/types/model.ts";
import type { Framing } from "../format/framing.ts";
import { type KeyCodec, type KeyId, SERIAL_KEY, STRING_KEY, UUID_KEY } from "../format/keys.ts";
import { type Layout, undecodedLayout } from "../format/layout.ts";

const LARGEST_SERIAL = 2 ** 40;
/** Nanoseconds up to the year 2049. */
const LATEST_TIME = 2.5e18;

/** What `read` gives for each record, from byte `skip` on; undefined if any is too short for it. */
function readEach<T>(
  records: readonly Uint8Array[],
  skip: number,
  read: (cursor: Cursor) => T,
): T[] | undefined {
  try {
    return records.map((record) => {
      const cursor = new Cursor(record);
      cursor.take(skip);
      return read(cursor);
    });
  } catch (error) {
    if (error instanceof Shortfall) return undefined;
    throw error;
  }
}

/** Whether the keys are followed by parents: some root, some child, and hardly an unknown one. */
export function looksLikeTree(
  records: readonly Uint8Array[],
  key: KeyCodec,
  skip: number,
): boolean {
  const pairs =
    readEach(records, skip, (cursor) => [key.identify(cursor), key.identify(cursor)] as const) ??
      [];
  const ids = new Set(pairs.map(([id]) => id));
  const roots = pairs.filter(([, parent]) => parent === key.root).length;
  const children = pairs.filter(([id, parent]) => parent !== id && ids.has(parent)).length;
  return roots > 0 && children > 0 && roots + children >= pairs.length * 0.75;
}

/** A few odd values, such as the largest integer as a marker, must not hide what the rest show. */
function mostly<T>(items: readonly T[], test: (item: T) => boolean): boolean {
  return items.filter(test).length >= items.length * 0.66;
}

function isPlausible(key: KeyCodec, ids: readonly KeyId[]): boolean {
  if (key === SERIAL_KEY) return mostly(ids, (id) => (id as number) < LARGEST_SERIAL);
  if (key === UUID_KEY) return true;
  const isText = (id: KeyId): boolean =>
    ![...String(id)].some((letter) => letter < "\t" || letter === "\ud800");
  // The byte after a serial key can be a letter by chance, but a run of letters cannot.
  return mostly(ids, isText) && ids.filter(isText).join("").length >= Math.max(3, ids.length);
}

function fits(
  records: readonly Uint8Array[],
  key: KeyCodec,
  skip: number,
  isCounted: boolean,
): boolean {
  const heads = readEach(
    records,
    skip,
    (cursor) => [key.identify(cursor), isCounted ? 0 : readI64(cursor)] as const,
  );
  if (heads === undefined) return false;
  const ids = heads.map(([id]) => id);
  if (!isPlausible(key, ids)) return false;
  if (isCounted) return new Set(ids).size >= ids.length * 0.66;
  // Nothing but zeros after a small key is the upper half of a 128-bit one.
  return heads.some(([, time]) => time !== 0) &&
    mostly(heads, ([, time]) => time < LATEST_TIME && time > -LARGEST_SERIAL);
}

/** In the 2023 layout a union's tag comes first, which makes ids look 256 times larger. */
function startsWithTag(records: readonly Uint8Array[]): boolean {
  const ids = readEach(records, 1, (cursor) => SERIAL_KEY.identify(cursor));
  const most = Math.min(4 * records.length + 16, 2 ** 16);
  return ids !== undefined &&
    ids.every((id, i) => id !== 0 && (id as number) <= most && records[i]![0]! < 16);
}

/** Serial keys before values that start with letters read as strings whose lengths count up. */
function countsUp(records: readonly Uint8Array[]): boolean {
  const ids = readEach(records, 0, (cursor) => SERIAL_KEY.identify(cursor)) ?? [];
  return Number(ids[0]) <= 2 && ids.every((id, i) => i === 0 || id > ids[i - 1]!);
}

/** A layout that reads only the head of each record. */
export function guessHead(records: readonly Uint8Array[], { count }: Framing): Layout {
  const isCounted = count !== undefined;
  const skip = records.length > 1 && startsWithTag(records) ? 1 : 0;
  const keys = skip === 1 || (isCounted && records.length > 1 && countsUp(records))
    ? [SERIAL_KEY]
    : [STRING_KEY, SERIAL_KEY, UUID_KEY];
  const key = records.length === 0
    ? undefined
    : keys.find((key) => fits(records, key, skip, isCounted));
  if (key === undefined) {
    return undecodedLayout(isCounted ? "table" : records.length > 1 ? "events" : "value");
  }
  const kind = !isCounted ? "events" : looksLikeTree(records, key, skip) ? "tree" : "table";
  return undecodedLayout(kind, key, skip === 1 ? [{ name: "tag", type: intType(8) }] : []);
}
