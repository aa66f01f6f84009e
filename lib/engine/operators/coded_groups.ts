// Keys that are stored as small numbers, such as dictionary codes, are together a place in an
// array. So only the first row with each place has its keys looked up.
import { FusedLoop } from "../../columns/compiled/generate.ts";
import { entriesOf } from "../../columns/copy/take.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import type { Segment } from "../../columns/source.ts";
import type { Expr, Member } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import { storedColumn } from "../expression/members.ts";
import type { Frame } from "../frame.ts";

/** The array may have this many places for each row of a batch. */
const PLACES_PER_ROW = 4;
/** A dictionary is read if it has at most one entry for this many rows of a batch. */
const ROWS_PER_ENTRY = 4;

/** One key in one segment: its stored numbers, and the range of what they stand for. */
interface Code {
  readonly values: ArrayBufferView;
  /** For a dictionary: a number for each entry, which is the same in every segment. */
  readonly numbers?: Int32Array;
  readonly low: number;
  readonly high: number;
}

export class CodedGroups {
  readonly #execution: Execution;
  readonly #keys: readonly Expr[];
  readonly #texts: KeyTable[] = [];
  #segment: Segment | undefined;
  #codes: readonly Code[] | undefined;
  /** For each key, the range that the array covers. */
  #ranges: readonly (readonly [low: number, span: number])[] = [];
  /** A group plus one; minus one while its keys are being looked up; or zero. */
  #groupAt = new Int32Array(0);

  constructor(execution: Execution, keys: readonly Expr[]) {
    this.#execution = execution;
    this.#keys = keys;
  }

  /** Whether `find` can take the rows of a frame. */
  takes(frame: Frame): boolean {
    const segment = frame.base.scan?.segment;
    if (segment !== this.#segment) {
      this.#segment = segment;
      const codes = this.#keys.map((_, i) => this.#codeOf(i, frame));
      this.#codes = codes.every((code) => code !== undefined) && this.#cover(codes, frame.length)
        ? codes
        : undefined;
    }
    return this.#codes !== undefined;
  }

  /** Writes each row's group, or for a new place its complement. Returns the first row of each new place. */
  find(selection: Int32Array, ids: Int32Array, room: Int32Array): Int32Array {
    const loop = new FusedLoop(selection);
    const place = this.#codes!.reduce((outer, { values, numbers }, i) => {
      const [low, span] = this.#ranges[i]!;
      const stored = `${loop.given(values)}[at]`;
      const own = numbers ? `${loop.given(numbers)}[${stored}]` : `${stored} - ${loop.given(low)}`;
      return loop.computed(
        i === 0 ? `${own} | 0` : `Math.imul(${outer}, ${loop.given(span)}) + ${own} | 0`,
      );
    }, "");
    const [groupAt, out, firsts] = [this.#groupAt, ids, room].map((array) => loop.given(array));
    loop.add(`const group = ${groupAt}[${place}];
      if (group > 0) ${out}[i] = group - 1 | 0;
      else {
        ${out}[i] = ~${place};
        if (group === 0) { ${groupAt}[${place}] = -1; ${firsts}[count++] = i; }
      }`);
    return room.subarray(0, loop.run());
  }

  /** Finishes `find`, given the group of each row that it returned. */
  settle(ids: Int32Array, firsts: Int32Array, groups: Int32Array): void {
    const groupAt = this.#groupAt;
    for (let i = 0; i < firsts.length; i++) groupAt[~ids[firsts[i]!]!] = groups[i]! + 1;
    for (let i = firsts[0]!; i < ids.length; i++) if (ids[i]! < 0) ids[i] = groupAt[~ids[i]!]! - 1;
  }

  #codeOf(index: number, frame: Frame): Code | undefined {
    const key = this.#keys[index]!;
    const vector = storedColumn(this.#execution, key, frame);
    if (vector?.valid !== null) return undefined;
    if (vector.kind === "bool") return { values: vector.values, low: 0, high: 1 };
    if (vector.kind === "text") {
      if (vector.codes === null || (vector.offsets.length - 1) * ROWS_PER_ENTRY > frame.length) {
        return undefined;
      }
      const texts = this.#texts[index] ??= new KeyTable(1);
      return {
        values: vector.codes,
        numbers: texts.add([entriesOf(vector)]).ids,
        low: 0,
        high: texts.count - 1,
      };
    }
    if (vector.kind !== "int" || vector.values.BYTES_PER_ELEMENT > 4) return undefined;
    const { min, max } = this.#segment!.stats((key as Member).column) ?? {};
    return typeof min === "number" && typeof max === "number"
      ? { values: vector.values, low: min, high: max }
      : undefined;
  }

  /** Starts the array anew, with some room to spare, unless it covers these codes. False if it would be too large. */
  #cover(codes: readonly Code[], rows: number): boolean {
    const isCovered = codes.every(({ low, high }, i) => {
      const [from, span] = this.#ranges[i] ?? [0, 0];
      return low >= from && high < from + span;
    });
    if (isCovered) return true;
    const ranges = codes.map(({ low, high, numbers }): [number, number] => {
      const spare = high - low >> 6;
      return numbers ? [0, high + 1 + spare] : [low - spare, high - low + 1 + spare * 2];
    });
    const places = ranges.reduce((product, [, span]) => product * span, 1);
    if (!(places > 0 && places <= rows * PLACES_PER_ROW)) return false;
    [this.#ranges, this.#groupAt] = [ranges, new Int32Array(places)];
    return true;
  }
}
