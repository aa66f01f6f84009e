// Finds, among Zig declarations, the type whose hash a store carries.
import { basename } from "node:path";
import { Fnv } from "../../codecs/s2s/fnv.ts";
import { hashText, hex } from "../../codecs/s2s/hash.ts";
import { tryMeasure, Unstorable } from "../../codecs/s2s/measure.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import type { Place } from "../../text/place.ts";
import { counted } from "../../text/printable.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { primitiveType, type ZigType } from "../../zig/types/model.ts";
import type { Declaration, Declarations } from "../../zig/types/reader.ts";
import { spell, spellInFull } from "../../zig/types/spell.ts";
import type { StoreBytes } from "../format/bytes.ts";
import type { Framing } from "../format/framing.ts";
import { KeyCodec, STANDARD_KEYS } from "../format/keys.ts";
import {
  bareLayout,
  fieldType,
  headOf,
  type Layout,
  type StoreKind,
  wrappedLayout,
} from "../format/layout.ts";
import { Scan } from "../format/scan.ts";

/** A type that could be a store's value. */
export type Named = Pick<Declaration, "name" | "fullName" | "type" | "place">;

export interface Match {
  readonly named: Named;
  readonly layout: Layout;
}

const OTHER_KEYS = ["u8", "u16", "u32", "i8", "i16", "i32", "i64", "isize"].map((name) =>
  primitiveType(name)!
);
const STRUCT = encodeUtf8("struct");
const MOST_NOTES = 8;

export function isStorable(type: ZigType): boolean {
  return !(tryMeasure(type) instanceof Unstorable);
}

/** Every storable type, once each and under its own name rather than an alias. */
export function valueTypes(declarations: Declarations): Named[] {
  const byType = new Map<ZigType, Named>();
  for (const found of declarations.types) {
    const isOwnName = "name" in found.type && `.${found.name}`.endsWith(`.${found.type.name}`);
    if (!byType.has(found.type) || isOwnName) byType.set(found.type, found);
  }
  for (const { value: type } of declarations.stores) {
    const name = spell(type);
    if (!byType.has(type)) byType.set(type, { name, fullName: name, type, place: () => ({}) });
  }
  return [...byType.values()].filter(({ type }) => isStorable(type));
}

/** The hash states that each head leaves, so that a value type is tried once, and backwards. */
function headStates(
  framing: Framing,
  declarations: Declarations,
): Map<string, [StoreKind, ZigType]> {
  const kinds: StoreKind[] = framing.count === undefined ? ["events"] : ["table", "tree"];
  const keys = [
    ...STANDARD_KEYS.map(({ type }) => type),
    ...declarations.stores.flatMap(({ key }) => key ?? []),
    ...OTHER_KEYS,
    ...framing.count === undefined ? declarations.types.map(({ type }) => type) : [],
  ].filter(isStorable);
  const states = new Map<string, [StoreKind, ZigType]>();
  for (const type of keys) {
    for (const kind of kinds) {
      const state = new Fnv().add(STRUCT);
      for (const field of headOf(kind, { type })) state.add(hashText(field.type));
      if (!states.has(String(state))) states.set(String(state), [kind, type]);
    }
  }
  return states;
}

/** The ways in which some types give a store's hash. */
export function matchesAmong(
  types: readonly Named[],
  framing: Framing,
  declarations: Declarations,
): Match[] {
  const heads = headStates(framing, declarations);
  const start = String(new Fnv());
  return types.flatMap((named) => {
    const state = String(Fnv.of(framing.hash!).remove(hashText(named.type)));
    if (state === start) {
      return [{ named, layout: bareLayout(named.type, framing.count !== undefined) }];
    }
    const head = heads.get(state);
    return head === undefined
      ? []
      : [{ named, layout: wrappedLayout(head[0], new KeyCodec(head[1]), named.type) }];
  });
}

function plainName(name: string): string {
  return name.replace(/\.\w+$/, "").replace(/[^a-z0-9]/gi, "").toLowerCase();
}

