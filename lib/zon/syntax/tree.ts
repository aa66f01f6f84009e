import { ByteBuffer } from "../../text/byte_buffer.ts";
import { type Place, SourceText } from "../../text/place.ts";
import { TextMap } from "../../text/text_map.ts";
import { decodeName, decodeString } from "../../zig/strings.ts";
import { Gap, Token, type Tokens } from "../../zig/tokenizer.ts";

/** What a value is, by its syntax. */
export enum Kind {
  /** `.{}`, which is a struct or a tuple as its use requires. */
  Empty = 1,
  Struct,
  Tuple,
  String,
  Multiline,
  Char,
  /** A number literal, with or without a minus. */
  Number,
  /** `true`, `false`, `null`, `inf`, `-inf` or `nan`. */
  Word,
  Enum,
  /** An extension: `.name(…)`. */
  EnumCall,
  /** An extension: `name(…)`. */
  FunctionCall,
  /** An extension: `@import("…")`. */
  Import,
}

/** Bits that tell what lies between a list's brackets, at any depth. */
export enum Holds {
  Comment = 1,
  Multiline = 2,
  TrailingComma = 4,
}

/** A value, named by the index of its first token. */
export type Node = number;

export const ROOT: Node = 0;

/** The tokens before a field's value: the period, the name and the equals sign. */
export const FIELD_PREFIX = 3;

/**
 * A lossless syntax tree: the source, its tokens, and three numbers for each token that starts a
 * value. Blanks and comments are the source between tokens. No object is made for a node.
 */
export class Tree {
  readonly tokens: Tokens;
  readonly source: Uint8Array;
  readonly path: string | undefined;
  readonly kinds: Uint8Array;
  readonly holds: Uint8Array;
  /** The last token of each value. */
  readonly lasts: Int32Array;
  /** The nodes of calls and imports, in source order of their ends. */
  readonly extensions: Node[] = [];
  /** The file behind each `@import`, once `linkImports` has read it. */
  readonly imports = new Map<Node, Tree>();
  /** The deepest nesting. */
  depth = 0;
  /** How its first line ends. An edit passes this on, since it may remove every line break. */
  lineEnd: "\n" | "\r\n";
  #text: SourceText | undefined;

  constructor(tokens: Tokens, path: string | undefined) {
    this.tokens = tokens;
    this.source = tokens.source;
    this.path = path;
    this.lineEnd = this.source[this.source.indexOf(10) - 1] === 13 ? "\r\n" : "\n";
    this.kinds = new Uint8Array(tokens.count);
    this.holds = new Uint8Array(tokens.count);
    this.lasts = new Int32Array(tokens.count);
  }

  kind(node: Node): Kind {
    return this.kinds[node]!;
  }

  last(node: Node): number {
    return this.lasts[node]!;
  }

  /** The offset of a token, and so of the value that it starts. */
  start(token: number): number {
    return this.tokens.starts[token]!;
  }

  /** The offset after a value. */
  end(node: Node): number {
    return this.tokens.ends[this.lasts[node]!]!;
  }

  startsLine(token: number): boolean {
    return (this.tokens.gaps[token]! & Gap.Newline) !== 0;
  }

  /** A value's last token, or the comma after it. */
  lastWithComma(node: Node): number {
    const last = this.lasts[node]!;
    return this.tokens.kinds[last + 1] === Token.Comma ? last + 1 : last;
  }

  /** The opening brace or parenthesis of a container or a call. */
  opener(node: Node): number {
    return node + (this.kinds[node] === Kind.EnumCall ? 2 : 1);
  }

  /** The values in a container, or the arguments of a call. */
  children(node: Node): Node[] {
    const prefix = this.kinds[node] === Kind.Struct ? FIELD_PREFIX : 0;
    const close = this.lasts[node]!;
    const children: Node[] = [];
    for (let at = this.opener(node) + 1; at < close; at = this.lastWithComma(at + prefix) + 1) {
      children.push(at + prefix);
    }
    return children;
  }

  /** A struct's values by name, in source order. */
  fields(node: Node): Map<string, Node> {
    return new TextMap(this.children(node).map((child) => [this.fieldName(child), child]));
  }

  /** The name of the field whose value is `node`. */
  fieldName(node: Node): string {
    return this.name(node - 2);
  }

  /** The name that an identifier token spells, in a tree that has been validated. */
  name(token: number): string {
    return decodeName(this.source, this.start(token), this.tokens.ends[token]!) as string;
  }

  isString(node: Node): boolean {
    return this.kinds[node] === Kind.String || this.kinds[node] === Kind.Multiline;
  }

  /** Whether a value is a struct or `.{}`. */
  hasFields(node: Node): boolean {
    return this.kinds[node] === Kind.Struct || this.kinds[node] === Kind.Empty;
  }

  /** Whether a value is a tuple or `.{}`. */
  hasItems(node: Node): boolean {
    return this.kinds[node] === Kind.Tuple || this.kinds[node] === Kind.Empty;
  }

  /** The content of a string of either kind, in a tree that has been validated. */
  stringBytes(node: Node): Uint8Array {
    const { source, starts, ends } = this.tokens;
    if (this.kinds[node] === Kind.String) {
      return decodeString(source, starts[node]!, ends[node]!) as Uint8Array;
    }
    const bytes = new ByteBuffer(this.end(node) - starts[node]!);
    for (let line = node; line <= this.lasts[node]!; line++) {
      if (line > node) bytes.byte(10);
      bytes.append(source, starts[line]! + 2, ends[line]!);
    }
    return bytes.view();
  }

  /** A value as it is written. */
  spelling(node: Node): Uint8Array {
    return this.source.subarray(this.start(node), this.end(node));
  }

  /** The place of a range of bytes. */
  placeAt(start: number, end: number): Place {
    return (this.#text ??= new SourceText(this.source, this.path)).place(start, end);
  }

  place(node: Node): Place {
    return this.placeAt(this.start(node), this.end(node));
  }

  /** What a value is, as a message would say it. */
  describe(node: Node): string {
    return this.kinds[node] === Kind.Word
      ? (this.lasts[node] === node ? this.tokens.text(node) : "-inf")
      : DESCRIPTIONS[this.kinds[node] as Exclude<Kind, Kind.Word>];
  }
}

const DESCRIPTIONS = {
  [Kind.Empty]: ".{}",
  [Kind.Struct]: "a struct",
  [Kind.Tuple]: "a tuple",
  [Kind.String]: "a string",
  [Kind.Multiline]: "a multiline string",
  [Kind.Char]: "a character",
  [Kind.Number]: "a number",
  [Kind.Enum]: "an enum literal",
  [Kind.EnumCall]: "a call",
  [Kind.FunctionCall]: "a call",
  [Kind.Import]: "an @import",
} as const;
