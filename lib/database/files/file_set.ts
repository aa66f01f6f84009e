// Open files as structs. Each script gets tables of just what it reads.
import { findStruct, type Schema, type Struct } from "../../columns/schema.ts";
import type { Table, View } from "../../columns/source.ts";
import type { Vector } from "../../columns/vector.ts";
import { Pace } from "../../engine/pace.ts";
import type { SurveyRequest, Wanted } from "../../sources/plain/column_file.ts";
import { DEFAULT_CACHE_BYTES } from "../../sources/table/column_table.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { cancelled, ZiqError } from "../../text/error.ts";
import type { Parameters } from "../../ziql/bind/binder.ts";
import { chainWrites, type Script } from "../../ziql/syntax/tree.ts";
import { cannotChangeFiles, type FileTables, shownBeside } from "./beside.ts";
import { FileRows, FileTable, structOf } from "./file_table.ts";
import { Holder } from "./holder.ts";
import { type Link, type NamedLink, parseLink, resolveLink, withLinks } from "./links.ts";
import {
  type Access,
  addColumn,
  covers,
  type Needs,
  needsOf,
  wantedOf,
  withLater,
} from "./needs.ts";
import { type Names, namesIn, withAnyMember, withSpellings } from "./spellings.ts";
import type { Column, Union } from "./union.ts";

/** Memory for decoded columns, unless the user says otherwise. */
const HELD_BYTES: Readonly<Record<Access, number>> = {
  once: 32 * 2 ** 20,
  forward: 96 * 2 ** 20,
  any: DEFAULT_CACHE_BYTES,
};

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
  /** Closes the files. */
  readonly close: () => void;
}

/** A script, and what it is to run with. */
export interface Asking {
  readonly script: Script;
  readonly parameters: Parameters;
  /** The schema of the database beside the files. */
  readonly stored: Schema;
  readonly pace?: Pace;
}

/** Some structs as a script sees them, and what it needs of them. */
interface Fit {
  readonly structs: readonly Struct[];
  readonly links: readonly Link[];
  readonly needs: Needs;
}

/** Gives undefined in place of an error in the user's input. */
async function unlessRefused<T>(
  work: () => T | Promise<T>,
): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof ZiqError && error.code !== "cancelled") {
      return undefined;
    }
    throw error;
  }
}

export class FileSet implements Disposable {
  #unions: ReadonlyMap<string, Union>;
  #declaredLinks: readonly NamedLink[];
  #related: Promise<void> | undefined;
  readonly #options: FileSetOptions;
  readonly #surveyed = new Map<
    string,
    { wanted: Wanted; rows: Promise<FileRows> }
  >();
  #holder: Holder | undefined;

  constructor(unions: ReadonlyMap<string, Union>, options: FileSetOptions) {
    this.#unions = unions;
    this.#declaredLinks = options.declaredLinks;
    this.#options = options;
  }

