// A stable radix sort of row positions. Keys are read as one string of 32-bit words that order as
// the values do; rows that tie on one word are sorted again by the next.
import { compareCells } from "../compare.ts";
import { atOnce } from "../lists.ts";
import { intVector } from "../numbers.ts";
import { rowsFrom } from "../selection.ts";
import { type WordReader, wordReaderOf } from "./words.ts";
import { entriesOf, hasSmallDictionary, takeNumbers } from "../copy/take.ts";
import { HEAP } from "../memory/arena.ts";
import { isNull, type Vector } from "../vector.ts";

export interface SortKey {
  readonly vector: Vector;
  readonly descending: boolean;
}

const INSERTION_SORT_ROWS = 24;
const INSERTED_WORDS = 48;
const CACHED_ROWS = 2 ** 15;
const SIGN = 1 << 31;
/** Rows handled between two chances to pause. */
const STEP_ROWS = 2 ** 17;
/** The depth of the word that says whether a value is null. */
const NULLS = -1;

function countDigits(
  words: Int32Array,
  from: number,
  to: number,
  shift: number,
  counts: Int32Array,
): void {
  for (let i = from; i < to; i++) counts[words[i]! >>> shift & 0xff]!++;
}

/** Rows, each beside its word. */
type Pairs = readonly [rows: Int32Array, words: Int32Array];

function deal(
  [rows, words]: Pairs,
  [rowsOut, wordsOut]: Pairs,
  from: number,
  to: number,
  shift: number,
  next: Int32Array,
): void {
  for (let i = from; i < to; i++) {
    const word = words[i]!;
    const at = next[word >>> shift & 0xff]!++;
    wordsOut[at] = word;
    rowsOut[at] = rows[i]!;
  }
}

/** Flips the words, and returns the bits in which any differs from `first`. */
function flipWords(
  words: Int32Array,
  from: number,
  to: number,
  flip: number,
  first: number,
): number {
  let varying = 0;
  for (let i = from; i < to; i++) {
    varying |= words[i]! ^ first;
    words[i]! ^= flip;
  }
  return varying;
}

/** Turns the count of each digit into where its rows start. */
function startsFrom(counts: Int32Array, at: number): Int32Array {
  for (let digit = 0; digit < 256; digit++) {
    const count = counts[digit]!;
    counts[digit] = at;
    at += count;
  }
  return counts;
}

function varyingBits(words: Int32Array, from: number, to: number): number {
  return flipWords(words, from, to, 0, words[from]!);
}

/** An insertion sort, from one pair of arrays into another or the same. */
function insertWords(source: Pairs, target: Pairs, from: number, to: number): void {
  const rows = target[0];
  const words = target[1];
  for (let i = from; i < to; i++) {
    const row = source[0][i]!;
    const word = source[1][i]!;
    let j = i;
    for (; j > from && (words[j - 1]! ^ SIGN) > (word ^ SIGN); j--) {
      rows[j] = rows[j - 1]!;
      words[j] = words[j - 1]!;
    }
    rows[j] = row;
    words[j] = word;
  }
}

class Sorter {
  readonly #keys: readonly SortKey[];
  readonly #readers: WordReader[] = [];
  readonly #pairs: Pairs;
  readonly #spare: Pairs;
  readonly #counts = new Int32Array(256);
  /** Ranges that are still to sort, as from, to, key and depth. */
  readonly #pending: number[] = [];
  #work = 0;

  constructor(keys: readonly SortKey[], rows: Int32Array) {
    this.#keys = keys;
    this.#pairs = [rows, new Int32Array(rows.length)];
    this.#spare = [new Int32Array(rows.length), new Int32Array(rows.length)];
  }

