// Time zones by name. The runtime's Intl knows the places; the abbreviations are listed here.
import { type Integer, toInteger } from "../../text/integer.ts";

const MS_PER_HOUR = 3_600_000;
const MS_PER_DAY = 24 * MS_PER_HOUR;

/** Hours ahead of UTC, for the commonest meaning of each abbreviation. */
const ABBREVIATIONS: ReadonlyMap<string, number> = new Map(
  ("UTC 0,GMT 0,WET 0,WEST 1,BST 1,CET 1,MEZ 1,WAT 1,CEST 2,MESZ 2,EET 2,SAST 2,CAT 2,EEST 3," +
    "MSK 3,EAT 3,PKT 5,IST 5.5,ICT 7,WIB 7,HKT 8,SGT 8,PHT 8,AWST 8,JST 9,KST 9,ACST 9.5,AEST 10," +
    "ACDT 10.5,AEDT 11,NZST 12,NZDT 13,NDT -2.5,BRT -3,ART -3,ADT -3,NST -3.5,AST -4,EDT -4," +
    "EST -5,CDT -5,CST -6,MDT -6,MST -7,PDT -7,PST -8,AKDT -8,AKST -9,HST -10")
    .split(",").map((entry) => [entry.split(" ")[0]!, Number(entry.split(" ")[1])]),
);
/** These name other zones elsewhere, so a zone that the user gives outranks them. */
const SHARED = new Set(["AST", "BST", "CDT", "CST", "IST"]);
const AMERICAN: ReadonlyMap<string, string> = new Map([
  ["ET", "America/New_York"],
  ["CT", "America/Chicago"],
  ["MT", "America/Denver"],
  ["PT", "America/Los_Angeles"],
]);

const NAME =
  /(?<=:\d\d.*)(?: \(.*\)|\[([\w/+-]+)\]| ?(UTC|GMT)| (?![AP]M$)([A-Z]{2,4}|[A-Z]\w+\/[\w/+-]+))$/;

/** A time without the name of its zone, and that name. */
export function splitZone(text: string): [local: string, zone: string | undefined] {
  const found = NAME.exec(text);
  const zone = found?.[1] ?? found?.[2] ?? found?.[3];
  const isRemark = found !== null && zone === undefined;
  // A remark in brackets may only repeat what an offset says.
  if (isRemark && !/[-+]\d\d:?\d\d \(/.test(text)) return [text, undefined];
  const local = text.slice(0, found?.index).replace(
    / ?(?:UTC|GMT)([-+])(\d\d?)(?=$|:?\d\d$)/,
    (_, sign: string, hours: string) => sign + hours.padStart(2, "0"),
  );
  return zone === "UTC" || zone === "GMT"
    ? [/[-+]\d\d:?\d\d$/.test(local) ? local : `${local}Z`, undefined]
    : [local, zone];
}

/** A place's offsets from UTC. Asking Intl is slow, so a day with no change is asked about once. */
class Place {
  readonly #format: Intl.DateTimeFormat;
  readonly #atMidnight = new Map<number, number>();

  constructor(timeZone: string) {
    this.#format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  }

  /** A time that a change of clocks skips or repeats has the offset from before the change. */
  offsetOfLocal(ms: number): number {
    const day = Math.floor(ms / MS_PER_DAY);
    const [before, after] = [this.#onDay(day - 1), this.#onDay(day + 2)];
    if (before === after || this.#at(ms - before) === before) return before;
    return this.#at(ms - after) === after ? after : before;
  }

  #onDay(day: number): number {
    if (!this.#atMidnight.has(day)) this.#atMidnight.set(day, this.#at(day * MS_PER_DAY));
    return this.#atMidnight.get(day)!;
  }

  #at(ms: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([-+−])(\d+):(\d+)(?::(\d+))?/.exec(this.#format.format(ms)) ?? [];
    return (sign === "+" ? 1000 : -1000) * ((+hours * 60 + +minutes) * 60 + +seconds);
  }
}

const places = new Map<string, Place>();

function placeNamed(name: string): Place | undefined {
  try {
    if (!places.has(name)) places.set(name, new Place(name));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return places.get(name);
}

export function isZone(name: string): boolean {
  return fromZone(0, undefined, name) !== undefined;
}

/** Whether an abbreviation stands for different zones in different countries. */
export function isSharedAbbreviation(zone: string): boolean {
  return SHARED.has(zone);
}

/** A local datetime as UTC, by the zone that it names or else the `usual` one. Undefined if that is unknown. */
export function fromZone(
  local: Integer,
  named: string | undefined,
  usual: string | undefined,
): Integer | undefined {
  const zone = named === undefined || SHARED.has(named) ? usual ?? named : named;
  if (zone === undefined) return local;
  const hours = ABBREVIATIONS.get(zone);
  const isPlace = zone === usual || zone.includes("/") || AMERICAN.has(zone);
  const ms = hours !== undefined
    ? hours * MS_PER_HOUR
    : isPlace
    ? placeNamed(AMERICAN.get(zone) ?? zone)?.offsetOfLocal(Number(local) / 1000)
    : undefined;
  return ms === undefined ? undefined : toInteger(BigInt(local) - BigInt(ms * 1000));
}
