// Orders the nodes of a tree store, whatever their parents say: nothing here recurses or loops.
import type { Diagnostic } from "../../text/diagnostic.ts";
import { LIMITS } from "../../text/limits.ts";
import { TextMap } from "../../text/text_map.ts";
import { type KeyId, keyText } from "../format/keys.ts";

/** Nodes are numbered by their place in the lists that it was made from. */
export interface Forest {
  /** Every node once, each before its children, and children in list order. */
  readonly order: readonly number[];
  /** By place in `order`. Orphans, and one node of each cycle, stand as roots after the real ones. */
  readonly depths: readonly number[];
  /** The nodes whose parent is not there. */
  readonly orphans: readonly number[];
  /** Each cycle from child to parent, starting at the node that stands as a root. */
  readonly cycles: readonly (readonly number[])[];
}

const ROOT = -1;
const MISSING = -2;

export function arrangeForest(
  ids: readonly KeyId[],
  parentIds: readonly KeyId[],
  rootId: KeyId,
): Forest {
  const numbers = new TextMap(ids.map((id, node) => [id, node]));
  const parents = parentIds.map((id) => id === rootId ? ROOT : numbers.get(id) ?? MISSING);
  const lastChild = new Int32Array(ids.length).fill(-1);
  const elder = new Int32Array(ids.length);
  for (const [node, parent] of parents.entries()) {
    if (parent < 0) continue;
    elder[node] = lastChild[parent]!;
    lastChild[parent] = node;
  }

  const [order, depths]: [number[], number[]] = [[], []];
  const depthOf = new Int32Array(ids.length).fill(-1);
  const descend = (top: number): void => {
    depthOf[top] = 0;
    for (let stack = [top], node; (node = stack.pop()) !== undefined;) {
      order.push(node);
      depths.push(depthOf[node]!);
      for (let child = lastChild[node]!; child >= 0; child = elder[child]!) {
        if (child === top) continue;
        depthOf[child] = depthOf[node]! + 1;
        stack.push(child);
      }
    }
  };
  const nodes = [...parents.keys()];
  const orphans = nodes.filter((node) => parents[node] === MISSING);
  nodes.filter((node) => parents[node] === ROOT).forEach(descend);
  orphans.forEach(descend);

  const cycles: number[][] = [];
  for (let node of nodes) {
    if (depthOf[node]! >= 0) continue;
    const climbed = new Set<number>();
    for (; !climbed.has(node); node = parents[node]!) climbed.add(node);
    const path = [...climbed];
    cycles.push(path.slice(path.indexOf(node)));
    descend(node);
  }
  return { order, depths, orphans, cycles };
}

const LONGEST_CYCLE_SHOWN = 8;

/** A warning for each orphan and each cycle. */
export function forestProblems(
  forest: Forest,
  ids: readonly KeyId[],
  parentIds: readonly KeyId[],
): Diagnostic[] {
  const name = (node: number): string => keyText(ids[node]!);
  return [
    ...forest.cycles.slice(0, LIMITS.diagnostics).map((cycle) => {
      const names = cycle.slice(0, LONGEST_CYCLE_SHOWN).map(name);
      const rest = cycle.length > names.length ? " → …" : "";
      return `the parents of node ${names[0]} form a cycle: ${names.join(" → ")}${rest} → ${
        names[0]
      }`;
    }),
    ...forest.orphans.slice(0, LIMITS.diagnostics).map((node) =>
      `node ${name(node)} is an orphan: its parent ${keyText(parentIds[node]!)} is not in the tree`
    ),
  ].map((message) => ({ severity: "warning", message }));
}
