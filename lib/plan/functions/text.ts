// Functions of text. They work on its UTF-8, and count in code points.
import { clearBit, newBitmap } from "../../columns/bitmap.ts";
import { ListBuilder, TextBuilder } from "../../columns/builder.ts";
import { doublesOf, intVector } from "../../columns/numbers.ts";
import { isBytes, SCALAR_KINDS } from "../../columns/types.ts";
import { isNull, type ListVector } from "../../columns/vector.ts";
import { countCharacters, CR, SPACE, TAB } from "../../text/ascii.ts";
import { regexPattern } from "../../text/pattern/mod.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { arrayLength, sliceArray } from "./arrays.ts";
import { cast } from "./casts.ts";
import type { FunctionDefinition, Kernel } from "./definition.ts";
import { byteLength } from "./exact.ts";
import { remembered } from "./remembered.ts";
import {
  afterCharacter,
  beforeCharacter,
  copyBytes,
  Finder,
  rangesOf,
  roomWithinLimit,
  textOfRanges,
} from "./text_bytes.ts";

function changeCase(convert: (text: string) => string): Kernel {
  const ascii = Uint8Array.from(
    { length: 256 },
    (_, byte) => byte < 0x80 ? convert(String.fromCharCode(byte)).charCodeAt(0) : byte,
  );
  return ([text], call) => {
    const { bytes, starts, ends } = rangesOf(text!, call);
    const builder = new TextBuilder(call.length);
    const { buffer } = builder;
    for (let row = 0; row < call.length; row++) {
      const start = starts[row]!;
      const end = ends[row]!;
      const out = buffer.reserve(end - start);
      let bits = 0;
      for (let i = start, at = buffer.length; i < end; i++) bits |= out[at++] = ascii[bytes[i]!]!;
      if (bits < 0x80) buffer.length += end - start;
      else buffer.text(convert(decodeUtf8(bytes, start, end)));
      builder.endRow();
    }
    return builder.finish();
  };
}

const WHITE_SPACE = /^\p{White_Space}/u;

function isSpaceAt(bytes: Uint8Array, at: number): boolean {
  const lead = bytes[at]!;
  if (lead < 0x80) return lead === SPACE || (lead >= TAB && lead <= CR);
  const mayBe = lead === 0xc2 || (lead >= 0xe1 && lead <= 0xe3);
  return mayBe && WHITE_SPACE.test(decodeUtf8(bytes, at, afterCharacter(bytes, at)));
}

const trim: Kernel = ([text], call) => {
  const ranges = rangesOf(text!, call);
  const { bytes, starts, ends } = ranges;
  for (let row = 0; row < call.length; row++) {
    let start = starts[row]!;
    let end = ends[row]!;
    while (start < end && isSpaceAt(bytes, start)) start = afterCharacter(bytes, start);
    while (start < end && isSpaceAt(bytes, beforeCharacter(bytes, end))) {
      end = beforeCharacter(bytes, end);
    }
    starts[row] = start;
    ends[row] = end;
  }
  return textOfRanges(ranges, call);
};

const textLength: Kernel = ([text], call) => {
  const { bytes, starts, ends } = rangesOf(text!, call);
  const out = call.arena.ints(call.length);
  for (let row = 0; row < out.length; row++) {
    out[row] = countCharacters(bytes, starts[row]!, ends[row]!);
  }
  return intVector(out);
};

/** The byte at which a position lies, counted from the end if negative, and kept inside the text. */
function byteAt(position: number, bytes: Uint8Array, start: number, end: number): number {
  let at = position < 0 ? end : start;
  for (let n = 0; n < position && at < end; n++) at = afterCharacter(bytes, at);
  for (let n = 0; n > position && at > start; n--) at = beforeCharacter(bytes, at);
  return at;
}

