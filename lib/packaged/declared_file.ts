// A file that declares its types, as a query sees it. A survey decodes only the wanted columns whose
// type the values must bear out: numbers that may be too wide, and lists that may hold nulls.
import {
  type Column,
  type Decoded,
  exactAsJson,
  type Findings,
  type Leaf,
  type ListShape,
  mayBeTooWide,
  nodesOf,
  type Shape,
  typeOf,
  withParts,
} from "../codecs/declared/shape.ts";
import { columnNames } from "../codecs/read/formats/header.ts";
import { tooManyColumns } from "../codecs/read/grid/fault.ts";
import { positionalName } from "../codecs/read/grid/grid.ts";
import type { ReadOptions } from "../codecs/read/options.ts";
import { indexOfName } from "../columns/schema.ts";
import type { Stats } from "../columns/source.ts";
import { type Field, isBytes, isNested, type ValueType } from "../columns/types.ts";
import type { ListVector, Vector } from "../columns/vector.ts";
import {
  type ColumnFile,
  type FileContents,
  type FileOptions,
  type SurveyRequest,
  wantedFields,
} from "../sources/plain/column_file.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";

export interface Parts<At> {
  readonly list: readonly { readonly rows: number; stats?(leaf: Leaf<At>): Stats | undefined }[];
  decode(
    parts: readonly number[],
    shapes: readonly Shape<At>[],
  ): AsyncIterable<Decoded> | Iterable<Decoded>;
}

/** What a format knows of one file. */
export interface Storage<At> {
  readonly columns: readonly Column<At>[];
  /** Cuts the file into parts that suit these shapes, or any less than them. */
  parts(shapes: readonly Shape<At>[]): Parts<At>;
  /** Whether what the file says of itself shows that the usual type holds every value. */
  fits?(shape: Leaf<At> | ListShape<At>): boolean;
}

export const INTERVAL_REMARK = "holds intervals, which are read as ISO 8601 text";

const FINDINGS = {
  "nanoseconds": ["note", "has times finer than a microsecond, and those digits are dropped"],
  "out of range": ["warning", "has dates or times that ziq cannot hold, which are read as null"],
} as const;

/** Restates whatever a decoder throws as a fault of the file. */
export function unreadable(noun: string, path: string, cause: unknown): unknown {
  if (cause instanceof ZiqError || !(cause instanceof Error)) return cause;
  if (/out of memory|allocation failed/i.test(cause.message)) return cause;
  const why = cause instanceof TypeError ? "it is damaged" : cause.message;
  return new ZiqError("damaged", `cannot read the ${noun} file: ${why}`, { path, cause });
}

/** Columns or fields under names that differ, as those of a CSV file would be. */
export function distinctlyNamed<At>(
  columns: readonly Column<At>[],
  path: string,
  { report }: ReadOptions,
): Column<At>[] {
  if (columns.length > LIMITS.columns) throw tooManyColumns({ path });
  const cells = columns.map(({ name }, i) => name || positionalName(i));
  const names = columnNames([{ line: 1, cells, afterBlank: false }], 0, path, {
    headerLine: 1,
    report: (note) => report?.({ ...note, line: undefined }),
  });
  return columns.map(({ shape }, i) => ({ name: names[i]!, shape }));
}

function fieldsOf(columns: readonly Column[]): Field[] {
  return columns.map(({ name, shape }) => ({ name, type: typeOf(shape) }));
}

/** The columns that some fields name, with only those fields of their structs. */
function narrowedTo<At>(columns: readonly Column<At>[], fields: readonly Field[]): Column<At>[] {
  const narrowed = (shape: Shape<At>, type: ValueType): Shape<At> =>
    shape.kind === "struct" && type.kind === "struct"
      ? { ...shape, fields: narrowedTo(shape.fields, type.fields) }
      : shape.kind === "list" && type.kind === "array"
      ? { ...shape, item: narrowed(shape.item, type.element) }
      : shape;
  return fields.map(({ name, type }) => ({
    name,
    shape: narrowed(columns[indexOfName(columns, name)]!.shape, type),
  }));
}

