import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { floatLiteral } from "../../zig/numbers.ts";
import { isValidName } from "../../zig/quote.ts";
import { type FloatType, isText, type StructType, type ZigType } from "../../zig/types/model.ts";
import { showPath, type Step } from "../path.ts";
import { defaultOf, memberNamed, narrow, takesString } from "./values.ts";
import { fieldsOf, isStruct, sameValue, ZonChar, ZonEnum } from "../value.ts";
import { isCharacter, Spelled, type ZonWriteOptions } from "../writer.ts";

export interface RetypeOptions extends ZonWriteOptions {
  readonly omitDefaults?: boolean;
}

/** The shortest literal that gives the same float at its width: 0.1, not 0.10000000149011612. */
function shortestFloat(value: number, { bits }: FloatType): Spelled {
  for (let digits = 1; bits < 64 && value !== 0 && digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (narrow(short, bits) === narrow(value, bits)) return new Spelled(floatLiteral(short));
  }
  return new Spelled(floatLiteral(value));
}

/**
 * Turns a typed value back into the ZON value that it was read from: names into enum literals, and
 * so on. What does not fit the type is passed on as it is, for the check that follows.
 */
export function retype(root: unknown, rootType: ZigType, options: RetypeOptions): unknown {
  const ancestors = new Set<unknown>();
  const steps: Step[] = [];

  const inside = (parent: unknown, step: Step, value: unknown, type?: ZigType): unknown => {
    if (type === undefined || steps.length > LIMITS.nesting) return value;
    ancestors.add(parent);
    steps.push(step);
    if (ancestors.has(value)) {
      throw new ZiqError("invalid", `cannot write ${showPath(steps)}: it contains itself, a cycle`);
    }
    const result = convert(value, type);
    steps.pop();
    ancestors.delete(parent);
    return result;
  };

  const struct = (value: object, type: StructType): Map<string, unknown> => {
    const written = new Map<string, unknown>();
    for (const [name, item] of fieldsOf(value)) {
      const field = memberNamed(type.fields, name);
      const mayGo = field !== undefined && (options.omitDefaults || field.isComptime);
      const narrowed = field?.type.kind === "float" && typeof item === "number"
        ? narrow(item, field.type.bits)
        : item;
      if (mayGo && sameValue(narrowed, defaultOf(field))) continue;
      written.set(name, inside(value, name, item, field?.type));
    }
    return written;
  };

  const convert = (value: unknown, type: ZigType): unknown => {
    while (type.kind === "optional" || (type.kind === "pointer" && type.size === "one")) {
      type = type.child;
    }
    if (type.kind === "float" && typeof value === "number") return shortestFloat(value, type);
    if (type.kind === "int" && Number.isInteger(value) && !type.signed && type.bits <= 21) {
      return isCharacter(value as number, options.charLiterals)
        ? new ZonChar(value as number)
        : value;
    }
    const isNamed = type.kind === "enum" || type.kind === "union";
    if (isNamed && typeof value === "string" && isValidName(value)) return new ZonEnum(value);
    if (isText(type) && (options.stringsAsContainers || !takesString(type))) {
      if (typeof value === "string") value = encodeUtf8(value);
      if (value instanceof Uint8Array) value = [...value];
    }
    if (Array.isArray(value)) {
      const typeAt = (index: number): ZigType | undefined =>
        type.kind === "struct"
          ? type.fields[index]?.type
          : "child" in type
          ? type.child
          : undefined;
      return value.map((item, index) => inside(value, index, item, typeAt(index)));
    }
    if (!isStruct(value)) return value;
    if (type.kind === "struct") return struct(value, type);
    const [only, ...others] = fieldsOf(value);
    if (type.kind !== "union" || only === undefined || others.length > 0) return value;
    const payload = memberNamed(type.fields, only[0])?.type;
    if (payload?.kind === "void" && only[1] === null) return new ZonEnum(only[0]);
    return new Map([[only[0], inside(value, only[0], only[1], payload)]]);
  };

  return convert(root, rootType);
}
