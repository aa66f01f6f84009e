import { Flattener } from "../../../lib/sources/datastor/flatten.ts";
import { keyText } from "../../../lib/datastor/format/keys.ts";
import { keyReader, type Layout } from "../../../lib/datastor/format/layout.ts";
import { recordRows } from "../../../lib/sources/datastor/rows.ts";
import { zonListChunks } from "../../../lib/datastor/format/record_zon.ts";
import { Repeats } from "../../../lib/datastor/format/repeats.ts";
import { inBatches } from "../../../lib/datastor/format/store.ts";
import {
  type Hierarchy,
  hierarchyOf,
  nestedTreeRows,
  zonTreeWriter,
} from "../../../lib/datastor/inspect/tree.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { printRows } from "../../output/print_rows.ts";
import { print, report, styled } from "../../output/terminal.ts";
import { recordLines } from "./lines.ts";
import { printChunks, printRecordsOf, recordFormat, warnOfZon } from "./print.ts";
import { openTelling, reportDamage, shapeFor, typeOptions, watched } from "./rows.ts";

/** Deeper levels are given as a number, or a long chain would print the square of its length. */
const DEEPEST_DRAWN = 32;

/** For each node, whether a sibling comes after it. */
function youngerSiblings(depths: readonly number[]): boolean[] {
  const seen: boolean[] = [];
  return depths.toReversed().map((depth) => {
    const hasYounger = seen[depth] === true;
    seen.length = depth;
    seen[depth] = true;
    return hasYounger;
  }).reverse();
}

function draw(layout: Layout, { nodes, depths }: Hierarchy): void {
  const columns = new Flattener("all");
  columns.addValue(layout);
  const idOf = keyReader(layout, "id");
  const hasYounger = youngerSiblings(depths);
  const rails: string[] = [];
  let node = 0;
  for (const slots of inBatches(nodes)) {
    const lines = recordLines(columns, slots).map((text, i) => {
      const [depth, continues] = [depths[node]!, hasYounger[node++]];
      const branch = depth === 0 ? "" : continues ? "├── " : "└── ";
      const skipped = depth > DEEPEST_DRAWN ? `(depth ${depth}) ` : "";
      const indent = rails.slice(1, Math.min(depth, DEEPEST_DRAWN)).join("") + branch + skipped;
      rails[depth] = continues ? "│   " : "    ";
      return `${styled("dim", indent)}${styled("bold", keyText(idOf(slots[i]!)))}  ${text}\n`;
    });
    print(lines.join(""));
  }
}

export async function tree(invocation: Invocation): Promise<void> {
  const format = recordFormat(invocation);
  using store = await openTelling(invocation.operand(0), typeOptions(invocation));
  const { layout } = store;
  const [scan, repeats] = [store.scan(), new Repeats(store)];
  const hierarchy = hierarchyOf(store, repeats.watch(watched(scan)));
  if (format === "table") draw(layout, hierarchy);
  else if (format === "protobuf") await printRecordsOf(store, inBatches(hierarchy.nodes), format);
  else if (format === "zon" && layout.value !== undefined) {
    warnOfZon(store);
    const roots = [...hierarchy.depths.keys()].filter((node) => hierarchy.depths[node] === 0);
    await printChunks(zonListChunks(inBatches(roots), zonTreeWriter(layout, hierarchy)));
  } else if (shapeFor(format) === "nested") {
    await printRows(nestedTreeRows(layout, hierarchy), format);
  } else {
    const depths = new Map(hierarchy.nodes.map((node, i) => [node, hierarchy.depths[i]!]));
    const rows = recordRows(layout, inBatches(hierarchy.nodes), "reading", {
      extra: (columns) => columns.addColumn(["depth"], "int", (node) => depths.get(node)!),
      preview: () => inBatches(hierarchy.nodes),
    });
    await printRows(rows, format);
  }
  [...repeats.warnings(), ...hierarchy.problems].forEach(report);
  reportDamage(scan);
}
