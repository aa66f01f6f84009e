// What to do when a function or an operator is given types that it does not take.
import type { ValueType } from "../../../columns/types.ts";
import type { Typed } from "../../../plan/functions/definition.ts";
import { isMoment, isNumber } from "../types/typing.ts";

/** Functions that other languages also have for several values. */
const OF_SEVERAL: Readonly<Record<string, string>> = {
  MIN: "LEAST(a, b) is the least of several values",
  MAX: "GREATEST(a, b) is the greatest of several values",
  PREVIOUS: "PREVIOUS(PREVIOUS(e)) looks two rows back",
  NEXT: "NEXT(NEXT(e)) looks two rows ahead",
};

/** Functions of moments that other languages also have for numbers. */
const OF_NUMBERS: Readonly<Record<string, string>> = {
  TRUNC: "INT(x) drops a number's fraction",
  FORMAT: "STR(ROUND(x, 2)) gives a number as text",
};

const isText = ({ kind }: ValueType): boolean => kind === "str";

function operatorHint(name: string, types: readonly ValueType[]): string | undefined {
  if (types.some(({ kind }) => kind === "array")) {
    return "compute inside a set's summary, as in lines.SUM(price * count), " +
      "or take one value, as in lines.FIRST(price)";
  }
  if (types.some(({ kind }) => kind === "link")) {
    return "name one of the link's members after a dot";
  }
  if (types.some(({ kind }) => kind === "bool")) return "IF(c, 1, 0) makes a number of a condition";
  if (types.some(isMoment)) {
    return "SHIFT(t, n, 'day') moves a moment, and DIFF(later, earlier, 'day') subtracts two";
  }
  if (!types.some(isText)) return undefined;
  return name === "+"
    ? "CONCAT(a, b) joins any values as text, and INT() or FLOAT() reads a number from text"
    : "INT() or FLOAT() reads a number from text";
}

function conversionHint(
  { name, signatures }: Typed,
  types: readonly ValueType[],
): string | undefined {
  const [first] = types;
  const wanted = signatures.map((signature) => signature.split(" ")[0]!);
  if (first === undefined || wanted.includes(first.kind)) return undefined;
  if (name in OF_SEVERAL) return OF_SEVERAL[name];
  if (wanted.includes("datetime") && !types.some(isMoment)) {
    if (isText(first)) return "DATETIME(x) reads text as a moment";
    if (!isNumber(first)) return undefined;
    const ofSeconds = "FROM_UNIX(n) makes a moment of seconds since 1970";
    return name in OF_NUMBERS ? `${OF_NUMBERS[name]}, and ${ofSeconds}` : ofSeconds;
  }
  if (wanted.includes("float") && isText(first)) return "FLOAT(x) reads a number from text";
  const wantsText = wanted.includes("str") ||
    (/^(T|scalar)/.test(wanted[0]!) && types.some(isText));
  return wantsText && (isNumber(first) || isMoment(first))
    ? "STR(x) makes text of a value"
    : undefined;
}

export function argumentHint(definition: Typed, types: readonly ValueType[]): string | undefined {
  const { name, usage } = definition;
  if (!usage.startsWith(`${name}(`)) return operatorHint(name, types);
  return [`it is written ${usage}`, conversionHint(definition, types)].filter(Boolean).join("; ");
}
