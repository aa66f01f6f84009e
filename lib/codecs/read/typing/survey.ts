// What a column's values could be. Surveys of pieces merge into that of the whole file.
import { TextMap } from "../../../text/text_map.ts";

export const KINDS = ["number", "bool", "uuid", "time", "date", "list", "object", "text"] as const;
export type Kind = (typeof KINDS)[number];

/** A value that a message can point to. */
export interface Example {
  /** The number of its piece, from 0. */
  readonly piece: number;
  readonly line: number;
  readonly text: string;
}

/** Something that at least one value showed. */
export type Trait =
  /** The first value of each kind. */
  | Kind
  /** It is not an int, when read with a decimal point or a decimal comma. */
  | "fraction."
  | "fraction,"
  /** A float would change it. */
  | "wide"
  /** `1.234`, `1,234` and `01/02/2024`, which can each be read in two ways. */
  | "dotted"
  | "commaed"
  | "unordered"
  /** It suits one decimal mark only. */
  | "decisive"
  /** It contradicts the decimal mark of the values before it. */
  | "clash"
  /** `NaN` or `(12)`, which are numbers only among other numbers. */
  | "doubtful"
  /** `NA` or `""`, which are null only among other values. */
  | "null word"
  /** A date with a time of day. */
  | "clock"
  /** A time with the name of its zone. */
  | "zoned"
  /** A date that is not ISO 8601. */
  | "spelled"
  /** It is not a string, in a format that marks strings. */
  | "unmarked"
  /** The format says that it is no string: a literal, an array or an object. */
  | "typed"
  /** A string that spells a number or a bool which the format could have held as one. */
  | "stringed"
  /** The format says that it is an array or an object. */
  | "container"
  /** An array or an object that is not empty. */
  | "filled list"
  | "filled object"
  /** No array or struct holds it: an array with a null, or an object with a repeated key. */
  | "irregular"
  /** It looks like JSON, and is not. */
  | "malformed"
  /** An object that does not have exactly one value, as a union does. */
  | "record"
  | NumberTrait;

/** What tells numbers from the codes and lists that are spelled like them. */
export type NumberTrait =
  /** `12E12`, and a number with a fraction or a signed exponent. */
  | "bare exponent"
  | "real"
  /** `3.10`, and a number that is no version: `3.05`, `3.75` or `-3.1`. */
  | "padded"
  | "measured"
  /** `1,3`; one whose second part has not two digits; and `0,5` or `7,2`, which are no lists. */
  | "pair"
  | "uneven pair"
  /** `1,10`, which as a number would be `1,1`. */
  | "padded pair"
  | "decimal comma"
  /** Digits alone. */
  | "whole"
  /** `101,102` or `612 345 678`; `123,456`; and `1,234`, which only an amount would be. */
  | "series"
  | "triples"
  | "amount"
  /** With a currency or a percent sign; with another than the values before; with none, and not 0. */
  | "unit"
  | "other unit"
  | "no unit";

export interface ColumnSurvey {
  readonly counts: Record<Kind, number>;
  readonly traits: Partial<Record<Trait, Example>>;
  /** A bit for each of DECIMALS, and of DATE_ORDERS, that suits every value. */
  decimals: number;
  orders: number;
  /** The survey of the arrays' elements. */
  elements?: ColumnSurvey;
  /** The survey of the objects' fields, unless they have too many. */
  fields?: Survey;
  /** The first currency or percent sign. */
  unit?: string;
  /** A bit for each whole part, modulo 32, of the numbers like `3.10`, and of those like `3.9`. */
  paddedWholes: number;
  shortWholes: number;
}

export type Survey = Map<string, ColumnSurvey>;

/** Objects with more different keys than this are maps, not structs. */
export const MOST_FIELDS = 200;

export function emptySurvey(): ColumnSurvey {
  const counts = { number: 0, bool: 0, uuid: 0, time: 0, date: 0, list: 0, object: 0, text: 0 };
  return { counts, traits: {}, decimals: 0b11, orders: 0b111, paddedWholes: 0, shortWholes: 0 };
}

/** Adds the survey of the piece that comes after `piece` others and `lines` lines. */
export function mergeSurvey(
  total: Survey,
  next: Survey,
  piece: number,
  lines: number,
): void {
  const merge = (into: ColumnSurvey, from: ColumnSurvey): void => {
    for (const kind of KINDS) into.counts[kind] += from.counts[kind];
    const traits = { ...from.traits };
    if ((into.decimals & from.decimals) === 0) traits.clash = traits.decisive!;
    into.unit ??= from.unit;
    if (from.unit !== undefined && from.unit !== into.unit) traits["other unit"] = traits.unit!;
    for (const [trait, example] of Object.entries(traits)) {
      into.traits[trait as Trait] ??= { ...example, piece, line: example.line + lines };
    }
    into.decimals = into.decimals & from.decimals || into.decimals;
    into.orders = into.orders & from.orders || into.orders;
    into.paddedWholes |= from.paddedWholes;
    into.shortWholes |= from.shortWholes;
    if (from.elements) merge(into.elements ??= emptySurvey(), from.elements);
    if (from.fields === undefined || into.traits.irregular) return;
    mergeSurvey(into.fields ??= new TextMap(), from.fields, piece, lines);
    if (into.fields.size <= MOST_FIELDS) return;
    into.traits.irregular = into.traits.object;
    into.fields = undefined;
  };
  for (const [name, column] of next) {
    if (!total.has(name)) total.set(name, emptySurvey());
    merge(total.get(name)!, column);
  }
}
