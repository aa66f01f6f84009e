// Numbers as people write them.
import { type Integer, toInteger } from "../../text/integer.ts";
import type { Decimal } from "./style.ts";

/** The smallest double, written out, takes about this many characters. */
const LONGEST = 1100;

/** Whole part, group mark, fraction and exponent. The third way to group is India's. */
const PATTERNS: Readonly<Record<Decimal, RegExp>> = {
  ".":
    /^(\d*|[1-9]\d{0,2}([, '’])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?(e[-+]?\d+)?$/i,
  ",": /^(\d*|[1-9]\d{0,2}([. '’])\d{3}(?:\2\d{3})*)(?:,(\d*))?(e[-+]?\d+)?$/i,
};
/** Accountants write a negative number in brackets, or with its sign last. */
const NEGATIVE = /^-(.*)$|^\((.*)\)$|^(.*)-$/;

const CODES =
  "USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|ZAR|SGD|HKD|" +
  String.raw`KRW|TRY|RUB|[kK]r\.?|zł|Kč|Ft|lei|Rs\.?`;
const SIGN = String.raw`(?:US|AU|CA|NZ|HK|MX|[ACRS])?\$|[\p{Sc}円元원]`;
/** A currency on either side of a number, or a percent sign after it. */
const UNIT = new RegExp(
  String.raw`(?<=^[-+(]?)(?:(${SIGN}) {0,20}|(${CODES}) {1,20})| ?(${SIGN}|${CODES}|%)(?=[-)]?$)`,
  "u",
);

/** A dash in place of the cents, as in `9,- €`, which is no minus sign. */
const NO_CENTS = /(?<=\d)[.,][-–—]{1,2}(?=\D*$)/;

function toAscii(text: string): string {
  return text.replace(/[\u00a0\u2009\u202f]/g, " ").replace(/\u2212/g, "-")
    .replace(NO_CENTS, "")
    .replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize("NFKC"));
}

/** A number's currency or percent sign, if it has one, and the rest of it. */
export function splitUnit(text: string): [unit: string | undefined, bare: string] {
  const ascii = toAscii(text);
  const found = UNIT.exec(ascii);
  return found === null
    ? [undefined, ascii]
    : [(found[1] ?? found[2] ?? found[3]!).replace(/(?<=kr)\.$/i, ""), ascii.replace(UNIT, "")];
}

/** A number respelled as `Number` reads it, or undefined if the text is not one. */
export function plainNumber(text: string, decimal: Decimal): string | undefined {
  if (text.length > LONGEST) return undefined;
  const ascii = toAscii(text).replace(UNIT, "");
  const negative = NEGATIVE.exec(ascii);
  const unsigned = negative ? negative[1] ?? negative[2] ?? negative[3]! : ascii.replace(/^\+/, "");
  const parts = PATTERNS[decimal].exec(unsigned);
  if (!parts || !(parts[1] || parts[3])) return undefined;
  const sign = negative ? "-" : "";
  const fraction = parts[3] ? `.${parts[3]}` : "";
  return sign + (parts[1]!.replace(/\D/g, "") || "0") + fraction + (parts[4] ?? "");
}

/** The floats that ziq writes as words. */
export const NON_FINITE: ReadonlyMap<string, number> = new Map(
  Object.entries({ "nan": NaN, "inf": Infinity, "-inf": -Infinity }),
);

/** `nan`, `inf` and their other spellings. */
export function specialFloat(text: string): number | undefined {
  if (/^[-+]?nan$/i.test(text)) return NaN;
  if (!/^[-+]?inf(?:inity)?$/i.test(text)) return undefined;
  return text.startsWith("-") ? -Infinity : Infinity;
}

/** The exact value of a plain number, if it is whole. Far beyond 64 bits it is only "large". */
export function wholeNumber(plain: string): Integer | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i
    .exec(plain)!;
  const all = whole + fraction;
  const significant = all.slice(0, all.split("").findLastIndex((digit) => digit !== "0") + 1);
  if (significant === "") return 0;
  const zeros = whole!.length + Number(exponent) - significant.length;
  if (zeros < 0) return undefined;
  return toInteger(BigInt(sign + significant + "0".repeat(Math.min(zeros, 20))));
}

/** Codes, telephone numbers, addresses and ordinals, which would lose something as numbers. */
const LABEL = /^[-+(]?0\d|^\+[\d ]{7,}$|^\d{1,3}(?:\.[0-2]\d\d){3}$|[.,]$/;

/** Whether text that reads as a number is better left as text when nothing says it is one. */
export function looksLikeLabel(text: string): boolean {
  return LABEL.test(text);
}

/** Whether a number is `(12)` or `12-`, which are also how people number notes and lists. */
export function isAccountants(text: string): boolean {
  return /[-)]$/.test(text);
}

/** Whether a float keeps every digit of a plain number's whole part, as written or as printed. */
export function survivesAsFloat(plain: string): boolean {
  const value = Number(plain);
  if (!Number.isFinite(value)) return false;
  if (value === 0) return !/^[^e]*[1-9]/i.test(plain);
  const [whole = ""] = plain.split(/[.e]/i);
  if (whole.length <= 15 || String(value) === plain) return true;
  return /\.0*$|^[^.]*$/.test(plain) && !/e/i.test(plain) && BigInt(whole) === BigInt(value);
}
