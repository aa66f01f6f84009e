/**
 * ZON, Zig's data notation: parse, write, format, check and edit it. This module loads in a
 * browser; only what reads or writes files needs a file system.
 *
 * @module
 */
export type { Diagnostic } from "../text/diagnostic.ts";
export { type ErrorCode, type ErrorDetails, ZiqError } from "../text/error.ts";
export type { Place } from "../text/place.ts";
export { type ZonDifference, ZonDocument, type ZonSaveOptions } from "./edit/document.ts";
export { formatZon } from "./format/format.ts";
export type { ZonFunction, ZonParseOptions, ZonSourceOptions } from "./options.ts";
export { loadZon, parseZon } from "./parse.ts";
export type { ZonPath } from "./path.ts";
export { stringifyZon, type ZonStringifyOptions } from "./stringify.ts";
export { ZonCall, ZonChar, ZonEnum, type ZonStruct, type ZonValue } from "./value.ts";
export { type ZonWriteOptions, ZonWriter } from "./writer.ts";
export { checkZon, type ZonCheckOptions } from "./check.ts";
export { fixZon } from "./fix.ts";
export { jsonToZon } from "./from_json.ts";
export { zonToJson, type ZonToJsonOptions } from "./to_json.ts";
export { ZonType, type ZonTypedParseOptions, type ZonTypedWriteOptions } from "./typed/zon_type.ts";
export type { ZonSearchOptions } from "./edit/search.ts";
export { type InferredType, inferZigType, type ZonSample } from "./infer/infer.ts";
