// The parts of `any` values. Their JSON is known to be compact and strict, so nothing is checked.
import { appendUnescaped } from "../../json/strings.ts";
import * as ascii from "../../text/ascii.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { compareBytes, encodeUtf8 } from "../../text/utf8.ts";
import { ListBuilder, TextBuilder } from "../builder.ts";
import { entryOf, isNull, type ListVector, type TextVector, type Vector } from "../vector.ts";

const { BACKSLASH, CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET, QUOTE } = ascii;
const [LETTER_F, LETTER_N, LETTER_T] = [0x66, 0x6e, 0x74];

/** In the order in which they sort. */
export enum Kind {
  Null,
  Bool,
  Number,
  Text,
  Array,
  Struct,
}

export function kindAt(bytes: Uint8Array, at: number): Kind {
  const byte = bytes[at];
  if (byte === QUOTE) return Kind.Text;
  if (byte === OPEN_BRACE) return Kind.Struct;
  if (byte === OPEN_BRACKET) return Kind.Array;
  if (byte === LETTER_T || byte === LETTER_F) return Kind.Bool;
  return byte === LETTER_N ? Kind.Null : Kind.Number;
}

export function stringEnd(bytes: Uint8Array, at: number): number {
  while (bytes[++at] !== QUOTE) if (bytes[at] === BACKSLASH) at++;
  return at + 1;
}

/** Where a value inside an array or an object ends. */
function innerEnd(bytes: Uint8Array, at: number): number {
  for (let depth = 0;;) {
    const byte = bytes[at];
    if (byte === QUOTE) at = stringEnd(bytes, at) - 1;
    else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
    else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) {
      if (depth-- === 0) return at;
    } else if (byte === COMMA && depth === 0) return at;
    at++;
  }
}

/** Visits the items of the array from `start` to `end`. */
export function eachItem(
  bytes: Uint8Array,
  start: number,
  end: number,
  visit: (start: number, end: number) => void,
): void {
  for (let at = start + 1, to = 0; at < end - 1; at = to + 1) visit(at, to = innerEnd(bytes, at));
}

/** Visits the entries of an object. A key, with its quotes, ends a colon before its value. */
export function eachEntry(
  bytes: Uint8Array,
  start: number,
  end: number,
  visit: (key: number, start: number, end: number) => void,
): void {
  for (let at = start + 1, to = 0; at < end - 1; at = to + 1) {
    const from = stringEnd(bytes, at) + 1;
    visit(at, from, to = innerEnd(bytes, from));
  }
}

/** Calls `visit` for each value that is not null, and `gap` for each that is. */
export function eachValue(
  vector: Vector,
  visit: (bytes: Uint8Array, start: number, end: number, row: number) => void,
  gap: (row: number) => void,
): void {
  const { bytes, offsets, length } = vector as TextVector;
  for (let row = 0; row < length; row++) {
    const entry = entryOf(vector as TextVector, row);
    if (isNull(vector, row)) gap(row);
    else visit(bytes, offsets[entry]!, offsets[entry + 1]!, row);
  }
}

/** A text vector with what `make` adds for each value. Nulls stay. */
export function mapped(
  vector: Vector,
  make: (out: TextBuilder, bytes: Uint8Array, start: number, end: number, row: number) => void,
): TextVector {
  const out = new TextBuilder(vector.length);
  eachValue(
    vector,
    (bytes, start, end, row) => make(out, bytes, start, end, row),
    () => out.pushNull(),
  );
  return out.finish();
}

function pushAny(out: TextBuilder, bytes: Uint8Array, start: number, end: number): void {
  if (bytes[start] === LETTER_N) out.pushNull();
  else out.pushBytes(bytes, start, end);
}

/** Adds a string's content, or any other value as it is spelled. */
export function pushPlain(out: TextBuilder, bytes: Uint8Array, start: number, end: number): void {
  if (bytes[start] !== QUOTE) return out.pushBytes(bytes, start, end);
  appendUnescaped(out.buffer, bytes, start + 1, end - 1);
  out.endRow();
}

const unescaped = new ByteBuffer();