function leafAt<At>(columns: readonly Column<At>[], path: readonly string[]): Leaf<At> | undefined {
  const shape = columns[indexOfName(columns, path[0]!)]?.shape;
  if (shape?.kind === "struct" && path.length > 1) return leafAt(shape.fields, path.slice(1));
  return shape?.kind === "leaf" && path.length === 1 ? shape : undefined;
}

/** The next reading of a shape whose values do not fit: a float, then text; for a list, `any`. */
function widened<At>(shape: Leaf<At> | ListShape<At>): Shape<At> {
  if (shape.kind === "list") return { kind: "any", of: "plain", inner: exactAsJson(shape) };
  const { meaning } = shape;
  if (meaning.kind !== "decimal" || !meaning.inUnits) return { ...shape, spelled: "str" };
  return { ...shape, meaning: { ...meaning, inUnits: false } };
}

/** Reads a column so that nothing is lost before it becomes the type that the user chose. */
function suited<At>(shape: Shape<At>, type: ValueType | undefined): Shape<At> {
  if (shape.kind === "list" && type?.kind === "array") {
    return { ...shape, item: suited(shape.item, type.element) };
  }
  if (shape.kind !== "leaf" || type?.kind !== "str") return shape;
  const { kind } = shape.meaning;
  if (isBytes(type)) return kind === "binary" ? { ...shape, meaning: { kind: "bytes" } } : shape;
  const isLossy = ["date", "time", "timestamp", "int96", "decimal", "uint64"].includes(kind);
  return isLossy ? { ...shape, spelled: "str" } : shape;
}

export class DeclaredFile<At> implements ColumnFile {
  readonly path: string;
  readonly declaresTypes = true;
  readonly #storage: Storage<At>;
  readonly #options: FileOptions;
  readonly #said = new Set<string>();
  /** The shapes that every value is known to fit, by id. */
  readonly #settled = new Set<number>();
  #columns: readonly Column<At>[];