  *sort(): Generator<void, void> {
    const pending = this.#pending;
    this.#later(0, this.#pairs[0].length, 0);
    while (pending.length > 0) {
      const depth = pending.pop()!;
      const key = pending.pop()!;
      const to = pending.pop()!;
      const from = pending.pop()!;
      if (to - from <= STEP_ROWS) this.#byWordAtOnce(from, to, key, depth);
      else yield* this.#byWord(from, to, key, depth);
      if (this.#isDue(to - from)) yield;
    }
  }

  #isDue(rows: number): boolean {
    if ((this.#work += rows) < STEP_ROWS) return false;
    this.#work = 0;
    return true;
  }

  #later(from: number, to: number, key: number, depth?: number): void {
    if (to - from < 2 || key === this.#keys.length) return;
    this.#pending.push(
      from,
      to,
      key,
      depth ?? (this.#keys[key]!.vector.valid === null ? 0 : NULLS),
    );
  }

  *#inSteps(from: number, to: number, work: (from: number, to: number) => void): Generator<void> {
    for (; from < to; from += STEP_ROWS) {
      work(from, Math.min(to, from + STEP_ROWS));
      if (from + STEP_ROWS < to) yield;
    }
  }

  /** Fills in the words of a range, flipped if descending, and returns the bits in which any differs from `words[first]`. */
  #fill(from: number, to: number, key: number, depth: number, first: number): number {
    const { vector } = this.#keys[key]!;
    const [rows, words] = this.#pairs;
    const flip = this.#flip(key, depth);
    if (depth !== NULLS) {
      (this.#readers[key] ??= wordReaderOf(vector, rows.length)).fill(depth, rows, from, to, words);
    } else for (let i = from; i < to; i++) words[i] = +isNull(vector, rows[i]!);
    return flipWords(words, from, to, flip, first < from ? words[first]! ^ flip : words[first]!);
  }

  #flip(key: number, depth: number): number {
    return this.#keys[key]!.descending && depth !== NULLS ? -1 : 0;
  }

