// Open files as structs. Each script gets tables of just what it reads.
import { looseLookup } from "../../codecs/read/typing/mapping.ts";
import { columnsOf, declaredMembers } from "../../columns/embedded.ts";
import type { Schema, Struct } from "../../columns/schema.ts";
import type { Pace } from "../../engine/pace.ts";
import type { Wanted } from "../../sources/plain/column_file.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import type { Parameters } from "../../ziql/bind/binder.ts";
import { chainWrites, type Script } from "../../ziql/syntax/tree.ts";
import { cannotChangeFiles, type FileTables, shownBeside } from "./beside.ts";
import type { ColumnNotes } from "./column_notes.ts";
import type { FileRows } from "./rows/file_table.ts";
import { type Fit, fitRows, guessWanted, type Setting } from "./script/fit.ts";
import { type NamedLink, parseLink, withLinks } from "./script/links.ts";
import { namesIn } from "./script/spellings.ts";
import { type Purpose, Surveys } from "./rows/surveys.ts";
import { openTables } from "./script/tables.ts";
import type { Union } from "./rows/union.ts";

/** More links, and the files that they lead to, which are opened once a script may follow one. */
export interface Relatives {
  isLinkName(name: string): boolean;
  open(): Promise<{ unions: ReadonlyMap<string, Union>; links: readonly NamedLink[] }>;
}

export interface FileSetOptions {
  /** Those that the files declare. */
  readonly declaredLinks: readonly NamedLink[];
  readonly relatives?: Relatives;
  /** Those that the user asked for, from `A.member` to `B.key`. */
  readonly links: ReadonlyMap<string, string>;
  readonly cacheBytes?: number;
  readonly report: (diagnostic: Diagnostic) => void;
  /** Holds back what the files' readers say of a column until it is used. */
  readonly notes?: ColumnNotes;
  /** Closes the files. */
  readonly close: () => void;
}

/** A script, and what it is to run with. */
export interface Asking {
  readonly script: Script;
  readonly parameters: Parameters;
  /** The schema of the database beside the files. */
  readonly stored: Schema;
  readonly pace: Pace;
}

/** Gives undefined in place of an error in the user's input. */
async function unlessRefused<T>(work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof ZiqError && error.code !== "cancelled") return undefined;
    throw error;
  }
}

function withoutHidden(struct: Struct): Struct {
  const shown = declaredMembers(struct).filter(({ isHidden }) => !isHidden);
  return { name: struct.name, members: columnsOf(shown) };
}

export class FileSet implements Disposable {
  #unions: ReadonlyMap<string, Union>;
  #declaredLinks: readonly NamedLink[];
  #related: Promise<void> | undefined;
  readonly #options: FileSetOptions;
  readonly #surveys: Surveys;

  constructor(unions: ReadonlyMap<string, Union>, options: FileSetOptions) {
    this.#unions = unions;
    this.#declaredLinks = options.declaredLinks;
    this.#options = options;
    this.#surveys = new Surveys(options.cacheBytes);
  }

  get names(): string[] {
    return [...this.#unions.keys()];
  }

  /** Every struct, with types from every row. With `keeps`, queries are expected to follow. */
  async structs(stored: Schema, keeps: boolean): Promise<Struct[]> {
    await this.#relate();
    const rows = await this.#survey(this.#everything(), { access: keeps ? "any" : undefined });
    const plain = rows.map(({ struct }) => struct);
    return withLinks(plain, shownBeside(this.names, stored), this.#links(stored))[0];
  }

  /** The schema to show a user: without `_file`, and with the stored structs that no file hides. */
  async describe(stored: Schema): Promise<Schema> {
    const own = (await this.structs(stored, false)).map(withoutHidden);
    this.#options.notes?.release(() => true);
    return { structs: [...own, ...stored.structs.filter(({ name }) => !this.#unions.has(name))] };
  }

  async tablesFor({ script, parameters, stored, pace }: Asking): Promise<FileTables> {
    const writes = script.statements.some((own) => own.kind === "chain" && chainWrites(own));
    if (writes && stored.structs.length === 0) throw cannotChangeFiles();
    const names = namesIn(script, [...this.names, ...stored.structs.map(({ name }) => name)]);
    const { relatives, report, notes } = this.#options;
    if (names.all.values().some((name) => relatives?.isLinkName(name))) await this.#relate();
    const [beside, links] = [shownBeside(this.names, stored), this.#links(stored)];
    const setting = { script, parameters, names, stored: beside, links };
    const [rows, fit] = await this.#fit(setting, pace.signal).catch((error) => {
      // How a column was read may be why the script does not fit.
      notes?.release(looseLookup(Array.from(names.all, (name) => [name, true])));
      throw error;
    });
    for (const own of rows) {
      const [requests] = own.requestsFor(fit.needs.columns.get(own.struct.name) ?? new Set());
      notes?.use(requests.flatMap(({ source }) => source ?? []));
    }
    if (fit.needs.steps.some(({ kind, struct }) => kind !== "grab" && this.#unions.has(struct))) {
      throw cannotChangeFiles();
    }
    return await openTables(rows, fit, pace, report);
  }

  [Symbol.dispose](): void {
    this.#surveys[Symbol.dispose]();
    this.#options.close();
  }

  async #relate(): Promise<void> {
    await (this.#related ??= this.#options.relatives?.open().then(({ unions, links }) => {
      this.#unions = new Map([...this.#unions, ...unions]);
      this.#declaredLinks = [...this.#declaredLinks, ...links];
    }));
  }

  #links(stored: Schema): NamedLink[] {
    const others = stored.structs.map(({ name }) => name);
    const asked = Array.from(this.#options.links, (pair) => parseLink(...pair, this.names, others));
    return [...this.#declaredLinks, ...asked];
  }

  /** Surveys as little as the script seems to need, and everything if that turns out too little. */
  async #fit(setting: Setting, signal: AbortSignal | undefined): Promise<[FileRows[], Fit]> {
    const guess = await unlessRefused(() => guessWanted(setting, this.#unions));
    if (guess !== undefined) {
      const rows = await this.#survey(guess.wanted, { access: guess.access, signal });
      const fit = await unlessRefused(() => fitRows(setting, rows));
      if (fit !== undefined) return [rows, fit];
    }
    const rows = await this.#survey(this.#everything(), { access: "forward", signal });
    const fit = await unlessRefused(() => fitRows(setting, rows)) ??
      // What ziq printed as `count` is no keyword to the next ziq in a pipe.
      fitRows(setting, rows, ["count"]);
    this.#surveys.allow(fit.needs.access);
    return [rows, fit];
  }

  #everything(): Map<string, Wanted> {
    return new Map(this.names.map((name) => [name, "all"]));
  }

  async #survey(wanted: ReadonlyMap<string, Wanted>, purpose: Purpose): Promise<FileRows[]> {
    const rows: FileRows[] = [];
    for (const [name, asked] of wanted) {
      rows.push(await this.#surveys.rows(name, this.#unions.get(name)!, asked, purpose));
    }
    return rows;
  }
}
