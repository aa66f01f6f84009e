import { encodeUtf8 } from "../../../text/utf8.ts";
import { ABSENT, type Grid, NESTED } from "../grid/grid.ts";
import { rememberSplit } from "../grid/nested.ts";
import type { JsonLayout } from "../json/grid.ts";
import { TABLE_AT, TABLE_BYTES, type Workspace, workspace } from "./workspace.ts";

/** The keys that are needed of an object, each with its own shape if its value is one to split. */
export interface Shape {
  readonly keys: ReadonlyMap<string, Shape | undefined>;
  /** Any other key is needed too. */
  readonly isWhole: boolean;
}

interface Node {
  readonly name: string;
  readonly shape: Shape | undefined;
  readonly parent: number;
}

const NODE_WORDS = 5;

/** Writes the nodes of split.zig, and returns them unless they do not fit. */
function writeNodes({ bytes, words }: Workspace, root: Shape): Node[] | undefined {
  const nodes: Node[] = [{ name: "", shape: root, parent: -1 }];
  let keysFrom = TABLE_AT + TABLE_BYTES;
  for (const [index, { name, shape }] of nodes.entries()) {
    const key = encodeUtf8(name);
    const at = TABLE_AT / 4 + index * NODE_WORDS;
    if ((keysFrom -= key.length) < 4 * (at + NODE_WORDS)) return undefined;
    bytes.set(key, keysFrom);
    const children = shape ? [nodes.length, shape.keys.size, Number(shape.isWhole)] : [0, 0, 0];
    words.set([keysFrom, key.length, ...children], at);
    for (const [name, inner] of shape?.keys ?? []) {
      nodes.push({ name, shape: inner, parent: index });
    }
  }
  return nodes;
}

/** The cells of all nodes lie in one grid. An object's view of it names only its own keys. */
function viewOf(all: Grid, nodes: readonly Node[], parent: number): Grid {
  const { marks, rows, names: { length: width } } = all;
  const occurs = (column: number): boolean => {
    while (column < marks.length && marks[column] === ABSENT) column += width;
    return column < marks.length;
  };
  const names = nodes.slice(1).map((node, column) =>
    node.parent === parent && occurs(column) ? node.name : undefined
  );
  const view = { ...all, names };
  names.forEach((name, column) => {
    if (name === undefined || nodes[column + 1]!.shape === undefined) return;
    const present = new Uint8Array(rows);
    for (let row = 0; row < rows; row++) {
      present[row] = Number(marks[row * width + column] === NESTED);
    }
    rememberSplit(view, column, {
      fields: viewOf(all, nodes, column + 1),
      present,
      areSingle: false,
    });
  });
  return view;
}

/** `jsonGrid` for some keys, with their objects split already, if the text is strict JSON rows. */
export function quickJsonGrid(
  bytes: Uint8Array,
  layout: JsonLayout,
  shape: Shape,
): Grid | undefined {
  const space = layout.ofObjects ? workspace() : null;
  const nodes = space && writeNodes(space, shape);
  if (!space || !nodes) return undefined;
  const isListed = layout.path !== undefined;
  const all = space.grid(
    bytes,
    nodes.slice(1).map(({ name }) => name),
    (text, out) => space.exports.splitJson(text, bytes.length, isListed, TABLE_AT, out),
  );
  return all && viewOf(all, nodes, 0);
}
