// Tells which format the rows to pack are in.
import { JsonText } from "../../../lib/datastor/rewrite/json_rows.ts";
import type { RowInput } from "../../../lib/datastor/rewrite/row_input.ts";
import { LF } from "../../../lib/text/ascii.ts";
import { detectEncoding } from "../../../lib/text/decode.ts";
import { ZiqError } from "../../../lib/text/error.ts";

const SNIFFED_BYTES = 64;
const TRIAL_ROWS = 200;
const ZON_START = /^\s*(?:\.|\/\/)/;
const TEXT_START = /^\s*[[{./]/;
// deno-lint-ignore no-control-regex
const CONTROL = /[\0-\x08\x0e-\x1f]/;

async function protobufRows(bytes: Uint8Array, path: string): Promise<RowInput> {
  const { ProtobufRows } = await import("../../../lib/packaged/protobuf/read.ts");
  return new ProtobufRows(bytes, path);
}

function isWellFormed(input: RowInput): boolean {
  try {
    return input.rows(false).take(TRIAL_ROWS).toArray().length > 0;
  } catch (error) {
    if (error instanceof ZiqError) return false;
    throw error;
  }
}

async function formatOf(bytes: Uint8Array, path: string): Promise<string> {
  const { encoding } = detectEncoding(bytes);
  const start = new TextDecoder(encoding.startsWith("utf-16") ? encoding : "utf-8")
    .decode(bytes.subarray(0, SNIFFED_BYTES));
  const isBinary = CONTROL.test(start) && !encoding.startsWith("utf-32");
  if (isBinary && !TEXT_START.test(start)) return "protobuf";
  // A message's length can be any character, and the tag of a first field that is text is a newline.
  const isInDoubt = isBinary || bytes[0]! >= 0x80 || bytes[1] === LF;
  if (isInDoubt && isWellFormed(await protobufRows(bytes, path))) {
    return "protobuf";
  }
  return ZON_START.test(start) ? "zon" : "json";
}

export async function packInput(
  bytes: Uint8Array,
  path: string,
  given?: string,
): Promise<RowInput> {
  const format = given ?? await formatOf(bytes, path);
  if (format === "protobuf") return await protobufRows(bytes, path);
  if (format !== "zon") return new JsonText(bytes, path);
  const { ZonText } = await import("../../../lib/datastor/rewrite/zon_rows.ts");
  return new ZonText(bytes, path);
}
