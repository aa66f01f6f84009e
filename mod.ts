export { type ErrorCode, type ErrorDetails, ZiqError } from "./lib/text/error.ts";
export type { Diagnostic } from "./lib/text/diagnostic.ts";
export type { Place } from "./lib/text/place.ts";
