// The one hash table, for grouping, DISTINCT, joins and IN. Each key becomes a 32-bit word that is
// equal where the values are, and the tuples of words are numbered.
import { TextMap } from "../../text/text_map.ts";
import { type Arena, HEAP } from "../memory/arena.ts";
import { uuidWords } from "../copy/gather.ts";
import { exactNumbersOf, isBig } from "../numbers.ts";
import { everyRow } from "../selection.ts";
import { specialized } from "../compiled/specialize.ts";
import { entriesOf, takeNumbers } from "../copy/take.ts";
import {
  type FloatVector,
  type IntVector,
  isNull,
  type ListVector,
  type TextVector,
  type Vector,
} from "../vector.ts";
import { ByteTable } from "./byte_table.ts";
import { boundedWords, type Words, WordTable } from "./word_table.ts";

export { NO_ID } from "./slots.ts";

/** A whole number above this is its own word, plus one unless negative, if 32 bits hold that. Null is 0. */
const LEAST_OWN = -(2 ** 30);
/** The word of a value that was never added. Those of other numbers count down from it. */
const UNKNOWN = LEAST_OWN - 1;

/** Returns whether any number is not its own word; those are given `UNKNOWN`. */
function ownWords(values: Float64Array, words: Int32Array): boolean {
  let all = true;
  for (let i = 0; i < words.length; i++) {
    const value = values[i]!;
    const whole = value | 0;
    if (whole === value && whole > -0x40000000 && whole < 0x7fffffff) {
      words[i] = whole + 1 + (whole >> 31);
    } else {
      words[i] = -0x40000001;
      all = false;
    }
  }
  return !all;
}

function translate(codes: Uint32Array, wordOfCode: Int32Array, words: Int32Array): void {
  for (let i = 0; i < words.length; i++) words[i] = wordOfCode[codes[i]!]!;
}

/** Every `width`th word, from each start. */
function deinterleaved(words: Int32Array, width: number, arena: Arena): Words[] {
  return Array.from({ length: width }, (_, word) => {
    const values = arena.ints(words.length / width);
    for (let i = 0; i < values.length; i++) values[i] = words[i * width + word]!;
    return boundedWords(values);
  });
}

/** Turns the values of one key into words, whatever their encoding. */
class KeyWords {
  #tuples: WordTable | undefined;
  #strings: ByteTable | undefined;
  #rests: Map<string, number> | undefined;
  #parts: KeyWords[] = [];
  /** Whether the first floats were. */
  #areWhole: boolean | undefined;
  /** The dictionary that came last, since a segment's batches share one. */
  #dictionary: { offsets: Uint32Array; added: boolean; words: Int32Array } | undefined;

  of(vector: Vector, adds: boolean, arena: Arena): Words {
    const values = arena.ints(vector.length);
    const mark = arena.mark();
    const count = this.#fill(vector, values, adds, arena);
    arena.release(mark);
    for (let i = 0; vector.valid !== null && i < values.length; i++) {
      if (isNull(vector, i)) values[i] = 0;
    }
    if (count === undefined) return boundedWords(values);
    return { values, low: adds ? 0 : UNKNOWN, high: count };
  }

  /** Returns the greatest word so far, if they count from 1. */
  #fill(vector: Vector, words: Int32Array, adds: boolean, arena: Arena): number | undefined {
    const { length } = vector;
    switch (vector.kind) {
      case "bool":
        for (let i = 0; i < length; i++) words[i] = vector.values[i]! + 1;
        return 2;
      case "float":
        // Few whole numbers among others would only widen the range of the words.
        this.#areWhole ??= vector.values.every(Number.isInteger);
        if (this.#areWhole) return void this.#numbers(vector, words, adds, arena);
        words.set(this.#large(vector, everyRow(length), adds, arena));
        return this.#tuples!.count;
      case "int":
        return void this.#numbers(vector, words, adds, arena);
      case "text":
        return this.#text(vector, words, adds);
      case "list":
        return this.#lists(vector, words, adds, arena);
      case "uuid":
        return this.#numbered(deinterleaved(uuidWords(vector), 4, arena), words, adds, arena);
      case "struct": {
        const fields = vector.children.map((child, i) => this.#part(i).of(child, adds, arena));
        if (fields.length > 0) return this.#numbered(fields, words, adds, arena);
        words.fill(1);
        return 1;
      }
    }
  }

  #part(index: number): KeyWords {
    return this.#parts[index] ??= new KeyWords();
  }

  #numbered(tuples: readonly Words[], words: Int32Array, adds: boolean, arena: Arena): number {
    const table = this.#tuples ??= new WordTable(tuples.length);
    if (adds) table.add(tuples, words, arena);
    else table.find(tuples, words);
    for (let i = 0; i < words.length; i++) words[i] = words[i]! + 1 || UNKNOWN;
    return table.count;
  }

