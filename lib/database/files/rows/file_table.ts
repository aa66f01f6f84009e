// Surveyed files as a table, whose segments are decoded as a scan comes to them.
import { columnsOf, declaredMembers, pathOf, type Placed } from "../../../columns/embedded.ts";
import { indexOfName, NO_ID_MEMBER, type Struct } from "../../../columns/schema.ts";
import type { Stats, Table } from "../../../columns/source.ts";
import { noteGarbage } from "../../../columns/memory/garbage.ts";
import { type Field, sameType, type StructType, type ValueType } from "../../../columns/types.ts";
import { type Vector, vectorBytes } from "../../../columns/vector.ts";
import type { ColumnTraits } from "../../../sources/plain/column_file.ts";
import { TEXT } from "../../../sources/plain/union/common_type.ts";
import { type Chunk, MemoryChunk } from "../../../sources/table/chunk.ts";
import { ColumnTable } from "../../../sources/table/column_table.ts";
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { counted } from "../../../text/printable.ts";
import { Decoder, type Request } from "./decode.ts";
import type { Held, Holder } from "./holder.ts";
import type { Column, Survey } from "./union.ts";

const FILE_MEMBER = "_file";
/** What a cell is taken to need before it has been decoded. */
const [NUMBER_BYTES, OTHER_BYTES] = [8, 24];

/** The struct of some columns, and of `_file` unless one of them has that name. */
export function structOf(name: string, columns: readonly (Field & ColumnTraits)[]): Struct {
  const fields = columns.map(({ name, type, isHidden, opensTo }) => (
    { name, type, ...isHidden && { isHidden }, ...opensTo && { opensTo } }
  ));
  const file = { name: FILE_MEMBER, type: TEXT, isHidden: true };
  const added = indexOfName(fields, FILE_MEMBER) < 0 ? [file] : [];
  return { name, members: columnsOf([NO_ID_MEMBER, ...fields, ...added]) };
}

/** A member's type with only the needed fields. The columns that it has are added to `columns`. */
function pruned(
  member: Placed,
  needed: ReadonlySet<number>,
  columns: number[],
): ValueType | undefined {
  const start = columns.push(member.column) - 1;
  const fields = member.fields?.flatMap((field) => {
    const type = pruned(field, needed, columns);
    return type === undefined ? [] : { name: field.name, type };
  });
  if (needed.has(member.column) || fields?.length) {
    return fields === undefined ? member.type : { ...member.type as StructType, fields };
  }
  columns.length = start;
  return undefined;
}

function typeAt(
  fields: readonly Field[],
  [name, ...rest]: readonly string[],
): ValueType | undefined {
  const type = fields[indexOfName(fields, name!)]?.type;
  return rest.length === 0 ? type : type?.kind === "struct" ? typeAt(type.fields, rest) : undefined;
}

/** One survey's rows, and the columns of them that have been decoded so far. */
export class FileRows {
  readonly struct: Struct;
  readonly survey: Survey;
  readonly holder: Holder;
  /** By column and segment. */
  readonly held: (Held | undefined)[][];
  readonly #sources: ReadonlyMap<string, Column>;

  constructor(name: string, survey: Survey, holder: Holder) {
    const { segments, segmentBits } = survey.layout;
    if (segments.length * 2 ** segmentBits > LIMITS.rows) {
      const reason = `${name} has more rows than can be numbered, about ${
        counted(LIMITS.rows, "row")
      }`;
      throw new ZiqError("limit", reason, { hint: "query fewer files at a time" });
    }
    this.struct = structOf(name, survey.columns);
    this.survey = survey;
    this.holder = holder;
    this.held = this.struct.members.map(() => []);
    this.#sources = new Map(survey.columns.map((column) => [column.name, column]));
  }

