// JavaScript objects as batches for the loader.
import { builderFor } from "../columns/builder.ts";
import { declaredAt } from "../columns/embedded.ts";
import { ID_COLUMN, ID_MEMBER, type Schema, type Struct } from "../columns/schema.ts";
import type { IncomingBatch } from "../columns/source.ts";
import { targetOf, type Value, type ValueType } from "../columns/types.ts";
import { memberLabel } from "../plan/spelling.ts";
import { placed, ZiqError } from "../text/error.ts";
import { type Place, SourceText } from "../text/place.ts";
import { defaultValue, storedValue } from "../ziql/bind/literals/stored_value.ts";
import { literalOf } from "../ziql/bind/literals/value.ts";
import { writableColumn } from "../ziql/bind/write/add.ts";
import { Scope } from "../ziql/bind/scope/scope.ts";

const BATCH_ROWS = 16_384;
const NOWHERE = { start: 0, end: 0 };

/** Values from a program have no source text to point into. */
class NoSource extends SourceText {
  override place(): Place {
    return {};
  }
}

function incomingType(type: ValueType): ValueType {
  if (targetOf(type) === undefined) return type;
  return type.kind === "array" ? { kind: "array", element: { kind: "uuid" } } : ID_MEMBER.type;
}

function batchOf(
  scope: Scope,
  struct: Struct,
  objects: readonly object[],
  before: number,
): IncomingBatch {
  const locate = locatorFrom(before);
  const columns = new Map<string, { column: number; label: string; values: Value[] }>();
  objects.forEach((object, row) => {
    try {
      if (typeof object !== "object" || object === null || Array.isArray(object)) {
        throw new ZiqError("invalid", "expected an object with a key for each member");
      }
      for (const [text, given] of Object.entries(object)) {
        if (given === undefined) continue;
        if (!columns.has(text)) {
          const column = writableColumn(scope, struct, { text, keyword: undefined, ...NOWHERE });
          columns.set(text, { column, label: memberLabel(struct, column), values: [] });
        }
        const { column, label, values } = columns.get(text)!;
        const literal = literalOf(given, NOWHERE) ??
          scope.fail(`the value for ${label} is not a ZiQL value`, NOWHERE);
        const { type, fields } = declaredAt(struct, column);
        values[row] = storedValue(scope, literal, incomingType(type), label, fields);
      }
    } catch (error) {
      throw placed(error, locate(row));
    }
  });
  const vectors = [...columns].map(([name, { column, values }]) => {
    const member = declaredAt(struct, column);
    const missing = column === ID_COLUMN ? null : defaultValue(member, scope.now);
    const builder = builderFor(incomingType(member.type), objects.length);
    for (let row = 0; row < objects.length; row++) {
      builder.push(values[row] === undefined ? missing : values[row]!);
    }
    return [name, builder.finish()] as const;
  });
  return { length: objects.length, columns: new Map(vectors), locate };
}

function locatorFrom(before: number): (row: number) => Place {
  return (row) => ({ path: `row ${before + row + 1}` });
}

/** Checks objects against a struct, a batch at a time. Values convert as parameters do. */
export function incomingBatches(
  schema: Schema,
  structName: string,
  objects: Iterable<object> | AsyncIterable<object>,
  now: number,
): AsyncIterable<IncomingBatch> {
  const scope = new Scope(schema, new NoSource(""), {}, now);
  const struct = scope.struct({ text: structName, keyword: undefined, ...NOWHERE });
  return (async function* (): AsyncGenerator<IncomingBatch> {
    let done = 0;
    const pending: object[] = [];
    const take = (): IncomingBatch =>
      batchOf(scope, struct, pending.splice(0), (done += BATCH_ROWS) - BATCH_ROWS);
    if (Symbol.asyncIterator in objects) {
      for await (const object of objects) if (pending.push(object) === BATCH_ROWS) yield take();
    } else for (const object of objects) if (pending.push(object) === BATCH_ROWS) yield take();
    yield take();
  })();
}
