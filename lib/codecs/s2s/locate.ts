// Finds the bytes of one part of a value, so that an edit leaves all the others as they are.
import { counted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import type { ErrorUnionType, StructType, UnionType, ZigType } from "../../zig/types/model.ts";
import { spell } from "../../zig/types/spell.ts";
import { showPath, type Step } from "../../zon/path.ts";
import { variantReader } from "./choices.ts";
import type { Cursor } from "./cursor.ts";
import { Misfit } from "./misfit.ts";
import { skipper } from "./skip.ts";

export interface Part {
  readonly type: ZigType;
  readonly start: number;
  readonly end: number;
  /** The path names a variant of this union, which need not be the one that it holds. */
  readonly variant?: string;
}

function noSuchName(owner: string, name: Step, names: readonly string[]): Misfit {
  const hint = didYouMean(String(name), names) ?? `it has ${names.slice(0, 12).join(", ")}`;
  return new Misfit(`${owner} has no field ${showPath([name])}`, hint);
}

function toField(cursor: Cursor, type: StructType, step: Step, owner: string): ZigType {
  const names = type.fields.map(({ name }) => name);
  const index = type.isTuple && typeof step === "number" && step < 0
    ? names.length + step
    : names.indexOf(String(step));
  if (index < 0) throw noSuchName(owner, step, names);
  for (const field of type.fields.slice(0, index)) skipper(field.type)(cursor);
  return type.fields[index]!.type;
}

function toItem(cursor: Cursor, child: ZigType, count: number, step: Step, owner: string): ZigType {
  if (typeof step === "string") {
    throw new Misfit(
      `${owner} is a list, which has no fields`,
      "name an item by its index, as in [0]",
    );
  }
  if (step >= count || step < -count) {
    const hint = "to change its length, set the whole list";
    throw new Misfit(`${owner} has ${counted(count, "item")}, so there is no [${step}]`, hint);
  }
  const skip = skipper(child);
  for (let left = step < 0 ? count + step : step; left > 0; left--) skip(cursor);
  return child;
}

function variantsOf(type: UnionType | ErrorUnionType): string[] {
  return type.kind === "union" ? type.fields.map(({ name }) => name) : ["ok", "error"];
}

function toPayload(
  cursor: Cursor,
  type: UnionType | ErrorUnionType,
  step: Step,
  owner: string,
): ZigType {
  const held = type.kind === "union"
    ? variantReader(type, (field) => field)(cursor)
    : cursor.flag()
    ? { name: "ok", type: type.child }
    : { name: "error", type: type.errors };
  if (held.name === step) return held.type;
  const [has, wanted] = [showPath([held.name]), showPath([step])];
  throw new Misfit(`${owner} holds ${has}, not ${wanted}`, `set the whole of ${wanted}`);
}

/** Follows a path from the start of a value. Throws a `Misfit` if it leads nowhere. */
export function locate(cursor: Cursor, root: ZigType, path: readonly Step[]): Part {
  let type = root;
  const here = (variant?: string): Part => {
    const start = cursor.at;
    skipper(type)(cursor);
    return { type, start, end: cursor.at, variant };
  };
  for (const [depth, step] of path.entries()) {
    const owner = depth === 0 ? "the value" : showPath(path.slice(0, depth));
    while (type.kind === "optional" || (type.kind === "pointer" && type.size === "one")) {
      if (type.kind === "optional" && !cursor.flag()) {
        throw new Misfit(`${owner} is null`, "set the whole of it");
      }
      type = type.child;
    }
    if (type.kind === "struct") type = toField(cursor, type, step, owner);
    else if (type.kind === "union" || type.kind === "errorUnion") {
      if (!variantsOf(type).includes(step as string)) {
        throw noSuchName(owner, step, variantsOf(type));
      }
      if (depth === path.length - 1) return here(step as string);
      type = toPayload(cursor, type, step, owner);
    } else if ("child" in type) {
      const count = "length" in type ? type.length : cursor.length(0);
      type = toItem(cursor, type.child, count, step, owner);
    } else throw new Misfit(`${owner} is of the type ${spell(type)}, which has no parts`);
  }
  return here();
}
