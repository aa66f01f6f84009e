// Which column of a file goes into which member.
import type { Value, ValueType } from "../../../columns/types.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { didYouMean } from "../../../text/suggest.ts";

/** What a file can hold. A link comes as its key. */
export type PlainType = ValueType;

export interface Target {
  readonly name: string;
  readonly type: PlainType;
  /** What a row that does not mention the column gets. */
  readonly fallback?: Value;
  /** An embedded struct's fields, where they have fallbacks of their own. */
  readonly fields?: readonly Target[];
  /** Added to the error for a value of another type. */
  readonly hint?: string;
}

export interface Mapping {
  /** The struct's name, for messages. */
  readonly struct: string;
  readonly targets: readonly Target[];
  /** From a column's name to a target's, where they differ. */
  readonly renames: ReadonlyMap<string, string>;
  /** Columns that are left out. */
  readonly skips: readonly string[];
  /** A column with no target is left out instead of being refused. */
  readonly skipUnknown: boolean;
}

/** A name without what people vary: letter case, spaces and punctuation. */
export function foldName(name: string): string {
  return name.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "") || name;
}

/** Looks a name up as it is, and then folded, unless that fits several. */
export function looseLookup<T>(entries: Iterable<[string, T]>): (name: string) => T | undefined {
  const exact = new Map(entries);
  const folded = new Map<string, T | undefined>();
  for (const [name, value] of exact) {
    folded.set(foldName(name), folded.has(foldName(name)) ? undefined : value);
  }
  return (name) => exact.get(name) ?? folded.get(foldName(name));
}

/** Each column's target; undefined for a column that is left out. */
export function mapColumns(
  names: readonly (string | undefined)[],
  { struct, targets, renames, skips, skipUnknown }: Mapping,
): (Target | undefined)[] {
  const renamed = looseLookup(renames);
  const isSkipped = looseLookup(skips.map((name) => [name, true]));
  const targetNamed = looseLookup(targets.map((target) => [target.name, target]));
  const exact = new Set(names.map((name) => renames.get(name!) ?? name));
  const sources = new Map<Target, string>();
  return names.map((name) => {
    if (name === undefined || isSkipped(name)) return undefined;
    const own = targetNamed(name)?.name === name;
    const wanted = (own ? renames.get(name) : renamed(name)) ?? name;
    const near = targetNamed(wanted);
    // A column that names a member exactly has it to itself.
    const target = near?.name !== wanted && exact.has(near?.name) ? undefined : near;
    if (target === undefined) {
      if (skipUnknown) return undefined;
      const guess = didYouMean(
        wanted,
        targets.map(({ name }) => name).filter((n) => !exact.has(n)),
      );
      const fixes =
        "--rename COLUMN=MEMBER gives it one, and --skip-column or --skip-unknown leaves it out";
      throw new ZiqError("invalid", `${struct} has no member for the column ${quoted(name)}`, {
        hint: guess === undefined ? fixes : `${guess} ${fixes}`,
      });
    }
    const rival = sources.get(target);
    if (rival !== undefined) {
      const both = `the columns ${quoted(rival)} and ${quoted(name)}`;
      throw new ZiqError("invalid", `${both} both go into ${struct}.${target.name}`, {
        hint: "--rename COLUMN=MEMBER sends one elsewhere",
      });
    }
    sources.set(target, name);
    return target;
  });
}
