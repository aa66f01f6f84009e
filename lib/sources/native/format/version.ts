import type { Member, Schema } from "../../../columns/schema.ts";
import { hasEnum, hasNocase } from "../../../columns/text_rules.ts";
import { isExtended } from "../../../columns/types.ts";
import { ZiqError } from "../../../text/error.ts";

/** A database starts in this format, and stays in it until a write needs more. */
export const FIRST_FORMAT = 1;
/** Columns in layers, and edits to arrays in the log. */
export const LAYERED_FORMAT = 2;
/** The newest that this ziq reads. */
export const FORMAT_VERSION = LAYERED_FORMAT;

function isNewer(member: Member): boolean {
  const { type, embeds, keyOf, cascades, updated, checks } = member;
  return (embeds ?? keyOf ?? cascades ?? updated ?? checks) !== undefined || isExtended(type) ||
    hasEnum(type) || hasNocase(type);
}

/** The least format that can hold a schema. */
export function formatFor({ structs }: Schema): number {
  return structs.some(({ members, checks }) => checks !== undefined || members.some(isNewer))
    ? LAYERED_FORMAT
    : FIRST_FORMAT;
}

export function newerFormat(path: string, version: number): ZiqError {
  const reason = `the database has format version ${version}; this ziq reads ${FORMAT_VERSION}`;
  return new ZiqError("invalid", reason, { path, hint: "open it with a newer ziq" });
}
