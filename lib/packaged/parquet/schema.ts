// From Parquet's schema to shapes, with every layout of lists and maps that writers have used.
import { CODECS } from "../../codecs/declared/decompress.ts";
import {
  type Column,
  decimalMeaning,
  exactAsJson,
  type Leaf,
  type Meaning,
  placeOf,
  type Shape,
  type StructShape,
} from "../../codecs/declared/shape.ts";
import type { Place } from "../../codecs/parquet/job.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import { LIMITS } from "../../text/limits.ts";
import { distinctlyNamed, INTERVAL_REMARK } from "../declared_file.ts";
import type { Element, Footer } from "./footer.ts";

interface Tree extends Element {
  readonly parts: readonly Tree[];
}

/** The levels of what holds a node. */
type Around = Omit<Place, "leaf">;

export interface StoredLeaf extends Element {
  readonly mostRepeat: number;
  readonly mostDefined: number;
}

const UNREADABLE = "is read as null, because it";

function treeOf(elements: Iterator<Element, undefined>, depth = 0): Tree {
  const element = elements.next().value;
  if (element === undefined) throw new RangeError("its schema is cut off");
  if (depth > LIMITS.nesting) throw new RangeError("its schema is nested too deeply");
  const parts: Tree[] = [];
  while (parts.length < element.children) parts.push(treeOf(elements, depth + 1));
  return { ...element, parts };
}

export function isWrittenByZiq({ writer }: Footer): boolean {
  return writer.startsWith("ziq ");
}

export class ParquetSchema {
  readonly columns: readonly Column<Place>[];
  /** In the order of a row group's chunks. */
  readonly leaves: StoredLeaf[] = [];
  readonly #footer: Footer;
  readonly #path: string;
  readonly #options: ReadOptions;
  #ids = 0;
  #inVariant = false;

  constructor(footer: Footer, path: string, options: ReadOptions) {
    this.#footer = footer;
    this.#path = path;
    this.#options = options;
    const root = treeOf(footer.elements.values());
    this.columns = this.#struct(root, { repeat: 0, exists: 0, present: 0 }).fields;
    if (footer.groups.some(({ chunks }) => chunks.length !== this.leaves.length)) {
      throw new RangeError("a row group has the wrong number of columns");
    }
  }

  #field(tree: Tree, around: Around): Shape<Place> {
    if (tree.repetition === "REPEATED") return this.#list(around, (at) => this.#value(tree, at));
    const present = around.present + Number(tree.repetition === "OPTIONAL");
    return this.#value(tree, { ...around, present });
  }

  #list(at: Around, itemAt: (at: Around) => Shape<Place>): Shape<Place> {
    const item = itemAt({ repeat: at.repeat + 1, exists: at.present + 1, present: at.present + 1 });
    return { kind: "list", id: this.#ids++, at: { ...at, leaf: placeOf(item).leaf }, item };
  }

  #value(tree: Tree, at: Around): Shape<Place> {
    if (tree.type !== undefined) return this.#leaf(tree, at);
    const { label, parts } = tree;
    const repeated = parts.length === 1 && parts[0]!.repetition === "REPEATED" && parts[0]!;
    if (label === "LIST" && repeated) {
      const [only, other] = repeated.parts;
      // Older writers repeat the element itself, where newer ones put a group around it.
      const isElement = only === undefined || other !== undefined ||
        only.repetition === "REPEATED" || ["array", `${tree.name}_tuple`].includes(repeated.name);
      return this.#list(at, (at) => isElement ? this.#value(repeated, at) : this.#field(only, at));
    }
    if (label === "MAP" && repeated && [1, 2].includes(repeated.parts.length)) {
      const inner = exactAsJson(this.#list(at, (at) => this.#struct(repeated, at)));
      return { kind: "any", of: "map", inner };
    }
    if (label !== "VARIANT" || !parts.some(({ name }) => name === "metadata")) {
      return this.#struct(tree, at);
    }
    this.#inVariant = true;
    const inner = exactAsJson(this.#struct(tree, at));
    this.#inVariant = false;
    return { kind: "any", of: "variant", inner };
  }

  #struct({ parts }: Tree, at: Around): StructShape<Place> {
    const named = parts.map((part) => ({ name: part.name, shape: this.#field(part, at) }));
    const fields = this.#inVariant ? named : distinctlyNamed(named, this.#path, this.#options);
    const leaf = fields.map(({ shape }) => placeOf(shape).leaf).find((it) => it !== undefined);
    return { kind: "struct", id: this.#ids++, at: { ...at, leaf }, fields };
  }

  #leaf(element: Tree, at: Around): Leaf<Place> {
    const leaf = this.leaves.length;
    this.leaves.push({ ...element, mostRepeat: at.repeat, mostDefined: at.present });
    const meaning = this.#meaning(element);
    const obstacle = this.#obstacle(leaf);
    return {
      kind: "leaf",
      id: this.#ids++,
      at: { ...at, leaf: obstacle === undefined ? leaf : undefined },
      meaning,
      remark: obstacle ?? (meaning.kind === "interval" ? INTERVAL_REMARK : undefined),
    };
  }

  #obstacle(leaf: number): string | undefined {
    for (const { chunks: { [leaf]: chunk } } of this.#footer.groups) {
      if (chunk === undefined) return `${UNREADABLE} is encrypted or is in another file`;
      const unknown = (CODECS as readonly string[]).includes(chunk.codec)
        ? chunk.encodings.find((name) => name.startsWith("encoding "))
        : chunk.codec;
      if (unknown !== undefined) return `${UNREADABLE} is packed with ${unknown}, which ziq lacks`;
    }
  }

  /** A label that does not suit the stored type is passed over. */
  #meaning(element: Element): Meaning {
    const { type, label, width, perSecond, name } = element;
    const isOwn = isWrittenByZiq(this.#footer);
    if (type === "BOOLEAN") return { kind: "bool" };
    if (type === "FLOAT" || type === "DOUBLE") return { kind: "float" };
    if (type === "INT96") return { kind: "int96" };
    if (label === "DECIMAL") {
      const isExact = isOwn || this.#options.nested === true;
      return decimalMeaning(element.precision, element.scale, isExact);
    }
    if (type === "INT32" || type === "INT64") {
      if (label === "DATE") return { kind: "date" };
      if (label === "TIME") return { kind: "time", perSecond };
      if (label === "TIMESTAMP") return { kind: "timestamp", perSecond };
      return { kind: !element.isUnsigned ? "int" : type === "INT32" ? "uint32" : "uint64" };
    }
    if (label === "UUID" && width === 16) return { kind: "uuid" };
    if (label === "FLOAT16" && width === 2) return { kind: "float16" };
    if (label === "INTERVAL" && width === 12) return { kind: "interval" };
    if (label === "JSON") return { kind: "json" };
    if (label === "UTF8" || label === "ENUM") return { kind: "text" };
    if (this.#inVariant && name !== "typed_value") return { kind: "raw" };
    return { kind: isOwn ? "bytes" : "binary" };
  }
}
