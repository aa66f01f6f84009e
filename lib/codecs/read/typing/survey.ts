// What a column's values could be. Surveys of pieces merge into the survey of the whole file.
import { isNullWord } from "../../../columns/cast/parse.ts";
import { DATE_ORDERS, DECIMALS } from "../../../columns/cast/style.ts";
import { fitsInt64 } from "../../../text/integer.ts";
import { isUuid, UUID_BYTES } from "../../../text/uuid.ts";
import { COMMA, DOT, MINUS, OPEN_BRACKET, ZERO } from "../../../text/ascii.ts";
import { cellText } from "../grid/cells.ts";
import {
  ESCAPED_STRING,
  type Grid,
  LITERAL,
  NESTED,
  NULL,
  STRING,
  VERBATIM,
} from "../grid/grid.ts";
import { splitLists } from "../grid/lists.ts";
import { looksLikeCode, momentReadings, readingsDiffer } from "../../../columns/cast/moments.ts";
import {
  isAccountants,
  looksLikeLabel,
  plainNumber,
  specialFloat,
  survivesAsFloat,
} from "../../../columns/cast/numbers.ts";
import {
  scanBool,
  scanDate,
  scanDatetime,
  scanFloat,
  scanInt,
  scanUuid,
} from "../../../columns/cast/scan.ts";

export const KINDS = ["number", "bool", "uuid", "time", "date", "list", "text"] as const;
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
  /** A date with a time of day. */
  | "clock"
  /** A date that is not ISO 8601. */
  | "spelled"
  /** It is not a string, in a format that marks strings. */
  | "unmarked";

export interface ColumnSurvey {
  readonly counts: Record<Kind, number>;
  readonly traits: Partial<Record<Trait, Example>>;
  /** A bit for each of DECIMALS, and of DATE_ORDERS, that suits every value. */
  decimals: number;
  orders: number;
  /** The survey of the arrays' elements. */
  elements?: ColumnSurvey;
}

export type Survey = Map<string, ColumnSurvey>;

const POINT_ONLY = 1;
const COMMA_ONLY = 2;
/** Which bit of a set is its only one; -1 if it has several. */
const SOLE_BIT = [-1, 0, 1, -1, 2, -1, -1, -1];
/** A column with this many words in one piece is text, and the rest of it is not looked at. */
const ENOUGH_TEXT = 32;
const EXAMPLE_CHARACTERS = 100;
const uuid = new Uint8Array(UUID_BYTES);

export function emptySurvey(): ColumnSurvey {
  const counts = { number: 0, bool: 0, uuid: 0, time: 0, date: 0, list: 0, text: 0 };
  return { counts, traits: {}, decimals: 0b11, orders: 0b111 };
}

/** Surveys one column. `trusting` takes `007` for a number, as a column known to hold them does. */
class Surveyor {
  readonly survey = emptySurvey();
  readonly #grid: Grid;
  readonly #column: number;
  readonly #trusting: boolean;
  #row = 0;

  constructor(grid: Grid, column: number, trusting: boolean) {
    this.#grid = grid;
    this.#column = column;
    this.#trusting = trusting;
  }

  run(): ColumnSurvey {
    const { bytes, marks, bounds, rows, names } = this.#grid;
    const { counts } = this.survey;
    for (let row = 0, cell = this.#column; row < rows; row++, cell += names.length) {
      const mark = marks[cell]!;
      if (mark <= NULL) continue;
      this.#row = row;
      if (counts.text >= ENOUGH_TEXT) {
        counts.text += rows - row;
        break;
      }
      if (mark < STRING || mark > VERBATIM) this.#note("unmarked");
      const start = bounds[2 * cell]!;
      const end = bounds[2 * cell + 1]!;
      const kind = mark === VERBATIM
        ? "text"
        : this.#usualKind(bytes, mark, start, end) ?? this.#kind(cellText(this.#grid, cell), mark);
      if (kind !== undefined && counts[kind]++ === 0) this.#note(kind);
    }
    return this.survey;
  }

  #note(trait: Trait): void {
    const { traits } = this.survey;
    if (traits[trait] !== undefined) return;
    const text = cellText(this.#grid, this.#row * this.#grid.names.length + this.#column);
    const line = this.#grid.lines[this.#row]!;
    traits[trait] = { piece: 0, line, text: text.slice(0, EXAMPLE_CHARACTERS) };
  }

