// Sets of code points. The runtime's RegExp supplies Unicode's tables: it is only ever asked whether
// one code point is in one class, and the answer is kept.
//
// Letter case is ignored by Unicode's simple folding, one code point for one: σ, ς and Σ are alike,
// as are k, K and the Kelvin sign, and ß and ẞ. But ß is not ss, and İ and ı are only themselves.

export interface CharacterSet {
  /** Equal for sets that are written alike. */
  readonly key: string;
  has(code: number): boolean;
}

export const ANY: CharacterSet = { key: "any", has: () => true };

/** A range as a part of a RegExp class. */
export function rangeText(low: number, high = low): string {
  return `\\u{${low.toString(16)}}-\\u{${high.toString(16)}}`;
}

/** `members` is the inside of a RegExp class, and never a user's text. */
export function classSet(members: string, ignoreCase: boolean): CharacterSet {
  let tester: RegExp | undefined;
  return {
    key: `${ignoreCase ? "i" : ""}[${members}]`,
    has: (code) =>
      (tester ??= new RegExp(`^[${members}]$`, ignoreCase ? "iu" : "u"))
        .test(String.fromCodePoint(code)),
  };
}

export function single(code: number, ignoreCase: boolean): CharacterSet {
  if (ignoreCase) return classSet(rangeText(code), true);
  return { key: String(code), has: (other) => other === code };
}

export function complement(set: CharacterSet): CharacterSet {
  return { key: `not(${set.key})`, has: (code) => !set.has(code) };
}

export function union(sets: readonly CharacterSet[]): CharacterSet {
  const key = `or(${sets.map((set) => set.key).join()})`;
  return { key, has: (code) => sets.some((set) => set.has(code)) };
}

/** `\d`, `\s` and `\w`, which are ASCII as in RE2. */
export const SHORT_CLASSES: ReadonlyMap<string, string> = new Map([
  ["d", "0-9"],
  ["s", "\\t\\n\\f\\r "],
  ["w", "0-9A-Za-z_"],
]);

export const POSIX_CLASSES: ReadonlyMap<string, string> = new Map(Object.entries({
  alnum: "0-9A-Za-z",
  alpha: "A-Za-z",
  ascii: "\\x00-\\x7f",
  blank: "\\t ",
  cntrl: "\\x00-\\x1f\\x7f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-\\/:-@\\[-`\\{-~",
  space: "\\t-\\r ",
  upper: "A-Z",
  word: "0-9A-Za-z_",
  xdigit: "0-9A-Fa-f",
}));

/** The members of a Unicode category, property or script, if there is one of that name. */
export function unicodeClass(name: string): string | undefined {
  if (!/^\w+(?:=\w+)?$/.test(name)) return undefined;
  return [`\\p{${name}}`, `\\p{Script=${name}}`].find((members) => {
    try {
      return new RegExp(members, "u");
    } catch {
      return false;
    }
  });
}
