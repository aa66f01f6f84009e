// The values that ADD and UPDATE store.
import { builderFor, vectorOf } from "../../columns/builder.ts";
import { ID_COLUMN, ID_MEMBER, type Struct } from "../../columns/schema.ts";
import { NO_ROW } from "../../columns/source.ts";
import { elementOf, emptyValue, sameType, targetOf, type Value } from "../../columns/types.ts";
import { isNull, isWide, valueAt, type Vector } from "../../columns/vector.ts";
import { brokenRule, checkEnums, ruleOn } from "../../plan/broken_rules.ts";
import { errorAt, memberLabel, spellName } from "../../plan/spelling.ts";
import type { Span, Stored } from "../../plan/tree.ts";
import type { ConstraintKind, ZiqError } from "../../text/error.ts";
import { fitsInt64 } from "../../text/integer.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import type { Execution } from "../execution.ts";

/** One member of a struct that is being written. */
export class Destination {
  readonly struct: Struct;
  readonly column: number;
  readonly #execution: Execution;

  constructor(execution: Execution, struct: Struct, column: number) {
    this.#execution = execution;
    this.struct = struct;
    this.column = column;
  }

  get type(): Struct["members"][number]["type"] {
    return this.struct.members[this.column]!.type;
  }

  get label(): string {
    return memberLabel(this.struct, this.column);
  }

  broken(kind: ConstraintKind, reason: string, { start, end }: Span): ZiqError {
    const place = this.#execution.context.source.place(start, end);
    return brokenRule(ruleOn(kind, this.struct, this.column), reason, place);
  }

  tooLarge(rows: number, span: Span): ZiqError {
    const limit = `${LIMITS.chunkBytes / 2 ** 20} MiB for ${counted(rows, "row")}`;
    const reason = `${this.label} would take more than the limit of ${limit}`;
    return errorAt("limit", this.#execution.context.source, reason, span);
  }

  /** Checks values, or items that are to be appended, against the member's enums. */
  checkEnums(values: Vector, { start, end }: Span): void {
    const { source } = this.#execution.context;
    checkEnums(this.struct, this.column, values, () => source.place(start, end));
  }

  /** A value of `stored` as this member holds it. */
  convert(stored: Stored, value: Value): Value {
    const { type } = this;
    if (value === null) return emptyValue(type);
    const wide = wideIntIn(value);
    if (wide !== undefined) {
      throw this.broken("overflow", `overflow: ${this.label} cannot hold ${wide}`, stored.span);
    }
    const target = targetOf(type);
    if (target === undefined) {
      if (type.kind === "array" && !Array.isArray(value)) return [value];
      return Array.isArray(value) && value.includes(null)
        ? value.filter((item) => item !== null)
        : value;
    }
    const given = Array.isArray(value) ? value : [value];
    const rows = elementOf(stored.value.type).kind === "uuid"
      ? this.#rowsOfIds(target, stored, given)
      : given;
    return type.kind === "array"
      ? [...new Set(rows)].filter((row) => row !== null)
      : rows[0] ?? null;
  }

  /** `convert` for many rows. The result lasts. */
  convertAll(stored: Stored, values: Vector): Vector {
    const { type } = this;
    const builder = builderFor(type, values.length);
    const isReady = sameType(stored.value.type, type) && values.kind !== "list" &&
      !holdsWide(values);
    for (let i = 0; i < values.length; i++) {
      if (isReady && !isNull(values, i)) builder.pushRow(values, i);
      else builder.push(this.convert(stored, valueAt(values, i)));
    }
    const converted = builder.finish();
    this.checkEnums(converted, stored.span);
    return converted;
  }

  /** Here, unlike in a filter, a UUID must name an entity. */
  #rowsOfIds(target: string, { span, spans }: Stored, ids: readonly Value[]): Value[] {
    if (ids.length === 0) return [];
    const rows = this.#execution.table(target).findAll(ID_COLUMN, vectorOf(ID_MEMBER.type, ids));
    const unknown = rows.indexOf(NO_ROW);
    if (unknown < 0) return [...rows];
    const reason = `cannot link ${this.label}: no ${spellName(target)} has the id ${ids[unknown]}`;
    throw this.broken("link", reason, spans?.[unknown] ?? span);
  }
}

function wideIntIn(value: Value): bigint | undefined {
  if (typeof value === "bigint") return fitsInt64(value) ? undefined : value;
  if (!Array.isArray(value)) return undefined;
  for (const item of value) {
    const wide = wideIntIn(item);
    if (wide !== undefined) return wide;
  }
}

function holdsWide(vector: Vector): boolean {
  if (vector.kind === "struct") return vector.children.some(holdsWide);
  return vector.kind === "list" ? holdsWide(vector.child) : isWide(vector);
}

/** Roughly what a value takes while it is being written. */
export function bytesOf(value: Value): number {
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + bytesOf(item), 0);
  return typeof value === "string" ? value.length : 8;
}
