// Works out, from the start of a JSON file, where its rows are.
import { EmptyInput } from "../grid/fault.ts";
import { JsonScanner } from "../../../json/scanner.ts";
import * as ascii from "../../../text/ascii.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { didYouMean } from "../../../text/suggest.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { textOf } from "../grid/cells.ts";
import type { ReadOptions } from "../options.ts";
import { shellWord } from "../typing/explain.ts";
import { foldName } from "../typing/mapping.ts";
import type { JsonLayout } from "./grid.ts";
import { readPages, type RowPath } from "./pages.ts";

const { CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET } = ascii;

/** What services call their rows, what they wrap them in, and what else they send along. */
const ROWS =
  /^(?:data|items?|results?|records?|rows?|values?|features|entries|hits|docs|documents|nodes|edges|elements|content|list|objects)$/;
const WRAPPERS = /^(?:d|body|payload|embedded|.*(?:response|result))$/;
const EXTRAS =
  /^(?:links|errors?|warnings|messages|included|meta(?:data)?|columns|fields|headers|schema|facets|filters|sort)$/;
const PAGING =
  /page|paging|pagination|cursor|^(?:next|prev|offset|limit|hasmore|total(?:count|results)?$|count$|ok$|success$)/;
/** Keys that rows seldom have, as they do `page` or `count`. */
const CONTINUATION =
  /^(?:next(?:page.*|cursor|token|link|url)?|hasmore|pag(?:ing|ination)|totalpages)$/;
const DEEPEST = 6;
const MOST_LISTED = 8;

/** Does as much as the text allows. A real fault is met again when the rows are read. */
function attempt(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof ZiqError) return false;
    throw error;
  }
}

function* keysOf(scanner: JsonScanner): Generator<string> {
  for (; !scanner.take(CLOSE_BRACE); scanner.endItem(CLOSE_BRACE)) {
    scanner.key();
    yield textOf(scanner.bytes, scanner.mark, scanner.start, scanner.end);
  }
}

/** An array that is empty or starts with an object. */
interface Candidate {
  readonly path: readonly string[];
  rows: number;
}

/** The first value of a file, which is an object. */
class Envelope {
  readonly keys: string[] = [];
  readonly candidates: Candidate[] = [];
  /** Whether another value comes after it. */
  readonly isFollowed: boolean;

  constructor(head: Uint8Array) {
    const scanner = new JsonScanner(head);
    this.isFollowed = attempt(() => this.#visit(scanner, [])) && scanner.peek() >= 0;
  }

  get isPage(): boolean {
    return this.keys.some((key) => PAGING.test(foldName(key)));
  }

  get isContinued(): boolean {
    return this.keys.some((key) => CONTINUATION.test(foldName(key)));
  }

  #visit(scanner: JsonScanner, path: readonly string[]): void {
    if (path.length < DEEPEST && scanner.take(OPEN_BRACE)) {
      for (const key of keysOf(scanner)) {
        if (path.length === 0) this.keys.push(key);
        this.#visit(scanner, [...path, key]);
      }
    } else if (scanner.take(OPEN_BRACKET)) {
      const candidate = { path, rows: 0 };
      if ([OPEN_BRACE, CLOSE_BRACKET].includes(scanner.peek())) this.candidates.push(candidate);
      for (; !scanner.take(CLOSE_BRACKET); scanner.endItem(CLOSE_BRACKET)) {
        candidate.rows++;
        scanner.value();
      }
    } else scanner.value();
  }

  /** How likely an array is to hold the rows. At 0 the object is more likely a row itself. */
  #merit({ path, rows }: Candidate): number {
    const names = path.map(foldName);
    const isNamed = ROWS.test(names.at(-1)!);
    const isExtra = names.some((name) => EXTRAS.test(name));
    const isWrapped = this.keys.length === 1 || this.isPage ||
      names.slice(0, -1).some((name) => ROWS.test(name) || WRAPPERS.test(name));
    if (rows === 0) {
      const isResult = path.length === 1 ? isNamed || this.isPage : isNamed && isWrapped;
      return isResult && !isExtra ? 2 : 0;
    }
    if (isExtra) return Number(path.length === 1);
    if (path.length > 1) return isNamed && isWrapped ? 6 : isNamed || isWrapped ? 3 : 0;
    return isNamed ? 7 : rows > 1 ? 5 : 4;
  }

  /** An array that a member is named for is that member's value. */
  best(expected: readonly string[] = []): Candidate | undefined {
    const members = new Set(expected.map(foldName));
    const able = this.candidates.filter(({ path }) => !members.has(foldName(path[0]!)));
    const merits = able.map((candidate) => this.#merit(candidate));
    const most = merits.reduce((a, b) => Math.max(a, b), 0);
    return most > 0 ? able[merits.indexOf(most)] : undefined;
  }
}

function nameOf({ path }: Candidate): string {
  return path.join(".");
}

/** The way to the first array or object with a dotted name. A key may hold dots itself. */
function pathNamed(head: Uint8Array, name: string): RowPath | undefined {
  const scanner = new JsonScanner(head);
  let found: RowPath | undefined;
  const visit = (path: RowPath, rest: string): void => {
    const next = scanner.peek();
    if (found || (next !== OPEN_BRACE && next !== OPEN_BRACKET)) return scanner.value();
    scanner.open(path.length);
    if (next === OPEN_BRACKET) {
      for (; !scanner.take(CLOSE_BRACKET); scanner.endItem(CLOSE_BRACKET)) {
        visit([...path, null], rest);
      }
      return;
    }
    for (const key of keysOf(scanner)) {
      if (key === rest && [OPEN_BRACE, OPEN_BRACKET].includes(scanner.peek())) {
        found ??= [...path, key];
      }
      if (rest.startsWith(`${key}.`)) visit([...path, key], rest.slice(key.length + 1));
      else scanner.value();
    }
  };
  attempt(() => {
    while (found === undefined && scanner.peek() >= 0) visit([], name);
  });
  return found;
}

