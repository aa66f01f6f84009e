import { detectEncoding } from "../../text/decode.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { Gap, Token, tokenize, type Tokens } from "../../zig/tokenizer.ts";
import { type Finding, Findings } from "./findings.ts";
import { LiteralRules } from "./literal_rules.ts";
import {
  describeToken,
  NEEDS_EXTENSIONS,
  type Slip,
  slipAfterValue,
  slipAtValue,
  slipInFieldName,
} from "./slips.ts";
import { reportStrayTokens } from "./stray_tokens.ts";
import { FIELD_PREFIX, Holds, Kind, type Node, Tree } from "./tree.ts";

export interface TreeOptions {
  /** The file's name in messages. */
  readonly path?: string;
  /** Accept `@import` and calls. */
  readonly extensions?: boolean;
  /** Like `zig fmt`, let bad literals and repeated names pass. Such a tree can only be printed. */
  readonly layoutOnly?: boolean;
}

const SCALAR_KINDS = new Uint8Array(Token.Operator + 1);
SCALAR_KINDS[Token.Number] = Kind.Number;
SCALAR_KINDS[Token.String] = Kind.String;
SCALAR_KINDS[Token.Char] = Kind.Char;
SCALAR_KINDS[Token.Identifier] = Kind.Word;

const OPENERS = [Token.OpenBrace, Token.OpenParen, Token.OpenBracket];
const CLOSERS = [Token.CloseBrace, Token.CloseParen, Token.CloseBracket];
const VALUE_STARTS = [
  ...[Token.Period, Token.Minus, Token.Identifier, Token.Builtin, Token.Invalid],
  ...[Token.Number, Token.String, Token.StringLine, Token.Char],
];

/** Recursive descent that picks up again at the next entry after an error. */
class Parser {
  readonly #tree: Tree;
  readonly #tokens: Tokens;
  readonly #kinds: Uint8Array;
  readonly #findings: Findings;
  readonly #rules: LiteralRules | undefined;
  readonly #extensions: boolean;
  /** The name tokens of every struct that is open. */
  readonly #names: number[] = [];
  #at = 0;
  /** Set once the brackets cannot be trusted, so that more errors of structure would be noise. */
  #lost = false;
  #slips = 0;
  /** How far `#holdings` has looked, and the last token of each sort that it saw. */
  #scanned = 0;
  #lastComment = -1;
  #lastMultiline = -1;
  #lastTrailingComma = -1;

  constructor(tree: Tree, findings: Findings, options: TreeOptions) {
    this.#tree = tree;
    this.#tokens = tree.tokens;
    this.#kinds = tree.tokens.kinds;
    this.#findings = findings;
    this.#rules = options.layoutOnly ? undefined : new LiteralRules(tree.tokens, findings);
    this.#extensions = options.extensions ?? false;
  }

