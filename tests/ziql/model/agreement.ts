// Whether what ziq said is what the model predicted.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { ZiqError } from "../../../mod.ts";
import { Approximately, Failed, Refused, Undecided } from "./outcomes.ts";

/** Where two results first differ, key order and the sign of zero included. */
function difference(actual, expected) {
  const unlike = () => `: ziq gave ${inspect(actual)}, the model ${inspect(expected)}`;
  if (expected instanceof Approximately) {
    const isNear = typeof actual === "number" &&
      (Object.is(actual, expected.value) || Math.abs(actual - expected.value) <= expected.error);
    return isNear || expected.error === Infinity ? undefined : unlike();
  }
  if (typeof expected !== "object" || expected === null || actual === null) {
    return Object.is(actual, expected) ? undefined : unlike();
  }
  const isList = Array.isArray(expected);
  if (isList !== Array.isArray(actual)) return unlike();
  if (!isList && `${Object.keys(actual)}` !== `${Object.keys(expected)}`) return unlike();
  if (isList && actual.length !== expected.length) {
    return `: ziq gave ${actual.length} items, the model ${expected.length}${unlike()}`;
  }
  for (const key of isList ? expected.keys() : Object.keys(expected)) {
    const inner = difference(actual[key], expected[key]);
    if (inner !== undefined) return `[${key}]${inner}`;
  }
}

export function agree(actual, expected) {
  const found = difference(actual, expected);
  if (found !== undefined) assert.fail(`result${found}`);
}

export function agreeOn(actual, { objects, touched }) {
  touched?.forEach((row, i) => row.id ??= actual[i]);
  agree(actual, objects ?? touched.map(({ id }) => id));
}

export const isRefusal = (error) => error instanceof ZiqError && error.code === "constraint";

/** An error about a value, which a mistake in the statement's names or types must not pass for. */
export const isFailure = (error) =>
  error instanceof ZiqError && error.code === "invalid" && error.line !== undefined &&
  /overflow|64 bits|does not fit|cannot make|outside the years|time of day/.test(error.reason);

/** What the model says of some work: `{ result }`, `{ refused }`, `{ failed }`, or nothing. */
export function predict(model, work) {
  try {
    return { result: model.atomically(work) };
  } catch (error) {
    if (error instanceof Refused) return { refused: error.message };
    if (error instanceof Failed) return { failed: error.message, certain: error.certain };
    if (!(error instanceof Undecided)) throw error;
  }
}
