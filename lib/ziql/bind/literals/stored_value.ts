// From literals and parameters to whole values of a member, nested ones included.
import { floatText } from "../../../columns/cast/print.ts";
import type { Declared } from "../../../columns/embedded.ts";
import { indexOfName } from "../../../columns/schema.ts";
import {
  emptyValue,
  isPlain,
  type ScalarKind,
  type Value,
  type ValueType,
} from "../../../columns/types.ts";
import { spellName, spellText } from "../../../plan/spelling.ts";
import { formatDate, formatDatetime, formatTime, parseMoment } from "../../../text/time.ts";
import type { Entry, Literal } from "../../syntax/tree.ts";
import { storablePlain } from "./exact_value.ts";
import { nameHint, type Scope } from "../scope/scope.ts";
import {
  arrayItems,
  isNothing,
  keywordIn,
  mismatch,
  momentOf,
  nowAs,
  resolved,
  spreadFor,
  storableValue,
} from "./value.ts";

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i;
const MOMENT_TEXTS = { date: formatDate, time: formatTime, datetime: formatDatetime };

/** What a member that is left out holds. */
export function defaultValue(member: Declared, now: number): Value {
  if (member.default === undefined) return emptyValue(member.type);
  if (member.default === "now") return nowAs(member.type.kind as ScalarKind, now);
  return member.fields?.map((field) => defaultValue(field, now)) ?? member.default.value;
}

export function refuseRepeats(scope: Scope, entries: readonly Entry<unknown>[]): void {
  const seen = new Set<string>();
  for (const [name] of entries) {
    if (seen.size === seen.add(name.text).size) {
      scope.fail(`${spellName(name.text)} is given twice`, name);
    }
  }
}

/** The value that is written for each field of a struct, if one is. */
export function byField<T>(
  scope: Scope,
  entries: readonly Entry<T>[],
  fields: readonly { readonly name: string }[],
  label: string,
): (T | undefined)[] {
  refuseRepeats(scope, entries);
  const given: T[] = [];
  for (const [name, value] of entries) {
    const index = indexOfName(fields, name.text);
    if (index < 0) {
      const hint = nameHint(name.text, fields.map(({ name }) => name), "members");
      scope.fail(`${label} has no member ${spellName(name.text)}`, name, hint);
    }
    given[index] = value;
  }
  return given;
}

/** A literal where an object is an object, whether or not it has an id. */
export function resolvedWhole(scope: Scope, literal: Literal): Literal {
  const found = resolved(scope, literal);
  if (found.kind !== "uuid" || found.whole === undefined) return found;
  return found.whole() ?? scope.fail("this object holds something that is not a ZiQL value", found);
}

function jsonOf(scope: Scope, literal: Literal, label: string): string {
  const found = resolvedWhole(scope, literal);
  const inner = (item: Literal): string => jsonOf(scope, item, label);
  switch (found.kind) {
    case "array":
      return `[${found.items.map(inner).join()}]`;
    case "object":
      refuseRepeats(scope, found.entries);
      return `{${
        found.entries.map(([{ text }, item]) => `${JSON.stringify(text)}:${inner(item)}`).join()
      }}`;
    case "int":
      return String(found.value);
    case "float":
      if (JSON_NUMBER.test(found.digits ?? "")) return found.digits!;
      return Number.isFinite(found.value) ? floatText(found.value) : `"${floatText(found.value)}"`;
    case "bytes":
      return `"${found.text}"`;
    case "moment": {
      const moment = parseMoment(found.text);
      const kind = typeof moment === "string" ? "datetime" : moment.kind;
      return `"${MOMENT_TEXTS[kind](momentOf(scope, found, kind, label) as number)}"`;
    }
    case "name":
      if (keywordIn(found) === "NOW") return `"${formatDatetime(scope.now)}"`;
      if (isNothing(found)) return "null";
      if (/^(TRUE|FALSE)$/.test(keywordIn(found) ?? "")) return keywordIn(found)!.toLowerCase();
      return mismatch(
        scope,
        "a value",
        label,
        found,
        `did you mean ${spellText(found.name.text)}?`,
      );
    default:
      return JSON.stringify(
        storableValue(scope, found, found.kind === "uuid" ? "uuid" : "str", label),
      );
  }
}

/** A value that is not null, as an array's item never is. */
export function storableItem(
  scope: Scope,
  literal: Literal,
  type: ValueType,
  label: string,
  declared?: readonly Declared[],
): Value {
  if (isPlain(type)) return storablePlain(scope, literal, type, label);
  const found = resolvedWhole(scope, literal);
  if (type.kind === "array") {
    return arrayItems(scope, spreadFor(scope, found, type.element), label, "put it in [ and ]")
      .map((item) => storableItem(scope, item, type.element, label));
  }
  if (type.kind !== "struct") {
    return isNothing(found)
      ? mismatch(scope, "a value", label, found)
      : jsonOf(scope, found, label);
  }
  if (found.kind !== "object") {
    const example = type.fields.slice(0, 2).map(({ name }) => `${spellName(name)} = ...`).join(
      ", ",
    );
    return mismatch(scope, "an object", label, found, `it is written (${example})`);
  }
  const given = byField(scope, found.entries, type.fields, label);
  return (declared ?? type.fields).map((field: Declared, i) =>
    given[i] === undefined
      ? defaultValue(field, scope.now)
      : storedValue(scope, given[i], field.type, `${label}.${spellName(field.name)}`, field.fields)
  );
}

/** What `member = literal` stores in a member that is not a link. `fields` have its defaults. */
export function storedValue(
  scope: Scope,
  literal: Literal,
  type: ValueType,
  label: string,
  fields?: readonly Declared[],
): Value {
  const found = resolved(scope, literal);
  return isNothing(found) ? emptyValue(type) : storableItem(scope, found, type, label, fields);
}