  get names(): string[] {
    return [...this.#unions.keys()];
  }

  /** Every struct, with types from every row. With `keeps`, queries are expected to follow. */
  async structs(stored: Schema, keeps: boolean): Promise<Struct[]> {
    await this.#relate();
    const all = new Map(this.names.map((name) => [name, "all" as const]));
    const rows = await this.#survey(all, keeps ? "any" : undefined);
    const beside = shownBeside(this.names, stored);
    return withLinks(
      rows.map(({ struct }) => struct),
      beside,
      this.#links(stored),
    )[0];
  }

  /** The schema to show a user: without `_file`, and with the stored structs that no file hides. */
  async describe(stored: Schema): Promise<Schema> {
    const own = (await this.structs(stored, false)).map((struct) => (
      { ...struct, members: struct.members.filter(({ isHidden }) => !isHidden) }
    ));
    return {
      structs: [
        ...own,
        ...stored.structs.filter(({ name }) => !this.#unions.has(name)),
      ],
    };
  }

  /** Surveys as little as the script seems to need, and everything if that turns out too little. */
  async tablesFor(asking: Asking): Promise<FileTables> {
    const { script, stored, pace = new Pace() } = asking;
    const writes = script.statements.some((own) => own.kind === "chain" && chainWrites(own));
    if (writes && stored.structs.length === 0) throw cannotChangeFiles();
    const names = namesIn(script, [
      ...this.names,
      ...stored.structs.map(({ name }) => name),
    ]);
    if (names.all.values().some((name) => this.#options.relatives?.isLinkName(name))) {
      await this.#relate();
    }
    const guess = await unlessRefused(() => this.#guess(asking, names));
    let rows = guess && await this.#survey(guess.wanted, guess.access, pace);
    let fit = rows &&
      await unlessRefused(() => this.#fitRows(asking, rows!, names, names.free));
    if (rows === undefined || fit === undefined) {
      rows = await this.#survey(
        new Map(this.names.map((name) => [name, "all"])),
        "any",
        pace,
      );
      fit = await unlessRefused(() => this.#fitRows(asking, rows!, names, names.free)) ??
        // What ziq printed as `count` is no keyword to the next ziq in a pipe.
        this.#fitRows(asking, rows, names, new Set([...names.free, "count"]));
    }
    if (
      fit.needs.steps.some(({ kind, struct }) => kind !== "grab" && this.#unions.has(struct))
    ) {
      throw cannotChangeFiles();
    }
    return await this.#tables(rows, fit, pace);
  }

  [Symbol.dispose](): void {
    this.#holder?.[Symbol.dispose]();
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
    const asked = Array.from(
      this.#options.links,
      (pair) => parseLink(...pair, this.names, others),
    );
    return [...this.#declaredLinks, ...asked];
  }

  #fit(
    { script, parameters, stored }: Asking,
    plain: readonly Struct[],
    { free }: Names,
  ): Fit {
    const beside = shownBeside(this.names, stored);
    const [linked, links] = withLinks(plain, beside, this.#links(stored));
    const structs = linked.map((struct) => withSpellings(struct, free));
    const needs = needsOf(
      script,
      { structs: [...structs, ...beside] },
      parameters,
    );
    for (const { struct, column, target, keyColumn } of links) {
      if (needs.columns.get(struct)?.has(column)) {
        addColumn(needs, target, keyColumn);
      }
    }
    return { structs, links, needs };
  }

  #fitRows(
    asking: Asking,
    rows: readonly FileRows[],
    names: Names,
    assumed: ReadonlySet<string>,
  ): Fit {
    const ends = this.#links(asking.stored).flatMap((
      { member, key },
    ) => [member, key]);
    const structs = rows.map(({ struct, survey }) =>
      survey.columns.length === 0 && survey.layout.segments.length === 0 &&
        this.#isWhole(struct.name)
        ? withAnyMember(struct, new Set([...assumed, ...ends]))
        : struct
    );
    return this.#fit(asking, structs, names);
  }

  #isWhole(name: string): boolean {
    return this.#surveyed.get(name)?.wanted === "all";
  }

  /** What the script needs, going by the first rows. */
  async #guess(
    asking: Asking,
    names: Names,
  ): Promise<{ wanted: Map<string, Wanted>; access: Access }> {
    const links = this.#links(asking.stored);
    const linked = new Set(
      links.flatMap(({ struct, target }) => [struct, target]),
    );
    const used = this.names.filter((name) => names.all.has(name) || linked.has(name));
    const glances: Column[][] = [];
    for (const name of used) {
      glances.push(await this.#unions.get(name)!.glance());
    }
    const plain = glances.map((columns, i) => structOf(used[i]!, withLater(columns)));
    const fit = this.#fit(asking, plain, names);
    const wanted = fit.structs.map((struct, i): [string, Wanted] => {
      const ends = fit.links.flatMap((link) => [
        ...link.struct === struct.name ? [link.column] : [],
        ...link.target === struct.name ? [link.keyColumn] : [],
      ]);
      const mentioned = new Set([
        ...names.all,
        ...ends.map((at) => struct.members[at]!.name),
      ]);
      const sources = new Map(
        glances[i]!.map(({ name, source }) => [name, source]),
      );
      const read = fit.needs.columns.get(struct.name);
      return [
        struct.name,
        wantedOf(struct, read, mentioned, (name) => sources.get(name) ?? name),
      ];
    });
    return { wanted: new Map(wanted), access: fit.needs.access };
  }

  /** Without `access`, no value is kept. A struct that was surveyed for less is now surveyed whole. */
  async #survey(
    wanted: ReadonlyMap<string, Wanted>,
    access: Access | undefined,
    pace?: Pace,
  ): Promise<FileRows[]> {
    const limit = this.#options.cacheBytes ?? HELD_BYTES[access ?? "any"];
    const holder = this.#holder ??= new Holder(limit);
    const keep: SurveyRequest["keep"] = access && ((type, vector) => {
      if (pace?.signal?.aborted) throw cancelled(pace.signal);
      // What is read only once is better decoded again than copied to a temporary file.
      return access === "once" && holder.bytes > limit / 2 ? undefined : holder.keep(type, vector);
    });
    const all: FileRows[] = [];
    for (const [name, asked] of wanted) {
      let known = this.#surveyed.get(name);
      if (known === undefined || !covers(known.wanted, asked)) {
        const wanted = known === undefined ? asked : "all";
        const rows = this.#unions.get(name)!.survey(wanted, keep)
          .then((survey) => new FileRows(name, survey, holder));
        this.#surveyed.set(name, known = { wanted, rows });
        rows.catch(() => this.#surveyed.delete(name));
      }
      all.push(await known.rows);
    }
    return all;
  }

  async #tables(
    rows: readonly FileRows[],
    { structs, links, needs }: Fit,
    pace: Pace,
  ): Promise<FileTables> {
    using open = new DisposableStack();
    const tables = new Map<string, FileTable>();
    for (const own of rows) {
      const { name } = own.struct;
      const needed = needs.columns.get(name) ?? new Set();
      const table = open.use(
        new FileTable(own, needed, needs.access === "once"),
      );
      if (needs.unscanned.has(name) || table.isAtHand) {
        await table.fetchAll(() => pace.step());
      }
      // A link is resolved whole, while the other columns of its struct can wait for a scan.
      const keys = links.filter(({ struct, column }) => struct === name && needed.has(column));
      using keyed = new FileTable(own, new Set(keys.map(({ column }) => column)), false);
      if (keys.length > 0) await keyed.fetchAll(() => pace.step());
      tables.set(name, table);
    }
    const { report } = this.#options;

    function linkColumn(link: Link, view: View): () => readonly Vector[] {
      const [from, to] = [tables.get(link.struct)!, tables.get(link.target)];
      const label = `${link.struct}.${from.rows.struct.members[link.column]!.name}`;
      let resolved: Vector[] | undefined;
      function* keys(): Generator<Vector> {
        for (const at of from.rows.survey.layout.segments.keys()) {
          yield from.load(at, link.column);
        }
      }
      // The target's key may be a link itself, so it is looked up in the table without links.
      const target = (): Table => to?.table(to.rows.struct) ?? view.table(link.target);
      return () => resolved ??= resolveLink(link, label, keys(), target(), report);
    }

    function table(name: string, view: View): Table {
      const own = links.filter(({ struct }) => struct === name);
      const replaced = new Map(
        own.map((link) => [link.column, linkColumn(link, view)]),
      );
      return tables.get(name)!.table(findStruct({ structs }, name)!, replaced);
    }
    const owned = open.move();
    return { structs, table, [Symbol.dispose]: () => owned.dispose() };
  }
}
