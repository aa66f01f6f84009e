import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import { counted } from "../text/printable.ts";
import { encodeUtf8 } from "../text/utf8.ts";
import { floatLiteral } from "../zig/numbers.ts";
import { quoteChar, quoteName, quoteString } from "../zig/quote.ts";
import { showPath, type Step } from "./path.ts";
import { checkName, fieldsOf, isStruct, ZonCall, ZonChar, ZonEnum } from "./value.ts";

/** How to write ZON. The defaults give the layout of `std.zon`. */
export interface ZonWriteOptions {
  /** False leaves out every space and line break that the syntax does not need. */
  readonly whitespace?: boolean;
  /** Which integers to write as character literals. By default, none. */
  readonly charLiterals?: "never" | "printable-ascii" | "always";
  /** Write each string as a tuple of its bytes. */
  readonly stringsAsContainers?: boolean;
  /** Write a string that has line breaks, and no other control characters, as `\\` lines. */
  readonly multilineStrings?: boolean;
  /** Write characters beyond ASCII as `\u{…}`. */
  readonly escapeNonAscii?: boolean;
  /** The most containers that may nest. By default, and at most, 1000. */
  readonly maxDepth?: number;
  /** Write a `Date` as `date("…")`, not as a string, and allow `ZonCall`. */
  readonly extensions?: boolean;
}

/** A literal that is already spelled as ZON. */
export class Spelled {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

type Shape = "struct" | "tuple" | "call";

interface Open {
  readonly shape: Shape;
  readonly wraps: boolean;
  /** Whether there are no spaces inside its brackets. */
  readonly tight: boolean;
  /** The names that were given one by one, to refuse a repeat. */
  names?: Set<string>;
  count: number;
  step: Step;
}

/** `std.zon` gives a container with more entries than this a line for each. */
const MOST_ON_ONE_LINE = 2;

export function isCharacter(value: number, policy: ZonWriteOptions["charLiterals"]): boolean {
  if (policy === "printable-ascii") return value >= 32 && value < 127;
  return policy === "always" && value >= 0 && value <= 0x10ffff && (value & ~0x7ff) !== 0xd800;
}

/**
 * Writes ZON piece by piece, for a value that is too large for memory or never exists whole.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ZonWriter } from "./mod.ts";
 *
 * let text = "";
 * const writer = new ZonWriter((piece) => text += piece);
 * writer.beginStruct().field("squares").beginTuple({ wrap: false });
 * for (const n of [1, 2, 3]) writer.value(n * n);
 * writer.end().end().finish();
 * assert.equal(text, ".{\n    .squares = .{ 1, 4, 9 },\n}");
 * ```
 */
export class ZonWriter {
  readonly #write: (piece: string) => void;
  readonly #options: ZonWriteOptions;
  readonly #spaced: boolean;
  readonly #open: Open[] = [];
  /** The objects being written, to tell a cycle. */
  readonly #ancestors = new Set<unknown>();
  #indent = "";
  /** Whether the next thing must be a value: at the start, and after a field's name. */
  #owesValue = true;
  #afterMultiline = false;

  /** Makes a writer that hands each piece of text to `write`. */
  constructor(write: (piece: string) => void, options: ZonWriteOptions = {}) {
    this.#write = write;
    this.#options = { ...options };
    this.#spaced = options.whitespace ?? true;
  }

  /** Opens a struct, with a line for each field unless `wrap` is false. */
  beginStruct({ wrap = true }: { wrap?: boolean } = {}): this {
    this.#begin(".{", "struct", wrap, false).names = new Set();
    return this;
  }

  /** Opens a tuple, with a line for each item unless `wrap` is false. */
  beginTuple({ wrap = true }: { wrap?: boolean } = {}): this {
    this.#begin(".{", "tuple", wrap, false);
    return this;
  }

