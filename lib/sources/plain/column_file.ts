// How any file offers its columns to a query. A file is a list of parts, such as Parquet's row
// groups or pieces of text. It is surveyed once, and then asked for some columns of some parts.
//
// A reader deals in the file's own names and rows. Renames, unions, `_file`, links, segments and
// caching are the business of whoever asks.
import type { ReadOptions } from "../../codecs/read/options.ts";
import type { Member } from "../../columns/schema.ts";
import type { Stats } from "../../columns/source.ts";
import type { Field, ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Threads } from "../../threads/mod.ts";

export interface FileOptions extends ReadOptions {
  /** For decoding. Without them, all is done on the calling thread. */
  readonly threads?: Threads;
  /** The type that a column will be converted to, so that a typed file loses nothing on the way. */
  readonly chosen?: (column: string) => ValueType | undefined;
}

/**
 * Everything, or some names and what is wanted under each. A name that the file lacks is passed
 * over. An array, and a value that turns out not to be a struct, is always wanted whole.
 */
export type Wanted = "all" | ReadonlyMap<string, Wanted>;

/** Values that were put aside, in memory or in a temporary file: a column for each leaf. */
export type Kept = readonly { load(): Vector }[];

export interface SurveyRequest {
  readonly wanted: Wanted;
  /** The type that the user gave a column. A file that declares its types is never asked for another. */
  chosen(column: string): ValueType | undefined;
  /**
   * Takes one part's values of a field, from a reader that converts while it surveys. Undefined
   * means that there is no room, and the part will be read again. If this is missing, no value is
   * wanted yet.
   */
  readonly keep?: (type: ValueType, vector: Vector) => Kept | undefined;
}

/** Some rows that are decoded together. There may be any number, none included. */
export interface FilePart {
  readonly rows: number;
  /** By field, what `keep` returned, where the rest of the file bore out that type and reading. */
  readonly kept?: readonly (Kept | undefined)[];
  /** A leaf's bounds, if they are known without decoding. A part that they rule out is never read. */
  stats?(path: readonly string[]): Stats | undefined;
}

export interface FileContents {
  /**
   * The wanted columns in the file's order, or more if that costs nothing. Where no row has a value
   * and the file declares no type, the type is a `str` that `isBlank`.
   */
  readonly fields: readonly Field[];
  readonly parts: readonly FilePart[];
  /**
   * For each of some ascending parts, a vector for each of some fields. It decodes on workers, a few
   * parts ahead at most, and may be left unfinished or be called again meanwhile.
   *
   * A struct's type lists only the fields that are needed, which may be none. Where a struct is
   * null, so are its fields. Unless the file declares its types, a scalar may be asked for as `str`,
   * and any value as `any`, because another file of a union needs that.
   */
  read(
    parts: readonly number[],
    fields: readonly Field[],
  ): AsyncIterable<readonly Vector[]> | Iterable<readonly Vector[]>;
}

export type ColumnTraits = Pick<Member, "isHidden" | "opensTo">;

export interface ColumnFile extends Disposable {
  /** What messages call the file. */
  readonly path: string;
  /**
   * The types are the file's own, so a survey decodes nothing. Such a file gives nested values as
   * they are: making JSON text of them, and converting for an import, is done for it.
   */
  readonly declaresTypes: boolean;
  /** By name, for the columns that have any. */
  readonly traits?: ReadonlyMap<string, ColumnTraits>;
  /** Every column, as the first rows suggest. It is cheap, and reports nothing. */
  glance(): Promise<readonly Field[]>;
  /** Finds the types of the wanted columns from every row, in one pass. It may be called again. */
  survey(request: SurveyRequest): Promise<FileContents>;
}

/** A column whose values, or arrays of them, each name one row of a struct by its `key`. */
export interface KeyLink {
  readonly member: string;
  readonly target: string;
  readonly key: string;
  /** The key is there only for links to use. */
  readonly hidesKey?: boolean;
  /** The member that the target gains, which lists the rows that link to it. */
  readonly backLink?: string;
}

/** One of the structs of a file that holds several, as a SQLite database does. */
export interface FileStruct {
  readonly name: string;
  readonly file: ColumnFile;
  /** The same rows with the columns that `links` need, for where the other structs are there too. */
  readonly linked?: ColumnFile;
  /** Their targets are structs of the same file. */
  readonly links?: readonly KeyLink[];
}

/** The fields that are wanted, with only the wanted fields of each struct. */
export function wantedFields(fields: readonly Field[], wanted: Wanted): readonly Field[] {
  if (wanted === "all") return fields;
  return fields.filter(({ name }) => wanted.has(name)).map(({ name, type }) => ({
    name,
    type: type.kind === "struct"
      ? { ...type, fields: wantedFields(type.fields, wanted.get(name)!) }
      : type,
  }));
}

export function emptyFile(path: string): ColumnFile {
  return {
    path,
    declaresTypes: false,
    glance: () => Promise.resolve([]),
    survey: () => Promise.resolve({ fields: [], parts: [], read: () => [] }),
    [Symbol.dispose](): void {},
  };
}
