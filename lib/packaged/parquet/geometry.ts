import { wkbToGeojson } from "hyparquet/src/wkb.js";
import { bytesAt } from "../../codecs/declared/leaves.ts";
import { TextBuilder } from "../../columns/builder.ts";
import { isNull, type TextVector } from "../../columns/vector.ts";

/** Geometries in well-known binary as the text of GeoJSON. */
export function geoJson(vector: TextVector): TextVector {
  const builder = new TextBuilder(vector.length);
  for (let row = 0; row < vector.length; row++) {
    const view = new DataView(bytesAt(vector, row).slice().buffer);
    builder.push(isNull(vector, row) ? null : JSON.stringify(wkbToGeojson({ view, offset: 0 })));
  }
  return builder.finish();
}
