// @ts-check
// Values as text.

/** A number that JavaScript would round, kept as the server wrote it. */
export class Digits {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }

  toString() {
    return this.text;
  }
}

/** Control characters, and the marks that would reorder the text around them. */
const INVISIBLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** @param {string} text */
export function visible(text) {
  return text.replace(INVISIBLE, (character) => {
    const code = character.charCodeAt(0);
    return code === 10
      ? "↵"
      : code < 32
      ? String.fromCharCode(0x2400 + code)
      : `\\u{${code.toString(16)}}`;
  });
}

/**
 * @param {unknown} value
 * @returns {value is Record<string, unknown>}
 */
export function isRecord(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value) &&
    !(value instanceof Digits);
}

/**
 * Any value on one line.
 * @param {unknown} value
 * @returns {string}
 */
export function spell(value) {
  if (Array.isArray(value)) return `[${value.map(spell).join(", ")}]`;
  if (!isRecord(value)) return visible(String(value));
  const members = Object.entries(value).map(([name, inner]) => `${visible(name)}: ${spell(inner)}`);
  return `{${members.join(", ")}}`;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function quantity(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} number */
export function brief(number) {
  return number.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
}

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${+(bytes / 1000 ** power).toPrecision(3)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/** @param {number} milliseconds */
export function duration(milliseconds) {
  /** @type {[number, string][]} */
  const units = [[86_400_000, "d"], [3_600_000, "h"], [60_000, "min"], [1000, "s"]];
  const [scale, unit] = units.find(([least]) => milliseconds >= least) ?? [1, "ms"];
  return `${+(milliseconds / scale).toPrecision(2)} ${unit}`;
}
