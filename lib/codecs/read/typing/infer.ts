// From a survey to decisions: each column's style, and its type where none is declared.
import {
  DATE_ORDERS,
  type DateOrder,
  type Decimal,
  DECIMALS,
  type Style,
} from "../../../columns/cast/style.ts";
import { ANY, elementOf, isNested, type ScalarKind } from "../../../columns/types.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { COMMA, SEMICOLON } from "../../../text/ascii.ts";
import type { ReadOptions } from "../options.ts";
import { type Doubt, doubtAbout, mayBePairs } from "./codes.ts";
import type { PlainType } from "./mapping.ts";
import type { Habits } from "../piece.ts";
import {
  type ColumnSurvey,
  emptySurvey,
  type Example,
  type Kind,
  KINDS,
  type Survey,
} from "./survey.ts";

/** The one choice that a set of bits leaves, if it leaves just one. */
function only<T>(choices: readonly T[], bits: number): T | undefined {
  return choices.find((_, i) => bits === 1 << i);
}

/** Leaves of one struct, past which it is better held as one value. */
const MOST_LEAVES = 1000;
const BLANK: PlainType = { kind: "str", isBlank: true };
const COMMA_BIT = 2;

/** A file's habits, and whether strings such as "9%" are numbers, which inside a value they are not. */
type Setting = Habits & { readonly readsUnits?: boolean };

/** The kind that all of a column's values share, or else text. */
function commonKind({ counts, traits }: ColumnSurvey, given: Style, habits: Setting): Kind {
  const { isSheet, isZon } = habits;
  let kinds = KINDS.filter((kind) => counts[kind] > 0);
  if (isZon && kinds.includes("list") && kinds.includes("object")) {
    const empty = traits["filled object"] ? "list" : "object";
    if (!traits[`filled ${empty}`]) kinds = kinds.filter((kind) => kind !== empty);
  }
  const [kind = "text", other] = kinds;
  if (other !== undefined || traits.malformed) return "text";
  if (kind !== "number" && traits.doubtful) return "text";
  if (kind === "number" && traits.clash && given.decimal === undefined) return "text";
  // Where a format marks its strings, only the spellings that stand for what it lacks are read.
  const isMoment = kind === "date" || kind === "time";
  const standsIn = kind === "uuid" || (isMoment && (isSheet || !traits.spelled || traits.zoned)) ||
    (kind === "number" && habits.readsUnits && traits.unit && !traits["no unit"]) ||
    ((kind === "list" || kind === "object") && isSheet);
  return traits.unmarked || standsIn ? kind : "text";
}

function isBlank({ counts, traits }: ColumnSurvey): boolean {
  return KINDS.every((kind) => counts[kind] === 0) && !traits.doubtful && !traits["null word"];
}

function leavesOf(type: PlainType): number {
  if (type.kind === "array") return leavesOf(type.element);
  return type.kind === "struct" ? type.fields.reduce((sum, it) => sum + leavesOf(it.type), 1) : 1;
}

/** Settles the styles of a file's columns, by the flags, their own values and their neighbours. */
export class Judge {
  readonly #given: ReadOptions;
  readonly #path: string;
  readonly #habits: Setting;
  /** A bit for each decimal mark, and for each date order, that some column is sure of. */
  #decimals = 0;
  #orders = 0;
  /** Whether a decision went without the evidence that more rows of other columns might give. */
  lackedEvidence = false;

