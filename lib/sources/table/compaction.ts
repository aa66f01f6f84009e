// Keeps a column's layers few and mostly live, while writing each value a bounded number of times.
import { everyRow, joinRows, permuted } from "../../columns/selection.ts";
import { joinEdits } from "./array_edits.ts";
import { Layer } from "./layer.ts";
import { LayerStack, type Spot } from "./layer_stack.ts";
import { PIECE_BYTES } from "./sizes.ts";

/** A layer is cut down to its live rows once they are less than one part in this many. */
const LEAST_LIVE = 3;
/** Edits are worked into their arrays once removals are more than one part in this many. */
const MOST_REMOVALS = 4;

/**
 * A layer of this many bytes is merged no further: 512 KiB in a segment of 65,536 rows. Merging
 * without such an end would write each value once more for every doubling of the column.
 */
export function sealedBytes(segmentBits: number): number {
  return 8 << segmentBits;
}

/** The cells at some ascending positions, as layers of at most `PIECE_BYTES` or one cell. */
export function* inPieces(stack: LayerStack, positions: Int32Array): Generator<Layer> {
  const weights = stack.bytes > PIECE_BYTES ? stack.weights(positions) : undefined;
  for (let from = 0, to = 0; from < positions.length; from = to) {
    if (weights === undefined) to = positions.length;
    else {
      let bytes = weights[to++]!;
      while (to < positions.length && (bytes += weights[to]!) <= PIECE_BYTES) to++;
    }
    const piece = positions.subarray(from, to);
    yield Layer.of(piece, stack.select(piece));
  }
}

function editLayer(stack: LayerStack, edits: [position: number, readonly Spot[]][]): Layer {
  const runs = stack.editRuns(edits.sort(([a], [b]) => a - b));
  return Layer.of(Int32Array.from(runs.keys()), ...joinEdits([...runs.values()]));
}

/** Consecutive layers as one of values, and one of the edits to arrays that start below them. */
function merged(stack: LayerStack, isBottom: boolean): Layer[] {
  const positions = isBottom ? everyRow(stack.end) : joinRows(
    stack.layers.map((layer) => layer.positions()),
  ).toSorted().filter((position, i, all) => i === 0 || position !== all[i - 1]);
  if (isBottom || !stack.layers.some((layer) => layer.holdsEdits)) {
    return [Layer.of(positions, stack.select(positions))];
  }
  const { layers, edits } = stack.sources(positions);
  const valued = positions.filter((_, i) => layers[i]! >= 0);
  const open = [...edits].filter(([i]) => layers[i]! < 0);
  return [
    ...valued.length === 0 ? [] : [Layer.of(valued, stack.select(valued))],
    ...open.length === 0
      ? []
      : [editLayer(stack, open.map(([i, spots]) => [positions[i]!, spots]))],
  ];
}

/** Puts a new layer on `layers`, merged with the small ones on top that are not much larger. */
function push({ type }: LayerStack, layers: Layer[], layer: Layer, sealed: number): void {
  let from = layers.length;
  for (let bytes = layer.bytes; from > 0 && layer.bytes <= PIECE_BYTES; from--) {
    const below = layers[from - 1]!.chunk.bytes ?? Infinity;
    if (below >= sealed || below > Math.max(2 * bytes, sealed / 128)) break;
    bytes += below;
  }
  if (from === layers.length) layers.push(layer);
  else layers.push(...merged(new LayerStack(type, [...layers.splice(from), layer]), from === 0));
}

/** A stack with more layers on it. */
export function stacked(stack: LayerStack, added: readonly Layer[], sealed: number): LayerStack {
  let layers = [...stack.layers];
  for (const layer of added) {
    if (layer.map === undefined) {
      layers = layers.filter(({ from, to }) => from < layer.from || to > layer.to);
    }
    push(stack, layers, layer, sealed);
  }
  return new LayerStack(stack.type, layers);
}

/** The same cells, without the space that overwritten values and removed items take. */
export function* reclaimed(stack: LayerStack, sealed: number): Generator<Layer> {
  const all = everyRow(stack.end);
  const { layers, rows, edits } = stack.sources(all);
  const removals = stack.layers.reduce(
    (sum, layer) => sum + layer.bytes * (layer.removals ?? 0),
    0,
  );
  const resolves = removals * MOST_REMOVALS > stack.bytes;
  const liveRows = stack.layers.map((): number[] => []);
  for (let position = 0; position < all.length; position++) {
    const spots = edits.size === 0 ? undefined : edits.get(position);
    if (resolves && spots !== undefined) continue;
    if (layers[position]! >= 0) liveRows[layers[position]!]!.push(rows[position]!);
    for (const [index, row] of spots ?? []) liveRows[index]!.push(row);
  }

  // Only small layers wait to be merged, so that few new ones are in memory at once.
  const waiting: Layer[] = [];
  let followsNew = false;
  for (const [index, layer] of stack.layers.entries()) {
    const kept = withRows(stack, layer, liveRows[index]!);
    if (kept === undefined) continue;
    if (kept !== layer || (followsNew && kept.bytes < sealed)) push(stack, waiting, kept, sealed);
    else waiting.push(kept);
    followsNew = kept !== layer;
    // The one that stays keeps `push` from taking the others for the bottom of the stack.
    if (waiting.at(-1)!.bytes >= sealed) yield* waiting.splice(0, waiting.length - 1);
  }
  yield* waiting;
  if (resolves) yield* inPieces(stack, Int32Array.from(edits.keys()).sort());
}

/** A layer as it is if enough of it is live, or else only its live rows. */
function withRows({ type }: LayerStack, layer: Layer, rows: readonly number[]): Layer | undefined {
  if (rows.length === 0) return undefined;
  if (rows.length === layer.chunk.length) return layer;
  const weigh = layer.weigher();
  if (rows.reduce((sum, row) => sum + weigh(row), 0) * LEAST_LIVE >= layer.bytes) return layer;
  const alone = new LayerStack(type, [layer]);
  const positions = permuted(layer.positions(), Int32Array.from(rows));
  return layer.holdsEdits
    ? editLayer(alone, rows.map((row, i) => [positions[i]!, [[0, row]]]))
    : Layer.of(positions, alone.select(positions));
}
