// Texts that are equal, and sort, as `any` values do: by kind, and then by value.
import { appendUnescaped } from "../../json/strings.ts";
import { ZERO } from "../../text/ascii.ts";
import type { ByteBuffer } from "../../text/byte_buffer.ts";
import { compareUtf8, decodeUtf8 } from "../../text/utf8.ts";
import type { TextVector, Vector } from "../vector.ts";
import { eachEntry, eachItem, Kind, kindAt, mapped } from "./parts.ts";

/** Added to an exponent, so that every one has the same number of digits. */
const BIAS = 5e9;
const NUMBER = /^(-?)(\d+)(?:\.(\d+))?(?:e([-+]?\d+))?$/i;

/** The sign, the exponent and then the digits, so that `1.0` is `1` and nothing is rounded. */
function numberKey(text: string): string {
  const [, sign, whole, fraction = "", exponent = "0"] = NUMBER.exec(text)!;
  const all = whole + fraction;
  let [from, to] = [0, all.length];
  while (from < to && all[from] === "0") from++;
  while (from < to && all[to - 1] === "0") to--;
  if (from === to) return "b";
  const power = Math.max(-BIAS / 2, Math.min(BIAS / 2, whole!.length - from + Number(exponent)));
  const size = `${BIAS + power}${all.slice(from, to)}`;
  return sign === "" ? `c${size}` : `a${size.replace(/\d/g, (digit) => `${9 - +digit}`)}~`;
}

/** A value inside a container. Fields that are null count as missing, and their order as nothing. */
function innerKey(bytes: Uint8Array, start: number, end: number): string {
  const kind = kindAt(bytes, start);
  const parts: string[] = [];
  if (kind === Kind.Array) {
    eachItem(bytes, start, end, (from, to) => parts.push(innerKey(bytes, from, to)));
  } else if (kind === Kind.Struct) {
    eachEntry(bytes, start, end, (key, from, to) => {
      if (kindAt(bytes, from) === Kind.Null) return;
      parts.push(innerKey(bytes, key, from - 1) + innerKey(bytes, from, to));
    });
    parts.sort(compareUtf8);
  } else {
    const text = decodeUtf8(bytes, start, end);
    const isText = kind === Kind.Text;
    parts.push(
      kind === Kind.Number ? numberKey(text) : isText ? JSON.stringify(JSON.parse(text)) : text,
    );
  }
  return `${kind}${parts.join("")} `;
}

function appendKey(out: ByteBuffer, bytes: Uint8Array, start: number, end: number): void {
  if (kindAt(bytes, start) !== Kind.Text) return out.text(innerKey(bytes, start, end));
  out.byte(ZERO + Kind.Text);
  appendUnescaped(out, bytes, start + 1, end - 1);
}

/** With `carries`, the value follows its key, and `carried` gives it back. */
export function keysOf(vector: Vector, carries = false): TextVector {
  return mapped(vector, (out, bytes, start, end) => {
    appendKey(out.buffer, bytes, start, end);
    if (!carries) return out.endRow();
    out.buffer.byte(0);
    out.pushBytes(bytes, start, end);
  });
}

export function carried(keys: Vector): TextVector {
  return mapped(
    keys,
    (out, bytes, _, end) => out.pushBytes(bytes, bytes.lastIndexOf(0, end - 1) + 1, end),
  );
}
