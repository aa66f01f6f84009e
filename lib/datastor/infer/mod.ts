// Recovers a store's type from its bytes alone. The search is bounded by work, not by the clock, so
// one file gives one answer on every machine.
import { Cursor, Malformed, Shortfall } from "../../codecs/s2s/cursor.ts";
import { typeHash } from "../../codecs/s2s/hash.ts";
import { skipper } from "../../codecs/s2s/skip.ts";
import type { StoreBytes } from "../format/bytes.ts";
import { type Framing, sameBytes } from "../format/framing.ts";
import { type Layout, undecodedLayout } from "../format/layout.ts";
import { Scan } from "../format/scan.ts";
import { assemble } from "./assemble.ts";
import { Lattice, type Outlook } from "./lattice.ts";
import { Search } from "./search.ts";

export interface Inferred {
  readonly layout: Layout;
  /** The chance that, of all the types tried, a wrong one would have had this hash. */
  readonly doubt: number;
}

/** The search stops before luck could explain a match more often than this. */
export const MOST_DOUBT = 1e-6;
const HASHES = 2 ** 64;
const MOST_RECORDS = 20_000;
const MOST_BYTES = 2 ** 22;
const SAMPLE_RECORDS = 24;
const TRUSTING: Outlook = { trust: 5, beam: 16, falseText: 0.12 };
/** In case the bytes have misled the first search. */
const WARY: Outlook = { trust: 2, beam: 40, falseText: 0.3 };

/** An outlook, and the steps that its search may have taken by the end of the turn. */
type Turn = readonly [Outlook, number];
const TURNS: readonly Turn[] = [[TRUSTING, 1e6], [WARY, 1e6], [TRUSTING, 13e6], [WARY, 3e6]];

/** The first records of a store, split at their hashes. A last one that may be torn is left out. */
export function sampleRecords(bytes: StoreBytes, framing: Framing): Uint8Array[] {
  const records: Uint8Array[] = [];
  const scan = new Scan(bytes, framing, undecodedLayout("value"));
  for (const slots of scan) {
    for (const { cursor, start, end } of slots) records.push(cursor.bytes.subarray(start, end));
    if (records.length >= MOST_RECORDS || scan.end >= MOST_BYTES) return records;
  }
  const mayBeTorn = framing.count === undefined
    ? records.length > 4
    : records.length > 1 && records.length < framing.count;
  return mayBeTorn ? records.slice(0, -1) : records;
}

/** Records from all over, and of as many lengths as possible, since those tell the most. */
function spread(records: readonly Uint8Array[]): Uint8Array[] {
  const evenly = (all: readonly Uint8Array[], count: number): Uint8Array[] =>
    all.length <= count
      ? [...all]
      : Array.from({ length: count }, (_, i) =>
        all[Math.round(i * (all.length - 1) / (count - 1))]!);
  const byLength = new Map(records.map((record) => [record.length, record]));
  const varied = evenly(
    [...byLength.values()].sort((a, b) => a.length - b.length),
    SAMPLE_RECORDS / 3,
  );
  return [...new Set([...varied, ...evenly(records, SAMPLE_RECORDS)])].slice(
    0,
    SAMPLE_RECORDS + varied.length,
  );
}

function misreads(layout: Layout): (record: Uint8Array) => boolean {
  const skip = skipper(layout.record);
  return (record) => {
    const cursor = new Cursor(record);
    try {
      skip(cursor);
      return cursor.at !== cursor.end;
    } catch (error) {
      if (error instanceof Shortfall || error instanceof Malformed) return true;
      throw error;
    }
  };
}

function searchSample(
  sample: readonly Uint8Array[],
  records: readonly Uint8Array[],
  framing: Framing,
  turns: readonly Turn[],
  onProgress?: () => void,
): Inferred | "no type fits" | undefined {
  const searches = new Map<Outlook, Search | undefined>();
  const compared = (): number =>
    [...searches.values()].reduce((sum, search) => sum + (search?.compared ?? 0), 0);
  for (const [outlook, work] of turns) {
    if (!searches.has(outlook)) {
      const lattice = new Lattice(sample, outlook, framing.count !== undefined);
      searches.set(outlook, lattice.last && new Search(lattice, framing.hash!));
    }
    const search = searches.get(outlook);
    const words = search?.run(work, MOST_DOUBT * HASHES - compared() + search.compared, onProgress);
    const layout = words && assemble(words, records, framing.count !== undefined);
    if (layout !== undefined && sameBytes(typeHash(layout.record), framing.hash!)) {
      return { layout, doubt: Math.max(1, compared()) / HASHES };
    }
  }
  return [...searches.values()].some(Boolean) ? undefined : "no type fits";
}

/** The layout of some records, if a type is found that has their hash and reads them. */
export function inferLayout(
  records: readonly Uint8Array[],
  framing: Framing,
  onProgress?: () => void,
): Inferred | undefined {
  if (records.length === 0) return undefined;
  let sample = spread(records);
  let found = searchSample(sample, records, framing, TURNS, onProgress);
  // One damaged record fits no type, so try a few from the start, with less effort.
  for (const count of [Math.min(6, records.length - 1), 1]) {
    if (found !== "no type fits" || count < 1 || count >= sample.length) continue;
    sample = records.slice(0, count);
    found = searchSample(sample, records, framing, TURNS.slice(0, 1));
  }
  if (typeof found !== "object") return undefined;
  // The hash does not say where an optional struct ends; a record outside the sample may.
  const misread = records.filter(misreads(found.layout));
  if (misread.length === 0) return found;
  const again = searchSample(
    [...sample, ...spread(misread).slice(0, 8)],
    records,
    framing,
    TURNS.slice(0, 2),
  );
  if (typeof again === "object") return { ...again, doubt: found.doubt };
  return misread.length * 2 <= records.length ? found : undefined;
}
