// Reads what `store dump --format zon` prints.
import { zonValue } from "../../codecs/s2s/from_zon.ts";
import { decodeText } from "../../text/decode.ts";
import type { Place } from "../../text/place.ts";
import { parseTree } from "../../zon/syntax/parser.ts";
import { Kind, type Node, ROOT, type Tree } from "../../zon/syntax/tree.ts";
import { UUID_LITERAL } from "../format/record_zon.ts";
import type { InputRow, RowInput } from "./row_input.ts";

export class ZonText implements RowInput {
  readonly form = "zon";
  readonly #tree: Tree;

  constructor(bytes: Uint8Array, path: string) {
    this.#tree = parseTree(decodeText(bytes, path), { path });
  }

  get isList(): boolean {
    return this.#tree.hasItems(ROOT);
  }

  place(node: Node): Place {
    return this.#tree.place(node);
  }

  *rows(inList: boolean): Generator<InputRow> {
    for (const node of inList ? this.#tree.children(ROOT) : [ROOT]) {
      yield { value: this.#row(node), start: node };
    }
  }

  /** A key that is spelled as a UUID is one, however small its number. */
  #row(node: Node): unknown {
    const tree = this.#tree;
    const row = zonValue(tree, node) as Record<string, unknown>;
    if (tree.kind(node) !== Kind.Struct || !Object.hasOwn(row, "value")) return row;
    for (const child of tree.children(node)) {
      const name = tree.fieldName(child);
      if (name !== "id" && name !== "parent_id") continue;
      const digits = UUID_LITERAL.exec(tree.tokens.text(child))?.[1];
      if (digits !== undefined) row[name] = digits.replaceAll("_", "-");
    }
    return row;
  }
}
