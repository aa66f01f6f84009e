// Rows on their way into .zid files. What ZipponDB cannot hold is refused, never rounded.
import { type CellWriter, Output } from "../../../text/output.ts";
import { zidCell } from "../../../codecs/zid/encode_vectors.ts";
import { ID_COLUMN, type Struct } from "../../../columns/schema.ts";
import { elementOf } from "../../../columns/types.ts";
import {
  type IntVector,
  isNull,
  type UuidVector,
  valueAt,
  type Vector,
} from "../../../columns/vector.ts";
import { ZiqError } from "../../../text/error.ts";
import type { Integer } from "../../../text/integer.ts";
import { formatDate, formatDatetime, formatTime, MICROS_PER_SECOND } from "../../../text/time.ts";
import { formatUuid, UUID_BYTES } from "../../../text/uuid.ts";
import { FULL_FILE_BYTES } from "../directory/names.ts";
import { storedColumns, zidColumn } from "../directory/schema_text.ts";

const LARGEST_ROW_BYTES = 4 * 2 ** 20;

/** Makes the error for something that the format cannot hold. */
export type Refuse = (reason: string) => ZiqError;

export const CONVERT_HINT =
  '"ziq db convert NEW_DIR" copies this directory into a ziq database, which can hold it';

export const refuseInPlace: Refuse = (reason) =>
  new ZiqError("constraint", reason, { hint: CONVERT_HINT });

interface Misfit {
  readonly index: number;
  /** Reads after the member's name. */
  readonly reason: string;
}

function numberMisfit(kind: string, { values, length }: IntVector): Misfit | undefined {
  for (let index = 0; index < length; index++) {
    const value: Integer = values[index]!;
    let lacks: string | undefined;
    if (kind === "int") {
      if (value < -(2 ** 31) || value >= 2 ** 31) lacks = "int outside 32 bits";
    } else if (value < 0) lacks = "time before 1970";
    else if (kind !== "date" && !isWholeSeconds(value)) lacks = "fraction of a second";
    if (lacks === undefined) continue;
    const text = kind === "date"
      ? formatDate(Number(value))
      : kind === "time"
      ? formatTime(Number(value))
      : kind === "datetime"
      ? formatDatetime(value)
      : value;
    return { index, reason: `cannot hold ${text}: ZipponDB has no ${lacks}` };
  }
}

function isWholeSeconds(micros: Integer): boolean {
  return typeof micros === "bigint"
    ? micros % BigInt(MICROS_PER_SECOND) === 0n
    : micros % MICROS_PER_SECOND === 0;
}

function zeroIdMisfit({ bytes, length }: UuidVector): Misfit | undefined {
  for (let index = 0; index < length; index++) {
    let zeros = 0;
    while (zeros < UUID_BYTES && bytes[index * UUID_BYTES + zeros] === 0) zeros++;
    if (zeros < UUID_BYTES) continue;
    return { index, reason: "cannot be all zeros: to ZipponDB that is an empty link" };
  }
}

function findMisfit(struct: Struct, column: number, vector: Vector): Misfit | undefined {
  const { kind } = elementOf(struct.members[column]!.type);
  if (kind === "link") return undefined;
  if (vector.kind === "list") {
    const misfit = findMisfit(struct, column, vector.child);
    return misfit &&
      { ...misfit, index: vector.offsets.findIndex((end) => end > misfit.index) - 1 };
  }
  for (let index = 0; vector.valid !== null && index < vector.length; index++) {
    if (!isNull(vector, index)) continue;
    return { index, reason: "needs a value: in ZipponDB only a link can be null" };
  }
  if (column === ID_COLUMN) return zeroIdMisfit(vector as UuidVector);
  return vector.kind === "int" ? numberMisfit(kind, vector) : undefined;
}

/** Throws if a column has a value that the format cannot hold. `ids` lets the message say whose. */
export function checkValues(
  struct: Struct,
  column: number,
  vector: Vector,
  refuse: Refuse,
  ids?: Vector,
): void {
  const misfit = findMisfit(struct, column, vector);
  if (misfit === undefined) return;
  const owner = ids === undefined ? "" : ` (id ${valueAt(ids, misfit.index)})`;
  throw refuse(`${zidColumn(struct, column).name} ${misfit.reason}${owner}`);
}

/** Throws if the row that starts at `start` has grown too large with this column. */
export function checkRowSize(
  struct: Struct,
  column: number,
  out: Output,
  start: number,
  refuse: Refuse,
): void {
  if (out.length - start <= LARGEST_ROW_BYTES) return;
  const { name } = zidColumn(struct, column);
  const id = formatUuid(out.bytes, start);
  throw refuse(`${name} is too large: ZipponDB reads at most 4 MiB in one row (id ${id})`);
}

/** Checks new rows, given as a vector for each stored column with links as UUIDs, and writes them. */
export function newRowWriter(
  struct: Struct,
  vectors: readonly Vector[],
  refuse: Refuse,
): CellWriter {
  const columns = storedColumns(struct);
  const cells = columns.map((column, i) => {
    checkValues(struct, column, vectors[i]!, refuse, vectors[ID_COLUMN]);
    return zidCell(zidColumn(struct, column), vectors[i]!);
  });
  return (out, row) => {
    const start = out.length;
    for (let i = 0; i < cells.length; i++) {
      cells[i]!(out, row);
      checkRowSize(struct, columns[i]!, out, start, refuse);
    }
  };
}

/** Fills numbered files with rows, going on to the next number when one is full. */
export class FilePacker {
  readonly #save: (number: number, content: Uint8Array) => void;
  readonly #out = new Output();
  #number: number;

  /** The file `number` starts with `content`. `save` must be done with its bytes when it returns. */
  constructor(
    save: (number: number, content: Uint8Array) => void,
    number = 0,
    content?: Uint8Array,
  ) {
    this.#save = save;
    this.#number = number;
    if (content !== undefined) this.#out.append(content);
  }

  add(write: CellWriter, rowCount: number): void {
    const out = this.#out;
    for (let row = 0; row < rowCount; row++) {
      if (out.length >= FULL_FILE_BYTES) {
        this.#save(this.#number++, out.view());
        out.length = 0;
      }
      write(out, row);
    }
  }

  /** Saves the last file, even if it is empty, and returns its number. */
  finish(): number {
    this.#save(this.#number, this.#out.view());
    return this.#number;
  }
}
