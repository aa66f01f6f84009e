// The values that every format is converted through. They keep digits and the order of fields.
import { ZiqError } from "../../text/error.ts";
import { TextMap } from "../../text/text_map.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { floatLiteral } from "../../zig/numbers.ts";
import { isInteger } from "../evaluate.ts";
import { readJson } from "../from_json.ts";
import { showPath, type Step } from "../path.ts";
import { Kind, type Node, type Tree } from "../syntax/tree.ts";
import { jsonOf } from "../to_json.ts";
import { ZonEnum } from "../value.ts";
import { Spelled } from "../writer.ts";

/** A `Spelled` is a number as JSON has it, `true`, `false`, `null`, `inf`, `-inf` or `nan`. */
export type Data = string | ZonEnum | Spelled | Data[] | Map<string, Data>;

/** How one format is read and written. */
export interface Notation {
  read(text: string, path: string | undefined): Data;
  /** With a final line break. */
  write(data: Data): string;
}

/** A JavaScript `number` stands for a float, and a `bigint` for an integer. */
export function spelled(value: null | boolean | bigint | number): Spelled {
  return new Spelled(typeof value === "number" ? floatLiteral(value) : String(value));
}

export function isWhole({ text }: Spelled): boolean {
  return /^-?\d+$/.test(text);
}

export function isNonFinite(text: string): boolean {
  return text === "inf" || text === "-inf" || text === "nan";
}

export function unwritable(steps: readonly Step[], why: string, hint?: string): ZiqError {
  return new ZiqError("invalid", `cannot write ${showPath(steps)}: ${why}`, { hint });
}

function nameAt(tree: Tree, token: number): string {
  const name = tree.name(token);
  if (name.isWellFormed()) return name;
  const place = tree.placeAt(tree.start(token), tree.tokens.ends[token]!);
  throw new ZiqError("invalid", "this name is not UTF-8, so no other format can hold it", place);
}

/** A value of a tree whose imports are filled in. `.{}` is a struct. */
export function dataOf(tree: Tree, node: Node): Data {
  const kind = tree.kind(node);
  if (kind === Kind.Tuple) return tree.children(node).map((child) => dataOf(tree, child));
  if (tree.hasFields(node)) {
    const fields = new TextMap<string, Data>();
    for (const child of tree.children(node)) {
      fields.set(nameAt(tree, child - 2), dataOf(tree, child));
    }
    return fields;
  }
  if (kind === Kind.Enum) return new ZonEnum(nameAt(tree, node + 1));
  const json = decodeUtf8(jsonOf(tree, node, false));
  if (kind !== Kind.Number && kind !== Kind.Word) return readJson(json, tree.path) as Data;
  const literal = new Spelled(json.replaceAll('"', ""));
  return isWhole(literal) && !isInteger(tree, node) ? new Spelled(`${json}.0`) : literal;
}
