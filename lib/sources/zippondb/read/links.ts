// Links are UUIDs in a file and row numbers in a table. Either way, one that leads to no entity
// becomes null, or is left out of its array.
import { newBitmap, setBit } from "../../../columns/bitmap.ts";
import { ID_COLUMN } from "../../../columns/schema.ts";
import { NO_ROW, SEVERAL_ROWS, type Table } from "../../../columns/source.ts";
import {
  type IntVector,
  isNull,
  type ListVector,
  valueAt,
  type Vector,
} from "../../../columns/vector.ts";
import { ZiqError } from "../../../text/error.ts";

/** The links of a column: itself, or the elements of its arrays. */
export function linksIn(vector: Vector): Vector {
  return vector.kind === "list" ? vector.child : vector;
}

/** A list like `list`, of what `convert` makes of the rows that are not `NO_ROW`. */
function withoutMissing(
  list: ListVector,
  rows: Int32Array,
  convert: (rows: Int32Array) => Vector,
): ListVector {
  const offsets = new Uint32Array(list.length + 1);
  let count = 0;
  for (let row = 0; row < list.length; row++) {
    for (let i = list.offsets[row]!; i < list.offsets[row + 1]!; i++) {
      if (rows[i] !== NO_ROW) rows[count++] = rows[i]!;
    }
    offsets[row + 1] = count;
  }
  return { ...list, offsets, child: convert(rows.subarray(0, count)) };
}

function linkVector(rows: Int32Array): IntVector {
  const valid = rows.includes(NO_ROW) ? newBitmap(rows.length) : null;
  for (let i = 0; valid !== null && i < rows.length; i++) {
    if (rows[i] === NO_ROW) rows[i] = 0;
    else setBit(valid, i);
  }
  return { kind: "int", length: rows.length, valid, values: rows };
}

export function linksToRows(ids: Vector, target: Table): Vector {
  const rows = target.findAll(ID_COLUMN, linksIn(ids));
  const unclear = rows.indexOf(SEVERAL_ROWS);
  if (unclear >= 0) {
    const id = valueAt(linksIn(ids), unclear);
    const reason = `a link leads to ${id}, the id of more than one ${target.struct.name}`;
    throw new ZiqError("damaged", reason, { hint: "ziq db verify lists the damage" });
  }
  return ids.kind === "list" ? withoutMissing(ids, rows, linkVector) : linkVector(rows);
}

export function linksToIds(vector: Vector, target: Table): Vector {
  const links = linksIn(vector) as IntVector;
  const rows = new Int32Array(links.length);
  for (let i = 0; i < rows.length; i++) {
    const row = Number(links.values[i]);
    rows[i] = isNull(links, i) || target.isDeleted(row) ? NO_ROW : row;
  }
  const idsOf = (some: Int32Array): Vector => target.gather(ID_COLUMN, some);
  return vector.kind === "list" ? withoutMissing(vector, rows, idsOf) : idsOf(rows);
}
