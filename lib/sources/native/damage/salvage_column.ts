import { repeated } from "../../../columns/builder.ts";
import type { Struct } from "../../../columns/schema.ts";
import { emptyValue } from "../../../columns/types.ts";
import { counted } from "../../../text/printable.ts";
import { Layer } from "../../table/layer.ts";
import { chunkLabel } from "../format/state.ts";
import { soundBlob, type Storage } from "../format/stored_chunk.ts";
import { type ColumnEntry, layerEntries, layerRows, StoredLayer } from "../format/stored_layer.ts";

interface Place {
  readonly struct: Struct;
  readonly column: number;
  readonly start: number;
  readonly length: number;
}

/** The layers of a segment's column that can be read, or null if none can, and a line for each other. */
export function salvageColumn(
  storage: Storage,
  entry: ColumnEntry,
  { struct, column, start, length }: Place,
): { layers: Layer[] | null; losses: string[] } {
  const { type } = struct.members[column]!;
  const losses: string[] = [];
  const layers = layerEntries(entry, length).flatMap((own): Layer | [] => {
    const label = chunkLabel(struct, column, start + own.from, own.to - own.from);
    const layer = new StoredLayer(storage, { ...own, index: undefined }, label);
    const isPlaced = own.map === undefined || soundBlob(storage.container, own.map) !== undefined;
    if (isPlaced && soundBlob(storage.container, own) !== undefined) return layer;
    const rows = layerRows(own);
    if (!isPlaced || layer.holdsEdits) {
      losses.push(
        `changes to ${counted(rows, "value")} of ${label} are lost, so older ones are back`,
      );
      return [];
    }
    losses.push(own.map ? `${label} has lost ${counted(rows, "value")}` : `${label} is lost`);
    // The values below it were overwritten, and must not pass for the latest.
    return Layer.of(layer.positions(), repeated(type, emptyValue(type), rows));
  });
  return { layers: layers.some((layer) => layer instanceof StoredLayer) ? layers : null, losses };
}
