// The latest small writes to a column part, kept as plain values.
import { vectorOf } from "../../columns/builder.ts";
import { firstWhere } from "../../columns/compare.ts";
import type { ArrayEdit } from "../../columns/source.ts";
import type { Value, ValueType } from "../../columns/types.ts";
import { ACTIONS } from "./array_edits.ts";
import { indexIn, Layer } from "./layer.ts";
import { valueBytes } from "./sizes.ts";

/** Something for each of some ascending positions. */
export interface Patch<T> {
  readonly positions: readonly number[];
  readonly values: readonly T[];
}

/** The edits to one array, newest first. Versions of a part share the tail. */
export interface EditChain {
  readonly edits: readonly ArrayEdit[];
  readonly earlier: EditChain | undefined;
  /** Of all the items in the chain. */
  readonly bytes: number;
}

export const NO_PATCH: Patch<never> = { positions: [], values: [] };

export function patchAt<T>({ positions, values }: Patch<T>, position: number): T | undefined {
  const at = indexIn(positions, position);
  return at < 0 ? undefined : values[at];
}

export function mergePatches<T>(older: Patch<T>, newer: Patch<T>): Patch<T> {
  if (newer.positions[0]! > (older.positions.at(-1) ?? -1)) {
    const positions = older.positions.concat(newer.positions);
    return { positions, values: older.values.concat(newer.values) };
  }
  const positions = older.positions.slice();
  const values = older.values.slice();
  newer.positions.forEach((position, i) => {
    const at = firstWhere(positions.length, (j) => positions[j]! >= position);
    const replaced = positions[at] === position ? 1 : 0;
    positions.splice(at, replaced, position);
    values.splice(at, replaced, newer.values[i]!);
  });
  return { positions, values };
}

export function without<T>(patch: Patch<T>, positions: readonly number[]): Patch<T> {
  const stays = (_: unknown, i: number): boolean => indexIn(positions, patch.positions[i]!) < 0;
  const values = patch.values.filter(stays);
  return values.length === 0 ? NO_PATCH : { positions: patch.positions.filter(stays), values };
}

export function withEditsAdded(
  older: Patch<EditChain>,
  { positions, values }: Patch<readonly ArrayEdit[]>,
): Patch<EditChain> {
  const chains = values.map((edits, i) => {
    const earlier = patchAt(older, positions[i]!);
    const bytes = edits.reduce((sum, [, item]) => sum + valueBytes(item), earlier?.bytes ?? 0);
    return { edits, earlier, bytes };
  });
  return mergePatches(older, { positions, values: chains });
}

function editsIn(chain: EditChain | undefined): ArrayEdit[] {
  const links = [];
  for (; chain !== undefined; chain = chain.earlier) links.push(chain.edits);
  return links.reverse().flat();
}

/** A patch of values and a patch of later edits, as layers. */
export function layersOf(type: ValueType, cells: Patch<Value>, chains: Patch<EditChain>): Layer[] {
  const layers: Layer[] = [];
  if (cells.positions.length > 0) {
    layers.push(Layer.of(Int32Array.from(cells.positions), vectorOf(type, cells.values)));
  }
  if (chains.positions.length > 0) {
    const edits = chains.values.map(editsIn);
    const items = vectorOf(type, edits.map((own) => own.map(([, item]) => item)));
    const actions = Uint8Array.from(edits.flat(), ([action]) => ACTIONS.indexOf(action));
    layers.push(Layer.of(Int32Array.from(chains.positions), items, actions));
  }
  return layers;
}
