// Decimals as a bigint and its places, and the functions of decimals and bytes.
import { Buffer } from "node:buffer";

export const spell = ([units, places]) => {
  const digits = String(units < 0n ? -units : units).padStart(places + 1, "0");
  const point = digits.length - places;
  return (units < 0n ? "-" : "") + digits.slice(0, point) + (places ? "." : "") +
    digits.slice(point);
};

export function withPlaces([units, places], wanted) {
  if (wanted >= places) return [units * 10n ** BigInt(wanted - places), wanted];
  const step = 10n ** BigInt(places - wanted);
  return [(units + (units < 0n ? -step : step) / 2n) / step, wanted];
}

export const plus = (a, b) => {
  const places = Math.max(a[1], b[1]);
  return [withPlaces(a, places)[0] + withPlaces(b, places)[0], places];
};
export const minus = (a, [units, places]) => plus(a, [-units, places]);
export const times = (a, b) => [a[0] * b[0], a[1] + b[1]];

/** For each function, a call on a row with the decimal `b` and the bytes `data`, and its value. */
export const EXACT = {
  DECIMAL: ["DECIMAL(STR(b), 1)", ({ b }) => spell(withPlaces(b, 1))],
  HEX: ["HEX(data)", ({ data }) => Buffer.from(data).toString("hex")],
  BYTES: ["BYTES(STR(data))", ({ data }) => data],
};
