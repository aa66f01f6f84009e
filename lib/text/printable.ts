/** Control characters, and the marks that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
const QUOTED_CHARACTERS = 80;

/** Spells out every character that a terminal would act on instead of showing. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    const hex = code.toString(16).padStart(2, "0");
    return SHORT_ESCAPES[character] ?? (code < 0x80 ? `\\x${hex}` : `\\u{${hex}}`);
  });
}

/** Users' text as it appears in a message: quoted, printable, and cut if long. */
export function quoted(text: string): string {
  const cut = text.length > QUOTED_CHARACTERS;
  return `"${printable(cut ? text.slice(0, QUOTED_CHARACTERS).toWellFormed() + "…" : text)}"`;
}

/** "1 row", "1,200 rows". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : plural}`;
}
