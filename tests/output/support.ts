import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { vectorOf } from "../../lib/columns/builder.ts";
import { FIRST_DAY, joinDatetime, LAST_DAY } from "../../lib/text/time.ts";
import { PYTHON } from "../support/outside.ts";
import type { Random } from "../support/random.ts";

/** A type from its spelling in a schema; an object stands for a nested entity. */
export function typeOf(spec) {
  if (Array.isArray(spec)) return { kind: "array", element: typeOf(spec[0]) };
  if (typeof spec !== "string") return { kind: "struct", fields: fieldsOf(spec) };
  return spec.startsWith("[]") ? typeOf([spec.slice(2)]) : { kind: spec };
}

function fieldsOf(specs) {
  return Object.entries(specs).map(([name, spec]) => ({ name, type: typeOf(spec) }));
}

/** Rows from `{ name: type }` and a list of values for each row. */
export function rowsOf(specs, values, { batchRows = 1000, bare = false } = {}) {
  const fields = fieldsOf(specs);
  const batches = [];
  for (let from = 0; from < values.length; from += batchRows) {
    const some = values.slice(from, from + batchRows);
    const columns = fields.map(({ type }, i) => vectorOf(type, some.map((row) => row[i])));
    batches.push({ length: some.length, columns });
  }
  return { fields, bare, batches };
}

export async function bytesOf(chunks) {
  const copies = [];
  for await (const chunk of await chunks) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies);
}

/** Runs a Python program that prints JSON. */
export function python(program, ...args) {
  const result = spawnSync(PYTHON.path, ["-c", program, ...args], { maxBuffer: 2 ** 30 });
  if (result.status !== 0) throw new Error(result.stderr.toString());
  return JSON.parse(result.stdout.toString());
}

const PIECES = [..."ab \"\\,;'=-\t\n\r\0\x1b\x7f\x85é日🦆\u00a0\ufeff", "null", "NA", "plain text"];

export function randomValue(random: Random, kind) {
  const digits = () => random.int(0, 10 ** random.int(0, 15));
  const micros = () =>
    random.int(0, 86_399) * 1e6 + random.pick([0, 500_000, random.int(0, 999_999)]);
  const days = () => random.chance(0.5) ? random.int(FIRST_DAY, LAST_DAY) : random.int(-99, 30_000);
  const sign = random.pick([1, -1]);
  const bytes = (count) => Buffer.from(random.list(count, count, () => random.int(0, 255)));
  switch (kind) {
    case "int":
      return random.chance(0.1) ? bytes(8).readBigInt64LE() : sign * digits() + 0;
    case "float":
      return random.chance(0.2)
        ? bytes(8).readDoubleLE()
        : sign * digits() / 10 ** random.int(0, 9);
    case "bool":
      return sign > 0;
    case "str":
      return random.list(0, 9, () => random.pick(PIECES)).join("");
    case "uuid":
      return bytes(16).toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    case "date":
      return days();
    case "time":
      return micros();
    default:
      return joinDatetime(days(), micros());
  }
}
