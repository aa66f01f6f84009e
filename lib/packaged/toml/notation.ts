import { parse, stringify, TomlError } from "smol-toml";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { SourceText } from "../../text/place.ts";
import { counted } from "../../text/printable.ts";
import { type Data, type Notation, spelled, unwritable } from "../../zon/convert/data.ts";
import type { Step } from "../../zon/path.ts";
import { ZonEnum } from "../../zon/value.ts";
import { Spelled } from "../../zon/writer.ts";

/** The library writes a date's own text, which is the one way to keep every digit and `-0.0`. */
class Verbatim extends Date {
  readonly #text: string;

  constructor(text: string) {
    super(0);
    this.#text = text;
  }

  override toISOString(): string {
    return this.#text;
  }
}

const FRACTION = /(?<=:\d\d:\d\d\.)\d+/g;

function parsed(text: string): unknown {
  const options = { integersAsBigInt: true, useLegacyDate: true, maxDepth: LIMITS.nesting };
  return parse(text, { ...options, unsafeKeyBehaviour: "keep" });
}

function datesIn(value: unknown, dates: Date[] = []): Date[] {
  if (value instanceof Date) dates.push(value);
  else if (typeof value === "object") {
    for (const item of Object.values(value!)) datesIn(item, dates);
  }
  return dates;
}

/** The library keeps milliseconds, so each three digits after those are read in their place. */
function finerDigits(text: string, value: unknown): Map<Date, string> {
  const digits = new Map<Date, string>();
  for (const skipped of [3, 6]) {
    if (!text.match(FRACTION)?.some(({ length }) => length > skipped)) break;
    const finer = datesIn(parsed(text.replace(FRACTION, (all) => all.slice(skipped) || "0")));
    datesIn(value).forEach((date, index) => {
      const millis = String(finer[index]!.getUTCMilliseconds()).padStart(3, "0");
      digits.set(date, (digits.get(date) ?? "") + millis);
    });
  }
  return digits;
}

interface Reading {
  readonly path: string | undefined;
  readonly finer: ReadonlyMap<Date, string>;
}

function dataOf(value: unknown, depth: number, reading: Reading): Data {
  const { path, finer } = reading;
  if (depth > LIMITS.nesting) {
    const reason = `it nests deeper than the limit of ${counted(LIMITS.nesting, "level")}`;
    throw new ZiqError("limit", reason, { path });
  }
  if (typeof value === "string") return value;
  if (typeof value !== "object") return spelled(value as number);
  if (value instanceof Date) {
    const whole = (millis: string): string => millis + (finer.get(value) ?? "");
    return value.toISOString().replace(/\.\d+/, (millis) => whole(millis).replace(/\.?0*$/, ""));
  }
  const inner = (item: unknown): Data => dataOf(item, depth + 1, reading);
  if (Array.isArray(value)) return value.map(inner);
  return new Map(Object.entries(value!).map(([name, item]) => [name, inner(item)]));
}

function plain(data: Data, steps: readonly Step[]): unknown {
  if (Array.isArray(data)) return data.map((item, index) => plain(item, [...steps, index]));
  if (data instanceof Map) {
    return Object.fromEntries(
      [...data].map(([name, item]) => [name, plain(item, [...steps, name])]),
    );
  }
  if (!(data instanceof Spelled)) return data instanceof ZonEnum ? data.name : data;
  // Leaving the field out would give it its default instead.
  if (data.text === "null") {
    throw unwritable(steps, "TOML has no null", "delete it or give it a value");
  }
  return new Verbatim(data.text);
}

export const TOML_NOTATION: Notation = {
  read(text, path) {
    try {
      const value = parsed(text);
      return dataOf(value, 0, { path, finer: finerDigits(text, value) });
    } catch (cause) {
      if (!(cause instanceof TomlError)) throw cause;
      const lineStart = text.split("\n", cause.line - 1).reduce(
        (sum, { length }) => sum + length + 1,
        0,
      );
      const place = new SourceText(text, path).place(lineStart + cause.column - 1);
      const reason = cause.message.split("\n")[0]!.replace(
        /^Invalid TOML document/,
        "cannot read TOML",
      );
      throw new ZiqError("syntax", reason, { ...place, cause });
    }
  },
  write(data) {
    if (!(data instanceof Map)) {
      throw unwritable([], "a TOML file holds a struct, and this is not one");
    }
    return stringify(plain(data, []), { maxDepth: 2 * LIMITS.nesting });
  },
};
