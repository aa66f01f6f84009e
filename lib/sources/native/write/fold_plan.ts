// Decides what a fold writes for each column part. docs/storage.md has the rules.
import { everyRow } from "../../../columns/selection.ts";
import { LIMITS } from "../../../text/limits.ts";
import type { ColumnPart } from "../../table/column_part.ts";
import { inPieces, reclaimed, sealedBytes } from "../../table/compaction.ts";
import { Layer } from "../../table/layer.ts";
import { LayerStack } from "../../table/layer_stack.ts";
import { PIECE_BYTES } from "../../table/sizes.ts";

/** What format 1 may write again for each row that a fold changes. Its own commit costs more. */
const BYTES_PER_CHANGED_ROW = 3072;

/** The bytes of a part that no file holds yet. */
export function writtenBytes({ stack }: ColumnPart): number {
  return stack.layers.reduce((sum, layer) => sum + (layer.isWritten ? layer.bytes : 0), 0);
}

/** How much that is stored already a fold may write again, beyond twice what is new. */
export function rewriteAllowance(changedRows: number, segmentBits: number): number {
  const sealed = sealedBytes(segmentBits);
  return 2 * sealed + Math.min(changedRows * BYTES_PER_CHANGED_ROW, 12 * sealed);
}

/** Whether some changed parts can each be written as one chunk, at a cost in step with the changes. */
export function canWriteWhole(parts: readonly ColumnPart[], allowance: number): boolean {
  for (const part of parts) {
    const { bytes } = part.stack;
    const written = writtenBytes(part);
    if (bytes > (written === bytes ? LIMITS.chunkBytes : PIECE_BYTES)) return false;
    allowance += 2 * written - (bytes - written);
  }
  return allowance >= 0;
}

export function asOneLayer(part: ColumnPart): Layer {
  return Layer.of(everyRow(part.length), part.vector());
}

/** The layers that a changed part should be stored as. Some may be stored already. */
export function* layersToStore(part: ColumnPart, segmentBits: number): Generator<Layer> {
  const { stack, length } = part;
  const sealed = sealedBytes(segmentBits);
  const written = writtenBytes(part);
  const storedEnd = stack.layers.reduce(
    (end, { isWritten, to }) => isWritten ? end : Math.max(end, to),
    0,
  );
  // A segment fills only once, and is then mostly read.
  const hasFilled = length === 2 ** segmentBits && storedEnd < length && stack.bytes <= 16 * sealed;
  if (hasFilled || stack.bytes <= Math.min(2 * written, PIECE_BYTES)) return yield asOneLayer(part);

  // Looking for dead space takes a pass over the segment, so it waits until there may be some.
  let [mayBeDead, end] = [0, 0];
  for (const { isWritten, from, to, bytes, chunk } of stack.layers) {
    if (isWritten && from < end) mayBeDead += bytes + chunk.length * stack.bytes / length;
    end = Math.max(end, to);
  }
  for (const layer of mayBeDead >= sealed / 8 ? reclaimed(stack, sealed) : stack.layers) {
    if (layer.isWritten && !layer.holdsEdits && layer.bytes > PIECE_BYTES) {
      yield* inPieces(new LayerStack(stack.type, [layer]), layer.positions());
    } else yield layer;
  }
}
