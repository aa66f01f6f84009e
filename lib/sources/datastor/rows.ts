// Records as the rows that every writer prints.
import type { Batch, Rows } from "../../columns/vector.ts";
import { Flattener } from "./flatten.ts";
import type { Layout, Slot } from "../../datastor/format/layout.ts";
import { jsonBatcher, jsonRows, type Parents } from "../../datastor/format/record_json.ts";

/** Each record as one JSON text, or spread over columns. */
export type RowShape = "nested" | "reading";

export interface RowOptions {
  /** Adds each event's parent. */
  readonly parents?: Parents;
  /** Adds columns of the caller's own, between the head and the value. */
  readonly extra?: (columns: Flattener) => void;
  /**
   * Reads the same records again. A `u64` then makes an integer column unless one of its values is
   * too large for that; without it, such a column is always JSON.
   */
  readonly preview?: () => Iterable<Slot[]>;
}

export function flattenerFor(layout: Layout, options: RowOptions): Flattener {
  const { parents, extra, preview } = options;
  const plan = (columns: Flattener): Flattener => {
    columns.addHead(layout);
    extra?.(columns);
    columns.addValue(layout);
    if (parents !== undefined) columns.addValue(parents.layout, ["parent"], parents.of);
    return columns;
  };
  const columns = plan(new Flattener(preview === undefined ? "all" : new Set()));
  if (!columns.isHopeful) return columns;
  for (const slots of preview!()) columns.batch(slots);
  return columns.overflowed.size === 0 ? columns : plan(new Flattener(columns.overflowed));
}

export function recordRows(
  layout: Layout,
  records: Iterable<Slot[]> | AsyncIterable<Slot[]>,
  shape: RowShape,
  options: RowOptions = {},
): Rows {
  async function* batches(convert: (slots: Slot[]) => Batch): AsyncGenerator<Batch> {
    for await (const slots of records) yield convert(slots);
  }
  if (shape === "nested") return jsonRows(batches(jsonBatcher(layout, options.parents)));
  const columns = flattenerFor(layout, options);
  return { fields: columns.fields, batches: batches((slots) => columns.batch(slots)) };
}
