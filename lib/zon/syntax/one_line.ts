import { quoteName, quoteString } from "../../zig/quote.ts";
import { Kind, type Node, type Tree } from "./tree.ts";

/** A value as ZON on one line, without comments. Numbers keep their spelling. */
export function oneLine(tree: Tree, node: Node): string {
  const kind = tree.kind(node);
  const last = tree.last(node);
  if (tree.isString(node)) return quoteString(tree.stringBytes(node));
  if (kind === Kind.Enum) return `.${quoteName(tree.name(last))}`;
  const head = tree.tokens.text(node);
  if (kind > Kind.Tuple && kind < Kind.EnumCall) {
    return last > node ? head + tree.tokens.text(last) : head;
  }
  const entries = tree.children(node).map((child) =>
    (kind === Kind.Struct ? `.${quoteName(tree.fieldName(child))} = ` : "") + oneLine(tree, child)
  );
  if (kind <= Kind.Tuple) {
    const space = kind === Kind.Struct || entries.length > 1 ? " " : "";
    return `.{${space}${entries.join(", ")}${space}}`;
  }
  return `${head}${kind === Kind.EnumCall ? quoteName(tree.name(node + 1)) : ""}(${
    entries.join(", ")
  })`;
}
