// A column of a segment as the catalog lists it: one chunk, or from format 2 on, layers.
import { Layer, type LayerMap, type Placement } from "../../table/layer.ts";
import {
  type BlobRef,
  type ChunkEntry,
  readBlob,
  type Storage,
  StoredChunk,
} from "./stored_chunk.ts";

export interface LayerEntry extends ChunkEntry, Placement {
  /** Missing if the layer holds the values of every position from `from` up to `to`. */
  readonly map?: BlobRef & { readonly rows: number };
}

export type ColumnEntry = ChunkEntry | { readonly layers: readonly LayerEntry[] } | null;

/** The layers of a column in a segment of `length` rows. */
export function layerEntries(
  entry: ColumnEntry | undefined,
  length: number,
): readonly LayerEntry[] {
  if (!entry) return [];
  return "layers" in entry ? entry.layers : [{ ...entry, from: 0, to: length }];
}

/** The inverse of `layerEntries`, in the oldest form that will do. */
export function columnEntry(layers: readonly LayerEntry[], length: number): ColumnEntry {
  if (layers.length === 0) return null;
  const { from, to, map, ...chunk } = layers[0]!;
  return layers.length === 1 && from === 0 && to === length && !map ? chunk : { layers };
}

export function blobsOf(entry: ColumnEntry): BlobRef[] {
  return layerEntries(entry, 0).flatMap((layer) =>
    [layer, layer.index, layer.map].filter((ref) => typeof ref === "object")
  );
}

export function layerRows({ from, to, map }: LayerEntry): number {
  return map?.rows ?? to - from;
}

export function encodeMap({ positions, sizes, actions }: LayerMap): Uint8Array {
  const rows = positions.length;
  const bytes = new Uint8Array(6 * rows + (actions?.length ?? 0));
  new Uint32Array(bytes.buffer, 0, rows).set(sizes);
  new Uint16Array(bytes.buffer, 4 * rows, rows).set(positions);
  if (actions !== null) bytes.set(actions, 6 * rows);
  return bytes;
}

/** The blob's checksum must have been verified. */
export function decodeMap(blob: Uint8Array, entry: LayerEntry): LayerMap {
  const rows = layerRows(entry);
  const { buffer } = new Uint8Array(blob);
  return {
    sizes: new Uint32Array(buffer, 0, rows),
    positions: new Int32Array(new Uint16Array(buffer, 4 * rows, rows)),
    actions: entry.removals === undefined ? null : new Uint8Array(buffer, 6 * rows),
  };
}

export class StoredLayer extends Layer {
  declare readonly chunk: StoredChunk;
  readonly entry: LayerEntry;

  /** `label` says what it holds, for errors. A map is small, so it is kept once it is read. */
  constructor(storage: Storage, entry: LayerEntry, label: string, map?: LayerMap) {
    const ref = entry.map;
    super(
      new StoredChunk(storage, entry, layerRows(entry), label),
      entry,
      ref && (() => map ??= decodeMap(readBlob(storage.container, ref, label), entry)),
    );
    this.entry = entry;
  }
}
