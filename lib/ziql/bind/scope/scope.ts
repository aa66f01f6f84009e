import {
  findColumn,
  findStruct,
  memberNames,
  type Schema,
  type Struct,
} from "../../../columns/schema.ts";
import { errorAt, spellName } from "../../../plan/spelling.ts";
import type { Span } from "../../../plan/tree.ts";
import type { ErrorCode } from "../../../text/error.ts";
import type { SourceText } from "../../../text/place.ts";
import { nearest } from "../../../text/suggest.ts";
import type { Literal, Name } from "../../syntax/tree.ts";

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

export type Parameters = Readonly<Record<string, unknown>>;

function ownValue(object: unknown, key: string): unknown {
  const has = typeof object === "object" && object !== null && Object.hasOwn(object, key);
  return has ? (object as Parameters)[key] : undefined;
}

/** The schema, the parameters and the moment that names and values are read against. */
export class Scope {
  readonly schema: Schema;
  readonly source: SourceText;
  readonly parameters: Parameters;
  /** `NOW`, in microseconds since 1970. */
  readonly now: number;

  constructor(schema: Schema, source: SourceText, parameters: Parameters, now: number) {
    this.schema = schema;
    this.source = source;
    this.parameters = parameters;
    this.now = now;
  }

  fail(reason: string, span: Span, hint?: string, code: ErrorCode = "invalid"): never {
    throw errorAt(code, this.source, reason, span, hint);
  }

  /** What was given for a parameter, or undefined. `patch.bio` is a key of the object `patch`. */
  parameter(name: string): unknown {
    const dot = name.indexOf(".");
    if (dot < 0) return ownValue(this.parameters, name);
    return ownValue(ownValue(this.parameters, name.slice(0, dot)), name.slice(dot + 1));
  }

  /** Whether a literal is, or holds, a parameter that is being bound without its value. */
  isOpen(_literal: Literal): boolean {
    return false;
  }

  /** `variables` are the other names that could have been meant. */
  struct(name: Name, variables: Iterable<string> = []): Struct {
    const found = findStruct(this.schema, name.text);
    if (found !== undefined) return found;
    const { structs } = this.schema;
    const known = [...structs.map((struct) => struct.name), ...variables];
    return this.fail(
      `unknown struct ${known.length > structs.length ? "or variable " : ""}${
        spellName(name.text)
      }`,
      name,
      nameHint(name.text, known, "structs") ??
        'there is no schema yet; attach one with "ziq schema init FILE"',
    );
  }

  column(struct: Struct, name: Name): number {
    const column = findColumn(struct, name.text);
    if (column >= 0) return column;
    const known = memberNames(struct);
    const reason = `${spellName(struct.name)} has no member ${spellName(name.text)}`;
    return this.fail(reason, name, nameHint(name.text, known, "members"));
  }
}