const sliceText: Kernel = ([text, from, to], call) => {
  const ranges = rangesOf(text!, call);
  const { bytes, starts, ends } = ranges;
  const froms = doublesOf(from!, call.arena);
  const tos = to && doublesOf(to, call.arena);
  for (let row = 0; row < call.length; row++) {
    const start = starts[row]!;
    const end = ends[row]!;
    starts[row] = byteAt(froms[row]!, bytes, start, end);
    if (tos) ends[row] = Math.max(byteAt(tos[row]!, bytes, start, end), starts[row]!);
  }
  return textOfRanges(ranges, call);
};

function textOrArray(ofText: Kernel, ofArray: Kernel): Kernel {
  return (args, call) => (args[0]!.kind === "list" ? ofArray : ofText)(args, call);
}

const replace: Kernel = ([text, old, replacement], call) => {
  const { bytes, starts, ends } = rangesOf(text!, call);
  const finder = new Finder(rangesOf(old!, call));
  const put = rangesOf(replacement!, call);
  const counts = call.arena.ints(call.length);
  const sizes = call.arena.doubles(call.length);
  for (let row = 0; row < call.length; row++) {
    finder.turnTo(row);
    let count = 0;
    for (let at = starts[row]!; (at = finder.find(bytes, at, ends[row]!)) >= 0; count++) {
      at += finder.length;
    }
    counts[row] = count;
    const growth = put.ends[row]! - put.starts[row]! - finder.length;
    sizes[row] = ends[row]! - starts[row]! + count * growth;
  }
  const out = roomWithinLimit(sizes, call);
  for (let row = 0, at = 0; row < call.length; row++) {
    finder.turnTo(row);
    let from = starts[row]!;
    for (let left = counts[row]!; left > 0; left--) {
      const found = finder.find(bytes, from, ends[row]!);
      at = copyBytes(bytes, from, found, out.bytes, at);
      at = copyBytes(put.bytes, put.starts[row]!, put.ends[row]!, out.bytes, at);
      from = found + finder.length;
    }
    at = copyBytes(bytes, from, ends[row]!, out.bytes, at);
  }
  return out;
};

const split: Kernel = ([text, separator], call) => {
  const { bytes, starts, ends } = rangesOf(text!, call);
  const finder = new Finder(rangesOf(separator!, call));
  const pieces = new TextBuilder(call.length);
  const lists = new ListBuilder(pieces, call.length);
  for (let row = 0; row < call.length; row++) {
    finder.turnTo(row);
    const end = ends[row]!;
    let from = starts[row]!;
    if (finder.length === 0) {
      while (from < end) pieces.pushBytes(bytes, from, from = afterCharacter(bytes, from));
    } else {
      for (let found; (found = finder.find(bytes, from, end)) >= 0; from = found + finder.length) {
        pieces.pushBytes(bytes, from, found);
      }
      pieces.pushBytes(bytes, from, end);
    }
    lists.endRow();
  }
  return lists.finish();
};

const TEXTS = { kind: "array", element: { kind: "str" } } as const;

const join: Kernel = ([array, separator], call) => {
  const { offsets, child } = cast(array!, call.argumentTypes[0]!, TEXTS) as ListVector;
  const { bytes, starts, ends } = rangesOf(child, call);
  const between = rangesOf(separator!, call);
  const sizes = call.arena.doubles(call.length);
  for (let row = 0; row < call.length; row++) {
    const gaps = Math.max(offsets[row + 1]! - offsets[row]! - 1, 0);
    let size = gaps * (between.ends[row]! - between.starts[row]!);
    for (let i = offsets[row]!; i < offsets[row + 1]!; i++) size += ends[i]! - starts[i]!;
    sizes[row] = size;
  }
  const out = roomWithinLimit(sizes, call);
  for (let row = 0, at = 0; row < call.length; row++) {
    for (let i = offsets[row]!; i < offsets[row + 1]!; i++) {
      if (i > offsets[row]!) {
        at = copyBytes(between.bytes, between.starts[row]!, between.ends[row]!, out.bytes, at);
      }
      at = copyBytes(bytes, starts[i]!, ends[i]!, out.bytes, at);
    }
  }
  return out;
};

