// A member's values as those of its new type, which may be an array where the old one was not.
import { builderFor, ListBuilder, repeated } from "../../columns/builder.ts";
import { convertVector } from "../../columns/cast/exact.ts";
import { elementOf, type MemberType, type Value } from "../../columns/types.ts";
import { isNull, type Vector } from "../../columns/vector.ts";

export interface TypeChange {
  readonly from: MemberType;
  readonly to: MemberType;
  /** Whether a link still points at the same struct, under whatever name. */
  readonly keepsTarget: boolean;
  /** What is stored where no value is left. */
  readonly forNull: Value;
}

function convertItems(items: Vector, change: TypeChange, lose: (item: number) => void): Vector {
  const [from, to] = [elementOf(change.from), elementOf(change.to)];
  if (from.kind !== "link" && to.kind !== "link") {
    return convertVector(items, from.kind, to.kind, lose);
  }
  if (change.keepsTarget) return items;
  for (let item = 0; item < items.length; item++) if (!isNull(items, item)) lose(item);
  return repeated(to, null, items.length);
}

/** `onLoss` is called once for each row that does not keep its meaning. */
export function convertColumn(old: Vector, change: TypeChange, onLoss?: () => void): Vector {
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