/** Whether the key at `key`, whose value is at `value`, is `name`. */
export function isKey(bytes: Uint8Array, key: number, value: number, name: Uint8Array): boolean {
  const [start, end] = [key + 1, value - 2];
  let same = 0;
  while (same < name.length && bytes[start + same] === name[same] && name[same] !== BACKSLASH) {
    same++;
  }
  if (bytes[start + same] !== BACKSLASH) return same === name.length && start + same === end;
  unescaped.length = 0;
  appendUnescaped(unescaped, bytes, start, end);
  return compareBytes(unescaped.bytes, 0, unescaped.length, name, 0, name.length) === 0;
}

/** Where the value of an object's first key of that name starts, or -1. */
function findField(bytes: Uint8Array, start: number, end: number, name: Uint8Array): number {
  if (bytes[start] !== OPEN_BRACE) return -1;
  for (let at = start + 1; at < end - 1;) {
    const value = stringEnd(bytes, at) + 1;
    if (isKey(bytes, at, value, name)) return value;
    at = innerEnd(bytes, value) + 1;
  }
  return -1;
}

/** A field of each object. Of an array, as of an array of structs, it is its items' fields. */
export function fieldOf(vector: Vector, name: string): TextVector {
  const key = encodeUtf8(name);
  return mapped(vector, (out, bytes, start, end) => {
    if (bytes[start] !== OPEN_BRACKET) {
      const at = findField(bytes, start, end, key);
      return at < 0 ? out.pushNull() : pushAny(out, bytes, at, innerEnd(bytes, at));
    }
    const { buffer } = out;
    const first = buffer.length;
    const add = (from: number, to: number): void => {
      buffer.byte(buffer.length === first ? OPEN_BRACKET : COMMA);
      buffer.append(bytes, from, to);
    };
    eachItem(bytes, start, end, (from, to) => {
      const at = findField(bytes, from, to, key);
      if (at < 0 || bytes[at] === LETTER_N) return;
      if (bytes[at] === OPEN_BRACKET) eachItem(bytes, at, innerEnd(bytes, at), add);
      else add(at, innerEnd(bytes, at));
    });
    if (buffer.length === first && end - start > 2) return out.pushNull();
    buffer.text(buffer.length === first ? "[]" : "]");
    out.endRow();
  });
}

/** The items of each array. Any other value is one item, and null is none. */
export function itemsOf(vector: Vector): ListVector {
  const items = new TextBuilder(vector.length);
  const lists = new ListBuilder(items, vector.length);
  eachValue(vector, (bytes, start, end) => {
    if (bytes[start] !== OPEN_BRACKET) items.pushBytes(bytes, start, end);
    else eachItem(bytes, start, end, (from, to) => pushAny(items, bytes, from, to));
    lists.endRow();
  }, () => lists.endRow());
  return lists.finish();
}

/** The keys of each object as lists of text, and the values beside those. */
export function entriesOf(vector: Vector): { keys: ListVector; values: TextVector } {
  const [keys, values] = [new TextBuilder(vector.length), new TextBuilder(vector.length)];
  const lists = new ListBuilder(keys, vector.length);
  eachValue(vector, (bytes, start, end) => {
    if (bytes[start] === OPEN_BRACE) {
      eachEntry(bytes, start, end, (key, from, to) => {
        pushPlain(keys, bytes, key, from - 1);
        pushAny(values, bytes, from, to);
      });
    }
    lists.endRow();
  }, () => lists.endRow());
  return { keys: lists.finish(), values: values.finish() };
}

/** Each object with a field set, in its place or at the end. A null becomes an object. */
export function withField(
  vector: Vector,
  name: string,
  values: TextVector,
  notAnObject: (row: number) => never,
): TextVector {
  const [key, out] = [encodeUtf8(name), new TextBuilder(vector.length)];
  const { buffer } = out;
  const set = (bytes: Uint8Array, start: number, end: number, row: number): void => {
    if (bytes[start] !== OPEN_BRACE) notAnObject(row);
    const at = findField(bytes, start, end, key);
    buffer.append(bytes, start, at < 0 ? end - 1 : at);
    if (at < 0) buffer.text(`${end - start > 2 ? "," : ""}${JSON.stringify(name)}:`);
    const entry = entryOf(values, row);
    if (isNull(values, row)) buffer.text("null");
    else buffer.append(values.bytes, values.offsets[entry]!, values.offsets[entry + 1]!);
    buffer.append(bytes, at < 0 ? end - 1 : innerEnd(bytes, at), end);
    out.endRow();
  };
  const empty = encodeUtf8("{}");
  eachValue(vector, set, (row) => set(empty, 0, empty.length, row));
  return out.finish();
}