  constructor(survey: Survey, given: ReadOptions, path: string, habits: Habits) {
    this.#given = given;
    this.#path = path;
    const { separator, isSheet, isZon } = habits;
    this.#habits = { separator, isSheet, isZon, readsUnits: !isZon };
    let hasPairs = false;
    for (const column of survey.values()) {
      const { decimals, orders, counts } = column;
      const isSure = only(DECIMALS, decimals) === "." ||
        (only(DECIMALS, decimals) === "," && !mayBePairs(column));
      if (counts.number > counts.text && isSure) this.#decimals |= decimals;
      else if (counts.number > counts.text && mayBePairs(column)) hasPairs = true;
      if (counts.date > counts.text && only(DATE_ORDERS, orders)) this.#orders |= orders;
    }
    // `1,5` is a decimal comma unless something speaks against it.
    if (hasPairs && this.#decimals === 0 && habits.separator !== COMMA) this.#decimals = COMMA_BIT;
  }

  /** Whether nothing suggests that a point separates thousands. */
  get pointIsUsual(): boolean {
    return this.#habits.separator !== SEMICOLON && this.#decimals <= 1;
  }

  /** What the flags and a column's own values have settled, which more rows cannot overturn. */
  certainStyle(column: ColumnSurvey): Style {
    const { orders, decimals } = column.elements ?? column;
    return {
      decimal: this.#given.decimal ?? only(DECIMALS, decimals),
      dateOrder: this.#given.dateOrder ?? only(DATE_ORDERS, orders),
    };
  }

  /** The style of a column whose every row was surveyed. It throws if two remain possible. */
  style(name: string, column: ColumnSurvey, type: PlainType): Style {
    // What is nested is JSON, whose dates the file's other columns say nothing of.
    if (isNested(type)) return { decimal: ".", dateOrder: this.#given.dateOrder };
    const { kind } = elementOf(type);
    const values = type.kind === "array" ? column.elements ?? emptySurvey() : column;
    const { decimal, dateOrder } = this.certainStyle(values);
    const isNumber = ["int", "float", "decimal"].includes(type.kind);
    const isDate = kind === "date" || kind === "datetime";
    return {
      decimal: decimal ?? (isNumber ? this.#decimal(name, values, kind === "int") : "."),
      dateOrder: dateOrder ?? (isDate ? this.#dateOrder(name, values) : "dmy"),
    };
  }

  /** The narrowest type that holds every value of a column exactly. */
  type(name: string, column: ColumnSurvey): PlainType {
    if (this.#given.nested) return this.#nested(name, column, this.#habits, false);
    if (isBlank(column)) return BLANK;
    const kind = commonKind(column, this.#given, this.#habits);
    const { counts, traits, elements = emptySurvey() } = column;
    if (kind === "list" && !traits.irregular && !elements.traits.container) {
      const element = isBlank(elements)
        ? BLANK
        : { kind: this.#scalar(name, elements, this.#habits) };
      return { kind: "array", element };
    }
    const holdsJson = traits.container ??
      (counts.text === 0 && !traits.malformed && counts.list + counts.object > 0);
    return holdsJson
      ? { kind: "str", holdsJson: true }
      : { kind: this.#scalar(name, column, this.#habits) };
  }

  /** Why a column of numerals may not be numbers. */
  doubt(column: ColumnSurvey): Doubt | undefined {
    if (commonKind(column, this.#given, this.#habits) !== "number") return undefined;
    return doubtAbout(column, {
      decimal: this.#given.decimal,
      others: only(DECIMALS, this.#decimals),
      hasCommas: this.#habits.separator === COMMA,
    });
  }

  /** `isInside` is whether the values are parts of another, and so written as JSON. */
  #nested(name: string, column: ColumnSurvey, habits: Habits, isInside: boolean): PlainType {
    if (isBlank(column)) return BLANK;
    const { traits, elements = emptySurvey(), fields } = column;
    const kind = commonKind(column, this.#given, habits);
    const isMarked = isInside || (habits.separator === undefined && !habits.isSheet);
    if (isMarked && traits.typed && traits.stringed) return ANY;
    const inner = { isZon: habits.isZon };
    if (kind === "list" || (kind === "object" && habits.isZon && !traits["filled object"])) {
      if (traits.irregular) return ANY;
      return { kind: "array", element: this.#nested(name, elements, inner, true) };
    }
    if (kind !== "object") {
      const scalar = this.#scalar(name, column, habits);
      return scalar === "str" && isMarked && traits.typed ? ANY : { kind: scalar };
    }
    if (traits.irregular || fields === undefined || fields.has("")) return ANY;
    const isUnion = habits.isZon && fields.size > 1 && !traits.record && column.counts.list === 0;
    const struct: PlainType = {
      kind: "struct",
      fields: Array.from(fields, ([field, survey]) => ({
        name: field,
        type: this.#nested(`${name}.${field}`, survey, inner, true),
      })),
      ...isUnion && { isUnion: true },
    };
    return leavesOf(struct) > MOST_LEAVES ? ANY : struct;
  }

  #scalar(name: string, column: ColumnSurvey, habits: Habits): ScalarKind {
    const kind = commonKind(column, this.#given, habits);
    if (kind === "text" || kind === "list" || kind === "object") return "str";
    if (kind === "date") return column.traits.clock ? "datetime" : "date";
    if (kind !== "number") return kind;
    if (this.doubt(column)?.isText) return "str";
    const decimal = this.style(name, column, { kind: "float" }).decimal!;
    if (!column.traits[`fraction${decimal}`]) return "int";
    return column.traits.wide ? "str" : "float";
  }

  #decimal(name: string, { traits: { dotted, commaed } }: ColumnSurvey, isInt: boolean): Decimal {
    const example = dotted ?? commaed;
    if (example === undefined) return ".";
    const others = only(DECIMALS, this.#decimals);
    const hasCommas = this.#habits.separator === COMMA;
    this.lackedEvidence ||= others === undefined && !hasCommas;
    if (others === "." || (others === "," && !(dotted && hasCommas))) return others;
    if (dotted && !commaed) {
      if (this.#habits.separator !== SEMICOLON && others === undefined) return ".";
      if (isInt) return ",";
    }
    if (commaed && !dotted && (isInt || (hasCommas && this.#decimals === 0))) return ".";
    const mark = dotted ? "point" : "comma";
    const doubt = `its ${mark} may start a fraction or separate thousands`;
    throw this.#ambiguous(name, example, doubt, "--decimal . or --decimal ,");
  }

  #dateOrder(name: string, { traits: { unordered }, orders }: ColumnSurvey): DateOrder {
    const possible = DATE_ORDERS.filter((_, i) => orders & 1 << i);
    if (unordered === undefined) return possible[0]!;
    const others = only(DATE_ORDERS, this.#orders);
    if (others !== undefined && possible.includes(others)) return others;
    const parts = possible.map((order) =>
      ({ d: "the day", m: "the month", y: "the year" })[order[0]!]
    );
    const flags = possible.map((order) => `--date-order ${order}`).join(" or ");
    throw this.#ambiguous(name, unordered, `${parts.join(" or ")} may come first`, flags);
  }

  #ambiguous(
    name: string,
    { line, text }: Example,
    doubt: string,
    flags: string,
  ): ZiqError {
    this.lackedEvidence = true;
    const reason = `${quoted(text)} in column ${name} is ambiguous: ${doubt}`;
    return new ZiqError("invalid", reason, { path: this.#path, line, hint: `pass ${flags}` });
  }
}