const concat: Kernel = (texts, call) => {
  const sizes = call.arena.doubles(call.length).fill(0);
  const parts = texts.map((text) => {
    const ranges = rangesOf(text, call);
    const { starts, ends } = ranges;
    for (let row = 0; row < call.length; row++) {
      if (isNull(text, row)) starts[row] = ends[row] = 0;
      else sizes[row]! += ends[row]! - starts[row]!;
    }
    return ranges;
  });
  const out = roomWithinLimit(sizes, call);
  const filled = call.arena.ints(call.length);
  filled.set(out.offsets.subarray(0, call.length));
  for (const { bytes, starts, ends } of parts) {
    for (let row = 0; row < call.length; row++) {
      filled[row] = copyBytes(bytes, starts[row]!, ends[row]!, out.bytes, filled[row]!);
    }
  }
  return out;
};

const regexOf = remembered(regexPattern);

const extract: Kernel = ([text], call) => {
  const regex = regexOf(call.setting);
  const ranges = rangesOf(text!, call);
  const { bytes, starts, ends } = ranges;
  const span = new Int32Array(2);
  let valid: Uint8Array | null = null;
  for (let row = 0; row < call.length; row++) {
    if (!regex.extract(bytes, starts[row]!, ends[row]!, span)) {
      clearBit(valid ??= newBitmap(call.length).fill(0xff), row);
      span[0] = span[1] = 0;
    }
    starts[row] = span[0]!;
    ends[row] = span[1]!;
  }
  return { ...textOfRanges(ranges, call), valid };
};

const mayGrowTooLong = (): boolean => true;

export const TEXT_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "LOWER",
    usage: "LOWER(s)",
    help: "s in lower case",
    signatures: ["str -> str"],
    kernel: changeCase((text) => text.toLowerCase()),
  },
  {
    name: "UPPER",
    usage: "UPPER(s)",
    help: "s in upper case",
    signatures: ["str -> str"],
    kernel: changeCase((text) => text.toUpperCase()),
  },
  {
    name: "TRIM",
    usage: "TRIM(s)",
    help: "s without the white space at either end",
    signatures: ["str -> str"],
    kernel: trim,
  },
  {
    name: "LENGTH",
    usage: "LENGTH(s)",
    help: "The number of code points in a text, of elements in an array, or of bytes",
    signatures: ["str -> int", "bytes -> int", "[]T -> int"],
    kernel: (args, call) =>
      (isBytes(call.argumentTypes[0]!) ? byteLength : textOrArray(textLength, arrayLength))(
        args,
        call,
      ),
  },
  {
    name: "SLICE",
    usage: "SLICE(s, from, to = end)",
    help: "Part of a text or an array, counted from 0, up to but without `to`; -1 is the last",
    signatures: ["str int int -> str", "str int -> str", "[]T int int -> []T", "[]T int -> []T"],
    kernel: textOrArray(sliceText, sliceArray),
  },
  {
    name: "REPLACE",
    usage: "REPLACE(s, old, new)",
    help: "s with `new` in place of each `old`",
    signatures: ["str str str -> str"],
    kernel: replace,
    canFail: mayGrowTooLong,
  },
  {
    name: "SPLIT",
    usage: "SPLIT(s, separator)",
    help: "The parts between the separators, as an array; '' splits into code points",
    signatures: ["str str -> []str"],
    kernel: split,
  },
  {
    name: "JOIN",
    usage: "JOIN(array, separator)",
    help: "The elements as one text, with the separator between them",
    signatures: [...new Set(["str", ...SCALAR_KINDS])].map((kind) => `[]${kind} str -> str`),
    kernel: join,
    canFail: mayGrowTooLong,
  },
  {
    name: "CONCAT",
    usage: "CONCAT(a, ...)",
    help: "Plain values of any types as one text; nulls are skipped",
    signatures: ["text... -> str"],
    kernel: concat,
    seesNulls: true,
    canFail: mayGrowTooLong,
  },
  {
    name: "EXTRACT",
    usage: "EXTRACT(s, pattern)",
    help: "What a regular expression's first group matches, or else all of it; null if nothing",
    signatures: ["str str -> str"],
    kernel: extract,
    setting: { argument: 1, check: (text) => void regexOf(text) },
  },
];
