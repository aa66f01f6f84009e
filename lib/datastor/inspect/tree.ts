import { TextBuilder } from "../../columns/builder.ts";
import type { Batch, Rows } from "../../columns/vector.ts";
import type { ByteBuffer } from "../../text/byte_buffer.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { arrangeForest, forestProblems } from "./forest.ts";
import { keyReader, type Layout, type Slot } from "../format/layout.ts";
import { addMember, jsonRows, recordWriter } from "../format/record_json.ts";
import { addField, zonRecordWriter } from "../format/record_zon.ts";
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

/** Writes a root, given by its index, as ZON in which every node has `children`. */
export function zonTreeWriter(
  layout: Layout,
  { nodes, depths }: Hierarchy,
): (root: number, out: ByteBuffer) => void {
  const write = zonRecordWriter(layout);
  // `zig fmt` pads the braces of a list only if it has more than one item.
  const childCounts = depths.map(() => 0);
  const ancestors: number[] = [];
  for (const [node, depth] of depths.entries()) {
    ancestors[depth] = node;
    if (depth > 0) childCounts[ancestors[depth - 1]!]!++;
  }
  return (root, out) => {
    const closers: string[] = [];
    for (let node = root; node === root || closers.length > 0; node++) {
      write(nodes[node]!, out);
      addField(out, "children");
      const pad = childCounts[node]! > 1 ? " " : "";
      out.text(`.{${pad}`);
      closers.push(`${pad}} }`);
      const next = depths[node + 1] ?? 0;
      while (closers.length > next) out.text(closers.pop()!);
      if (next > 0 && childCounts[node] === 0) out.text(", ");
    }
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
