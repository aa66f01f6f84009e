import type { Arena } from "../memory/arena.ts";
import { HASH_SEED } from "./hash.ts";
import { withRoom } from "../memory/room.ts";
import { rowsFrom } from "../selection.ts";
import { findByHash, NO_ID, Slots } from "./slots.ts";

/** A 32-bit word for each row, with bounds on them. */
export interface Words {
  readonly values: Int32Array;
  readonly low: number;
  readonly high: number;
}

/** An array of every possible key is used while it has at most this many cells for each row seen. */
const CELLS_PER_ROW = 16;
const FREE_CELLS = 256;
const MOST_CELLS = 2 ** 25;

/** Each step of hashing has a loop of its own over this many rows, so that far reads overlap. */
const STEP_ROWS = 1024;
const HASHES = new Int32Array(STEP_ROWS);

export function boundedWords(values: Int32Array): Words {
  let low = values[0] ?? 0;
  let high = low;
  for (let i = 1; i < values.length; i++) {
    const value = values[i]!;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return { values, low, high };
}

function addScaled(cells: Int32Array, values: Int32Array, low: number, span: number): void {
  for (let i = 0; i < cells.length; i++) {
    cells[i] = Math.imul(cells[i]!, span) + values[i]! - low | 0;
  }
}

/** With one word this is one to one, so equal hashes then mean equal keys. */
function mixIn(hashes: Int32Array, values: Int32Array, from: number): void {
  for (let i = 0; i < hashes.length; i++) {
    const mixed = Math.imul(hashes[i]! ^ values[from + i]!, 0x9e3779b1);
    hashes[i] = Math.imul(mixed ^ mixed >>> 15, 0x85ebca6b);
  }
}

/** Makes 0 of each id plus one whose tuple has another word. */
function verify(
  tuples: Int32Array,
  width: number,
  word: number,
  values: Int32Array,
  from: number,
  ids: Int32Array,
): void {
  for (let i = 0; i < ids.length; i++) {
    if (ids[i] !== 0 && tuples[(ids[i]! - 1) * width + word] !== values[from + i]) ids[i] = 0;
  }
}

/** Takes one from each number, and returns whether any is then `NO_ID`. */
function countFromZero(ids: Int32Array): boolean {
  let signs = 0;
  for (let i = 0; i < ids.length; i++) signs |= ids[i] = ids[i]! - 1;
  return signs < 0;
}

/** Lists in `fresh` the rows that brought a new key, and returns how many did. */
function numberCells(
  cells: Int32Array,
  low: number,
  idOfCell: Int32Array,
  count: number,
  ids: Int32Array,
  fresh: Int32Array,
): number {
  let added = 0;
  for (let i = 0; i < ids.length; i++) {
    const cell = cells[i]! - low;
    let id = idOfCell[cell]!;
    if (id === 0) {
      fresh[added++] = i;
      id = idOfCell[cell] = count + added;
    }
    ids[i] = id - 1;
  }
  return added;
}

/** `numberCells` for words that count up from `first`. Returns -1 if one is out of turn. */
function numberCounting(
  values: Int32Array,
  first: number,
  count: number,
  ids: Int32Array,
  fresh: Int32Array,
): number {
  let added = 0;
  for (let i = 0; i < ids.length; i++) {
    const id = values[i]! - first;
    if (id < 0 || id > count + added) return -1;
    ids[i] = id;
    fresh[added] = i;
    added += +(id === count + added);
  }
  return added;
}

function findCounting(values: Int32Array, first: number, count: number, ids: Int32Array): void {
  for (let i = 0; i < ids.length; i++) {
    const id = values[i]! - first;
    ids[i] = id >= 0 && id < count ? id : NO_ID;
  }
}

/**
 * Numbers tuples of words from 0, in order of first appearance. While their ranges are small a
 * tuple is an index into an array, and otherwise it is hashed.
 */
export class WordTable {
  count = 0;
  readonly #width: number;
  /** The words of each id, one tuple after another. */
  #tuples: Int32Array = new Int32Array(0);
  #rowsSeen = 0;
  /** For each word: the range that the array covers, which holds every value seen. */
  readonly #lows: number[] = [];
  readonly #spans: number[] = [];
  /** An id plus one, or zero. */
  #idOfCell: Int32Array | undefined;
  #slots: Slots | undefined;
  /** There is one word, and each new one has been the last plus one, so nothing has to be kept. */
  #isCounting: boolean;
  #first = 0;

  constructor(width: number) {
    this.#width = width;
    this.#isCounting = width === 1;
  }

  /** Writes each row's id, and returns the rows whose ids are new. */
  add(words: readonly Words[], ids: Int32Array, arena: Arena): Int32Array {
    this.#rowsSeen += ids.length;
    const fresh = arena.ints(ids.length);
    if (this.#isCounting) {
      const { values } = words[0]!;
      if (this.count === 0) this.#first = values[0]!;
      const added = numberCounting(values, this.#first, this.count, ids, fresh);
      if (added >= 0) return (this.count += added, fresh.subarray(0, added));
      this.#stopCounting();
    }
    this.#arrange(words, arena);
    const columns = words.map(({ values }) => values);
    const first = this.count;
    if (this.#idOfCell === undefined) {
      this.#slots!.reserve(first + ids.length);
      this.#probe(columns, ids, fresh);
      return fresh.subarray(0, this.count - first);
    }
    const [cells, low] = this.#cells(columns, ids);
    const added = numberCells(cells, low, this.#idOfCell, first, ids, fresh);
    const width = this.#width;
    const tuples = this.#tuples = withRoom(this.#tuples, (this.count += added) * width);
    columns.forEach((values, word) => {
      for (let i = 0; i < added; i++) tuples[(first + i) * width + word] = values[fresh[i]!]!;
    });
    return fresh.subarray(0, added);
  }

  /** Writes each row's id, or `NO_ID`. */
  find(words: readonly Words[], ids: Int32Array): void {
    const columns = words.map(({ values }) => values);
    const idOfCell = this.#idOfCell;
    if (this.count === 0) return void ids.fill(NO_ID);
    if (this.#isCounting) return findCounting(columns[0]!, this.#first, this.count, ids);
    if (idOfCell === undefined) return this.#probe(columns, ids);
    const [cells, low] = this.#cells(columns, ids);
    for (let i = 0; i < ids.length; i++) {
      const cell = cells[i]! - low;
      ids[i] = cell >= 0 && cell < idOfCell.length ? idOfCell[cell]! - 1 : NO_ID;
    }
    for (let word = 0; this.#width > 1 && word < this.#width; word++) {
      const [values, from] = [columns[word]!, this.#lows[word]!];
      const to = from + this.#spans[word]!;
      if (words[word]!.low >= from && words[word]!.high < to) continue;
      for (let i = 0; i < ids.length; i++) {
        if (values[i]! < from || values[i]! >= to) ids[i] = NO_ID;
      }
    }
  }

  /** Each row's place in the array, once `low` is taken from it. `room` may be used for them. */
  #cells(columns: readonly Int32Array[], room: Int32Array): [cells: Int32Array, low: number] {
    if (this.#width === 1) return [columns[0]!, this.#lows[0]!];
    room.fill(0);
    columns.forEach((values, word) =>
      addScaled(room, values, this.#lows[word]!, this.#spans[word]!)
    );
    return [room, 0];
  }

  /** Without `fresh`, nothing is added. */
  #probe(columns: readonly Int32Array[], ids: Int32Array, fresh?: Int32Array): void {
    const first = this.count;
    for (let from = 0; from < ids.length; from += STEP_ROWS) {
      const own = ids.subarray(from, from + STEP_ROWS);
      const hashes = HASHES.subarray(0, own.length).fill(HASH_SEED);
      for (const values of columns) mixIn(hashes, values, from);
      findByHash(this.#slots!, hashes, own);
      // Given the hash and the later words, the first is known.
      for (let word = 1; word < this.#width; word++) {
        verify(this.#tuples, this.#width, word, columns[word]!, from, own);
      }
      if (countFromZero(own) && (fresh !== undefined || this.#width > 1)) {
        this.#settle(columns, from, own, fresh?.subarray(this.count - first));
      }
    }
  }

  /** Looks for the tuples that the first slot with their hash did not hold, and may add them. */
  #settle(columns: readonly Int32Array[], from: number, ids: Int32Array, fresh?: Int32Array): void {
    const width = this.#width;
    let { count } = this;
    if (fresh !== undefined) {
      this.#slots!.reserve(count + ids.length);
      this.#tuples = withRoom(this.#tuples, (count + ids.length) * width);
    }
    const { array, shift } = this.#slots!;
    const mask = array.length - 1;
    const tuples = this.#tuples;
    for (let i = 0, added = 0; i < ids.length; i++) {
      if (ids[i] !== NO_ID) continue;
      const hash = HASHES[i]!;
      const row = from + i;
      let at = hash >>> shift << 1;
      let id = array[at + 1]! - 1;
      for (; id >= 0; at = at + 2 & mask, id = array[at + 1]! - 1) {
        if (array[at] !== hash) continue;
        let word = 1;
        while (word < width && tuples[id * width + word] === columns[word]![row]) word++;
        if (word === width) break;
      }
      if (id < 0 && fresh !== undefined) {
        for (let word = 0; word < width; word++) {
          tuples[count * width + word] = columns[word]![row]!;
        }
        id = count++;
        array[at] = hash;
        array[at + 1] = count;
        fresh[added++] = row;
      }
      ids[i] = id;
    }
    this.count = count;
  }

  #stopCounting(): void {
    this.#isCounting = false;
    this.#tuples = rowsFrom(this.#first, this.count);
    if (this.count > 0) [this.#lows[0], this.#spans[0]] = [this.#first, this.count];
  }

  /** Covers the ranges of a batch, and chooses between the array and hashing. */
  #arrange(words: readonly Words[], arena: Arena): void {
    let moved = false;
    let cells = 1;
    words.forEach(({ low, high }, word) => {
      const [from = low, span = 0] = [this.#lows[word], this.#spans[word]];
      if (low < from || high >= from + span) {
        // Leaving as much room again keeps a range that creeps from rebuilding at every batch.
        const start = low < from ? Math.max(Math.min(low, from - span), -(2 ** 31)) : from;
        const end = high >= from + span ? Math.max(high + 1, from + 2 * span) : from + span;
        [this.#lows[word], this.#spans[word], moved] = [start, end - start, true];
      }
      cells *= this.#spans[word]!;
    });
    const fits = cells <= Math.min(FREE_CELLS + this.#rowsSeen * CELLS_PER_ROW, MOST_CELLS);
    if (fits ? this.#idOfCell !== undefined && !moved : this.#slots !== undefined) return;
    this.#idOfCell = fits ? new Int32Array(cells) : undefined;
    this.#slots = fits ? undefined : new Slots();
    if (this.count > 0) this.#reinsert(arena);
  }

  #reinsert(arena: Arena): void {
    const { count } = this;
    const mark = arena.mark();
    const columns = this.#lows.map((_, word) => {
      const values = arena.ints(count);
      for (let id = 0; id < count; id++) values[id] = this.#tuples[id * this.#width + word]!;
      return values;
    });
    const [ids, fresh] = [arena.ints(count), arena.ints(count)];
    if (this.#idOfCell !== undefined) {
      numberCells(...this.#cells(columns, ids), this.#idOfCell, 0, ids, fresh);
    } else {
      this.#slots!.reserve(count);
      this.count = 0;
      this.#probe(columns, ids, fresh);
    }
    arena.release(mark);
  }
}
