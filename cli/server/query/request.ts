// The body of POST /query.
import { parseExactJson } from "../../../lib/json/exact.ts";
import { ByteBuffer } from "../../../lib/text/byte_buffer.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { counted, quoted } from "../../../lib/text/printable.ts";
import { didYouMean } from "../../../lib/text/suggest.ts";
import { tryDecodeUtf8 } from "../../../lib/text/utf8.ts";
import type { Parameters } from "../../../lib/ziql/bind/binder.ts";
import type { FileFormat } from "../../../lib/packaged/mod.ts";
import { Refusal } from "../responses.ts";
import { restoreBytes } from "./bytes.ts";

export const MEDIA_TYPES: Readonly<Record<FileFormat, string>> = {
  json: "application/json",
  ndjson: "application/x-ndjson",
  csv: "text/csv; charset=utf-8",
  tsv: "text/tab-separated-values; charset=utf-8",
  zon: "text/plain; charset=utf-8",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  parquet: "application/vnd.apache.parquet",
  arrow: "application/vnd.apache.arrow.stream",
};

export interface QueryRequest {
  readonly query: string;
  readonly params: Parameters;
  /** Adds the type of each result to the response. */
  readonly types?: boolean;
  /** Adds what the script does that its author may not have meant. */
  readonly notes?: boolean;
  /** Asks for the last result alone, as a file. */
  readonly format?: FileFormat;
  /** Cuts each result after this many rows. */
  readonly limit?: number;
  /** Refuses a script that writes, whatever the token allows. */
  readonly readOnly?: boolean;
  /** Checks syntax, names and types, and runs nothing. */
  readonly checkOnly?: boolean;
}

const KEYS = [
  "query",
  "params",
  "bytes",
  "types",
  "notes",
  "format",
  "limit",
  "readOnly",
  "checkOnly",
];
const SWITCHES = ["types", "notes", "readOnly", "checkOnly"];
const SHAPE = 'send {"query": "GRAB User {name = $name}", "params": {"name": "Bob"}}';
const NO_PARAMETERS: Parameters = {};
/** A body this far past the limit is read to its end, or its sender might never see the refusal. */
const DRAINED_BYTES = 64 * 2 ** 20;

async function readCounting(request: Request, limit: number): Promise<Uint8Array> {
  const body = new ByteBuffer();
  let size = Number(request.headers.get("content-length"));
  if (size <= limit + DRAINED_BYTES) {
    size = 0;
    for await (const chunk of request.body ?? []) {
      size += chunk.length;
      if (size <= limit) body.append(chunk);
      else if (size > limit + DRAINED_BYTES) break;
    }
  }
  if (size <= limit) return body.view();
  const reason = `the request is larger than the limit of ${counted(limit, "byte")}`;
  throw new Refusal(413, "limit", reason, { hint: "send it in parts, or raise --max-body" });
}

export function readBody(request: Request, limit: number): Promise<Uint8Array> {
  const length = request.headers.get("content-length");
  return length !== null && Number(length) <= limit
    ? request.bytes()
    : readCounting(request, limit);
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function malformed(reason: string, hint = SHAPE): never {
  throw new ZiqError("invalid", reason, { hint });
}

export function parseQueryRequest(bytes: Uint8Array): QueryRequest {
  const text = tryDecodeUtf8(bytes) ?? malformed("the request is not UTF-8");
  const body = parseExactJson(text[0] === "\ufeff" ? text.slice(1) : text, "the request", SHAPE);
  if (!isObject(body)) malformed("the request must be a JSON object");
  for (const key in body) {
    if (!KEYS.includes(key)) {
      malformed(`the request has no key ${quoted(key)}`, didYouMean(key, KEYS));
    }
  }
  const { query, format, limit = 1 } = body;
  if (typeof query !== "string") malformed('"query" must be text');
  if (!isObject(body.params ??= NO_PARAMETERS)) malformed('"params" must be an object');
  if (body.bytes !== undefined) restoreBytes(body.params, body.bytes);
  for (const key of SWITCHES) {
    if (typeof (body[key] ?? false) !== "boolean") malformed(`"${key}" must be true or false`);
  }
  if (!Number.isSafeInteger(limit) || (limit as number) < 1) {
    malformed('"limit" must be a whole number from 1 up');
  }
  if (format !== undefined && !(typeof format === "string" && Object.hasOwn(MEDIA_TYPES, format))) {
    malformed('"format" is not a format', `it is one of ${Object.keys(MEDIA_TYPES).join(", ")}`);
  }
  return body as unknown as QueryRequest;
}
