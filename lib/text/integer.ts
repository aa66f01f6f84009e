/** An exact integer: a number when that is exact, otherwise a bigint. */
export type Integer = number | bigint;

export const INT64_MIN = -(2n ** 63n);
export const INT64_MAX = 2n ** 63n - 1n;
const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** The one form of an integer, so that `===` and map keys work. */
export function toInteger(value: bigint): Integer {
  return value >= -SAFE && value <= SAFE ? Number(value) : value;
}

export function fitsInt64(value: Integer): boolean {
  return value >= INT64_MIN && value <= INT64_MAX;
}
