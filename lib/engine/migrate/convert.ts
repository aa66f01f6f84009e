// A member's values as those of its new type, which may be an array where the old one was not.
import { fromAny, parsedAsAny } from "../../columns/any/convert.ts";
import { builderFor, ListBuilder, repeated } from "../../columns/builder.ts";
import { convertVector } from "../../columns/cast/exact.ts";
import {
  ANY,
  elementOf,
  isExtended,
  isNested,
  isScalar,
  targetOf,
  type Value,
  type ValueType,
} from "../../columns/types.ts";
import { isNull, valueAt, type Vector } from "../../columns/vector.ts";
import { cast } from "../../plan/functions/casts.ts";

export interface TypeChange {
  readonly from: ValueType;
  readonly to: ValueType;
  /** Whether a link still points at the same struct, under whatever name. */
  readonly keepsTarget: boolean;
  /** What is stored where no value is left. */
  readonly forNull: Value;
}

function convertItems(items: Vector, change: TypeChange, lose: (item: number) => void): Vector {
  const [from, to] = [elementOf(change.from), elementOf(change.to)];
  if (isScalar(from) && isScalar(to)) return convertVector(items, from.kind, to.kind, lose);
  if (change.keepsTarget) return items;
  for (let item = 0; item < items.length; item++) if (!isNull(items, item)) lose(item);
  return repeated(to, null, items.length);
}

/** Nested values, decimals and bytes go by way of `any`. Text that is a JSON array or object is read as that. */
function convertNested(
  old: Vector,
  { from, to, forNull }: TypeChange,
  onLoss?: () => void,
): Vector {
  const lost = new Set<number>();
  const given = cast(old, from, ANY);
  const parsed = from.kind === "str" && isNested(to) ? parsedAsAny(old) : undefined;
  const values = builderFor(ANY, old.length);
  for (let row = 0; row < old.length; row++) {
    const isJson = parsed !== undefined && /^[[{]/.test(valueAt(parsed, row) as string);
    values.pushRow(isJson ? parsed : given, row);
  }
  const converted = fromAny(values.finish(), to, (row) => lost.add(row));
  lost.forEach(() => onLoss?.());
  if (forNull === null) return converted;
  const builder = builderFor(to, old.length);
  for (let row = 0; row < old.length; row++) builder.push(valueAt(converted, row) ?? forNull);
  return builder.finish();
}

/** `onLoss` is called once for each row that does not keep its meaning. */
export function convertColumn(old: Vector, change: TypeChange, onLoss?: () => void): Vector {
  const { from, to } = change;
  const hasLinks = targetOf(from) !== undefined || targetOf(to) !== undefined;
  if (!hasLinks && (isExtended(from) || isExtended(to))) return convertNested(old, change, onLoss);
  const [given, offsets] = old.kind === "list" ? [old.child, old.offsets] : [old, undefined];
  const lost = new Uint8Array(given.length);
  const items = convertItems(given, change, (item) => lost[item] = 1);
  const builder = builderFor(change.to, old.length);
  const list = builder instanceof ListBuilder ? builder : undefined;
  for (let row = 0; row < old.length; row++) {
    let kept = 0;
    let loses = false;
    for (let item = offsets?.[row] ?? row; item < (offsets?.[row + 1] ?? row + 1); item++) {
      loses ||= lost[item] === 1;
      if (isNull(items, item)) continue;
      if (list === undefined && kept++ > 0) loses = true;
      else (list?.child ?? builder).pushRow(items, item);
    }
    if (list !== undefined) list.endRow();
    else if (kept === 0) builder.push(change.forNull);
    if (loses) onLoss?.();
  }
  return builder.finish();
}
