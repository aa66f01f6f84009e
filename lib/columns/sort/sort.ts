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
      if (to - from <= INSERTION_SORT_ROWS) {
        insertionSort(this.#keys, key, this.#pairs[0], from, to);
      } else yield* this.#byWord(from, to, key, depth);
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

  *#byWord(from: number, to: number, key: number, depth: number): Generator<void> {
    const { vector, descending } = this.#keys[key]!;
    const reader = this.#readers[key] ??= wordReaderOf(vector);
    const [rows, words] = this.#pairs;
    const flip = descending && depth !== NULLS ? -1 : 0;
    let varying = 0;
    let first = 0;
    yield* this.#inSteps(from, to, (start, end) => {
      if (depth !== NULLS) reader.fill(depth, rows, start, end, words);
      else for (let i = start; i < end; i++) words[i] = +isNull(vector, rows[i]!);
      if (start === from) first = words[from]!;
      varying |= flipWords(words, start, end, flip, first);
    });
    yield* this.#byDigits(from, to, varying);
    let start = from;
    yield* this.#inSteps(from + 1, to + 1, (firstEnd, lastEnd) => {
      for (let end = firstEnd; end < lastEnd; end++) {
        if (end < to && words[end] === words[start]) continue;
        if (end - start > 1) {
          const word = words[start]! ^ flip;
          if (depth === NULLS ? word === 0 : reader.hasMore(depth, word)) {
            this.#later(start, end, key, depth + 1);
          } else this.#later(start, end, key + 1);
        }
        start = end;
      }
    });
  }

  /** Sorts a range by its words, a byte at a time, skipping bytes that never vary. */
  *#byDigits(from: number, to: number, varying: number): Generator<void> {
    const counts = this.#counts;
    let [source, target] = [this.#pairs, this.#spare];
    for (let shift = 0; shift < 32; shift += 8) {
      if ((varying >>> shift & 0xff) === 0) continue;
      counts.fill(0);
      yield* this.#inSteps(
        from,
        to,
        (start, end) => countDigits(source[1], start, end, shift, counts),
      );
      for (let digit = 0, at = from; digit < 256; digit++) {
        const count = counts[digit]!;
        counts[digit] = at;
        at += count;
      }
      yield* this.#inSteps(
        from,
        to,
        (start, end) => deal(source, target, start, end, shift, counts),
      );
      [source, target] = [target, source];
    }
    if (source !== this.#pairs) {
      source.forEach((own, i) => target[i]!.set(own.subarray(from, to), from));
    }
  }
}

/** Orders two rows by the keys from `first` on. */
export function compareRows(keys: readonly SortKey[], first: number, a: number, b: number): number {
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
    const order = (a: number, b: number): number => compareCells(vector, a, vector, b);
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
