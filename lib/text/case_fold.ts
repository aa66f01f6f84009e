// One spelling for all the letter cases of a text, by the simple folding that patterns use too.
import { single } from "./pattern/characters.ts";

/** It starts with the letters that no change of case leads from, and that older runtimes do not fold. */
const foldedLetters = new Map([["\u1fd3", "\u0390"], ["\u1fe3", "\u03b0"], [
  "\ufb05",
  "\ufb06",
]]);

function foldLetter(letter: string): string {
  let folded = foldedLetters.get(letter);
  if (folded === undefined) {
    const alike = single(letter.codePointAt(0)!, true);
    const isAlike = (other: string): boolean =>
      [...other].length === 1 && alike.has(other.codePointAt(0)!);
    folded = [letter.toUpperCase().toLowerCase(), letter.toLowerCase()].find(
      isAlike,
    ) ?? letter;
    foldedLetters.set(letter, folded);
  }
  return folded;
}

export function foldCase(text: string): string {
  return /^[ -~]*$/.test(text) ? text.toLowerCase() : text.replace(/\p{Cased}/gu, foldLetter);
}
