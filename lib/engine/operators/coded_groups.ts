// Keys that a segment stores as small numbers, such as dictionary codes, are together a place in a
// small array. So only the first row with each place has its keys looked up.
import { FusedLoop } from "../../columns/compiled/generate.ts";
import type { Segment } from "../../columns/source.ts";
import type { Expr, Member } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import { storedColumn } from "../expression/members.ts";
import type { Frame } from "../frame.ts";

/** The array may have a place for one in this many of a segment's rows. */
const ROWS_PER_PLACE = 16;

interface Code {
  readonly values: ArrayBufferView;
  readonly low: number;
  readonly span: number;
}

function codeOf(execution: Execution, key: Expr, frame: Frame): Code | undefined {
  const vector = storedColumn(execution, key, frame);
  if (vector?.valid !== null) return undefined;
  if (vector.kind === "bool") return { values: vector.values, low: 0, span: 2 };
  if (vector.kind === "text") {
    return vector.codes
      ? { values: vector.codes, low: 0, span: vector.offsets.length - 1 }
      : undefined;
  }
  if (vector.kind !== "int" || vector.values.BYTES_PER_ELEMENT > 4) return undefined;
  const { min, max } = frame.base.scan!.segment.stats((key as Member).column) ?? {};
  const isBounded = typeof min === "number" && typeof max === "number";
  return isBounded ? { values: vector.values, low: min, span: max - min + 1 } : undefined;
}

/** The groups of one segment's rows, by their places. */
export class CodedGroups {
  readonly segment: Segment;
  readonly #codes: readonly Code[];
  /** A group plus one; minus one while its keys are being looked up; or zero. */
  readonly #groupAt: Int32Array;

  private constructor(segment: Segment, codes: readonly Code[], places: number) {
    this.segment = segment;
    this.#codes = codes;
    this.#groupAt = new Int32Array(places);
  }

  static of(execution: Execution, keys: readonly Expr[], frame: Frame): CodedGroups | undefined {
    const codes: Code[] = [];
    let places = 1;
    for (const key of keys) {
      const code = codeOf(execution, key, frame);
      if (code === undefined) return undefined;
      if (
        (places *= code.span) > Math.max(ROWS_PER_PLACE, frame.base.owners.length / ROWS_PER_PLACE)
      ) return undefined;
      codes.push(code);
    }
    return new CodedGroups(frame.base.scan!.segment, codes, places);
  }

  /** Writes each row's group, or for a new place its complement. Returns the first row of each new place. */
  find(selection: Int32Array, ids: Int32Array, room: Int32Array): Int32Array {
    const loop = new FusedLoop(selection);
    const place = loop.computed(this.#codes.reduce(
      (outer, { values, low, span }) =>
        `(Math.imul(${outer}, ${loop.given(span)}) + ${loop.given(values)}[at] - ${
          loop.given(low)
        } | 0)`,
      "0",
    ));
    const [groupAt, out, firsts] = [this.#groupAt, ids, room].map((array) => loop.given(array));
    loop.add(`const group = ${groupAt}[${place}];
      if (group > 0) ${out}[i] = group - 1;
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
}
