// Codes, versions and lists are often spelled like numbers. This weighs the evidence for each.
import type { Decimal } from "../../../columns/cast/style.ts";
import { DOT, MINUS, ZERO } from "../../../text/ascii.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import type { ColumnSurvey, Example, NumberTrait } from "./survey.ts";

/** What a value shows whose format, currency or percent sign says that it is a number. */
export const CERTAIN: readonly NumberTrait[] = ["real", "measured", "decimal comma", "amount"];

/** Few projects reach this minor version, and half of all prices have more cents. */
const LAST_MINOR = 49;
/** Rooms and ids in a list lie this near each other. */
const NEAR = 100;

/** Looks at digits with one point among them, and records the whole part of a possible version. */
export function versionTrait(
  survey: ColumnSurvey,
  bytes: Uint8Array,
  start: number,
  end: number,
): NumberTrait | undefined {
  const point = bytes[end - 2] === DOT ? end - 2 : end - 3;
  if (point <= start || bytes[point] !== DOT || bytes[start] === MINUS) return "measured";
  let whole = 0;
  for (let at = start; at < point; at++) whole = (whole * 10 + bytes[at]! - ZERO) % 32;
  if (point === end - 2) return void (survey.shortWholes |= 1 << whole);
  const minor = (bytes[end - 2]! - ZERO) * 10 + bytes[end - 1]! - ZERO;
  if (minor < 10 || minor > LAST_MINOR) return "measured";
  if (minor % 10 !== 0) return undefined;
  survey.paddedWholes |= 1 << whole;
  return "padded";
}

function groupTrait(text: string): NumberTrait {
  if (!/^\d{3}(?:([, ])\d{3})(?:\1\d{3})*$/.test(text)) return "amount";
  const groups = text.split(/\D/).map(Number);
  if (text.includes(" ")) return groups.length > 2 && !text.endsWith("000") ? "series" : "triples";
  const steps = groups.slice(1).map((group, i) => group - groups[i]!);
  if (groups.some((group) => group < 100)) return "amount";
  return steps.every((step) => step > 0 && step < NEAR) ? "series" : "triples";
}

/** What the spelling of a number with no unit shows. */
export function numberTraits(survey: ColumnSurvey, text: string): NumberTrait[] {
  if (/^\d+$/.test(text)) return ["whole"];
  if (/^\d+e\d+$/i.test(text)) return ["bare exponent"];
  const traits: NumberTrait[] = ["real", groupTrait(text)];
  const bytes = encodeUtf8(text);
  const version = /^\d+\.\d+$/.test(text)
    ? versionTrait(survey, bytes, 0, bytes.length)
    : "measured";
  if (version !== undefined) traits.push(version);
  const [, first, second] = /^([1-9]\d?),([1-9]\d?)$/.exec(text) ?? [];
  if (second === undefined || Number(first) > Number(second)) traits.push("decimal comma");
  else traits.push("pair", ...second.length === 1 ? ["uneven pair" as const] : []);
  if (second === "10" || second === "20") traits.push("padded pair");
  return traits;
}

/** Whether every value with a comma could be a list of two choices, such as `1,3`. */
export function mayBePairs({ traits }: ColumnSurvey): boolean {
  return traits.pair !== undefined && traits["decimal comma"] === undefined;
}

export interface Doubt {
  readonly example: Example;
  /** Reads after the example. */
  readonly reason: string;
  /** Whether it is enough to keep the column as text. */
  readonly isText: boolean;
  /** The flag that reads the column as numbers, if `--column-type` is not the one. */
  readonly flag?: string;
}

interface Surroundings {
  /** The decimal mark that the user gave, and the one that the other columns have. */
  readonly decimal: Decimal | undefined;
  readonly others: Decimal | undefined;
  /** Whether commas separate the fields. */
  readonly hasCommas: boolean;
}

/** What speaks against reading a column of numerals as numbers. */
export function doubtAbout(column: ColumnSurvey, around: Surroundings): Doubt | undefined {
  const { traits, unit } = column;
  const doubt = (example: Example, reason: string, isText = true): Doubt => ({
    example,
    reason,
    isText,
  });
  if (traits["other unit"]) return doubt(traits["other unit"], `is not in ${unit} as others are`);
  if (unit === "%" && traits["no unit"]) return doubt(traits["no unit"], "has no % as others do");
  if (traits["bare exponent"] && !traits.real) {
    return doubt(traits["bare exponent"], "may be a code");
  }
  if (around.decimal !== undefined) return undefined;
  if (traits.padded && !traits.measured && (column.paddedWholes & column.shortWholes) !== 0) {
    return doubt(traits.padded, "may be a version, which needs its last zero");
  }
  if (mayBePairs(column) && traits["padded pair"] && traits["uneven pair"]) {
    return { ...doubt(traits["padded pair"], "may be a list"), flag: "--decimal ," };
  }
  if (mayBePairs(column) && (around.others === "." || (around.hasCommas && !around.others))) {
    const isUneven = traits["uneven pair"] !== undefined;
    const isText = around.others === "." ? isUneven || !!traits.whole : isUneven && !!traits.whole;
    return { ...doubt(traits.pair!, "may be a list", isText), flag: "--decimal ," };
  }
  if (traits.amount || around.others === ",") return undefined;
  const reason = "may be a list or a telephone number";
  if (traits.series) return doubt(traits.series, reason, !traits.triples);
  return traits.triples && traits.whole && doubt(traits.triples, reason, false);
}