  constructor(path: string, storage: Storage<At>, options: FileOptions) {
    this.path = path;
    this.#storage = storage;
    this.#options = options;
    this.#columns = storage.columns.map(({ name, shape }): Column<At> => {
      if (options.nested || !isNested(typeOf(shape))) return { name, shape };
      if (shape.kind === "leaf") return { name, shape: { ...shape, spelled: "str" } };
      // It will be JSON text, which holds anything.
      for (const { id } of nodesOf(shape)) this.#settled.add(id);
      return { name, shape: exactAsJson(shape) };
    });
  }

  glance(): Promise<readonly Field[]> {
    return Promise.resolve(fieldsOf(this.#columns));
  }

  async survey({ wanted, chosen }: SurveyRequest): Promise<FileContents> {
    const asked = (): Column<At>[] =>
      narrowedTo(this.#columns, wantedFields(fieldsOf(this.#columns), wanted))
        .map(({ name, shape }) => ({
          name,
          shape: suited(shape, chosen(name) ?? this.#options.chosen?.(name)),
        }));
    while (await this.#settle(asked().map(({ shape }) => shape)));
    const columns = asked();
    const parts = this.#storage.parts(columns.map(({ shape }) => shape));
    return {
      fields: fieldsOf(columns),
      parts: parts.list.map(({ rows, stats }) => ({
        rows,
        stats(path): Stats | undefined {
          const leaf = leafAt(columns, path);
          return leaf && stats?.(leaf);
        },
      })),
      read: (numbers, fields) => this.#read(parts, numbers, narrowedTo(columns, fields)),
    };
  }

  /** Whoever opened the input closes it. */
  [Symbol.dispose](): void {}

  #isDoubtful(shape: Shape<At>): shape is Leaf<At> | ListShape<At> {
    if (shape.kind === "any" || shape.kind === "struct" || this.#settled.has(shape.id)) {
      return false;
    }
    const may = shape.kind === "list"
      ? typeOf(shape.item).kind !== "json"
      : shape.spelled === undefined && mayBeTooWide(shape.meaning);
    return may && !this.#storage.fits?.(shape);
  }

  /** As little of a shape as holds all that is in doubt. */
  #doubts(shape: Shape<At>): Shape<At> | undefined {
    if (shape.kind === "struct") {
      const fields = shape.fields
        .flatMap(({ name, shape }) =>
          [this.#doubts(shape) ?? []].flat().map((shape) => ({ name, shape }))
        );
      return fields.length > 0 ? { ...shape, fields } : undefined;
    }
    const item = shape.kind === "list" ? this.#doubts(shape.item) : undefined;
    if (shape.kind === "list" && item !== undefined) return { ...shape, item };
    return this.#isDoubtful(shape) ? shape : undefined;
  }

  /** Returns whether a type had to change, which may leave a new doubt. */
  async #settle(wanted: readonly Shape<At>[]): Promise<boolean> {
    const shapes = wanted.flatMap((shape) => this.#doubts(shape) ?? []);
    if (shapes.length === 0) return false;
    const doubtful = new Set(
      shapes.flatMap(nodesOf).filter((it) => this.#isDoubtful(it)).map(({ id }) => id),
    );
    const misfits = new Set<number>();
    const { list, decode } = this.#storage.parts(shapes);
    for await (const { findings } of decode([...list.keys()], shapes)) {
      for (const [id, found] of findings) {
        if (found.includes("misfit") && doubtful.has(id)) misfits.add(id);
      }
      this.#options.progress?.();
    }
    for (const id of doubtful) if (!misfits.has(id)) this.#settled.add(id);
    const changed = (shape: Shape<At>): Shape<At> =>
      (shape.kind === "leaf" || shape.kind === "list") && misfits.has(shape.id)
        ? widened(shape)
        : withParts(shape, changed);
    this.#columns = this.#columns.map(({ name, shape }) => ({ name, shape: changed(shape) }));
    return misfits.size > 0;
  }

  async *#read(
    { decode, list }: Parts<At>,
    numbers: readonly number[],
    columns: readonly Column<At>[],
  ): AsyncGenerator<readonly Vector[]> {
    const remarks = columns.flatMap(({ name, shape }) =>
      nodesOf(shape).flatMap((it) => it.kind === "leaf" && it.remark ? `${name} ${it.remark}` : [])
    );
    for (const remark of remarks) this.#say({ severity: "note", message: `column ${remark}` });
    const shapes = columns.map(({ shape }) => shape);
    let done = 0;
    for await (const { vectors, findings } of decode(numbers, shapes)) {
      this.#options.progress?.(numbers[done++]! / list.length);
      if (findings.size > 0) this.#report(columns, findings);
      yield vectors.map((vector, i) => this.#emptied(vector, shapes[i]!));
    }
  }

  /** Unless values stay nested, a plain array is empty where it is null, as in any other file. */
  #emptied(vector: Vector, shape: Shape<At>): Vector {
    const isEmptied = vector.kind === "list" && !this.#options.nested && !isNested(typeOf(shape));
    return isEmptied ? { ...vector as ListVector, valid: null } : vector;
  }

  #report(columns: readonly Column<At>[], findings: Findings): void {
    for (const { name, shape } of columns) {
      for (const found of nodesOf(shape).flatMap(({ id }) => findings.get(id) ?? [])) {
        if (found === "misfit") continue;
        const [severity, what] = FINDINGS[found];
        const hint = shape.kind === "leaf"
          ? `--column-type ${name}=str keeps them, as text`
          : undefined;
        this.#say({ severity, message: `column ${name} ${what}`, hint });
      }
    }
  }

  #say(note: Diagnostic): void {
    if (this.#said.has(note.message)) return;
    this.#said.add(note.message);
    this.#options.report?.({ ...note, path: this.path });
  }
}
