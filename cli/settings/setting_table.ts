// Each setting's three spellings, and how its value is read.
import { BIG_INTS_CHOICES, ROW_FORMATS, type RowFormat } from "../table/flags.ts";

const LOG_LEVELS = ["off", "error", "warn", "info"] as const;
const MOST_THREADS = 256;

/** What flags, the environment and ziq.zon decide, in that order of strength. */
export interface Settings {
  readonly db?: string;
  readonly format?: RowFormat;
  readonly bigInts?: (typeof BIG_INTS_CHOICES)[number];
  readonly cacheBytes?: number;
  readonly memoryBytes?: number;
  readonly threads?: number;
  readonly lockTimeoutMs?: number;
  readonly logLevel?: (typeof LOG_LEVELS)[number];
}

export interface Setting {
  readonly property: keyof Settings;
  /** Its flag. The key in ziq.zon is the same with underscores. */
  readonly flag: string;
  /** The first of these that is set and not empty counts. */
  readonly variables: readonly string[];
  /** Completes "--flag takes ...". */
  readonly takes: string;
  readonly choices?: readonly string[];
  /** Undefined if the text is not a value of this setting. */
  readonly read: (text: string) => string | number | undefined;
}

/** A number of bytes. `M`, `MB` and `MiB` are all 2^20. */
export function readSize(text: string): number | undefined {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(text) ?? [];
  const power = ["", "k", "m", "g", "t"].indexOf(unit.toLowerCase());
  const bytes = Math.floor(Number(amount) * 1024 ** power);
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}

function oneOf(choices: readonly string[]): Pick<Setting, "takes" | "choices" | "read"> {
  return { takes: choices.join(", "), choices, read: (text) => choices.find((c) => c === text) };
}

export const SETTINGS: readonly Setting[] = [
  {
    property: "db",
    flag: "db",
    variables: ["ZIQ_DB", "ZIPPONDB_PATH"],
    takes: "the path of a directory",
    read: (text) => text === "" || text.includes("\0") ? undefined : text,
  },
  { property: "format", flag: "format", variables: ["ZIQ_FORMAT"], ...oneOf(ROW_FORMATS) },
  {
    property: "bigInts",
    flag: "big-ints",
    variables: ["ZIQ_BIG_INTS"],
    ...oneOf(BIG_INTS_CHOICES),
  },
  {
    property: "cacheBytes",
    flag: "cache-size",
    variables: ["ZIQ_CACHE_SIZE"],
    takes: 'a size such as "256MB" or "1GiB"',
    read: readSize,
  },
  {
    property: "memoryBytes",
    flag: "memory",
    variables: ["ZIQ_MEMORY"],
    takes: 'a size such as "256MB" or "1GiB"',
    read: readSize,
  },
  {
    property: "threads",
    flag: "threads",
    variables: ["ZIQ_THREADS"],
    takes: `a whole number from 1 to ${MOST_THREADS}`,
    read: (text) => /^[1-9]\d*$/.test(text) && +text <= MOST_THREADS ? +text : undefined,
  },
  {
    property: "lockTimeoutMs",
    flag: "lock-timeout",
    variables: ["ZIQ_LOCK_TIMEOUT"],
    takes: "a number of seconds",
    read: (text) => /^\d{1,12}(\.\d+)?$/.test(text) ? Math.round(+text * 1000) : undefined,
  },
  { property: "logLevel", flag: "log-level", variables: ["ZIQ_LOG_LEVEL"], ...oneOf(LOG_LEVELS) },
];
