// Runs a function on vectors, taking care of all that its kernel is spared.
import { HEAP } from "../../columns/memory/arena.ts";
import { vectorOf } from "../../columns/builder.ts";
import { concatenated } from "../../columns/copy/growing.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { atOnce, dealt } from "../../columns/lists.ts";
import { selectByBit } from "../../columns/match/kernels.ts";
import { marksOf } from "../../columns/match/matchers.ts";
import { boolVector, floatVector, vectorOfBigints } from "../../columns/numbers.ts";
import { everyRow } from "../../columns/selection.ts";
import { entriesOf, hasSmallDictionary, repeatFirst, take } from "../../columns/copy/take.ts";
import type { Value, ValueType } from "../../columns/types.ts";
import { valueAt, type Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import type { Call, FunctionDefinition } from "./definition.ts";

/** One value as a vector. A bound on an int or a date may be a number that no int is. */
export function cellOf(type: ValueType, value: Value): Vector {
  if (typeof value === "bigint") return vectorOfBigints([value]);
  const isFloat = typeof value === "number" && (type.kind === "float" || !Number.isInteger(value));
  return isFloat ? floatVector(Float64Array.of(value)) : vectorOf(type, [value]);
}

/** The positions at which no vector is null, or undefined if that is all of them. */
export function presentRows(vectors: readonly Vector[], arena = HEAP): Int32Array | undefined {
  let present: Int32Array | undefined;
  for (const { valid, length } of vectors) {
    if (valid === null) continue;
    const out = present ?? arena.ints(length);
    present = out.subarray(0, selectByBit(valid, 1, present ?? everyRow(length), out));
  }
  return present;
}

/** `values` belong at `rows`, of `length` rows in all. The others are null. */
export function spread(values: Vector, rows: Int32Array, length: number, arena = HEAP): Vector {
  const places = arena.ints(length).fill(-1);
  for (let i = 0; i < rows.length; i++) places[rows[i]!] = i;
  return take(values, places, arena, true);
}

/** Runs `work`, giving an error about a setting the place of the call. */
export function checked<T>(call: Pick<Call, "fail">, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ZiqError) || error.line !== undefined) throw error;
    return call.fail(error.reason, error.diagnostics[0].hint, error.code);
  }
}

function run({ kernel, test }: FunctionDefinition, args: readonly Vector[], call: Call): Vector {
  if (kernel !== undefined) return kernel(args, call);
  const fixed = args.slice(1).map((arg) => repeatFirst(arg, 1));
  return boolVector(marksOf(test!(call.argumentTypes[0]!, fixed).matcher(0), args[0]!));
}

function bySetting(definition: FunctionDefinition, args: readonly Vector[], call: Call): Vector {
  const { setting } = definition;
  if (setting === undefined) return run(definition, args, call);
  const texts = args[setting.argument]!;
  const withSetting = (own: readonly Vector[], row: number): Vector => {
    const text = valueAt(texts, row) as string;
    checked(call, () => setting.check(text, call.argumentTypes));
    return run(definition, own, { ...call, length: own[0]!.length, setting: text });
  };
  if (texts.kind === "text" && texts.offsets.length === 2) return withSetting(args, 0);
  const { ids, fresh } = new KeyTable(1).add([texts]);
  const { offsets, rows } = atOnce(dealt(ids, fresh.length));
  const parts = Array.from(fresh, (row, id) => {
    const own = rows.subarray(offsets[id], offsets[id + 1]);
    return withSetting(args.map((arg) => take(arg, own)), row);
  });
  return spread(concatenated(call.type, parts), rows, call.length, call.arena);
}

function onPresent(definition: FunctionDefinition, args: readonly Vector[], call: Call): Vector {
  const { arena, length } = call;
  const present = definition.seesNulls ? undefined : presentRows(args, arena);
  if (present === undefined) return bySetting(definition, args, call);
  const values = present.length === 0 ? vectorOf(call.type, []) : bySetting(
    definition,
    args.map((arg) => take(arg, present, arena)),
    { ...call, length: present.length },
  );
  const result = spread(values, present, length, arena);
  return definition.test === undefined ? result : { ...result, valid: null };
}

/** `harmless` says that only the first argument varies and the call cannot fail, so it may meet other texts. */
export function applyFunction(
  definition: FunctionDefinition,
  args: readonly Vector[],
  call: Call,
  harmless = false,
): Vector {
  const first = args[0]!;
  if (!harmless || first.valid !== null || !hasSmallDictionary(first)) {
    return onPresent(definition, args, call);
  }
  const entries = entriesOf(first);
  const { length } = entries;
  const own = [entries, ...args.slice(1).map((arg) => repeatFirst(arg, length))];
  const codes = call.arena.ints(call.length);
  codes.set(first.codes);
  return take(onPresent(definition, own, { ...call, length }), codes, call.arena);
}
