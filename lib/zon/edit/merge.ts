import { ZiqError } from "../../text/error.ts";
import { Editor } from "./editor.ts";
import { sameNode } from "./equality.ts";
import { bareFragment, type Entry, ownedFragment, Style } from "./fragment.ts";
import { Kind, type Node, ROOT, type Tree } from "../syntax/tree.ts";

/**
 * Merges `over` into `base`: structs field by field, while any other value replaces what was
 * there. The base keeps its comments, and a new field brings its own.
 */
export function mergeTrees(base: Tree, over: Tree): Tree {
  const editor = new Editor(base);
  const overStyle = new Style(over);
  const merge = (old: Node, node: Node): void => {
    if (base.kind(old) === Kind.Import && over.hasFields(node)) {
      const details = { ...base.place(old), hint: "merge into the imported file instead" };
      throw new ZiqError("invalid", "cannot merge fields into an @import", details);
    }
    if (!base.hasFields(old) || !over.hasFields(node)) {
      if (!sameNode(base, old, over, node)) {
        editor.replace(old, bareFragment(over, node, overStyle));
      }
      return;
    }
    const known = base.fields(old);
    const added: Entry[] = [];
    for (const [name, child] of over.fields(node)) {
      if (known.has(name)) merge(known.get(name)!, child);
      else added.push({ ...ownedFragment(over, child, overStyle), name });
    }
    if (added.length > 0) editor.insert(old, added, over.startsLine(over.last(node)));
  };
  merge(ROOT, ROOT);
  return editor.apply();
}
