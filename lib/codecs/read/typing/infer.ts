// From a survey to decisions: each column's style, and its type where none is declared.
import {
  DATE_ORDERS,
  type DateOrder,
  type Decimal,
  DECIMALS,
  type Style,
} from "../../../columns/cast/style.ts";
import type { ScalarKind } from "../../../columns/types.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { COMMA, SEMICOLON } from "../../../text/ascii.ts";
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

/** The kind that all of a column's values share, or else text. */
function commonKind({ counts, traits }: ColumnSurvey, given: Style, { isSheet }: Habits): Kind {
  const [kind = "text", other] = KINDS.filter((kind) => counts[kind] > 0);
  if (other !== undefined) return "text";
  if (kind !== "number" && traits.doubtful) return "text";
  if (kind === "number" && traits.clash && given.decimal === undefined) return "text";
  // Where a format marks its strings, only the spellings that stand for what it lacks are read.
  const isMoment = kind === "date" || kind === "time";
  const standsIn = kind === "uuid" || (isMoment && (isSheet || !traits.spelled)) ||
    (kind === "list" && isSheet);
  return traits.unmarked || standsIn ? kind : "text";
}

/** Settles the styles of a file's columns, by the flags, their own values and their neighbours. */
export class Judge {
  readonly #given: Style;
  readonly #path: string;
  readonly #habits: Habits;
  /** A bit for each decimal mark, and for each date order, that some column is sure of. */
  #decimals = 0;
  #orders = 0;

  constructor(survey: Survey, given: Style, path: string, habits: Habits) {
    this.#given = given;
    this.#path = path;
    this.#habits = habits;
    for (const column of survey.values()) {
      const { decimals, orders, counts } = column;
      if (counts.number > counts.text && only(DECIMALS, decimals)) this.#decimals |= decimals;
      if (counts.date > counts.text && only(DATE_ORDERS, orders)) this.#orders |= orders;
    }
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
    const { kind } = type.kind === "array" ? type.element : type;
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
    if (commonKind(column, this.#given, this.#habits) !== "list") {
      return { kind: this.#scalar(name, column) };
    }
    const elements = column.elements ?? emptySurvey();
    return { kind: "array", element: { kind: this.#scalar(name, elements) } };
  }

  #scalar(name: string, column: ColumnSurvey): ScalarKind {
    const kind = commonKind(column, this.#given, this.#habits);
    if (kind === "text" || kind === "list") return "str";
    if (kind === "date") return column.traits.clock ? "datetime" : "date";
    if (kind !== "number") return kind;
    const decimal = this.style(name, column, { kind: "float" }).decimal!;
    if (!column.traits[`fraction${decimal}`]) return "int";
    return column.traits.wide ? "str" : "float";
  }

  #decimal(name: string, { traits: { dotted, commaed } }: ColumnSurvey, isInt: boolean): Decimal {
    const example = dotted ?? commaed;
    if (example === undefined) return ".";
    const others = only(DECIMALS, this.#decimals);
    const hasCommas = this.#habits.separator === COMMA;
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

  #ambiguous(name: string, { line, text }: Example, doubt: string, flags: string): ZiqError {
    const reason = `${quoted(text)} in column ${name} is ambiguous: ${doubt}`;
    return new ZiqError("invalid", reason, { path: this.#path, line, hint: `pass ${flags}` });
  }
}

/** Says why a column that is mostly numbers or dates was inferred as text. */
export function explainText(
  name: string,
  { counts, traits }: ColumnSurvey,
  { isSheet }: Habits,
): Diagnostic | undefined {
  if (isSheet && !traits.unmarked && traits.number && counts.text === 0) {
    const message = `column ${name} is read as text, because its numbers are stored as text`;
    const hint = `--column-type ${name}=float reads them as numbers`;
    return { severity: "warning", line: traits.number.line, message, hint };
  }
  const typed = Math.max(counts.number, counts.date);
  if (!traits.unmarked || typed === 0 || typed < 2 * counts.text) return undefined;
  const odd = traits.text ?? traits.clash ?? traits.wide;
  // A code with leading zeros is plainly text.
  if (odd === undefined || /^0\d+$/.test(odd.text)) return undefined;
  const why = odd === traits.text
    ? `is not a ${counts.number > counts.date ? "number" : "date"}`
    : odd === traits.clash
    ? "has another decimal mark than the numbers before it"
    : "would not be exact as a float";
  const message = `column ${name} is read as text, because ${quoted(odd.text)} ${why}`;
  return { severity: "warning", line: odd.line, message };
}
