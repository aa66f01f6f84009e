import { TextBuilder } from "../../columns/builder.ts";
import type { Batch, Rows } from "../../columns/vector.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { arrangeForest, forestProblems } from "./forest.ts";
import { keyReader, type Layout, type Slot } from "../format/layout.ts";
import { addMember, jsonRows, recordWriter } from "../format/record_json.ts";
import { rowsByKey, type Store } from "../format/store.ts";

/** A tree's nodes, each before its children. */
export interface Hierarchy {
  readonly nodes: readonly Slot[];
  readonly depths: readonly number[];
  readonly problems: readonly Diagnostic[];
}

const BATCH_BYTES = 2 ** 18;

export function hierarchyOf(store: Store, records: Iterable<Slot[]>): Hierarchy {
  store.expect("tree");
  if (store.typing.origin === "empty") {
    return { nodes: [...records].flat(), depths: [], problems: [] };
  }
  const { layout } = store;
  const rows = rowsByKey(layout, records);
  const [ids, slots] = [[...rows.keys()], [...rows.values()]];
  const parentIds = slots.map(keyReader(layout, "parent_id"));
  const forest = arrangeForest(ids, parentIds, layout.key!.root);
  return {
    nodes: forest.order.map((node) => slots[node]!),
    depths: forest.depths,
    problems: forestProblems(forest, ids, parentIds).map((problem) => ({
      ...problem,
      path: store.bytes.name,
    })),
  };
}

/** A row for each root, in which every node has `children`. */
export function nestedTreeRows(layout: Layout, { nodes, depths }: Hierarchy): Rows {
  function* batches(): Generator<Batch> {
    const write = recordWriter(layout);
    let texts = new TextBuilder();
    for (const [i, node] of nodes.entries()) {
      const out = texts.buffer;
      write(node, out);
      addMember(out, "children");
      const next = depths[i + 1] ?? 0;
      const closed = depths[i]! - next + 1;
      out.text(`[${"]}".repeat(closed)}${closed > 0 && next > 0 ? "," : ""}`);
      if (next > 0) continue;
      texts.endRow();
      if (out.length < BATCH_BYTES && i < nodes.length - 1) continue;
      yield { length: texts.length, columns: [texts.finish()] };
      texts = new TextBuilder();
    }
  }
  return jsonRows(batches());
}
