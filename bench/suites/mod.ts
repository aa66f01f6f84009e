import { everyday } from "./everyday.ts";
import { five } from "./five.ts";
import { h2o } from "./h2o.ts";
import { sorts } from "./sorts.ts";
import { tpch } from "./tpch.ts";

export const SUITES = { tpch, h2o, five, everyday, sorts } as const;
export type SuiteName = keyof typeof SUITES;

/** The queries that `--only` picks, by number or by a part of the name. With no word, all. */
export function chosen(names: readonly string[], words: readonly string[] = []): string[] {
  const picks = (word: string, name: string, index: number): boolean =>
    /^\d+$/.test(word) ? Number(word) === index + 1 : name.includes(word);
  const picked = names.filter((name, index) =>
    words.length === 0 || words.some((word) => picks(word, name, index))
  );
  if (picked.length > 0) return picked;
  throw new Error(`--only ${words.join()} picks none of: ${names.join("; ")}`);
}
