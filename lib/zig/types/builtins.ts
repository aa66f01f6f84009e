// The built-in functions, and the few parts of `std`, that turn up in type declarations.
import { decodeUtf8, encodeUtf8 } from "../../text/utf8.ts";
import {
  type Constant,
  type EnumMember,
  inferredTag,
  intRange,
  type IntType,
  intType,
  MAX_INT_BITS,
  type ZigField,
  type ZigType,
  ZON_NODE,
} from "./model.ts";
import { declaredAt, declaredLike } from "./origins.ts";
import { isConstant, isTagged, type Scope, type Value } from "./scope.ts";

/** The arguments of one call. A getter throws if its argument is of another kind. */
export interface Inputs {
  readonly count: number;
  value(index: number): Value;
  text(index: number): string;
  integer(index: number): bigint;
  length(index: number): number;
  /** A container comes with its fields or members worked out. */
  type(index: number): ZigType;
  /** The declarations of a container. */
  scope(index: number): Scope | undefined;
  typeOf(index: number): ZigType | undefined;
}

type Builtin = (inputs: Inputs) => Value | undefined;

function typed(type: ZigType | undefined): Value | undefined {
  return type === undefined ? undefined : { is: "type", type };
}

function scalarBits(type: ZigType): number | undefined {
  if (type.kind === "enum") return type.tag.bits;
  return "bits" in type ? type.bits : type.kind === "bool" ? 1 : undefined;
}

function sizeOf(type: ZigType): bigint | undefined {
  let count = 1n;
  for (; type.kind === "array" && type.sentinel === undefined; type = type.child) {
    count *= BigInt(type.length);
  }
  const bits = scalarBits(type) ?? Infinity;
  const bytes = bits === 0 ? 0 : [1, 2, 4, 8, 16].find((size) => size * 8 >= bits);
  return bytes === undefined ? undefined : count * BigInt(bytes);
}

function bound(index: 0 | 1): Builtin {
  return (inputs) => {
    const type = inputs.type(0);
    return type.kind === "int" ? intRange(type)[index] : undefined;
  };
}

function extreme(wins: (a: bigint, b: bigint) => boolean): Builtin {
  return (inputs) =>
    Array.from({ length: inputs.count - 1 }, (_, i) => inputs.integer(i + 1))
      .reduce((best, next) => wins(next, best) ? next : best, inputs.integer(0));
}

function divide(roundDown: boolean, pick: "quotient" | "remainder"): Builtin {
  return (inputs) => {
    const [a, b] = [inputs.integer(0), inputs.integer(1)];
    if (b === 0n) return undefined;
    const quotient = a / b - (roundDown && a % b !== 0n && (a < 0n) !== (b < 0n) ? 1n : 0n);
    return pick === "quotient" ? quotient : a - quotient * b;
  };
}

function fitting(low: bigint, high: bigint): IntType {
  const width = (value: bigint): number => value <= 0n ? 0 : value.toString(2).length;
  return low < 0n ? intType(Math.max(width(~low), width(high)) + 1, true) : intType(width(high));
}

const makeInt: Builtin = (inputs) => {
  const [sign, bits] = [inputs.value(0), inputs.length(1)];
  if (!isTagged(sign, "name") || bits > MAX_INT_BITS) return undefined;
  return typed(intType(bits, sign.name === "signed"));
};

const enumValue: Builtin = (inputs) => {
  const value = inputs.value(0);
  if (!isTagged(value, "name") || !("of" in value)) return undefined;
  return value.of.members.find(({ name }) => name === value.name)?.value;
};

const fieldType: Builtin = (inputs) => {
  const [type, key] = [inputs.type(0), inputs.value(1)];
  const name = key instanceof Uint8Array ? decodeUtf8(key) : isTagged(key, "name") && key.name;
  return typed("fields" in type ? type.fields.find((f) => f.name === name)?.type : undefined);
};

function membersOf(type: ZigType): readonly (ZigField | EnumMember)[] | undefined {
  return "members" in type ? type.members : "fields" in type ? type.fields : undefined;
}

function record(fields: Record<string, Constant>): Constant {
  return { is: "record", fields: new Map(Object.entries(fields)) };
}

function listOfMembers(type: ZigType, item: (name: string) => Constant): Constant | undefined {
  const items = membersOf(type)?.map(({ name }) => item(name));
  return items && { is: "list", items };
}

const fieldInfo = (name: string): Constant => record({ name: encodeUtf8(name) });
const tags: Builtin = (inputs) => listOfMembers(inputs.type(0), (name) => ({ is: "name", name }));

/** As much of `@typeInfo` as lengths are worked out from, as each release of Zig names it. */
const typeInfo: Builtin = (inputs) => {
  const type = inputs.type(0);
  if ("bits" in type) return record({ [type.kind]: record({ bits: BigInt(type.bits) }) });
  if ("length" in type) return record({ [type.kind]: record({ len: BigInt(type.length) }) });
  const [fields, names] = [listOfMembers(type, fieldInfo), listOfMembers(type, encodeUtf8)];
  return fields && names
    ? record({ [type.kind]: record({ fields, field_names: names }) })
    : undefined;
};