  /** The kind of a value that is spelled the usual way and tells nothing new about the style. */
  #usualKind(bytes: Uint8Array, mark: number, start: number, end: number): Kind | undefined {
    if (start === end) return undefined;
    if (bytes[start] === OPEN_BRACKET) return "list";
    if (mark === NESTED) return "text";
    const first = bytes[start] === MINUS ? start + 1 : start;
    const zero = bytes[first] === ZERO;
    if (!Number.isNaN(scanInt(bytes, start, end))) {
      return zero && end - start > 1 ? undefined : "number";
    }
    if (!Number.isNaN(scanFloat(bytes, start, end, DOT))) {
      const { traits, decimals } = this.survey;
      if (traits["fraction."] === undefined || (zero && bytes[first + 1] !== DOT)) return undefined;
      const grouped = !zero && bytes[end - 4] === DOT && end - first <= "123.456".length;
      const known = mark === LITERAL
        ? traits["fraction,"] !== undefined
        : decimals === POINT_ONLY || (grouped && traits.dotted !== undefined);
      return known ? "number" : undefined;
    }
    if (this.survey.decimals === COMMA_ONLY && this.survey.traits["fraction,"] !== undefined) {
      const isPlain = !zero || bytes[first + 1] === COMMA;
      if (isPlain && !Number.isNaN(scanFloat(bytes, start, end, COMMA))) return "number";
    }
    const order = DATE_ORDERS[SOLE_BIT[this.survey.orders]!];
    if (!Number.isNaN(scanDate(bytes, start, end, order))) return "date";
    if (!Number.isNaN(scanDatetime(bytes, start, end, order))) {
      this.#note("clock");
      return "date";
    }
    if (scanUuid(bytes, start, end, uuid, 0)) return "uuid";
    return Number.isNaN(scanBool(bytes, start, end)) ? undefined : "bool";
  }

  /** Undefined for a value that suits any kind. */
  #kind(untrimmed: string, mark: number): Kind | undefined {
    const text = untrimmed.trim();
    const special = specialFloat(text);
    if (special !== undefined) {
      this.#note("fraction.");
      this.#note("fraction,");
      return mark === LITERAL || !Number.isNaN(special) ? "number" : this.#doubtful();
    }
    const isString = mark === STRING || mark === ESCAPED_STRING;
    if (isNullWord(text)) {
      return isString && !this.#trusting && !/^$|^#?n\/a$/i.test(text) ? "text" : undefined;
    }
    if (isUuid(text)) return "uuid";
    if (/^(?:true|false)$/i.test(text)) return "bool";
    if (!/[\d０-９]/.test(text)) return "text";
    const kind = this.#numberKind(text, mark) ?? this.#momentKind(text) ?? "text";
    return kind === "number" && isAccountants(text) ? this.#doubtful() : kind;
  }

  #doubtful(): undefined {
    this.#note("doubtful");
  }

  #numberKind(text: string, mark: number): Kind | undefined {
    if (!this.#trusting && looksLikeLabel(text)) return undefined;
    const readings = DECIMALS.map((decimal) => plainNumber(text, mark === LITERAL ? "." : decimal));
    const [point, comma] = readings;
    if (point === undefined && comma === undefined) return undefined;
    const suits = (point === undefined ? 0 : 1) | (comma === undefined ? 0 : 2);
    if ((this.survey.decimals & suits) === 0) this.#note("clash");
    else this.survey.decimals &= suits;
    if (suits !== 0b11) this.#note("decisive");
    else if (point !== comma) this.#note(text.includes(".") ? "dotted" : "commaed");
    readings.forEach((plain, i) => {
      if (plain === undefined) return;
      const isInt = /^(?!-0$)-?\d{1,19}$/.test(plain) && fitsInt64(BigInt(plain));
      if (!isInt) this.#note(`fraction${DECIMALS[i]!}`);
      // Beyond 64 bits, digits alone are an identifier unless a float prints them.
      const isLong = !isInt && /^-?\d{19,}$/.test(plain) && String(Number(plain)) !== plain;
      if (isLong || !survivesAsFloat(plain)) this.#note("wide");
    });
    return "number";
  }

  #momentKind(text: string): Kind | undefined {
    if (!this.#trusting && looksLikeCode(text)) return undefined;
    const readings = momentReadings(text);
    const [moment] = readings.values();
    if (moment === undefined) return undefined;
    if (moment.kind === "time") {
      if (!/^\d\d:\d\d:\d\d(?:\.\d+)?$/.test(text)) this.#note("spelled");
      return "time";
    }
    if (moment.kind === "datetime") this.#note("clock");
    if (!/^\d{4}-\d\d-\d\d(?:$|[T ]\d\d:)/.test(text)) this.#note("spelled");
    // Dates with dots have the day first, unless one shows otherwise.
    if (readingsDiffer(readings) && !/^\d+\./.test(text)) this.#note("unordered");
    const suits = DATE_ORDERS.reduce((bits, order, i) => bits | +readings.has(order) << i, 0);
    this.survey.orders = this.survey.orders & suits || this.survey.orders;
    return "date";
  }
}

function surveyColumn(grid: Grid, column: number, trusting: boolean): ColumnSurvey {
  const survey = new Surveyor(grid, column, trusting).run();
  if (survey.counts.list === 0) return survey;
  const lists = splitLists(grid, column);
  // No type holds an array of arrays, of objects or with nulls.
  if (typeof lists === "number" || lists.elements.marks.some((m) => m === NULL || m === NESTED)) {
    survey.counts.text += survey.counts.list;
  } else survey.elements = new Surveyor(lists.elements, 0, trusting).run();
  return survey;
}

export function surveyGrid(grid: Grid, trusting: boolean): Survey {
  const survey: Survey = new Map();
  grid.names.forEach((name, column) => {
    if (name !== undefined) survey.set(name, surveyColumn(grid, column, trusting));
  });
  return survey;
}

/** Adds the survey of the piece that comes after `piece` others and `lines` lines. */
export function mergeSurvey(total: Survey, next: Survey, piece: number, lines: number): void {
  const merge = (into: ColumnSurvey, from: ColumnSurvey): void => {
    for (const kind of KINDS) into.counts[kind] += from.counts[kind];
    const clashes = (into.decimals & from.decimals) === 0;
    const traits = clashes ? { ...from.traits, clash: from.traits.decisive! } : from.traits;
    for (const [trait, { line, text }] of Object.entries(traits)) {
      into.traits[trait as Trait] ??= { piece, line: line + lines, text };
    }
    into.decimals = into.decimals & from.decimals || into.decimals;
    into.orders = into.orders & from.orders || into.orders;
    if (from.elements) merge(into.elements ??= emptySurvey(), from.elements);
  };
  for (const [name, column] of next) {
    if (!total.has(name)) total.set(name, emptySurvey());
    merge(total.get(name)!, column);
  }
}