  #numbers(vector: IntVector | FloatVector, words: Int32Array, adds: boolean, arena: Arena): void {
    const { values, length } = vector;
    const loop = specialized(ownWords, length, values);
    const numbers = values instanceof BigInt64Array ? Float64Array.from(values, Number) : values;
    if (!loop(numbers as Float64Array, words)) return;
    const rows = arena.ints(length);
    let count = 0;
    for (let i = 0; i < length; i++) if (words[i] === UNKNOWN) rows[count++] = i;
    const ids = this.#large(vector, rows.subarray(0, count), adds, arena);
    for (let i = 0; i < count; i++) if (ids[i]! > 0) words[rows[i]!] = UNKNOWN - ids[i]!;
  }

  /** Numbers floats by their bits, and ints by their low 32 bits, the next 32, and the rest. */
  #large(
    vector: IntVector | FloatVector,
    rows: Int32Array,
    adds: boolean,
    arena: Arena,
  ): Int32Array {
    const ids = arena.ints(rows.length);
    if (vector.kind === "float") {
      const doubles = takeNumbers(vector.values, rows, arena);
      for (let i = 0; i < doubles.length; i++) {
        doubles[i] = doubles[i] === doubles[i] ? doubles[i]! + 0 : NaN;
      }
      const halves = new Int32Array(doubles.buffer, doubles.byteOffset, rows.length * 2);
      this.#numbered(deinterleaved(halves, 2, arena), ids, adds, arena);
      return ids;
    }
    const [low, high, rest] = [0, 1, 2].map(() => arena.ints(rows.length));
    if (isBig(vector)) {
      const exact = exactNumbersOf(vector);
      rows.forEach((row, i) => {
        const value = BigInt(exact[row]!);
        low![i] = Number(BigInt.asIntN(32, value));
        high![i] = Number(BigInt.asIntN(32, value >> 32n));
        rest![i] = this.#restWord(value >> 64n, adds);
      });
    } else {
      const values = takeNumbers(vector.values as Float64Array, rows, arena);
      for (let i = 0; i < rows.length; i++) {
        low![i] = values[i]! | 0;
        high![i] = Math.floor(values[i]! / 2 ** 32);
        rest![i] = high![i]! >> 31;
      }
    }
    this.#numbered([low!, high!, rest!].map(boundedWords), ids, adds, arena);
    return ids;
  }

  /** A word for the bits past the 64th, of which there may be any number. */
  #restWord(rest: bigint, adds: boolean): number {
    if (rest === 0n || rest === -1n) return Number(rest);
    const [known, digits] = [this.#rests ??= new TextMap(), rest.toString(32)];
    if (adds && !known.has(digits)) known.set(digits, known.size + 1);
    return known.get(digits) ?? -2;
  }

  #text(vector: TextVector, words: Int32Array, adds: boolean): number {
    const strings = this.#strings ??= new ByteTable();
    const { offsets, codes, length } = vector;
    let known = this.#dictionary;
    if (known !== undefined && (known.offsets !== offsets || known.added !== adds)) {
      known = this.#dictionary = undefined;
    }
    if (codes !== null && known === undefined && offsets.length <= length * 2) {
      known = this.#dictionary = {
        offsets,
        added: adds,
        words: new Int32Array(offsets.length - 1),
      };
      strings.number(entriesOf(vector), known.words, adds);
    }
    if (codes === null || known === undefined) strings.number(vector, words, adds);
    else specialized(translate, length, codes)(codes as Uint32Array, known.words, words);
    return strings.count;
  }

  #lists({ child, offsets }: ListVector, words: Int32Array, adds: boolean, arena: Arena): number {
    const { buffer, byteOffset, byteLength } = this.#part(0).of(child, adds, arena).values;
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    const strings = this.#strings ??= new ByteTable();
    strings.number({ bytes, offsets: offsets.map((at) => at * 4), codes: null }, words, adds);
    return strings.count;
  }
}

/**
 * Numbers the distinct combinations of some keys from 0, in order of first appearance: the rows
 * `a b a c` get `0 1 0 2`. Null is a value like any other, NaN equals NaN, and -0 equals 0. A key
 * keeps one type from call to call.
 */
export class KeyTable {
  readonly #keys: readonly KeyWords[];
  readonly #table: WordTable;

  constructor(keyCount: number) {
    this.#keys = Array.from({ length: keyCount }, () => new KeyWords());
    this.#table = new WordTable(keyCount);
  }

  get count(): number {
    return this.#table.count;
  }

  /** Each row's id, and the rows that were the first with theirs. */
  add(keys: readonly Vector[], arena = HEAP): { ids: Int32Array; fresh: Int32Array } {
    const ids = arena.ints(keys[0]!.length);
    if (ids.length === 0) return { ids, fresh: ids };
    const mark = arena.mark();
    const fresh = this.#table.add(this.#words(keys, true, arena), ids, arena);
    return { ids, fresh: arena.releaseAround(mark, fresh) };
  }

  /** Each row's id, or `NO_ID`. */
  find(keys: readonly Vector[], arena = HEAP): Int32Array {
    const ids = arena.ints(keys[0]!.length);
    const mark = arena.mark();
    this.#table.find(this.#words(keys, false, arena), ids);
    arena.release(mark);
    return ids;
  }

  #words(keys: readonly Vector[], adds: boolean, arena: Arena): Words[] {
    return keys.map((key, i) => this.#keys[i]!.of(key, adds, arena));
  }
}
