// The functions of nested values, on plain JavaScript ones.
import { Buffer } from "node:buffer";

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const entries = (value) => isObject(value) ? Object.entries(value) : [];

export function kindOf(value) {
  if (value === null) return "null";
  if (typeof value === "number") return Number.isInteger(value) ? "int" : "float";
  if (typeof value === "object") return Array.isArray(value) ? "array" : "struct";
  return { bigint: "int", boolean: "bool", string: "str" }[typeof value];
}

export function fieldOf(value, name) {
  const own = (item) => isObject(item) && Object.hasOwn(item, name) ? item[name] : null;
  if (!Array.isArray(value)) return own(value);
  const found = value.map(own).filter((item) => item !== null).flat();
  return found.length === 0 && value.length > 0 ? null : found;
}

function tagOf(value) {
  if (typeof value === "string") return value;
  const all = entries(value);
  const present = all.length === 1 ? all : all.filter(([, own]) => own !== null);
  return present.length === 1 ? present[0][0] : null;
}

/** For each function, a call on the `any` member `e`, and its value. */
export const NESTED = {
  ANY: ["ANY(e)", (value) => value],
  TYPE: ["TYPE(e)", kindOf],
  TAG: ["TAG(e)", tagOf],
  KEYS: ["KEYS(e)", (value) => entries(value).map(([key]) => key)],
  ENTRIES: ["ENTRIES(e)", (value) => entries(value).map(([key, value]) => ({ key, value }))],
  FIELD: ["FIELD(e, 'b\"')", (value) => fieldOf(value, 'b"')],
  JSON: [
    "JSON(STR(IF(TYPE(e) = 'str', null, e)))",
    (value) => typeof value === "string" ? null : value,
  ],
};

/** Whether two values of like kind are in order; false for any others. */
export function isBefore(a, b) {
  const kind = (value) => kindOf(value).replace("float", "int");
  if (kind(a) !== kind(b) || a === null) return false;
  return typeof a === "string" ? Buffer.compare(Buffer.from(a), Buffer.from(b)) < 0 : a < b;
}

const SCALARS = [
  0,
  1,
  -1,
  10,
  9,
  -9,
  -10,
  0.5,
  -0.25,
  1e-7,
  2n ** 53n + 1n,
  2n ** 53n + 2n,
  -(2n ** 70n),
  true,
  false,
  "",
  "9",
  "10",
  "a",
  "é",
  'q"\\\n',
  "😀",
  "\uffff",
];

export function randomAny(random, depth = 2) {
  const some = () => Array.from({ length: random.int(0, 3) }, () => randomAny(random, depth - 1));
  const roll = random.int(0, depth > 0 ? 9 : 4);
  if (roll < 5) return roll === 0 ? null : random.pick(SCALARS);
  if (roll < 7) return some();
  return Object.fromEntries(some().map((item) => [random.pick(["a", 'b"', "ab", "é"]), item]));
}