function enumOf(named: readonly (ZigField | EnumMember)[] | undefined): Value | undefined {
  const members = named?.map((member, index) =>
    declaredLike({ name: member.name, value: BigInt(index) }, member)
  );
  return members &&
    typed({ kind: "enum", tag: inferredTag(members.length), members, exhaustive: true });
}

function publicNames(scope: Scope | undefined): EnumMember[] | undefined {
  if (scope === undefined) return undefined;
  const { file, declarations, variables } = scope;
  return [...declarations.values(), ...variables.values()].map(({ at }) => at)
    .filter((at) => file.is(at - 2, "pub") || file.is(at - 3, "pub")).sort((a, b) => a - b)
    .map((at) => declaredAt({ name: file.name(at), value: 0n }, file, at));
}

const enumFieldStruct: Builtin = (inputs) => {
  const [keys, type, initial] = [inputs.type(0), inputs.type(1), inputs.value(2)];
  if (keys.kind !== "enum" || !isConstant(initial)) return undefined;
  const rest = initial === null ? {} : { defaultText: inputs.text(2), defaultValue: initial };
  const fields = keys.members.map((key) => declaredLike({ name: key.name, type, ...rest }, key));
  return typed({ kind: "struct", fields });
};

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(Object.entries<Builtin>({
  "@as": (inputs) => inputs.value(1),
  "@intCast": (inputs) => inputs.integer(inputs.count - 1),
  "@Vector": (inputs) => typed({ kind: "vector", length: inputs.length(0), child: inputs.type(1) }),
  "@Int": makeInt,
  "@FieldType": fieldType,
  "@TypeOf": (inputs) => typed(inputs.typeOf(0)),
  "@typeInfo": typeInfo,
  "@tagName": (inputs) => {
    const value = inputs.value(0);
    return isTagged(value, "name") ? encodeUtf8(value.name) : undefined;
  },
  "@backingInt": enumValue,
  "@intFromEnum": enumValue,
  "@enumToInt": enumValue,
  "@intFromBool": (inputs) => inputs.value(0) === true ? 1n : 0n,
  "@min": extreme((a, b) => a < b),
  "@max": extreme((a, b) => a > b),
  "@divExact": divide(false, "quotient"),
  "@divTrunc": divide(false, "quotient"),
  "@divFloor": divide(true, "quotient"),
  "@rem": divide(false, "remainder"),
  "@mod": divide(true, "remainder"),
  "@sizeOf": (inputs) => sizeOf(inputs.type(0)),
  "@bitSizeOf": (inputs) => {
    const bits = scalarBits(inputs.type(0));
    return bits === undefined ? undefined : BigInt(bits);
  },
  "@splat": (inputs) => {
    const item = inputs.value(inputs.count - 1);
    return isConstant(item) ? { is: "splat", item } : undefined;
  },
  "std.math.minInt": bound(0),
  "std.math.maxInt": bound(1),
  "std.math.IntFittingRange": (inputs) => typed(fitting(inputs.integer(0), inputs.integer(1))),
  "std.math.inf": () => ({ is: "float", text: "inf" }),
  "std.math.nan": () => ({ is: "float", text: "nan" }),
  "std.enums.EnumFieldStruct": enumFieldStruct,
  "std.enums.EnumIndexer": (inputs) => {
    const type = inputs.type(0);
    if (type.kind !== "enum" || !type.exhaustive) return undefined;
    return record({ count: BigInt(type.members.length) });
  },
  "std.enums.values": tags,
  "std.meta.tags": tags,
  "std.meta.fields": (inputs) => listOfMembers(inputs.type(0), fieldInfo),
  "std.meta.fieldNames": (inputs) => listOfMembers(inputs.type(0), encodeUtf8),
  "std.meta.FieldEnum": (inputs) => enumOf(membersOf(inputs.type(0))),
  "std.meta.DeclEnum": (inputs) => enumOf(publicNames(inputs.scope(0))),
  "std.meta.Int": makeInt,
  "std.meta.FieldType": fieldType,
  "std.meta.Tag": (inputs) => {
    const type = inputs.type(0);
    return typed("tag" in type ? type.tag : undefined);
  },
  "std.meta.Child": (inputs) => {
    const type = inputs.type(0);
    return typed("child" in type ? type.child : undefined);
  },
}));

const NANOSECONDS = new Map(Object.entries({
  ns: 1,
  us: 1e3,
  ms: 1e6,
  s: 1e9,
  min: 6e10,
  hour: 36e11,
  day: 864e11,
  week: 6048e11,
}));
const DIGEST_BYTES = new Map(Object.entries({ Md5: 16n, Sha1: 20n, Sha256: 32n, Sha512: 64n }));

/** The value of a well-known constant such as `std.time.s_per_hour`. */
export function standardConstant(path: string): Value | undefined {
  if (path === ZON_NODE.spelling) return typed(ZON_NODE);
  const ratio = /^std\.time\.([a-z]+)_per_([a-z]+)$/.exec(path);
  if (ratio !== null) {
    const value = NANOSECONDS.get(ratio[2]!)! / NANOSECONDS.get(ratio[1]!)!;
    return Number.isInteger(value) ? BigInt(value) : undefined;
  }
  return DIGEST_BYTES.get(
    /^std\.crypto\.hash\.(?:sha2\.)?(\w+)\.digest_length$/.exec(path)?.[1] ?? "",
  );
}
