// The protobuf messages that stand for a store's records. The .proto text, the writer and the
// reader all follow this one plan.
import type { KeyCodec } from "../../datastor/format/keys.ts";
import type { HeadField, Layout } from "../../datastor/format/layout.ts";
import { headFields, isKeyField } from "../../datastor/format/record_json.ts";
import {
  type ArrayType,
  type EnumType,
  type ErrorSetType,
  type ErrorUnionType,
  type FloatType,
  intRange,
  type IntType,
  isByte,
  type OptionalType,
  type PointerType,
  type StructType,
  type UnionType,
  type ZigType,
} from "../../zig/types/model.ts";

/** One value that protobuf has a type for. A number of over 64 bits is its decimal text. */
export type Scalar =
  | { readonly is: "bool" }
  | { readonly is: "float"; readonly type: FloatType }
  /** `of` is the enum whose values are past those of a protobuf enum, if it is one. */
  | { readonly is: "integer"; readonly type: IntType; readonly of?: EnumType }
  /** Each is an object of its own, since what a store holds there settles `string` or `bytes`. */
  | { readonly is: "bytes"; readonly type: PointerType | ArrayType }
  | { readonly is: "uuid"; readonly key: KeyCodec }
  | { readonly is: "enum"; readonly name: string; readonly type: EnumType | ErrorSetType };

export interface Field {
  readonly name: string;
  readonly number: number;
  readonly of: Scalar | Message;
  /** "always" is written even when it is zero, as a variant and the parts of a record are. */
  readonly rule: "plain" | "always" | "optional" | "repeated";
  /** The optional, or the list, that the rule stands for. */
  readonly type: ZigType;
}

export interface Message {
  /** A box holds one value that cannot be repeated, optional or a variant as it stands. */
  readonly is: "struct" | "oneof" | "box" | "void";
  readonly name: string;
  readonly fields: readonly Field[];
  readonly type: ZigType;
}

/** The same in each kind of store, so that a record's numbers tell its kind. */
export const RECORD_NUMBERS: Readonly<Record<HeadField | "value", number>> = {
  id: 1,
  parent_id: 2,
  timestamp: 3,
  value: 4,
};

export const RECORD_NAME = "Record";
const [FIRST_RESERVED, RESERVED_COUNT] = [19_000, 1000];

export function isMessage(of: Scalar | Message): of is Message {
  return "fields" in of;
}

function pointee(type: ZigType): ZigType {
  return type.kind === "pointer" && type.size === "one" ? pointee(type.child) : type;
}

function isList(type: ZigType): type is ArrayType | PointerType {
  return ["pointer", "array", "vector"].includes(type.kind) && !isByte((type as ArrayType).child);
}

function fitsEnum({ exhaustive, members, tag }: EnumType): boolean {
  const values = exhaustive ? members.map(({ value }) => value) : intRange(tag);
  return values.every((value) => value === BigInt.asIntN(32, value));
}

function numberOf(index: number): number {
  return index + 1 + (index + 1 >= FIRST_RESERVED ? RESERVED_COUNT : 0);
}

class Planner {
  readonly #known = new Map<ZigType, Scalar | Message>();
  readonly #void: Message = { is: "void", name: "Void", fields: [], type: { kind: "void" } };

  /** `hint` names the type if the source does not. */
  field(name: string, number: number, declared: ZigType, hint: string): Field {
    const type = pointee(declared);
    const rule = type.kind === "optional" ? "optional" : isList(type) ? "repeated" : "plain";
    const of = this.single(rule === "plain" ? type : (type as OptionalType).child, hint);
    return { name, number, of, rule, type };
  }

  always(name: string, number: number, type: ZigType, hint: string): Field {
    return { name, number, of: this.single(type, hint), rule: "always", type };
  }

  box(type: ZigType, name: string): Message {
    return { is: "box", name, fields: [this.field("value", 1, type, `${name} item`)], type };
  }

  single(declared: ZigType, hint: string): Scalar | Message {
    const type = pointee(declared);
    switch (type.kind) {
      case "void":
      case "unknown":
        return this.#void;
      case "bool":
        return { is: "bool" };
      case "int":
        return { is: "integer", type };
      case "float":
        return { is: "float", type };
      case "optional":
        return this.box(type, `Optional ${hint}`);
      case "pointer":
      case "array":
      case "vector":
        return isByte(type.child) ? { is: "bytes", type } : this.box(type, `${hint} list`);
      default:
        if (!this.#known.has(type)) this.#known.set(type, this.#declared(type, hint));
        return this.#known.get(type)!;
    }
  }

  #declared(
    type: StructType | UnionType | ErrorUnionType | EnumType | ErrorSetType,
    hint: string,
  ): Scalar | Message {
    const name = ("name" in type ? type.name : undefined) ?? hint;
    if (type.kind === "enum" && !fitsEnum(type)) return { is: "integer", type: type.tag, of: type };
    if (type.kind === "enum" || type.kind === "errorSet") return { is: "enum", name, type };
    const parts = type.kind === "errorUnion"
      ? [{ name: "ok", type: type.child }, { name: "error", type: type.errors }]
      : type.fields;
    const isStruct = type.kind === "struct";
    const fields = parts.map((part, i) => {
      const own = `${name} ${part.name}`;
      return isStruct
        ? this.field(part.name, numberOf(i), part.type, own)
        : this.always(part.name, numberOf(i), part.type, own);
    });
    return { is: isStruct ? "struct" : "oneof", name, fields, type };
  }
}

/** The message of one record. The store's type must be known. */
export function recordMessage(layout: Layout): Message {
  const [planner, value] = [new Planner(), layout.value!];
  if (layout.form === "bare") {
    const whole = planner.single(value, RECORD_NAME);
    return { ...isMessage(whole) ? whole : planner.box(value, RECORD_NAME), name: RECORD_NAME };
  }
  const head = headFields(layout).map((part): Field => {
    const field = planner.always(
      part.name,
      RECORD_NUMBERS[part.name as HeadField],
      part.type,
      "Key",
    );
    const isUuid = isKeyField(layout, part) && layout.key!.name === "uuid";
    return isUuid ? { ...field, of: { is: "uuid", key: layout.key! } } : field;
  });
  const fields = [...head, planner.always("value", RECORD_NUMBERS.value, value, "Value")];
  return { is: "struct", name: RECORD_NAME, fields, type: layout.record };
}
