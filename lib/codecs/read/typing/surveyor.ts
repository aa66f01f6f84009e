// Looks at every cell of a grid, and inside those that are nested.
import { looksLikeCode, momentReadings, readingsDiffer } from "../../../columns/cast/moments.ts";
import {
  isAccountants,
  looksLikeLabel,
  plainNumber,
  specialFloat,
  splitUnit,
  survivesAsFloat,
} from "../../../columns/cast/numbers.ts";
import { isNullWord } from "../../../columns/cast/parse.ts";
import {
  scanBool,
  scanDate,
  scanDatetime,
  scanFloat,
  scanInt,
  scanTime,
  scanUuid,
} from "../../../columns/cast/scan.ts";
import { DATE_ORDERS, DECIMALS } from "../../../columns/cast/style.ts";
import * as ascii from "../../../text/ascii.ts";
import { fitsInt64 } from "../../../text/integer.ts";
import { isUuid, UUID_BYTES } from "../../../text/uuid.ts";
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
import { splitLists, splitObjects } from "../grid/nested.ts";
import { CERTAIN, numberTraits, versionTrait } from "./codes.ts";
import {
  type ColumnSurvey,
  emptySurvey,
  type Kind,
  MOST_FIELDS,
  type Survey,
  type Trait,
} from "./survey.ts";

const { CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET } = ascii;
const { COMMA, DOT, MINUS, QUOTE, SPACE, ZERO } = ascii;

/** How to look at values. */
export interface Outlook {
  /** `007` is a number, as it is in a column that is known to hold them. */
  readonly trusting?: boolean;
  /** The columns that are surveyed so in any case. */
  readonly trusted?: ReadonlySet<string | undefined>;
  /** Objects and arrays of them are looked into. */
  readonly nested?: boolean;
}

const POINT_ONLY = 1;
const COMMA_ONLY = 2;
/** Which bit of a set is its only one; -1 if it has several. */
const SOLE_BIT = [-1, 0, 1, -1, 2, -1, -1, -1];
/** A column with this many words in one piece is text, and the rest of it is not looked at. */
const ENOUGH_TEXT = 16;
const EXAMPLE_CHARACTERS = 100;
/** Each level reads its text again, so what lies deeper is left as `any`. */
const DEEPEST = 16;
/** The strings that stand for the numbers which JSON or its readers cannot hold. */
const STAND_IN = /^[-+]?(?:nan|inf|infinity|\d{16,})$/i;
const uuid = new Uint8Array(UUID_BYTES);

/** How many cells with a mark, from a row on, are short decimal numbers with no leading zero. */
function plainNumbers(
  { bytes, marks, bounds, rows, names: { length: width } }: Grid,
  column: number,
  from: number,
  mark: number,
  takesWholes: boolean,
  takesFractions: boolean,
): number {
  let row = from;
  for (let cell = row * width + column; row < rows && marks[cell] === mark; row++, cell += width) {
    const start = bounds[2 * cell]!;
    const end = bounds[2 * cell + 1]!;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    while (at < end && bytes[at]! - ZERO >>> 0 < 10) at++;
    if (at === first || at - first > 15 || (bytes[first] === ZERO && at > first + 1)) break;
    if (at === end) {
      if (!takesWholes || (first > start && bytes[first] === ZERO)) break;
      continue;
    }
    if (!takesFractions || bytes[at] !== DOT || ++at === end || end - at > 22) break;
    while (at < end && bytes[at]! - ZERO >>> 0 < 10) at++;
    if (at < end) break;
  }
  return row - from;
}