  /** What to decode for some columns, and the columns that it gives. */
  requestsFor(needed: ReadonlySet<number>): [requests: Request[], columns: number[]] {
    const columns: number[] = [];
    const requests = declaredMembers(this.struct).slice(1).flatMap((member) => {
      const type = pruned(member, needed, columns);
      return type === undefined ? [] : { source: this.#sources.get(member.name)?.source, type };
    });
    return [requests, columns];
  }

  stats(segment: number, column: number): Stats | undefined {
    const [slice, other] = this.survey.layout.segments[segment]!;
    if (other !== undefined) return undefined;
    const { file, own } = slice!.part;
    const [name, ...rest] = pathOf(this.struct, column);
    const source = this.#sources.get(name!)?.source;
    if (source === undefined) {
      const { path } = this.survey.files[file]!;
      return { min: path, max: path, nulls: 0 };
    }
    const type = own.stats && typeAt(this.survey.contents[file]!.fields, [source, ...rest]);
    const isSame = type !== undefined && sameType(type, this.struct.members[column]!.type);
    return isSame ? own.stats!([source, ...rest]) : undefined;
  }
}

/** One script's use of some rows. */
export class FileTable implements Disposable {
  readonly rows: FileRows;
  readonly #decoder: Decoder;
  readonly #columns: readonly number[];
  /** Present if no row is read again once the scan has passed it: the latest segment's columns. */
  #passing: { segment: number; held: Held[] } | undefined;
  #reading: { numbers: number[]; next: number; segments: AsyncGenerator<Vector[]> } | undefined;

  constructor(rows: FileRows, needed: ReadonlySet<number>, isOnePass: boolean) {
    const [requests, columns] = rows.requestsFor(needed);
    this.rows = rows;
    this.#decoder = new Decoder(rows.survey, requests);
    this.#columns = columns;
    this.#passing = isOnePass ? { segment: -1, held: [] } : undefined;
  }

  /** Whether `fetchAll` would only arrange what is in memory already. */
  get isAtHand(): boolean {
    return this.#passing === undefined && !this.rows.holder.hasSpilled && this.#decoder.isAllKept;
  }

  async fetchAll(onSegment: () => void | Promise<void>): Promise<void> {
    const all = [...this.rows.survey.layout.segments.keys()];
    for (const segment of all) {
      await this.#fetch(segment, all);
      await onSegment();
    }
  }

  load(segment: number, column: number): Vector {
    const passing = this.#passing?.segment === segment ? this.#passing.held[column] : undefined;
    const held = passing ?? this.rows.held[column]![segment];
    if (held === undefined) throw new TypeError("this column has not been fetched");
    return held.load();
  }

  /** `struct` starts with the columns of the rows' own. `replaced` gives some of them other values, by segment. */
  table(struct: Struct, replaced?: ReadonlyMap<number, () => readonly Vector[]>): Table {
    const { survey: { layout: { lengths, segmentBits } }, holder, held } = this.rows;
    const chunk = (segment: number, column: number, length: number): Chunk | null => {
      const vectors = replaced?.get(column);
      if (vectors !== undefined) return { length, load: () => vectors()[segment]! };
      if (column === 0 || column >= held.length) return null;
      const isNumber = !["str", "json", "array", "uuid"].includes(
        struct.members[column]!.type.kind,
      );
      const { rows } = this;
      return {
        length,
        bytes: length * (isNumber ? NUMBER_BYTES : OTHER_BYTES),
        load: () => this.load(segment, column),
        get stats(): Stats | undefined {
          return rows.stats(segment, column);
        },
      };
    };
    const isWhole = lengths.every((_, segment) => this.#has(segment));
    return ColumnTable.of(struct, {
      rowCount: Math.max(0, lengths.length - 1) * 2 ** segmentBits + (lengths.at(-1) ?? 0),
      lengths,
      chunk,
      fetch: isWhole ? undefined : (segment, segments) => this.#fetch(segment, segments),
    }, { segmentBits, cache: holder.cache });
  }

  [Symbol.dispose](): void {
    // Whatever went wrong in what was read ahead, nobody needs it now.
    this.#reading?.segments.return(undefined).catch(() => {});
    this.#reading = undefined;
  }

  #has(segment: number): boolean {
    return this.#columns.every((column) => this.rows.held[column]![segment] !== undefined);
  }

  async #fetch(segment: number, segments: readonly number[]): Promise<void> {
    if (this.#has(segment) || this.#passing?.segment === segment) return;
    if (this.#reading?.numbers[this.#reading.next] !== segment) {
      this[Symbol.dispose]();
      const numbers = segments.filter((own) => own >= segment && !this.#has(own));
      this.#reading = { numbers, next: 0, segments: this.#decoder.segments(numbers) };
    }
    this.#reading.next++;
    const vectors = (await this.#reading.segments.next()).value as Vector[];
    const { held, holder } = this.rows;
    this.#columns.forEach((column, i) => {
      const vector = vectors[i]!;
      if (this.#passing === undefined) return void (held[column]![segment] ??= holder.hold(vector));
      this.#passing.segment = segment;
      this.#passing.held[column] = new MemoryChunk(vector);
      noteGarbage(vectorBytes(vector));
    });
  }
}
