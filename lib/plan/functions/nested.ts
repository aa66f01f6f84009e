// Functions of `any`. A struct or an array that is given to one is first made an `any`.
import { fromAny, ofKind, parsedAsAny, plainTexts } from "../../columns/any/convert.ts";
import { carried, keysOf } from "../../columns/any/keys.ts";
import * as parts from "../../columns/any/parts.ts";
import { NumberBuilder, TextBuilder } from "../../columns/builder.ts";
import { castVector } from "../../columns/cast/mod.ts";
import { scanAs } from "../../columns/cast/scan.ts";
import { listVector } from "../../columns/lists.ts";
import { intVector } from "../../columns/numbers.ts";
import { everyRow } from "../../columns/selection.ts";
import { type ScalarKind, typeName, type ValueType } from "../../columns/types.ts";
import { type TextVector, valueAt, type Vector } from "../../columns/vector.ts";
import { DOT, ZERO } from "../../text/ascii.ts";
import { fitsInt64 } from "../../text/integer.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { shortened } from "../spelling.ts";
import type { FunctionDefinition, Kernel } from "./definition.ts";

const { Kind, kindAt } = parts;
const KIND_NAMES = ["null", "bool", "int", "str", "array", "struct"];
const NINE = ZERO + 9;
const INT_CHARACTERS = 20;
const SHOWN_CHARACTERS = 60;
const ANY_NAME: FunctionDefinition["setting"] = { argument: 1, check(): void {} };

function shown(vector: Vector, row: number): string {
  return shortened(valueAt(vector, row) as string, SHOWN_CHARACTERS);
}

function isFloat(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] === DOT || bytes[at]! > NINE) return true;
  return false;
}

const typeNames: Kernel = ([value], { length }) => {
  const out = new TextBuilder(length);
  parts.eachValue(value!, (bytes, start, end) => {
    const kind = kindAt(bytes, start);
    out.push(kind === Kind.Number && isFloat(bytes, start, end) ? "float" : KIND_NAMES[kind]!);
  }, () => out.push("null"));
  return out.finish();
};

const tags: Kernel = ([value]) =>
  parts.mapped(value!, (out, bytes, start, end) => {
    const kind = kindAt(bytes, start);
    if (kind === Kind.Text) return parts.pushPlain(out, bytes, start, end);
    const all: [key: number, value: number][] = [];
    if (kind === Kind.Struct) parts.eachEntry(bytes, start, end, (key, at) => all.push([key, at]));
    const present = all.length === 1
      ? all
      : all.filter(([, at]) => kindAt(bytes, at) !== Kind.Null);
    if (present.length !== 1) out.pushNull();
    else parts.pushPlain(out, bytes, present[0]![0], present[0]![1] - 1);
  });

const entries: Kernel = ([value]) => {
  const { keys, values } = parts.entriesOf(value!);
  const children = [keys.child, values];
  return { ...keys, child: { kind: "struct", length: values.length, valid: null, children } };
};

export const NESTED_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "TYPE",
    usage: "TYPE(e)",
    help: "The kind of a value: null, array, struct, or the name of its type, such as int or str",
    signatures: ["any -> str"],
    seesNulls: true,
    kernel: typeNames,
  },
  {
    name: "TAG",
    usage: "TAG(e)",
    help: "The name of the one field that a union has, or of an enum literal",
    signatures: ["any -> str"],
    kernel: tags,
  },
  {
    name: "KEYS",
    usage: "KEYS(e)",
    help: "The names of the fields that a struct has",
    signatures: ["any -> []str"],
    seesNulls: true,
    kernel: ([value]) => parts.entriesOf(value!).keys,
  },
  {
    name: "ENTRIES",
    usage: "ENTRIES(e)",
    help: "The fields that a struct has, as an array of (key, value)",
    signatures: ["any -> []entry"],
    seesNulls: true,
    kernel: entries,
  },
  {
    name: "FIELD",
    usage: "FIELD(e, name)",
    help: "The field of that name, which may differ from row to row",
    signatures: ["any str -> any"],
    setting: ANY_NAME,
    kernel: ([value], { setting }) => parts.fieldOf(value!, setting),
  },
  {
    name: "JSON",
    usage: "JSON(s)",
    help: "JSON text as an any; null if it is not JSON",
    signatures: ["str -> any"],
    kernel: ([text]) => parsedAsAny(text!),
  },
];