/** Surveys one column's own cells. */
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
    const { counts, traits } = this.survey;
    for (let row = 0, cell = this.#column; row < rows; row++, cell += names.length) {
      const mark = marks[cell]!;
      if (mark <= NULL) continue;
      this.#row = row;
      const isPlainText = mark !== NESTED && mark !== LITERAL && counts.text >= ENOUGH_TEXT;
      if (isPlainText) {
        counts.text++;
        continue;
      }
      const isString = mark >= STRING && mark <= VERBATIM;
      if (!isString && traits.unmarked === undefined) this.#note("unmarked");
      if (mark >= LITERAL && traits.typed === undefined) this.#note("typed");
      const start = bounds[2 * cell]!;
      const end = bounds[2 * cell + 1]!;
      const kind = mark === VERBATIM ? "text" : this.#containerKind(bytes, mark, start, end) ??
        this.#usualKind(bytes, mark, start, end) ?? this.#kind(cellText(this.#grid, cell), mark);
      if (kind !== undefined && counts[kind]++ === 0) this.#note(kind);
      if (kind === "number" && !isString) {
        const run = this.#plainNumbersAfter(row, mark);
        counts.number += run;
        row += run;
        cell += run * names.length;
      } else if (isString && kind !== "text" && traits.stringed === undefined) {
        if (kind === "list" || kind === "object") this.#note("stringed");
        else if (kind === "bool" || kind === "number") {
          if (!STAND_IN.test(cellText(this.#grid, cell))) this.#note("stringed");
        }
      }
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

  /** How many of the next rows hold numbers that would tell nothing new. */
  #plainNumbersAfter(row: number, mark: number): number {
    const { traits, decimals } = this.survey;
    if (traits["no unit"] === undefined) return 0;
    const isSettled = mark === LITERAL
      ? traits["fraction,"]
      : decimals === POINT_ONLY && traits.measured;
    const takesFractions = Boolean(isSettled && traits.real && traits["fraction."]);
    const takesWholes = traits.whole !== undefined;
    return plainNumbers(this.#grid, this.#column, row + 1, mark, takesWholes, takesFractions);
  }

  /** Notes something about a row that its parts showed. */
  noteRow(row: number, trait: Trait): void {
    this.#row = row;
    this.#note(trait);
  }

  #containerKind(bytes: Uint8Array, mark: number, start: number, end: number): Kind | undefined {
    const opener = bytes[start];
    if (start === end || (opener !== OPEN_BRACKET && opener !== OPEN_BRACE)) return undefined;
    let at = start + 1;
    while (at < end && bytes[at]! <= SPACE) at++;
    const isEmpty = bytes[at] === CLOSE_BRACKET || bytes[at] === CLOSE_BRACE;
    if (opener === OPEN_BRACE && mark !== NESTED && !isEmpty && bytes[at] !== QUOTE) {
      return undefined;
    }
    if (mark === NESTED) this.#note("container");
    if (!isEmpty) this.#note(opener === OPEN_BRACE ? "filled object" : "filled list");
    return opener === OPEN_BRACE ? "object" : "list";
  }

  /** The kind of a value that is spelled the usual way and tells nothing new about the style. */
  #usualKind(bytes: Uint8Array, mark: number, start: number, end: number): Kind | undefined {
    if (start === end) return undefined;
    const { traits, decimals } = this.survey;
    const first = bytes[start] === MINUS ? start + 1 : start;
    const zero = bytes[first] === ZERO;
    if (!Number.isNaN(scanInt(bytes, start, end))) {
      if (zero && end - start > 1) return undefined;
      if (traits.whole === undefined) this.#note("whole");
      if (!zero && traits["no unit"] === undefined) this.#note("no unit");
      return "number";
    }
    const isKnown = traits.real !== undefined && traits["no unit"] !== undefined;
    if (!Number.isNaN(scanFloat(bytes, start, end, DOT))) {
      if (!isKnown || !traits["fraction."] || (zero && bytes[first + 1] !== DOT)) return undefined;
      if (mark === LITERAL) return traits["fraction,"] && "number";
      const grouped = !zero && bytes[end - 4] === DOT && end - first <= "123.456".length;
      if (decimals !== POINT_ONLY && !(grouped && traits.dotted !== undefined)) return undefined;
      if (traits.measured === undefined) {
        const trait = versionTrait(this.survey, bytes, start, end);
        if (trait !== undefined) this.#note(trait);
      }
      return "number";
    }
    if (isKnown && decimals === COMMA_ONLY && traits["fraction,"] && traits["decimal comma"]) {
      const isPlain = !zero || bytes[first + 1] === COMMA;
      if (isPlain && !Number.isNaN(scanFloat(bytes, start, end, COMMA))) return "number";
    }
    const order = DATE_ORDERS[SOLE_BIT[this.survey.orders]!];
    if (!Number.isNaN(scanDate(bytes, start, end, order))) return "date";
    if (!Number.isNaN(scanDatetime(bytes, start, end, order))) {
      this.#note("clock");
      return "date";
    }
    if (!Number.isNaN(scanTime(bytes, start, end)) && end - start > "12:45".length) return "time";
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
      return mark === LITERAL || /^[-+]|^inf$/.test(text) ? "number" : this.#doubtful();
    }
    const isString = mark === STRING || mark === ESCAPED_STRING;
    if (isNullWord(text)) {
      this.#note("null word");
      return isString && !this.#trusting && !/^$|^#?n\/a$/i.test(text) ? "text" : undefined;
    }
    if (isUuid(text)) return "uuid";
    if (/^(?:true|false)$/i.test(text)) return "bool";
    if (!/[\d０-９]/.test(text)) return "text";
    const kind = this.#numberKind(text, mark) ?? this.#momentKind(text) ?? "text";
    return kind === "number" && isAccountants(text) && !splitUnit(text)[0]
      ? this.#doubtful()
      : kind;
  }

  #doubtful(): undefined {
    this.#note("doubtful");
  }

  #numberKind(text: string, mark: number): Kind | undefined {
    const [unit, bare] = splitUnit(text);
    if (!this.#trusting && looksLikeLabel(bare)) return undefined;
    const readings = DECIMALS.map((decimal) => plainNumber(text, mark === LITERAL ? "." : decimal));
    const [point, comma] = readings;
    if (point === undefined && comma === undefined) return undefined;
    const suits = (point === undefined ? 0 : 1) | (comma === undefined ? 0 : 2);
    if ((this.survey.decimals & suits) === 0) this.#note("clash");
    else this.survey.decimals &= suits;
    if (suits !== 0b11) this.#note("decisive");
    else if (point !== comma) this.#note(text.includes(".") ? "dotted" : "commaed");
    if (unit !== undefined) {
      this.#note((this.survey.unit ??= unit) === unit ? "unit" : "other unit");
    } else if (Number(point ?? comma) !== 0) this.#note("no unit");
    const isCertain = mark === LITERAL || unit !== undefined;
    for (const trait of isCertain ? CERTAIN : numberTraits(this.survey, bare)) this.#note(trait);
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
    if (moment.zone !== undefined) this.#note("zoned");
    if (!/^\d{4}-\d\d-\d\d(?:$|[T ]\d\d:)/.test(text)) this.#note("spelled");
    // Dates with dots have the day first, unless one shows otherwise.
    if (readingsDiffer(readings) && !/^\d+\./.test(text)) this.#note("unordered");
    const suits = DATE_ORDERS.reduce((bits, order, i) => bits | +readings.has(order) << i, 0);
    this.survey.orders = this.survey.orders & suits || this.survey.orders;
    return "date";
  }
}

