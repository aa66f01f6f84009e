import type { Form } from "../../codecs/s2s/encode.ts";
import type { Place } from "../../text/place.ts";
import type { Layout } from "../format/layout.ts";

export interface InputRow {
  /** An object with the members of its kind of store, or a plain value. */
  readonly value: unknown;
  /** Where it starts, for `place`. */
  readonly start: number;
}

/** Rows that are to be packed, in whichever format. */
export interface RowInput {
  readonly form: Form;
  /** Whether it is one list, which may be of rows or be the one row. */
  readonly isList: boolean;
  /** Its values, or with `inList` the items of the one list that it is. */
  rows(inList: boolean): Generator<InputRow>;
  place(start: number): Place;
  /** For a format that cannot be read without its type: finishes reading a row, or throws a `Misfit`. */
  decoderFor?(layout: Layout): (row: unknown) => unknown;
}
