// A deterministic automaton that is built as texts need it. A state is the list of a program's live
// threads, best first. Making one takes time in step with the program, and reading a character makes
// at most one, so time is linear in the text even when the bounded cache has to start again.
import { Alphabet, END, holdsBetween, type Side } from "./alphabet.ts";
import { CLOSES, OPENS, type Program } from "./program.ts";

const UNKNOWN = -1;
const FAILED = -2;
const MATCHED = -3;
/** Table cells and threads that may be cached, which comes to a few megabytes. */
const CACHE_CELLS = 1 << 19;
/** What a state costs beyond its row and its threads, in cells. */
const STATE_CELLS = 32;
const MARK_BITS = 2;

interface State {
  readonly threads: readonly number[];
  readonly before: Side;
}

/** A thread's origin is its number in the state before, and under that the marks that it passed. */
interface Move {
  readonly origins: Int32Array;
  /** The origin of the thread that matched, or -1. */
  readonly winner: number;
}

function widthOf(lead: number): number {
  return lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

/** Texts must be valid UTF-8. One that `locates` serves `extract`, and any other serves `test`. */
export class Automaton {
  readonly #program: Program;
  readonly #alphabet: Alphabet;
  readonly #locates: boolean;
  /** A state is where its row starts, and a row has the next state for each letter. */
  #table = new Int32Array(0);
  #stride = 0;
  /** Beside each cell of the table, what it does to the captures; nothing for most. */
  #moves: (Move | undefined)[] = [];
  #states: State[] = [];
  readonly #rows = new Map<string, number>();
  #cells = 0;
  readonly #seen: Float64Array;
  #round = 0;
  /** Two buffers of each thread's capture, used in turn. */
  readonly #spans: readonly [Int32Array, Int32Array];
  /** The move of the transition that was made last, which a full cache does not keep. */
  #lastMove: Move | undefined;

  constructor(program: Program, locates: boolean) {
    this.#program = program;
    this.#alphabet = new Alphabet(program);
    this.#locates = locates;
    this.#seen = new Float64Array(program.steps.length);
    const room = locates ? 2 * program.steps.length : 0;
    this.#spans = [new Int32Array(room), new Int32Array(room)];
    this.#startAgain();
  }

  test(bytes: Uint8Array, start: number, end: number): boolean {
    const { ascii } = this.#alphabet;
    let table = this.#table;
    let state = 0;
    for (let at = start; at < end;) {
      const byte = bytes[at]!;
      let letter: number;
      let next: number;
      if (byte < 0x80) {
        letter = ascii[byte]!;
        next = table[state + letter]!;
        at++;
      } else {
        letter = this.#alphabet.wide(bytes, at, widthOf(byte));
        next = letter < this.#stride ? table[state + letter]! : UNKNOWN;
        at += widthOf(byte);
      }
      if (next < 0) {
        if (next === UNKNOWN) next = this.#follow(state, letter);
        if (next < 0) return next === MATCHED;
        table = this.#table;
      }
      state = next;
    }
    const last = table[state + END]!;
    return (last === UNKNOWN ? this.#follow(state, END) : last) === MATCHED;
  }

  extract(bytes: Uint8Array, start: number, end: number, span: Int32Array): boolean {
    const { ascii } = this.#alphabet;
    let spans = this.#spans[0];
    let spare = this.#spans[1];
    spans[0] =
      spans[1] =
      span[0] =
      span[1] =
        -1;
    for (let at = start, state = 0; state >= 0;) {
      const byte = at < end ? bytes[at]! : 0;
      const width = byte < 0x80 ? 1 : widthOf(byte);
      const letter = at >= end
        ? END
        : width === 1
        ? ascii[byte]!
        : this.#alphabet.wide(bytes, at, width);
      const known = letter < this.#stride ? this.#table[state + letter]! : UNKNOWN;
      let move = this.#moves[state + letter];
      if (known === UNKNOWN) {
        state = this.#follow(state, letter);
        move = this.#lastMove;
      } else state = known;
      if (move !== undefined) {
        const { origins, winner } = move;
        if (winner >= 0) carry(spans, winner, at, span, 0);
        for (let i = 0; i < origins.length; i++) carry(spans, origins[i]!, at, spare, i);
        const used = spans;
        spans = spare;
        spare = used;
      }
      at += width;
    }
    return span[1]! >= 0;
  }

  #startAgain(): void {
    const letters = this.#alphabet.sides.length;
    if (letters > this.#stride) this.#stride = 2 * letters;
    this.#table.fill(UNKNOWN);
    this.#moves = [];
    this.#states = [];
    this.#rows.clear();
    this.#cells = 0;
    this.#rowOf({ threads: [this.#program.start], before: "edge" });
  }

  #rowOf(state: State): number {
    const key = state.before + String.fromCharCode(...state.threads);
    const known = this.#rows.get(key);
    if (known !== undefined) return known;
    const row = (this.#states.push(state) - 1) * this.#stride;
    this.#rows.set(key, row);
    this.#cells += this.#stride + 2 * state.threads.length + STATE_CELLS;
    if (row + this.#stride > this.#table.length) {
      const grown = new Int32Array(2 * (row + this.#stride)).fill(UNKNOWN);
      grown.set(this.#table);
      this.#table = grown;
    }
    while (this.#locates && this.#moves.length < row + this.#stride) this.#moves.push(undefined);
    return row;
  }

  /** Works out where a letter leads from a state, and remembers it if there is room. */
  #follow(row: number, letter: number): number {
    const { threads, origins, winner } = this.#advance(this.#states[row / this.#stride]!, letter);
    const hasRoom = letter < this.#stride && this.#cells < CACHE_CELLS;
    if (!hasRoom) this.#startAgain();
    const next = winner >= 0 && !this.#locates
      ? MATCHED
      : threads.length === 0
      ? FAILED
      : this.#rowOf({ threads, before: this.#alphabet.sides[letter]! });
    if (hasRoom) this.#table[row + letter] = next;
    if (this.#locates) {
      const isIdle = winner < 0 && origins.every((origin, i) => origin === i << MARK_BITS);
      this.#lastMove = isIdle ? undefined : { origins: Int32Array.from(origins), winner };
      if (hasRoom) this.#moves[row + letter] = this.#lastMove;
      this.#cells += isIdle ? 0 : origins.length + STATE_CELLS;
    }
    return next;
  }

  /** Takes each thread past one letter. A match ends the threads that rank below it. */
  #advance(from: State, letter: number): { threads: number[]; origins: number[]; winner: number } {
    const after = this.#alphabet.sides[letter]!;
    const round = ++this.#round;
    const threads: number[] = [];
    const origins: number[] = [];
    const pending: number[] = [];
    for (let i = from.threads.length - 1; i >= 0; i--) {
      pending.push(i << MARK_BITS, from.threads[i]!);
    }
    while (pending.length > 0) {
      const at = pending.pop()!;
      const origin = pending.pop()!;
      if (this.#seen[at] === round) continue;
      this.#seen[at] = round;
      const step = this.#program.steps[at]!;
      if (step.kind === "match") return { threads, origins, winner: origin };
      if (step.kind === "fork") pending.push(origin, step.other, origin, step.next);
      else if (step.kind === "mark") pending.push(origin | step.mark, step.next);
      else if (step.kind === "assert") {
        if (holdsBetween(step.assertion, from.before, after)) pending.push(origin, step.next);
      } else if (this.#alphabet.isIn(letter, step.set)) {
        threads.push(step.next);
        origins.push(origin);
      }
    }
    return { threads, origins, winner: -1 };
  }
}

/** Gives a thread the capture of its origin, with the ends that it passed set to `at`. */
function carry(from: Int32Array, origin: number, at: number, to: Int32Array, thread: number): void {
  const source = 2 * (origin >> MARK_BITS);
  to[2 * thread] = origin & OPENS ? at : from[source]!;
  to[2 * thread + 1] = origin & CLOSES ? at : from[source + 1]!;
}
