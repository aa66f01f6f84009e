// One or more files as one struct: its columns, matched by name, and what the user chose for them.
import { positionalName } from "../../../codecs/read/grid/grid.ts";
import { tooManyColumns } from "../../../codecs/read/grid/fault.ts";
import { foldName, looseLookup } from "../../../codecs/read/typing/mapping.ts";
import { indexOfName } from "../../../columns/schema.ts";
import { ANY, type Field, isScalar, type ValueType } from "../../../columns/types.ts";
import type {
  ColumnFile,
  ColumnTraits,
  FileContents,
  SurveyRequest,
  Wanted,
} from "../../../sources/plain/column_file.ts";
import { splitFileName } from "../../../sources/plain/open.ts";
import type { Choices } from "../../../sources/plain/targets.ts";
import {
  commonFields,
  isBlank,
  type Mixing,
  TEXT,
  withoutBlanks,
} from "../../../sources/plain/union/common_type.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { placed, ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { printable, quoted } from "../../../text/printable.ts";
import { nameHint } from "../../../ziql/bind/scope/scope.ts";
import { type Layout, layoutOf } from "./layout.ts";

/** The first few files suggest a union's columns. */
const GLANCED_FILES = 8;

export interface Column extends Field, ColumnTraits {
  /** Its name in the files. */
  readonly source: string;
}

export interface Survey {
  readonly columns: readonly Column[];
  readonly files: readonly ColumnFile[];
  /** By file. */
  readonly contents: readonly FileContents[];
  readonly layout: Layout;
  /** The files have no rows, and name no column. */
  readonly isBare: boolean;
  /** An array that is written as null stays null. Otherwise it is empty. */
  readonly keepsNullArrays: boolean;
}

export interface UnionOptions {
  readonly choices: Choices;
  readonly nested: boolean;
  readonly report: (diagnostic: Diagnostic) => void;
}

async function inFile<T>({ path }: ColumnFile, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw placed(error, { path });
  }
}

export class Union {
  readonly #files: readonly ColumnFile[];
  readonly #options: UnionOptions;
  readonly #mixing: Mixing;
  readonly #renamed: (column: string) => string | undefined;
  readonly #isSkipped: (column: string) => boolean | undefined;
  #glanced: Promise<readonly Field[]> | undefined;

  constructor(files: readonly ColumnFile[], options: UnionOptions) {
    const { nested, choices: { renames, skips } } = options;
    const formats = files.map(({ path }) => splitFileName(path).format);
    const hasKinds = formats.some((format) => ["json", "ndjson", "zon"].includes(format!));
    this.#files = files;
    this.#options = options;
    this.#mixing = { nested, hasKinds: nested && hasKinds, hasUnions: formats.includes("zon") };
    this.#renamed = looseLookup(renames);
    this.#isSkipped = looseLookup(skips.map((name) => [name, true]));
  }

  /** The columns as the first rows suggest them. */
  async glance(): Promise<Column[]> {
    const chosen = this.#chosen();
    return this.#columns(await this.#glance()).map((column) => (
      { ...column, type: chosen(column.source) ?? withoutBlanks(column.type) }
    ));
  }

  async survey(asked: Wanted, keep: SurveyRequest["keep"]): Promise<Survey> {
    const files = this.#files;
    const wanted = asked === "all" || this.#strayChoice(await this.#glance()) ? "all" : asked;
    const request: SurveyRequest = { wanted, keep, chosen: this.#chosen() };
    const contents: FileContents[] = [];
    for (const file of files) contents.push(await inFile(file, () => file.survey(request)));
    const fields = this.#common(contents.map(({ fields }) => fields));
    const parts = contents.flatMap(({ parts }, file) =>
      parts.map((own, index) => ({ file, index, own }))
    );
    const layout = layoutOf(parts);
    const isEmpty = layout.segments.length === 0;
    const stray = wanted === "all" && fields.length > 0 && this.#strayChoice(fields);
    if (stray) {
      const reason = `${files[0]!.path} has no column ${quoted(stray)}`;
      const hint = nameHint(stray, fields.map(({ name }) => name), "columns");
      throw new ZiqError("invalid", reason, { hint });
    }
    const settled = (type: ValueType): ValueType =>
      isEmpty && !files.some(({ declaresTypes }) => declaresTypes) && isScalar(type) &&
        isBlank(type)
        ? ANY
        : this.#options.nested
        ? withoutBlanks(type)
        : type;
    const columns = this.#columns(fields).map((own) => ({ ...own, type: settled(own.type) }));
    if (files.length > 1) this.#noteMixed(columns, contents);
    const isBare = isEmpty && wanted === "all" && fields.length === 0;
    return { columns, files, contents, layout, isBare, keepsNullArrays: this.#options.nested };
  }

  #glance(): Promise<readonly Field[]> {
    return this.#glanced ??= (async () => {
      const each: (readonly Field[])[] = [];
      for (const file of this.#files.slice(0, GLANCED_FILES)) {
        each.push(await inFile(file, () => file.glance()));
      }
      return this.#common(each);
    })();
  }

  #common(each: readonly (readonly Field[])[]): readonly Field[] {
    return each.reduce((known, fields, file) => {
      const common = commonFields(known, fields, this.#mixing);
      if (common.length > LIMITS.columns) throw tooManyColumns({ path: this.#files[file]!.path });
      return common;
    });
  }

  #chosen(): SurveyRequest["chosen"] {
    const typeOf = looseLookup(this.#options.choices.types);
    return (name) =>
      this.#isSkipped(name) ? TEXT : typeOf(name) ?? typeOf(this.#renamed(name) ?? name);
  }

  /** A column that the user named, and that is not among these. */
  #strayChoice(fields: readonly Field[]): string | undefined {
    const { renames, types, skips, skipUnknown } = this.#options.choices;
    const named = skipUnknown ? [] : [...renames.keys(), ...types.keys(), ...skips];
    if (named.length === 0) return undefined;
    const names = fields.flatMap(({ name }) => [name, this.#renamed(name) ?? name]);
    const present = new Set(names.map(foldName));
    return named.find((name) => !present.has(foldName(name)));
  }

  #columns(fields: readonly Field[]): Column[] {
    const taken = new Set<string>();
    return fields.flatMap(({ name: source, type }, i) => {
      if (this.#isSkipped(source)) return [];
      // JSON allows an empty key, but a member needs a name.
      const name = this.#renamed(source) ?? (source || positionalName(i));
      if (taken.has(name)) {
        throw new ZiqError("invalid", `two columns would be named ${quoted(name)}`);
      }
      taken.add(name);
      const traits = this.#files.find(({ traits }) => traits?.has(source))?.traits?.get(source);
      return { name, source, type, ...traits };
    });
  }

  /** Names the file for whose sake a column of numbers or dates is ordered and compared as text. */
  #noteMixed(columns: readonly Column[], contents: readonly FileContents[]): void {
    for (const { source, type } of columns) {
      if (type.kind !== "str" || type.holdsJson) continue;
      const types = contents.map(({ fields }) => fields[indexOfName(fields, source)]?.type);
      const typed = types.findIndex((own) => own !== undefined && own.kind !== "str");
      if (typed < 0) continue;
      const { kind } = types[typed]!;
      const odd = types.findIndex((own) => own !== undefined && !isBlank(own) && own.kind !== kind);
      this.#options.report({
        severity: "note",
        path: this.#files[odd]!.path,
        about: source,
        message: `column ${quoted(source)} is ${types[odd]!.kind} here and ${kind} in ${
          printable(this.#files[typed]!.path)
        }, so it is read as text in every file`,
      });
    }
  }
}