function surveyColumn(
  grid: Grid,
  column: number,
  outlook: Outlook,
  depth = 0,
): ColumnSurvey {
  const surveyor = new Surveyor(
    grid,
    column,
    outlook.trusting ?? (depth === 0 && outlook.trusted?.has(grid.names[column]) === true),
  );
  const survey = surveyor.run();
  const { counts, traits } = survey;
  const looksInside = counts.text === 0 && (outlook.nested ? depth < DEEPEST : depth === 0);
  if (!looksInside) {
    if (counts.list + counts.object > 0) traits.irregular = traits.list ?? traits.object;
    return survey;
  }
  // One such value settles the type, so the rest are not looked at.
  const stop = (row: number, trait: Trait): false => (surveyor.noteRow(row, trait), false);
  if (traits["filled list"] && !traits["filled object"]) {
    const lists = splitLists(grid, column, (row) => stop(row, "malformed"));
    if (lists?.elements.marks.includes(NULL)) traits.irregular = traits.list;
    else if (lists) survey.elements = surveyColumn(lists.elements, 0, outlook, depth + 1);
  } else if (outlook.nested && traits["filled object"] && !traits["filled list"]) {
    const objects = splitObjects(
      grid,
      column,
      MOST_FIELDS,
      (row, isJson) => stop(row, isJson ? "irregular" : "malformed"),
    );
    if (objects === undefined) return survey;
    survey.fields = surveyGrid(objects.fields, outlook, undefined, depth + 1);
    if (!objects.areSingle) traits.record = traits.object;
  } else if (counts.object > 0) traits.record = traits.object;
  return survey;
}

export function surveyGrid(
  grid: Grid,
  outlook: Outlook,
  isWanted?: (name: string) => boolean,
  depth = 0,
): Survey {
  const survey: Survey = new Map();
  grid.names.forEach((name, column) => {
    if (name !== undefined && isWanted?.(name) !== false) {
      survey.set(name, surveyColumn(grid, column, outlook, depth));
    }
  });
  return survey;
}
