import type { Schema } from "../../../columns/schema.ts";
import { isExtended } from "../../../columns/types.ts";
import { ZiqError } from "../../../text/error.ts";

/** A database starts in this format, and stays in it until a write needs more. */
export const FIRST_FORMAT = 1;
/** Columns in layers, and edits to arrays in the log. */
export const LAYERED_FORMAT = 2;
/** The newest that this ziq reads. */
export const FORMAT_VERSION = LAYERED_FORMAT;

/** The least format that can hold a schema. */
export function formatFor({ structs }: Schema): number {
  const isNewer = structs.some(({ members }) =>
    members.some(({ type, embeds }) => embeds !== undefined || isExtended(type))
  );
  return isNewer ? LAYERED_FORMAT : FIRST_FORMAT;
}

export function newerFormat(path: string, version: number): ZiqError {
  const reason = `the database has format version ${version}; this ziq reads ${FORMAT_VERSION}`;
  return new ZiqError("invalid", reason, { path, hint: "open it with a newer ziq" });
}
