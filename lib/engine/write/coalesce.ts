import { firstWhere } from "../../columns/compare.ts";
import type { IncomingBatch } from "../../columns/source.ts";
import { joinRuns } from "../../columns/copy/splice.ts";
import { vectorBytes } from "../../columns/vector.ts";

/** Rows wait for the rest of their segment only up to this many bytes. */
const WAITING_BYTES = 32 * 2 ** 20;

interface Part {
  readonly batch: IncomingBatch;
  readonly from: number;
  readonly to: number;
}

/** Made apart from the parts, so that it does not keep their columns alive. */
function joinedLocator(
  starts: readonly number[],
  origins: readonly [IncomingBatch["locate"], from: number][],
): IncomingBatch["locate"] {
  return (row, member) => {
    const index = firstWhere(starts.length, (i) => starts[i]! > row) - 1;
    const [locate, from] = origins[index]!;
    return locate?.(row - starts[index]! + from, member) ?? {};
  };
}

function joined(parts: readonly Part[]): IncomingBatch {
  let length = 0;
  const starts = parts.map(({ from, to }) => (length += to - from) - (to - from));
  const columns = [...parts[0]!.batch.columns.keys()].map((name) =>
    [
      name,
      joinRuns(
        parts.map(({ batch, from, to }) => ({ vector: batch.columns.get(name)!, from, to })),
      ),
    ] as const
  );
  return {
    length,
    columns: new Map(columns),
    locate: joinedLocator(starts, parts.map(({ batch, from }) => [batch.locate, from])),
  };
}

function haveSameColumns(a: IncomingBatch, b: IncomingBatch): boolean {
  return a.columns.size === b.columns.size &&
    [...a.columns.keys()].every((name) => b.columns.has(name));
}

/**
 * The same rows, in batches that end where segments do. Adding to a segment copies it, so one that
 * is filled by many small batches would be copied many times.
 */
export async function* bySegments(
  batches: AsyncIterable<IncomingBatch> | Iterable<IncomingBatch>,
  firstRow: number,
  segmentRows: number,
): AsyncGenerator<IncomingBatch> {
  const parts: Part[] = [];
  let room = segmentRows - firstRow % segmentRows;
  let bytes = 0;
  for await (const batch of batches) {
    if (parts.length > 0 && (bytes > WAITING_BYTES || !haveSameColumns(parts[0]!.batch, batch))) {
      yield joined(parts.splice(0));
    }
    if (parts.length === 0) bytes = 0;
    for (const vector of batch.columns.values()) bytes += vectorBytes(vector);
    for (let from = 0, to = 0; from < batch.length; from = to) {
      to = Math.min(batch.length, from + room);
      parts.push({ batch, from, to });
      if ((room -= to - from) > 0) continue;
      yield joined(parts.splice(0));
      [room, bytes] = [segmentRows, 0];
    }
  }
  if (parts.length > 0) yield joined(parts);
}
