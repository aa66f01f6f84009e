// A member that holds another struct's key, on its way to becoming a link.
import { builderFor } from "../../columns/builder.ts";
import { convertVector } from "../../columns/cast/exact.ts";
import type { Placed } from "../../columns/embedded.ts";
import { lookupColumn } from "../../columns/keys/key_columns.ts";
import { HEAP } from "../../columns/memory/arena.ts";
import { columnsUnder, findColumn, type Struct } from "../../columns/schema.ts";
import type { View } from "../../columns/source.ts";
import { folded } from "../../columns/text_rules.ts";
import { elementOf, isPlain, isScalar, sameType, type ValueType } from "../../columns/types.ts";
import { isNull, type Vector } from "../../columns/vector.ts";
import { equalRows } from "../../plan/functions/comparisons.ts";
import { memberLabel, spellName } from "../../plan/spelling.ts";
import { ZiqError } from "../../text/error.ts";
import type { Pace } from "../pace.ts";
import { countNulls, countRows } from "../write/breaches.ts";
import type { Renames } from "./renames.ts";

interface Linking {
  /** The old struct and member that hold the keys. */
  readonly origin: Struct;
  readonly old: Placed;
  /** The new member, and the new struct that it links to. */
  readonly member: Placed;
  readonly target: Struct;
}

interface ByKey {
  /** The target's member that the keys are values of. */
  readonly label: string;
  /** `onLoss` is called for each row with a key that names no one entity, or that is left over. */
  readonly links: (rows: Int32Array, onLoss?: () => void) => Vector;
}

/** Whether keys of one type can be looked for in a member of another. UUIDs are often held as text. */
function canName(key: ValueType, member: ValueType): boolean {
  return isPlain(member) &&
    (sameType(key, member) || (key.kind === "str" && member.kind === "uuid"));
}

function byKey(
  view: View,
  { origin, old, member }: Linking,
  target: Struct,
  key: number,
): ByKey {
  const [holders, entities] = [
    view.table(origin.name),
    view.table(target.name),
  ];
  const [from, to] = [elementOf(old.type), target.members[key]!.type];
  const column = lookupColumn(target, key);
  function links(rows: Int32Array, onLoss?: () => void): Vector {
    const cells = holders.gather(old.column, rows);
    const [given, offsets] = cells.kind === "list" ? [cells.child, cells.offsets] : [cells];
    const changed = new Set<number>();
    const keys = isScalar(from) && isScalar(to) && from.kind !== to.kind
      ? convertVector(
        given,
        from.kind,
        to.kind,
        (item) => void (to.kind !== "uuid" && changed.add(item)),
      )
      : given;
    const found = entities.findAll(
      column,
      column === key ? keys : folded(to, keys),
    );
    const builder = builderFor(member.type, rows.length);
    for (let i = 0; i < rows.length; i++) {
      const own = new Set<number>();
      let loses = false;
      for (
        let item = offsets?.[i] ?? i;
        item < (offsets?.[i + 1] ?? i + 1);
        item++
      ) {
        if (found[item]! >= 0 && !changed.has(item)) own.add(found[item]!);
        else loses ||= !isNull(given, item);
      }
      const isArray = member.type.kind === "array";
      builder.push(isArray ? [...own] : [...own][0] ?? null);
      if (loses || (!isArray && own.size > 1)) onLoss?.();
    }
    return builder.finish();
  }
  return { label: memberLabel(target, key), links };
}

/** The old target's columns that the keys may be values of. Without `@via`, only unique ones are. */
function candidates(
  renames: Renames,
  { old, member, target }: Linking,
  before: Struct,
): number[] {
  const type = elementOf(old.type);
  if (member.via !== undefined) {
    const column = renames.columnOf(
      before,
      target,
      findColumn(target, member.via),
    );
    const key = before.members[column];
    if (
      key && !key.embeds &&
      (canName(type, key.type) || (isScalar(type) && isScalar(key.type)))
    ) {
      return [column];
    }
    const reason = `cannot link ${spellName(member.name)} by ${spellName(member.via)}: ${
      spellName(before.name)
    } holds no such plain values yet`;
    throw new ZiqError("invalid", reason);
  }
  const becomeUnique = [...columnsUnder(target).values()]
    .filter((column) => target.members[column]!.unique)
    .map((column) => renames.columnOf(before, target, column));
  return [...columnsUnder(before).values()].filter((column) => {
    const { unique, type: own } = before.members[column]!;
    return (unique || becomeUnique.includes(column)) && canName(type, own);
  });
}

/** The key that leaves the fewest rows without their link. Undefined if none gives any link. */
export async function linksByKey(
  view: View,
  renames: Renames,
  linking: Linking,
  pace: Pace,
): Promise<ByKey | undefined> {
  const { origin, old, target } = linking;
  const before = renames.originOf(target);
  if (before === undefined || !isPlain(elementOf(old.type))) return undefined;
  const holders = view.table(origin.name);
  const tried: { key: ByKey; column: number; losses: number }[] = [];
  for (const column of candidates(renames, linking, before)) {
    const key = byKey(view, linking, before, column);
    let losses = 0;
    const linked = await countRows(holders, pace, (rows) => {
      const links = key.links(rows, () => losses++);
      return links.kind === "list" ? links.child.length : links.length - countNulls(links);
    });
    if (linked > 0 || linking.member.via !== undefined) {
      tried.push({ key, column, losses });
    }
  }
  const [best, ...others] = tried.sort((a, b) => a.losses - b.losses);
  for (const { key, losses } of others) {
    const differing = losses > best!.losses
      ? 0
      : await countRows(holders, pace, (rows) =>
        equalRows(key.links(rows), best!.key.links(rows), HEAP).filter((same) =>
          !same
        ).length);
    if (differing === 0) continue;
    const reason = `${memberLabel(origin, old.column)} could hold ${
      best!.key.label
    } or ${key.label}`;
    const hint = `say which, as in @via(${
      spellName(before.members[best!.column]!.name)
    }) after the link's type`;
    throw new ZiqError("invalid", reason, { hint });
  }
  return best?.key;
}
