// Steps over a value and checks it, making nothing.
import type { StructType, ZigType } from "../../zig/types/model.ts";
import { enumReader, errorReader, type Reader, variantReader } from "./choices.ts";
import { measure } from "./measure.ts";

export type Skipper = Reader<unknown>;

function structSkipper(type: StructType): Skipper {
  const steps: Skipper[] = [];
  let run = 0;
  const endRun = (size: number): void => {
    if (size > 0) steps.push((cursor) => cursor.take(size));
    run = 0;
  };
  for (const field of type.fields) {
    const { isPlain, leastBytes } = measure(field.type);
    if (isPlain) run += leastBytes;
    else {
      endRun(run);
      steps.push(skipper(field.type));
    }
  }
  endRun(run);
  if (measure(type).leastBytes === 0) steps.push((cursor) => cursor.allowEmpty(type.fields.length));
  return (cursor) => {
    for (let i = 0; i < steps.length; i++) steps[i]!(cursor);
  };
}

function itemsSkipper(child: ZigType, length: number | undefined): Skipper {
  const { isPlain, leastBytes } = measure(child);
  const skip = skipper(child);
  return (cursor) => {
    if (length !== undefined) cursor.expect(length, leastBytes);
    const count = length ?? cursor.length(leastBytes);
    if (isPlain) cursor.at += count * leastBytes;
    else for (let i = 0; i < count; i++) skip(cursor);
  };
}

export function skipper(type: ZigType): Skipper {
  const { isPlain, leastBytes } = measure(type);
  if (isPlain) return (cursor) => cursor.take(leastBytes);
  switch (type.kind) {
    case "struct":
      return structSkipper(type);
    case "pointer":
      return type.size === "slice" ? itemsSkipper(type.child, undefined) : skipper(type.child);
    case "array":
    case "vector":
      return itemsSkipper(type.child, type.length);
    case "optional": {
      const skip = skipper(type.child);
      return (cursor) => cursor.flag() && skip(cursor);
    }
    case "enum":
      return enumReader(type, () => true);
    case "errorSet":
      return errorReader(type, () => true);
    case "errorUnion": {
      const [skipValue, skipError] = [skipper(type.child), skipper(type.errors)];
      return (cursor) => cursor.flag() ? skipValue(cursor) : skipError(cursor);
    }
    case "union": {
      const variant = variantReader(type, (field) => skipper(field.type));
      return (cursor) => variant(cursor)(cursor);
    }
    default:
      throw new TypeError(`a ${type.kind} is plain or cannot be stored`);
  }
}
