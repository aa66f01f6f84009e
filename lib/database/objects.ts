// Results as JavaScript objects, which is the only place that rows become objects.
import { decimalText } from "../columns/cast/decimal.ts";
import type { Field, Value, ValueType } from "../columns/types.ts";
import { type Batch, type Rows, valueAt, type Vector } from "../columns/vector.ts";
import { parseExact } from "../json/exact.ts";
import { fromBase64 } from "../text/base64.ts";
import type { Integer } from "../text/integer.ts";
import { formatDate, formatDatetime, formatTime } from "../text/time.ts";

/**
 * A member's value in a result. An int is a number when that is exact, and otherwise a bigint.
 * UUIDs, dates and times are their ISO text, a decimal is its digits as text, and a link is the entity that it points at.
 */
export type Cell = null | boolean | number | bigint | string | Uint8Array | Cell[] | Row;

/** One entity, or one group of a summary. */
export interface Row {
  /** Each member that the query named. */
  [member: string]: Cell;
}

type Exporter = (value: Value) => Cell;

function exporterOfPresent(type: ValueType): Exporter | undefined {
  switch (type.kind) {
    case "date":
      return (value) => formatDate(value as number);
    case "time":
      return (value) => formatTime(value as number);
    case "datetime":
      return (value) => formatDatetime(value as Integer);
    case "decimal":
      return (units) => decimalText(units as Integer, type.places);
    case "str":
      return type.isBytes && ((text) => fromBase64(text as string));
    case "json":
      return (json) => parseExact(json as string) as Cell;
    case "array": {
      const element = exporterOf(type.element);
      return (items) => (items as readonly Value[]).map(element);
    }
    case "struct": {
      const make = rowMaker(type.fields);
      const whole = (values: Value): Row => make((field) => (values as readonly Value[])[field]!);
      if (!type.isUnion) return whole;
      return (values) =>
        Object.fromEntries(Object.entries(whole(values)).filter(([, cell]) => cell !== null));
    }
    default:
      return undefined;
  }
}

function exporterOf(type: ValueType): Exporter {
  const present = exporterOfPresent(type);
  return present === undefined
    ? (value) => value as Cell
    : (value) => value === null ? null : present(value);
}

/** Makes rows with these fields, from a function that gives each field's value. */
export function rowMaker(fields: readonly Field[]): (valueOf: (field: number) => Value) => Row {
  const names = fields.map(({ name }) => name);
  const exporters = fields.map(({ type }) => exporterOf(type));
  // Every key is the template's own, so assigning to `__proto__` sets a member like any other.
  const template: Row = Object.fromEntries(names.map((name) => [name, null]));
  return (valueOf) => {
    const row = { ...template };
    for (let field = 0; field < names.length; field++) {
      row[names[field]!] = exporters[field]!(valueOf(field));
    }
    return row;
  };
}

/** Turns the batches of a result into lists of rows, or of ids or lines if it is bare. */
export function objectMaker({ fields, bare }: Rows): (batch: Batch) => Cell[] {
  const make = bare ? (valueOf: (field: number) => Value) => valueOf(0) as Cell : rowMaker(fields);
  return ({ length, columns }) => {
    const objects: Cell[] = [];
    let row = 0;
    const valueOf = (field: number): Value => valueAt(columns[field]!, row);
    for (; row < length; row++) objects.push(make(valueOf));
    return objects;
  };
}

function valuesIn(vector: Vector): number {
  const inner = vector.kind === "list"
    ? [vector.child]
    : vector.kind === "struct"
    ? vector.children
    : [];
  return inner.reduce((sum, child) => sum + valuesIn(child), vector.length);
}

/** How many values the objects of a batch would hold, nested ones included. */
export function cellCount({ columns }: Batch): number {
  return columns.reduce((sum, column) => sum + valuesIn(column), 0);
}