  document(): void {
    if (this.#kinds[0] === Token.End) {
      return this.#slip(0, ["expected a value, but there is none", "an empty struct is .{}"]);
    }
    if (slipInFieldName(this.#tokens, 0) !== undefined) {
      return this.#slip(0, ["a field must be inside a struct", "put .{ and } around the fields"]);
    }
    this.#value(0);
    if (this.#kinds[this.#at] === Token.End || this.#kinds[this.#at] === Token.Invalid) return;
    if (this.#slips > 0) return;
    const message = `expected the end of the input, found ${describeToken(this.#tokens, this.#at)}`;
    const slip = slipAfterValue(this.#tokens, this.#at) ?? [message, "a ZON file holds one value"];
    this.#slip(this.#at, slip);
  }

  #value(depth: number): void {
    const node = this.#at;
    const first = this.#kinds[node]!;
    const second = first === Token.End ? first : this.#kinds[node + 1]!;
    if (first === Token.Period && second === Token.OpenBrace) {
      this.#list(node, node + 1, depth + 1);
    } else if (first === Token.Period && second === Token.Identifier) {
      this.#rules?.name(node + 1);
      if (this.#kinds[node + 2] === Token.OpenParen) this.#call(node, Kind.EnumCall, depth);
      else this.#record(node, Kind.Enum, node + 1);
    } else if (first === Token.Identifier && second === Token.OpenParen) {
      this.#rules?.name(node);
      this.#call(node, Kind.FunctionCall, depth);
    } else if (SCALAR_KINDS[first] !== 0) {
      // Before a brace the word is a type, which the caller reports.
      if (second !== Token.OpenBrace) this.#rules?.scalar(node, false);
      this.#record(node, SCALAR_KINDS[first]!, node);
    } else if (first === Token.Minus && SCALAR_KINDS[second] !== 0) {
      this.#rules?.scalar(node + 1, true);
      this.#record(node, SCALAR_KINDS[second]!, node + 1);
    } else if (first === Token.StringLine) {
      let last = node;
      while (this.#kinds[last + 1] === Token.StringLine) last++;
      this.#record(node, Kind.Multiline, last);
    } else if (this.#tokens.is(node, "@import") && second === Token.OpenParen) {
      this.#call(node, Kind.Import, depth);
    } else this.#badValue(node);
  }

  #record(node: Node, kind: Kind, last: number): void {
    this.#tree.kinds[node] = kind;
    this.#tree.lasts[node] = last;
    this.#at = last + 1;
  }

  #call(node: Node, kind: Kind, depth: number): void {
    if (!this.#extensions) {
      const what = kind === Kind.Import ? "@import is" : "a call is";
      this.#findings.atToken(node, `${what} not standard ZON`, NEEDS_EXTENSIONS);
    }
    const before = this.#slips;
    const open = node + (kind === Kind.EnumCall ? 2 : 1);
    this.#list(node, open, depth + 1);
    this.#tree.kinds[node] = kind;
    this.#tree.extensions.push(node);
    if (kind !== Kind.Import || this.#slips > before) return;
    if (this.#kinds[open + 1] !== Token.String || this.#tree.children(node).length !== 1) {
      this.#slip(node, ["@import takes one quoted string"]);
    }
  }

  /** Parses a container's entries or a call's arguments, and the closing bracket. */
  #list(node: Node, open: number, depth: number): void {
    if (depth > this.#tree.depth && !this.#deepen(open, depth)) return;
    const kinds = this.#kinds;
    const closer = kinds[open] === Token.OpenBrace ? Token.CloseBrace : Token.CloseParen;
    const namesFrom = this.#names.length;
    let kind = closer === Token.CloseBrace ? Kind.Empty : Kind.Tuple;
    let isMixed = false;
    this.#at = open + 1;
    while (kinds[this.#at] !== closer && kinds[this.#at] !== Token.End) {
      const first = this.#at;
      const slipsBefore = this.#slips;
      const entry = this.#fieldName() ? Kind.Struct : Kind.Tuple;
      this.#value(depth);
      if (kinds[this.#at] === Token.Comma) this.#at++;
      else if (kinds[this.#at] !== closer) this.#missingComma(closer, this.#slips > slipsBefore);
      // A token that nothing could use is dropped, so that the loop always moves on.
      if (this.#at === first) this.#at++;
      if (this.#findings.overflowed) this.#giveUp();
      if (entry === kind || this.#slips > slipsBefore) continue;
      if (kind === Kind.Empty) kind = entry;
      else if (!isMixed) {
        isMixed = true;
        this.#slip(first, entry === Kind.Struct ? FIELD_AMONG_VALUES : VALUE_AMONG_FIELDS);
      }
    }
    if (this.#names.length > namesFrom) {
      this.#rules?.distinct(this.#names, namesFrom);
      this.#names.length = namesFrom;
    }
    if (kinds[this.#at] === Token.End) return this.#unclosed(open);
    this.#tree.holds[node] = this.#holdings(open, this.#at);
    this.#record(node, kind, this.#at);
  }

  /** Passes `.name =` if it is next, and tells whether it was. */
  #fieldName(): boolean {
    const at = this.#at;
    const kinds = this.#kinds;
    if (kinds[at] === Token.Period) {
      if (kinds[at + 1] === Token.OpenBrace) return false;
      if (kinds[at + 1] === Token.Identifier && kinds[at + 2] === Token.Equal) {
        if (this.#rules !== undefined) {
          this.#rules.name(at + 1);
          this.#names.push(at + 1);
        }
        this.#at += FIELD_PREFIX;
        return true;
      }
    }
    const after = kinds[kinds[at] === Token.Period || kinds[at] === Token.Minus ? at + 2 : at + 1];
    if (after === Token.Comma || after === Token.CloseBrace) return false;
    const miswritten = slipInFieldName(this.#tokens, at);
    if (miswritten === undefined) return false;
    this.#slip(at, miswritten.slip, miswritten.next - 1);
    this.#at = miswritten.next;
    return true;
  }

  /** What lies between two brackets. Lists close in order, so each token is looked at once. */
  #holdings(open: number, close: number): number {
    const gaps = this.#tokens.gaps;
    for (let token = this.#scanned + 1; token <= close; token++) {
      if (gaps[token]! & Gap.Comment) this.#lastComment = token;
      if (this.#kinds[token] === Token.StringLine) this.#lastMultiline = token;
    }
    this.#scanned = close;
    if (this.#kinds[close - 1] === Token.Comma) this.#lastTrailingComma = close;
    return (this.#lastComment > open ? Holds.Comment : 0) |
      (this.#lastMultiline > open ? Holds.Multiline : 0) |
      (this.#lastTrailingComma > open ? Holds.TrailingComma : 0);
  }

  #deepen(open: number, depth: number): boolean {
    this.#tree.depth = depth;
    if (depth <= LIMITS.nesting) return true;
    const message = `the nesting is deeper than the limit of ${counted(LIMITS.nesting, "level")}`;
    this.#findings.add({ ...this.#findings.tokenRange(open), message, pastLimit: true });
    this.#giveUp();
    return false;
  }

  #badValue(token: number): void {
    const isStray = this.#kinds[token] === Token.Invalid ||
      (this.#kinds[token] === Token.Period && this.#kinds[token + 1] === Token.Invalid);
    const slip = isStray ? undefined : slipAtValue(this.#tokens, token);
    if (isStray) this.#slips++;
    else if (slip !== undefined) this.#slip(token, slip);
    else this.#expected("a value");
    this.#skipEntry();
  }

  #missingComma(closer: Token, afterSlip: boolean): void {
    const next = this.#kinds[this.#at]!;
    if (next === Token.End || this.#kinds[this.#at - 1] === Token.Invalid) return;
    const slip = slipAfterValue(this.#tokens, this.#at);
    if (next === Token.Invalid) this.#slips++;
    else if (slip !== undefined) this.#slip(this.#at, slip);
    else if (VALUE_STARTS.includes(next)) return this.#expected('","');
    else if (!afterSlip) this.#expected(closer === Token.CloseBrace ? '"," or "}"' : '"," or ")"');
    if (next === Token.Semicolon || CLOSERS.includes(next)) this.#at++;
    else this.#skipEntry();
    if (this.#kinds[this.#at] === Token.Comma) this.#at++;
  }

  /** Moves to the comma or bracket that ends this entry, or past a line that forms no tokens. */
  #skipEntry(): void {
    for (let depth = 0; this.#kinds[this.#at] !== Token.End; this.#at++) {
      const kind = this.#kinds[this.#at]!;
      if (OPENERS.includes(kind)) depth++;
      else if (kind === Token.Invalid) {
        this.#lost ||= /[{}]/.test(this.#tokens.text(this.#at));
        if (depth === 0) return void this.#at++;
      } else if (CLOSERS.includes(kind) ? depth-- === 0 : kind === Token.Comma && depth === 0) {
        return;
      }
    }
    this.#lost = true;
  }

  #unclosed(open: number): void {
    const closer = this.#kinds[open] === Token.OpenBrace ? '"}"' : '")"';
    this.#expected(closer, { ...this.#findings.tokenRange(open), message: "it would close this" });
    this.#lost = true;
  }

  /** Reports what is missing: after the last token if the line ends there, as Zig does. */
  #expected(what: string, note?: Finding): void {
    const token = this.#at;
    const endsLine = token > 0 && (this.#tokens.gaps[token]! & Gap.Newline) !== 0;
    const start = endsLine ? this.#tokens.ends[token - 1]! : this.#tokens.starts[token]!;
    const message = `expected ${what}, found ${describeToken(this.#tokens, token)}`;
    const after = this.#tokens.ends[token - 1]!;
    const fix = what === '","'
      ? { title: "add a comma", change: { start: after, end: after, text: "," } }
      : undefined;
    this.#report({ start, end: endsLine ? start : this.#tokens.ends[token]!, message, note, fix });
    if (this.#kinds[token] === Token.End) this.#lost = true;
  }

  #slip(token: number, [message, hint, text]: Slip, last = token): void {
    const fix = text === undefined ? undefined : this.#findings.rewrite(text, token, last);
    this.#report({ ...this.#findings.tokenRange(token), message, hint, fix });
  }

  #report(finding: Finding): void {
    this.#slips++;
    if (!this.#lost) this.#findings.add(finding);
  }

  #giveUp(): void {
    this.#lost = true;
    this.#slips++;
    this.#at = this.#tokens.count - 1;
  }
}

const FIELD_AMONG_VALUES: Slip = ["a field cannot follow values that have no names"];
const VALUE_AMONG_FIELDS: Slip = [
  "expected a field, as the other entries are",
  "write .name = value",
];

/** Text or bytes as the bytes of a ZON file, refusing what cannot be one. */
function sourceBytes(source: string | Uint8Array, path: string | undefined): Uint8Array {
  if (typeof source !== "string" && !(source instanceof Uint8Array)) {
    throw new ZiqError("invalid", "ZON source must be a string or a Uint8Array");
  }
  if (source.length > LIMITS.sourceBytes) {
    const reason = `the input is larger than the limit of ${LIMITS.sourceBytes / 2 ** 20} MiB`;
    throw new ZiqError("limit", reason, { path });
  }
  if (typeof source === "string") return encodeUtf8(source);
  const { encoding } = detectEncoding(source);
  // One array class keeps the hot loops specialised; callers also bring Node's Buffer.
  if (encoding === "utf-8") return new Uint8Array(source.buffer, source.byteOffset, source.length);
  const reason = `this text is ${encoding.toUpperCase()}, and Zig reads only UTF-8`;
  throw new ZiqError("syntax", reason, {
    path,
    line: 1,
    column: 1,
    hint: "save the file as UTF-8",
  });
}

/** Parses ZON as far as it can. If there are findings, only the tree's tokens can be trusted. */
export function tryParseTree(
  source: string | Uint8Array,
  options: TreeOptions = {},
): { tree: Tree; findings: Findings } {
  const tree = new Tree(tokenize(sourceBytes(source, options.path)), options.path);
  const findings = new Findings(tree);
  if (reportStrayTokens(tree.tokens, findings)) new Parser(tree, findings, options).document();
  return { tree, findings };
}

/** Parses ZON, throwing one error that lists everything wrong with it. */
export function parseTree(source: string | Uint8Array, options: TreeOptions = {}): Tree {
  const { tree, findings } = tryParseTree(source, options);
  findings.throwIfAny("syntax");
  return tree;
}
