import {
  isAlias,
  isMap,
  isScalar,
  type Pair,
  parseAllDocuments,
  type ParsedNode,
  type Scalar,
  type ScalarTag,
  stringify,
} from "yaml";
import { type ErrorCode, ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { SourceText } from "../../text/place.ts";
import { counted, quoted } from "../../text/printable.ts";
import { TextMap } from "../../text/text_map.ts";
import { type Data, isNonFinite, type Notation, spelled } from "../../zon/convert/data.ts";
import { ZonEnum } from "../../zon/value.ts";
import { Spelled } from "../../zon/writer.ts";

/** What a value counts as, besides its text, towards the bound on what aliases expand to. */
const VALUE_BYTES = 64;
const DECIMAL = /^[-+]?(?:0|[1-9]\d*)\.\d+(?:e[-+]?\d+)?$/i;

/** The library's own conversion would lose digits and places, and repeats the work of each merge. */
class Reader {
  readonly #source: SourceText;
  readonly #mostBytes: number;
  readonly #anchors = new TextMap<string, { data: Data; bytes: number; depth: number }>();
  #bytes = 0;
  /** The deepest level that the value being read has reached. */
  #reached = 0;

  constructor(source: SourceText, length: number) {
    this.#source = source;
    this.#mostBytes = LIMITS.freeExpansionBytes + length * VALUE_BYTES;
  }

  read(node: ParsedNode | null, depth: number): Data {
    if (node === null) return spelled(null);
    if (isAlias(node)) {
      const known = this.#anchors.get(node.source);
      if (known === undefined) {
        throw this.#fault(node, "no whole value has this anchor before here");
      }
      this.#grow(node, known.bytes, depth + known.depth);
      return known.data;
    }
    const [start, outer] = [this.#bytes, this.#reached];
    this.#reached = 0;
    this.#grow(node, VALUE_BYTES + (isScalar(node) ? node.source.length : 0), depth);
    if (isScalar(node) && !node.source.isWellFormed()) {
      throw this.#fault(node, "this text holds half of a UTF-16 pair");
    }
    if (node.anchor !== undefined) this.#anchors.delete(node.anchor);
    const data = isScalar(node)
      ? scalarData(node)
      : isMap(node)
      ? this.#fields(node.items, depth + 1)
      : node.items.map((item) => this.read(item as ParsedNode, depth + 1));
    if (node.anchor !== undefined) {
      this.#anchors.set(node.anchor, {
        data,
        bytes: this.#bytes - start,
        depth: this.#reached - depth,
      });
    }
    this.#reached = Math.max(outer, this.#reached);
    return data;
  }

  #fields(pairs: readonly Pair<ParsedNode, ParsedNode | null>[], depth: number): Data {
    const fields = new TextMap<string, Data>();
    const own = new TextMap<string, true>();
    for (const { key, value } of pairs) {
      const spelling = this.read(key, depth);
      const name = isScalar(key) ? key.source : spelling;
      if (typeof name !== "string") throw this.#fault(key, "a field's name must be text");
      const data = this.read(value, depth);
      if (isScalar(key) && key.type === "PLAIN" && name === "<<") {
        for (const merged of Array.isArray(data) ? data : [data]) {
          if (!(merged instanceof Map)) throw this.#fault(key, "only mappings can be merged");
          for (const [each, item] of merged) if (!fields.has(each)) fields.set(each, item);
        }
      } else if (own.has(name)) throw this.#fault(key, `duplicate key ${quoted(name)}`);
      else {
        own.set(name, true);
        fields.set(name, data);
      }
    }
    return fields;
  }

  #grow(node: ParsedNode, bytes: number, depth: number): void {
    this.#reached = Math.max(this.#reached, depth);
    if (depth > LIMITS.nesting) {
      const limit = counted(LIMITS.nesting, "level");
      throw this.#fault(node, `it nests deeper than the limit of ${limit}`, "limit");
    }
    if ((this.#bytes += bytes) <= this.#mostBytes) return;
    throw this.#fault(node, "its aliases expand to too many values", "limit");
  }

  #fault({ range }: ParsedNode, reason: string, code: ErrorCode = "invalid"): ZiqError {
    return new ZiqError(code, reason, this.#source.place(range[0], range[1]));
  }
}

function scalarData({ value, source }: Scalar.Parsed): Data {
  if (typeof value === "number" && DECIMAL.test(source)) {
    return new Spelled(source.replace(/^\+/, ""));
  }
  const isPlain = value === null || ["boolean", "bigint", "number"].includes(typeof value);
  return isPlain ? spelled(value as number) : source;
}

/** YAML 1.1, which many programs still read, needs a point before an exponent, and a sign in it. */
function literalText({ text }: Spelled): string {
  if (isNonFinite(text)) return text.replace(/\w/, ".$&");
  return text.replace(
    /^(-?\d+)(\.\d+)?e([-+]?)/i,
    (_, whole, rest = ".0", sign) => `${whole}${rest}e${sign || "+"}`,
  );
}

const LITERAL_TAG: ScalarTag = {
  tag: "!literal",
  default: true,
  identify: (value) => value instanceof Spelled,
  resolve: (text) => text,
  stringify: ({ value }) => literalText(value as Spelled),
};

function plain(data: Data): unknown {
  if (data instanceof Map) return new Map([...data].map(([name, item]) => [name, plain(item)]));
  return Array.isArray(data) ? data.map(plain) : data instanceof ZonEnum ? data.name : data;
}

export const YAML_NOTATION: Notation = {
  /** A stream of several documents is a list of them. */
  read(text, path) {
    const source = new SourceText(text, path);
    const options = {
      intAsBigInt: true,
      uniqueKeys: false,
      prettyErrors: false,
      resolveKnownTags: false,
    };
    const reader = new Reader(source, text.length);
    const all = parseAllDocuments(text, options).map(({ errors: [error], contents }) => {
      if (error === undefined) return reader.read(contents, 0);
      const code = error.code === "RESOURCE_EXHAUSTION" ? "limit" : "syntax";
      throw new ZiqError(code, `cannot read YAML: ${error.message}`, source.place(...error.pos));
    });
    return all.length > 1 ? all : all[0] ?? spelled(null);
  },
  write: (data) =>
    stringify(plain(data), {
      customTags: [LITERAL_TAG],
      compat: "yaml-1.1",
      aliasDuplicateObjects: false,
      lineWidth: 0,
    }),
};