  /** Queues each run of equal words in a range that is sorted by them. */
  #queueTies(from: number, to: number, key: number, depth: number): void {
    const words = this.#pairs[1];
    const flip = this.#flip(key, depth);
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && words[end] === words[start]) end++;
      if (end - start === 1) continue;
      const word = words[start]! ^ flip;
      if (depth === NULLS ? word === 0 : this.#readers[key]!.hasMore(depth, word)) {
        this.#later(start, end, key, depth + 1);
      } else this.#later(start, end, key + 1);
    }
  }

  #byWordAtOnce(from: number, to: number, key: number, depth: number): void {
    this.#sortWords(from, to, this.#fill(from, to, key, depth, from), this.#pairs);
    this.#queueTies(from, to, key, depth);
  }

  *#byWord(from: number, to: number, key: number, depth: number): Generator<void> {
    let varying = 0;
    yield* this.#inSteps(
      from,
      to,
      (start, end) => varying |= this.#fill(start, end, key, depth, from),
    );
    yield* this.#split(
      from,
      to,
      varying,
      this.#pairs,
      (start, end) => this.#queueTies(start, end, key, depth),
    );
  }

  /** Deals a range by its highest bits that vary, until the parts fit the processor's cache, and sorts those. */
  *#split(
    from: number,
    to: number,
    varying: number,
    source: Pairs,
    done: (from: number, to: number) => void,
  ): Generator<void> {
    if (to - from <= CACHED_ROWS || varying === 0) {
      this.#sortWords(from, to, varying, source);
      done(from, to);
      if (this.#isDue(to - from)) yield;
      return;
    }
    const shift = Math.max(0, 24 - Math.clz32(varying));
    const target = source === this.#pairs ? this.#spare : this.#pairs;
    const ends = new Int32Array(256);
    yield* this.#inSteps(from, to, (start, end) => countDigits(source[1], start, end, shift, ends));
    startsFrom(ends, from);
    yield* this.#inSteps(from, to, (start, end) => deal(source, target, start, end, shift, ends));
    for (const end of ends) {
      if (end > from) {
        yield* this.#split(from, end, varyingBits(target[1], from, end), target, done);
      }
      from = end;
    }
  }

  /** Sorts a range of `source` by its words, a byte at a time, and leaves it in `#pairs`. */
  #sortWords(from: number, to: number, varying: number, source: Pairs): void {
    if (to - from <= INSERTED_WORDS) return insertWords(source, this.#pairs, from, to);
    const counts = this.#counts;
    for (let shift = 0; shift < 32; shift += 8) {
      if ((varying >>> shift & 0xff) === 0) continue;
      const target = source === this.#pairs ? this.#spare : this.#pairs;
      countDigits(source[1], from, to, shift, counts.fill(0));
      deal(source, target, from, to, shift, startsFrom(counts, from));
      source = target;
    }
    if (source !== this.#pairs) {
      source.forEach((own, i) => this.#pairs[i]!.set(own.subarray(from, to), from));
    }
  }
}

/** Orders two rows by the keys from `first` on. */
function compareRows(keys: readonly SortKey[], first: number, a: number, b: number): number {
  for (let key = first; key < keys.length; key++) {
    const { vector, descending } = keys[key]!;
    const nulls = +isNull(vector, a) - +isNull(vector, b);
    if (nulls !== 0) return nulls;
    const order = compareCells(vector, a, vector, b);
    if (order !== 0 && !isNull(vector, a)) return descending ? -order : order;
  }
  return 0;
}

function insertionSort(
  keys: readonly SortKey[],
  first: number,
  rows: Int32Array,
  from: number,
  to: number,
): void {
  for (let i = from + 1; i < to; i++) {
    const row = rows[i]!;
    let j = i;
    for (; j > from && compareRows(keys, first, rows[j - 1]!, row) > 0; j--) rows[j] = rows[j - 1]!;
    rows[j] = row;
  }
}

/** Small ints that sort as a vector does, where those are quicker to sort or it has no words. */
function* simplified(vector: Vector): Generator<void, Vector> {
  if (vector.kind === "int" && vector.wide !== undefined) {
    const doubles = vector.values as Float64Array;
    const order = (a: number, b: number): number =>
      doubles[a]! - doubles[b]! || compareCells(vector, a, vector, b);
    return intVector(ranksOf(vector, rowsFrom(0, vector.length).sort(order)), vector.valid);
  }
  if (!hasSmallDictionary(vector) || vector.offsets.length * 4 > vector.length) return vector;
  const entries = entriesOf(vector);
  const order = yield* sorting(
    [{ vector: entries, descending: false }],
    rowsFrom(0, entries.length),
  );
  const codes = new Int32Array(vector.codes as Uint32Array);
  return intVector(takeNumbers(ranksOf(entries, order), codes, HEAP), vector.valid);
}

function ranksOf(vector: Vector, order: Int32Array): Int32Array {
  const ranks = new Int32Array(order.length);
  for (let i = 1; i < order.length; i++) {
    const differs = compareCells(vector, order[i - 1]!, vector, order[i]!) !== 0;
    ranks[order[i]!] = ranks[order[i - 1]!]! + +differs;
  }
  return ranks;
}

/**
 * Sorts positions by scalar keys, in place. Ties keep their order, and nulls come last in either
 * direction. It yields where it may pause.
 */
export function* sorting(keys: readonly SortKey[], rows: Int32Array): Generator<void, Int32Array> {
  if (rows.length <= INSERTION_SORT_ROWS) insertionSort(keys, 0, rows, 0, rows.length);
  else {
    const simple: SortKey[] = [];
    for (const key of keys) simple.push({ ...key, vector: yield* simplified(key.vector) });
    yield* new Sorter(simple, rows).sort();
  }
  return rows;
}

/** `sorting` by one key, at once. Returns how many rows are not null. */
export function sortRows(vector: Vector, rows: Int32Array, descending = false): number {
  atOnce(sorting([{ vector, descending }], rows));
  let count = rows.length;
  while (count > 0 && isNull(vector, rows[count - 1]!)) count--;
  return count;
}