function listed(head: Uint8Array, path: RowPath): JsonLayout {
  const scanner = new JsonScanner(head);
  let layout: JsonLayout | undefined;
  attempt(() =>
    readPages(scanner, path, { first: true, last: true }, () => {
      const start = scanner.at;
      const ofObjects = scanner.take(OPEN_BRACE);
      const hasKey = ofObjects && attempt(() => scanner.key());
      layout = { path, ofObjects, opening: hasKey ? head.slice(start, scanner.at) : undefined };
      throw scanner.unexpected("no more");
    })
  );
  return layout ?? { path, ofObjects: true };
}

function sequence(head: Uint8Array, { format, badRows }: ReadOptions): JsonLayout {
  const start = decodeUtf8(head, 0, 2 ** 16);
  const first = new JsonScanner(head).peek();
  const isLines = /^\{.*\},?[ \t]*$/m.test(start) ||
    (format === "ndjson" && !/^\{\s*$/m.test(start));
  const survivesLines = isLines && badRows === "skip";
  const ofObjects = first === OPEN_BRACE || first < 0 || (survivesLines && /^\{/m.test(start));
  return { ofObjects, isLines, survivesLines };
}

function notePages(rows: Candidate, path: string, options: ReadOptions): void {
  const message = "each object is read as a row, though it looks like a page of rows";
  const hint = `--sheet ${shellWord(nameOf(rows))} reads the rows of every page`;
  options.report?.({ path, severity: "note", message, hint });
}

/** A file that starts with an array: of rows, of arrays of rows, or one of several such. */
function arrays(head: Uint8Array, path: string, options: ReadOptions): JsonLayout {
  const layout = listed(head, []);
  if (layout.ofObjects) {
    const first = new Envelope(head.subarray(head.indexOf(OPEN_BRACKET) + 1));
    const rows = first.isContinued ? first.best(options.expected) : undefined;
    if (rows?.rows) notePages(rows, path, options);
    return layout;
  }
  const scanner = new JsonScanner(head);
  if (attempt(() => scanner.value()) && scanner.peek() >= 0) return sequence(head, options);
  if (!/^\s*\[\s*\[\s*\{/.test(decodeUtf8(head, 0, 1024))) return layout;
  const message = "the rows are the items of each array in this array";
  options.report?.({ path, severity: "note", message });
  return listed(head, [null]);
}

function objects(head: Uint8Array, path: string, options: ReadOptions): JsonLayout {
  const envelope = new Envelope(head);
  const best = envelope.best(options.expected);
  if (best === undefined) return sequence(head, options);
  const name = nameOf(best);
  if (envelope.isFollowed || options.format === "ndjson") {
    const isWrapper = envelope.isPage || (envelope.keys.length === 1 && envelope.isFollowed);
    if (envelope.isContinued || (isWrapper && ROWS.test(foldName(best.path.at(-1)!)))) {
      notePages(best, path, options);
    }
    return sequence(head, options);
  }
  const others = envelope.candidates.filter((it) => it !== best && it.rows > 0).slice(
    0,
    MOST_LISTED,
  );
  const flags = others.map((it) => `--sheet ${shellWord(nameOf(it))}`).join(" or ") || "--sheet";
  options.report?.({
    path,
    severity: "note",
    message: `the rows are the array ${quoted(name)}; other keys are left out`,
    hint: `${flags} picks another key, and --input-format ndjson reads the object as one row`,
  });
  return listed(head, best.path);
}

function placeOfRows(
  head: Uint8Array,
  isWhole: boolean,
  path: string,
  options: ReadOptions,
): JsonLayout {
  const first = new JsonScanner(head).peek();
  if (first < 0 && options.format !== "ndjson") {
    throw new EmptyInput(path);
  }
  const { sheet } = options;
  const named = sheet === undefined ? undefined : pathNamed(head, sheet);
  if (named !== undefined) return listed(head, named);
  if (first === OPEN_BRACKET) return arrays(head, path, options);
  if (sheet === undefined) {
    const mayWrap = first === OPEN_BRACE && !options.rootIsRow;
    return mayWrap ? objects(head, path, options) : sequence(head, options);
  }
  if (!isWhole) return { path: sheet.split("."), ofObjects: true };
  const names = new Envelope(head).candidates.map(nameOf);
  const all = names.length > 0 ? `there is: ${names.slice(0, MOST_LISTED).join(", ")}` : undefined;
  const hint = didYouMean(sheet, names) ?? all;
  throw new ZiqError("not-found", `there is no array named ${quoted(sheet)}`, { path, hint });
}

/** `head` is the start of the text, and `isWhole` if it is all of it. */
export function findJsonLayout(
  head: Uint8Array,
  isWhole: boolean,
  path: string,
  options: ReadOptions,
): JsonLayout {
  return {
    ...placeOfRows(head, isWhole, path, options),
    survivesItems: options.badRows === "skip",
  };
}
