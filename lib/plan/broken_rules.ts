// The errors for rules of a schema that a write breaks.
import { pathOf } from "../columns/embedded.ts";
import type { Struct } from "../columns/schema.ts";
import { strays } from "../columns/text_rules.ts";
import type { Vector } from "../columns/vector.ts";
import { type ConstraintKind, type ErrorDetails, ZiqError } from "../text/error.ts";
import type { Place } from "../text/place.ts";
import { nearest } from "../text/suggest.ts";
import { memberLabel, shortened, spellText } from "./spelling.ts";

const SHOWN_CHARACTERS = 100;
const LISTED_VALUES = 12;

export type Rule = Required<Pick<ErrorDetails, "kind" | "struct" | "members">>;

/** The fields of an error about some columns. A key column stands for its members. */
export function ruleOn(kind: ConstraintKind, struct: Struct, ...columns: number[]): Rule {
  const members = columns.flatMap((column) => struct.members[column]!.keyOf ?? column)
    .map((column) => pathOf(struct, column).join("."));
  return { kind, struct: struct.name, members };
}

export function brokenRule(rule: Rule, reason: string, place: Place, hint?: string): ZiqError {
  return new ZiqError("constraint", reason, { ...place, ...rule, hint });
}

/** The reason and the hint for a text that an enum does not allow. */
export function notAllowed(
  label: string,
  text: string,
  allowed: readonly string[],
): [reason: string, hint: string] {
  const spell = (own: string): string => spellText(shortened(own, SHOWN_CHARACTERS));
  const meant = nearest(text, allowed);
  const listed = allowed.slice(0, LISTED_VALUES).map(spell).join(", ");
  return [
    `${spell(text)} is not one of the values of ${label}`,
    meant === undefined
      ? `the values are ${listed}${allowed.length > LISTED_VALUES ? ", …" : ""}`
      : `did you mean ${spell(meant)}?`,
  ];
}

export function checkEnums(
  struct: Struct,
  column: number,
  values: Vector,
  placeOf: (index: number) => Place,
): void {
  for (const { row, text, allowed } of strays(struct.members[column]!.type, values)) {
    const [reason, hint] = notAllowed(memberLabel(struct, column), text, allowed);
    throw brokenRule(ruleOn("enum", struct, column), reason, placeOf(row), hint);
  }
}
