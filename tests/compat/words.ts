// Any word can be a name, and must stay one when the language gives it a meaning. So every form in
// words.ziql is tried with every word in the place of `§`. Its first three cases are the words, the
// schema and the rows. A result is recorded once for a plain name, then for the words that differ.
import process from "node:process";
import { openDoors, throughLibrary } from "./scripts.ts";
import type { Subject } from "./subject.ts";
import type { Case } from "./transcript.ts";

const PLAIN = "plain";
const REFUSED = "refused: ";

/** Each word gets structs of its own: for `year`, `§N` is `N_year` and `¶` is `Year`. */
function spelled(text: string, word: string) {
  const initial = word[0] < "a" ? word[0].toLowerCase() : word[0].toUpperCase();
  return text.replace(/§([A-Z])\b/g, `$1_${word}`).replaceAll("§", word)
    .replaceAll("¶", initial + word.slice(1));
}

const wordsOf = (list: Case) => [PLAIN, ...list.text.split(/\s+/)];

/** The result of each form with each word. */
async function* inLibrary(subject: Subject, [list, schema, rows, ...forms]: Case[]) {
  const { openDatabase } = await subject.load("mod.ts");
  for (const word of wordsOf(list)) {
    await using db = await openDatabase(":memory:", { schema: spelled(schema.text, word) });
    await db.run(spelled(rows.text, word));
    for (const form of forms) {
      yield {
        form,
        word,
        result: await throughLibrary(db, spelled(form.text, word), { [word]: 2 }),
      };
    }
  }
}

/** Nothing, if the release refused this word here. */
function promised({ result: [plain, ...others] }: Case, word: string) {
  if (others.some((line) => line === REFUSED + word)) return undefined;
  const own = others.find((line) => line.startsWith(`${word}: `));
  return own?.slice(word.length + 2) ?? plain.replaceAll("§", word);
}

export async function recordWords(subject: Subject, cases: Case[]) {
  for await (const { form, word, result } of inLibrary(subject, cases)) {
    const isRefused = result.startsWith("error");
    if (word === PLAIN && isRefused) throw new Error(`${form.text} gives ${result}`);
    if (word === PLAIN) form.result = [result.replaceAll(PLAIN, "§")];
    else if (isRefused) form.result.push(REFUSED + word);
    else if (result !== promised(form, word)) form.result.push(`${word}: ${result}`);
  }
}

/** One database holds every word's structs, and one script has a form with every word. */
async function* inServer(subject: Subject, [list, schema, rows, ...forms]: Case[]) {
  const all = wordsOf(list);
  const withEach = (text: string, words = all) => words.map((it) => spelled(text, it)).join("\n");
  await using doors = await openDoors(subject, withEach(schema.text));
  await doors.server(withEach(rows.text));
  const params = Object.fromEntries(all.map((word) => [word, 2]));
  for (const form of forms) {
    const words = all.filter((word) => promised(form, word) !== undefined);
    const result = [words.map((word) => promised(form, word)).join()];
    yield [{ text: form.text, result }, [await doors.server(withEach(form.text, words), params)]];
  }
}

/** Each script that the release ran, with its result now. A binary has only its server to ask. */
export async function* runWords(subject: Subject, cases: Case[]) {
  if (process.env.ZIQ_BIN) return yield* inServer(subject, cases);
  for await (const { form, word, result } of inLibrary(subject, cases)) {
    const old = promised(form, word);
    if (old !== undefined) yield [{ text: spelled(form.text, word), result: [old] }, [result]];
  }
}
