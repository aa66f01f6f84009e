import { findColumn, findStruct, type Schema, type Struct } from "../../columns/schema.ts";
import { targetOf } from "../../columns/types.ts";
import type { ErrorCode } from "../../text/error.ts";
import type { SourceText } from "../../text/place.ts";
import { nearest } from "../../text/suggest.ts";
import type { Link } from "./bound.ts";
import { errorAt, type Span, spellName } from "../syntax/lexer.ts";
import type { Name } from "../syntax/tree.ts";

const LISTED_NAMES = 12;

/** A suggestion if a name is close, and otherwise the names to choose from. */
export function nameHint(
  name: string,
  known: readonly string[],
  plural: string,
): string | undefined {
  const match = nearest(name, known);
  if (match !== undefined) return `did you mean ${spellName(match)}?`;
  if (known.length === 0) return undefined;
  const more = known.length > LISTED_NAMES ? ", …" : "";
  return `the ${plural} are ${known.slice(0, LISTED_NAMES).map(spellName).join(", ")}${more}`;
}

/** `User.name`, for messages. */
export function memberLabel(struct: Struct, column: number): string {
  return `${spellName(struct.name)}.${spellName(struct.members[column]!.name)}`;
}

/** A member as a link, or undefined if it is not one. */
export function linkOf(schema: Schema, owner: Struct, column: number): Link | undefined {
  const { type, backLink } = owner.members[column]!;
  const name = targetOf(type);
  if (name === undefined) return undefined;
  const target = findStruct(schema, name)!;
  const reverses = backLink === undefined
    ? undefined
    : linkOf(schema, target, findColumn(target, backLink));
  return { owner, column, target, many: type.kind === "array", reverses };
}

export type Parameters = Readonly<Record<string, unknown>>;

/** All that the names in one statement can refer to. */
export class Scope {
  readonly schema: Schema;
  readonly parameters: Parameters;
  /** `NOW`, in microseconds since 1970. */
  readonly now: number;
  readonly variables = new Map<string, Struct>();
  /** How many conditions are being bound, one inside another. */
  depth = 0;
  readonly #source: SourceText;

  constructor(schema: Schema, source: SourceText, parameters: Parameters, now: number) {
    this.schema = schema;
    this.#source = source;
    this.parameters = parameters;
    this.now = now;
  }

  fail(reason: string, span: Span, hint?: string, code: ErrorCode = "invalid"): never {
    throw errorAt(code, this.#source, reason, span, hint);
  }

  knows(name: string): boolean {
    return this.variables.has(name) || findStruct(this.schema, name) !== undefined;
  }

  struct(name: Name): Struct {
    const found = findStruct(this.schema, name.text);
    if (found !== undefined) return found;
    const known = [...this.schema.structs.map((struct) => struct.name), ...this.variables.keys()];
    return this.fail(
      `unknown struct ${this.variables.size > 0 ? "or variable " : ""}${spellName(name.text)}`,
      name,
      nameHint(name.text, known, "structs") ??
        'there is no schema yet; attach one with "ziq schema init FILE"',
    );
  }

  column(struct: Struct, name: Name): number {
    const column = findColumn(struct, name.text);
    if (column >= 0) return column;
    const known = struct.members.map((member) => member.name).filter(Boolean);
    const reason = `${spellName(struct.name)} has no member ${spellName(name.text)}`;
    return this.fail(reason, name, nameHint(name.text, known, "members"));
  }

  link(struct: Struct, name: Name): Link {
    const column = this.column(struct, name);
    return linkOf(this.schema, struct, column) ??
      this.fail(`${memberLabel(struct, column)} is not a link, so it cannot be followed`, name);
  }
}