/** Every number as a float, or only those that are spelled as ints and fit one. */
function numbersOf(vector: Vector, kind: "int" | "float"): Vector {
  const out = new NumberBuilder(kind, vector.length);
  parts.eachValue(vector, (bytes, start, end) => {
    const isOther = kindAt(bytes, start) !== Kind.Number ||
      (kind === "int" && isFloat(bytes, start, end));
    if (isOther) return out.pushNull();
    const usual = scanAs(kind, bytes, start, end, DOT, undefined);
    if (!Number.isNaN(usual)) return out.pushNumber(usual);
    const text = decodeUtf8(bytes, start, end);
    if (kind === "float") out.push(Number(text));
    else out.push(text.length <= INT_CHARACTERS && fitsInt64(BigInt(text)) ? BigInt(text) : null);
  }, () => out.pushNull());
  return out.finish();
}

const like: Kernel = ([value], { type }) => {
  if (type.kind === "array") {
    const arrays = ofKind(value!, Kind.Array);
    return { ...parts.itemsOf(arrays), valid: arrays.valid };
  }
  if (type.kind === "int" || type.kind === "float") return numbersOf(value!, type.kind);
  const own = ofKind(value!, type.kind === "bool" ? Kind.Bool : Kind.Text);
  return castVector(plainTexts(own), "str", type.kind as ScalarKind, () => {});
};

const kinds: Kernel = ([value], { length, arena }) => {
  const out = arena.ints(length);
  parts.eachValue(
    value!,
    (bytes, at, _, row) => out[row] = kindAt(bytes, at),
    (row) => out[row] = 0,
  );
  return intVector(out);
};

const keys: Kernel = ([value]) =>
  value!.kind === "list" ? { ...value!, child: keysOf(value!.child) } : keysOf(value!);

const alone: Kernel = ([value], { length }) =>
  listVector(Uint32Array.from(everyRow(length + 1)), value!);

function hintFor(type: ValueType): string | undefined {
  return type.kind === "decimal" ? `ROUND(x, ${type.places}) rounds it` : undefined;
}

const shape: Kernel = ([value], { type, fail }) =>
  fromAny(
    value!,
    type,
    (row) => fail(`${shown(value!, row)} does not fit ${typeName(type)}`, hintFor(type)),
  );

const withField: Kernel = ([value, , field], { setting, fail }) =>
  parts.withField(
    value!,
    setting,
    field as TextVector,
    (row) => fail(`cannot set a field of ${shown(value!, row)}, which is not a struct`),
  );

function inner(
  usage: string,
  help: string,
  kernel: Kernel,
  rest?: Partial<FunctionDefinition>,
): FunctionDefinition {
  return { name: usage.split("(")[0]!, usage, help, signatures: [], kernel, ...rest };
}

/** Only the binder calls these, and gives each its type. */
export const ANY_STEPS: readonly FunctionDefinition[] = [
  inner("AS(e)", "The value as the call's type if it is of that kind, else null", like),
  inner("ITEMS(e)", "An array's items, or the value alone", ([e]) => parts.itemsOf(e!), {
    seesNulls: true,
  }),
  inner("ALONE(e)", "An array of the value, even if that is null", alone, { seesNulls: true }),
  inner("KIND(e)", "The number of its kind", kinds, { seesNulls: true }),
  inner("KEY(e)", "Text that compares as the value, or each item, does", keys),
  inner("KEYED(e)", "Its key, and then the value", ([e]) => keysOf(e!, true)),
  inner("UNKEYED(e)", "The value that KEYED was given", ([e]) => carried(e!)),
  inner("SHAPE(e)", "The value as the call's type, which it must fit", shape, {
    seesNulls: true,
    canFail: () => true,
  }),
  inner("WITH(e, name, value)", "A struct with one field set", withField, {
    seesNulls: true,
    setting: ANY_NAME,
    canFail: () => true,
  }),
];