/** How firmly the source ties a type to a file: 3 by its name, 2 by a like name, 1 by its kind. */
export function evidence(
  value: ZigType,
  kind: StoreKind | undefined,
  path: string,
  declarations: Declarations,
): number {
  const file = basename(path);
  let firmest = 0;
  for (const store of declarations.stores) {
    if (store.value !== value) continue;
    // A 2023 tree is declared as a table.
    const isOfKind = kind === undefined || store.kind === kind ||
      (store.kind === "table" && kind === "tree");
    const alias = plainName(store.alias ?? "").replace(/(?:db|table|tree|store|log|events)$/, "");
    const isNamesake = alias !== "" && [alias, `${alias}s`].includes(plainName(file));
    const firmness = store.files.includes(file)
      ? 3
      : isNamesake
      ? 2
      : store.files.length === 0
      ? 1
      : 0;
    if (isOfKind) firmest = Math.max(firmest, firmness);
  }
  return firmest;
}

/** Prefers a struct or union to an alias that happens to fit, and a bare type only with its key. */
function likelihood({ layout, named: { type } }: Match): number {
  if (!("fields" in type)) return 0;
  const isWrapper = layout.key === undefined || fieldType(type, "value") !== undefined;
  return layout.form === "bare" && isWrapper ? 1 : 2;
}

export function best<T>(items: readonly T[], score: (item: T) => number): T[] {
  const scores = items.map(score);
  const top = scores.reduce((a, b) => Math.max(a, b), -Infinity);
  return items.filter((_, i) => scores[i] === top);
}

/** Narrows matches by what the bytes and the source say. More than one left is a tie. */
export function settle(
  matches: readonly Match[],
  bytes: StoreBytes,
  framing: Framing,
  declarations: Declarations,
): Match[] {
  if (matches.length < 2) return [...matches];
  const readable = best(matches, ({ layout }) => {
    const scan = new Scan(bytes, framing, layout);
    scan[Symbol.iterator]().next();
    return scan.count;
  });
  const named = best(
    readable,
    ({ layout }) => evidence(layout.value!, layout.kind, bytes.name, declarations),
  );
  const distinct = new Map<string, Match>();
  for (const match of best(named, likelihood)) {
    const spelling = spellInFull(match.layout.record).replaceAll("usize", "u64");
    if (!distinct.has(spelling)) distinct.set(spelling, match);
  }
  return [...distinct.values()];
}

export function tieError(
  tied: readonly Named[],
  reason: string,
  place: Place,
  flag = "--type",
): ZiqError {
  const isUnique = new Set(tied.map(({ name }) => name)).size === tied.length;
  const names = tied.map((named) => isUnique ? named.name : named.fullName);
  const more = tied.slice(0, MOST_NOTES).map((named, i): Diagnostic => (
    {
      ...named.place(),
      excerpt: undefined,
      severity: "note",
      message: `${names[i]} is declared here`,
    }
  ));
  return new ZiqError("invalid", `${reason}: ${names.join(", ")}`, {
    ...place,
    hint: `choose one with ${flag}, such as ${flag} ${names[0]}`,
    more,
  });
}

/** What was skipped in the source, which is worth saying only when nothing matches. */
export function skippedNotes(declarations: Declarations): Diagnostic[] {
  const notes = new Map<Unstorable, Diagnostic>();
  for (const { name, type, place } of declarations.types) {
    const why = tryMeasure(type);
    if (!(why instanceof Unstorable) || notes.has(why) || notes.size === MOST_NOTES) continue;
    notes.set(why, {
      ...why.place ?? place(),
      severity: "note",
      message: `${name} was skipped: ${why.reason}`,
    });
  }
  return [...notes.values(), ...declarations.skipped(MOST_NOTES)];
}

export function noMatchError(
  bytes: StoreBytes,
  framing: Framing,
  declarations: Declarations,
): ZiqError {
  const tried = `${counted(valueTypes(declarations).length, "type")} in ${
    counted(declarations.paths.length, "Zig file")
  }`;
  return new ZiqError("not-found", `no type matches the hash ${hex(framing.hash!)}, of ${tried}`, {
    path: bytes.name,
    hint: 'the type may have changed since the file was written; "ziq store infer" may recover it',
    more: skippedNotes(declarations),
  });
}
