// A chunk's bounds, where they can be trusted. Writers have got the order of all but signed numbers
// wrong, and leave NaN out, which to ziq is the greatest float.
import { convertLeaf, rawBytes } from "../../codecs/declared/leaves.ts";
import type { Leaf } from "../../codecs/declared/shape.ts";
import type { Place } from "../../codecs/parquet/job.ts";
import { Cursor } from "../../codecs/parquet/packing.ts";
import { pageValues } from "../../codecs/parquet/values.ts";
import type { Stats } from "../../columns/source.ts";
import type { Value } from "../../columns/types.ts";
import { valueAt } from "../../columns/vector.ts";
import { compareUtf8, tryDecodeUtf8 } from "../../text/utf8.ts";
import type { ChunkInfo, Footer } from "./footer.ts";
import { isWrittenByZiq, type StoredLeaf } from "./schema.ts";

const ORDERED = [
  "int",
  "uint32",
  "uint64",
  "float",
  "text",
  "date",
  "time",
  "timestamp",
  "decimal",
];
const WRONG_ORDER = /^parquet-cpp(?:-arrow)? version [0-3]\./;

/** The nulls among a chunk's values, which inside a list include the empty lists. */
export function nullCount({ statistics }: ChunkInfo): number | undefined {
  return statistics?.field_3 >= 0 ? Number(statistics!.field_3) : undefined;
}

function boundOf(bytes: unknown, { type, width }: StoredLeaf, leaf: Leaf): Value | undefined {
  if (!(bytes instanceof Uint8Array) || (width > 0 && bytes.length !== width)) return undefined;
  if (leaf.meaning.kind === "text") return tryDecodeUtf8(bytes);
  const raw = type === "BYTE_ARRAY"
    ? rawBytes(Uint32Array.of(0, bytes.length), bytes)
    : pageValues(new Cursor(bytes), 1, "PLAIN", { type: type!, width });
  return valueAt(convertLeaf(raw, leaf, new Map()), 0) ?? undefined;
}

export function chunkStats(
  footer: Footer,
  chunk: ChunkInfo,
  stored: StoredLeaf,
  leaf: Leaf<Place>,
): Stats | undefined {
  const nulls = nullCount(chunk);
  const { kind } = leaf.meaning;
  if (nulls === undefined || leaf.spelled !== undefined || kind === "json") return undefined;
  if (nulls === chunk.values) return { min: null, max: null, nulls };
  if (!ORDERED.includes(kind)) return kind === "int96" ? undefined : { nulls };
  const statistics = chunk.statistics!;
  const isSigned = !stored.type!.endsWith("BYTE_ARRAY") && !stored.isUnsigned;
  const isOrdered = isWrittenByZiq(footer) ||
    (footer.isOrdered[leaf.at.leaf!] && !WRONG_ORDER.test(footer.writer));
  if (!isSigned && !isOrdered) return { nulls };
  const min = boundOf(statistics.field_6 ?? (isSigned && statistics.field_2), stored, leaf);
  const max = boundOf(statistics.field_5 ?? (isSigned && statistics.field_1), stored, leaf);
  // A bound that does not convert may stand for values that become null.
  if (min === undefined || max === undefined) return kind === "text" ? { nulls } : undefined;
  if (kind === "text") {
    if (compareUtf8(min as string, max as string) > 0) return { nulls };
    return { min, max: statistics.field_7 === true ? max : `${max}\u{10ffff}`, nulls };
  }
  if (!(min! <= max!)) return { nulls };
  return { min, max: kind === "float" && statistics.field_9 !== 0n ? NaN : max, nulls };
}