  /** Names the next value in the open struct. */
  field(name: string): this {
    const open = this.#open.at(-1);
    if (open?.shape !== "struct") throw this.#refuse("a field must be inside a struct");
    if (this.#owesValue) throw this.#refuse("the last field has no value yet");
    if (typeof name !== "string") throw this.#refuse("a field's name must be a string");
    open.step = checkName(name);
    if (open.names?.has(name)) throw this.#refuse("this field was already written");
    open.names?.add(name);
    this.#separate(open);
    this.#write(`.${this.#escaped(quoteName(name))}${this.#spaced ? " =" : "="}`);
    this.#owesValue = true;
    return this;
  }

  /** Writes a whole value: anything that `stringifyZon` takes. */
  value(value: unknown): this {
    if (typeof value === "string" || value instanceof Uint8Array) this.#string(value);
    else if (typeof value !== "object" || value === null) this.#scalar(this.#primitive(value));
    else if (value instanceof ZonEnum || value instanceof ZonChar) {
      this.#scalar(this.#escaped(value.toString()));
    } else if (value instanceof Spelled) this.#scalar(value.text);
    else if (value instanceof Date) this.#date(value);
    else this.#container(value);
    return this;
  }

  /** Closes the innermost struct or tuple. */
  end(): this {
    if (this.#owesValue) throw this.#refuse("a value must come before the end");
    const open = this.#open.pop();
    if (open === undefined) throw this.#refuse("no container is open");
    const closer = open.shape === "call" ? ")" : "}";
    if (open.wraps && open.count > 0) this.#put(",");
    if (open.wraps) this.#indent = this.#indent.slice(4);
    if (open.count === 0) this.#put(closer);
    else if (open.wraps) this.#put(`\n${this.#indent}${closer}`);
    else this.#put(open.tight || this.#afterMultiline ? closer : ` ${closer}`);
    return this;
  }

  /** Checks that exactly one whole value has been written. */
  finish(): void {
    if (this.#owesValue || this.#open.length > 0) throw this.#refuse("the value is not complete");
  }

  #container(value: object): void {
    const isList = Array.isArray(value) || value instanceof Set ||
      (ArrayBuffer.isView(value) && Symbol.iterator in value);
    const className = value.constructor?.name;
    if (!isList && !(value instanceof ZonCall) && !isStruct(value)) {
      throw this.#refuse(`ZON has no form for a ${className}`, true);
    }
    if (this.#ancestors.has(value)) throw this.#refuse("it contains itself, a cycle", true);
    this.#ancestors.add(value);
    if (value instanceof ZonCall) {
      if (!this.#options.extensions) throw this.#refuse("a call needs extensions: true", true);
      this.#begin(`.${quoteName(value.name)}(`, "call", false, true);
      for (const argument of value.args) this.value(argument);
    } else if (isList) {
      const items = Array.isArray(value) ? value : [...value as Iterable<unknown>];
      this.#begin(".{", "tuple", this.#wraps(items), items.length === 1);
      for (const item of items) this.value(item);
    } else {
      const fields = fieldsOf(value);
      this.#begin(".{", "struct", this.#wraps(fields.map(([, item]) => item)), false);
      for (const [name, item] of fields) this.field(name).value(item);
    }
    this.#ancestors.delete(value);
    this.end();
  }

  #wraps(items: readonly unknown[]): boolean {
    return items.length > MOST_ON_ONE_LINE || items.some((item) => this.#isMultiline(item));
  }

  #primitive(value: unknown): string {
    if (value === null || typeof value === "boolean") return String(value);
    if (typeof value === "bigint" || (Number.isSafeInteger(value) && !Object.is(value, -0))) {
      if (!isCharacter(Number(value), this.#options.charLiterals)) return String(value);
      return this.#escaped(quoteChar(Number(value)));
    }
    if (typeof value === "number") return floatLiteral(value);
    throw this.#refuse(
      `ZON has no form for ${value === undefined ? value : `a ${typeof value}`}`,
      true,
    );
  }

  #date(date: Date): void {
    if (Number.isNaN(date.getTime())) throw this.#refuse("the date is invalid", true);
    const text = quoteString(date.toISOString().replace(".000Z", "Z"));
    this.#scalar(this.#options.extensions ? `date(${text})` : text);
  }

  #isMultiline(value: unknown): value is string {
    const { multilineStrings, stringsAsContainers, escapeNonAscii } = this.#options;
    return multilineStrings === true && !stringsAsContainers && typeof value === "string" &&
      value.includes("\n") && !(escapeNonAscii ? /[^\n -~]/ : /(?!\n)\p{Cc}/u).test(value);
  }

  #string(value: string | Uint8Array): void {
    if (typeof value === "string" && !value.isWellFormed()) {
      throw this.#refuse("the string holds half of a UTF-16 pair, which UTF-8 cannot", true);
    }
    if (this.#options.stringsAsContainers) {
      return this.#container([...typeof value === "string" ? encodeUtf8(value) : value]);
    }
    if (!this.#isMultiline(value)) return this.#scalar(this.#escaped(quoteString(value)));
    const afterName = this.#open.at(-1)?.shape === "struct";
    const lineStart = `\n${this.#indent}`;
    this.#startValue(afterName && this.#spaced ? lineStart : "");
    this.#put(value.split("\n").map((line) => `\\\\${line}`).join(lineStart));
    this.#afterMultiline = true;
  }

  #escaped(literal: string): string {
    if (!this.#options.escapeNonAscii) return literal;
    return literal.replace(/\P{ASCII}/gu, (found) => `\\u{${found.codePointAt(0)!.toString(16)}}`);
  }

  #scalar(text: string): void {
    this.#startValue(this.#spaced ? " " : "");
    this.#put(text);
  }

  #begin(opener: string, shape: Shape, wraps: boolean, tight: boolean): Open {
    const most = Math.min(this.#options.maxDepth ?? Infinity, LIMITS.nesting);
    if (this.#open.length >= most) {
      const why = `it nests deeper than the maximum of ${counted(most, "level")}`;
      throw new ZiqError("limit", this.#refuse(why, true).reason);
    }
    this.#scalar(opener);
    const spaced = this.#spaced;
    const open: Open = {
      shape,
      wraps: wraps && spaced,
      tight: tight || !spaced,
      count: 0,
      step: 0,
    };
    this.#open.push(open);
    if (open.wraps) this.#indent += "    ";
    return open;
  }

  /** Writes what comes before a value; `afterName` is that for a field's. */
  #startValue(afterName: string): void {
    const open = this.#open.at(-1);
    if (open !== undefined && open.shape !== "struct") {
      open.step = open.count;
      return this.#separate(open);
    }
    if (!this.#owesValue) {
      throw this.#refuse(
        open === undefined ? "ZON holds one value" : "a field needs its name first",
      );
    }
    this.#owesValue = false;
    if (open !== undefined && afterName !== "") this.#write(afterName);
  }

  #separate(open: Open): void {
    const isFirst = open.count++ === 0;
    const hasSpace = isFirst ? !open.tight : this.#spaced;
    const blank = open.wraps ? `\n${this.#indent}` : hasSpace ? " " : "";
    this.#put(isFirst ? blank : `,${blank}`);
  }

  /** Writes text, first ending the line of a multiline string. */
  #put(text: string): void {
    if (this.#afterMultiline) this.#write(`\n${this.#indent}`);
    this.#afterMultiline = false;
    if (text !== "") this.#write(text);
  }

  /** An error at the current path; `isNext` if the value at fault has not been started. */
  #refuse(why: string, isNext = false): ZiqError {
    const innermost = this.#open.at(-1);
    const steps = this.#open.map((open) =>
      open === innermost && isNext && open.shape !== "struct" ? open.count : open.step
    );
    if (innermost?.count === 0 && !isNext) steps.pop();
    return new ZiqError("invalid", `cannot write ${showPath(steps)}: ${why}`);
  }
}
