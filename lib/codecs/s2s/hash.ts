import { Buffer } from "node:buffer";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { compareUtf8 } from "../../text/utf8.ts";
import type { EnumType, ZigType } from "../../zig/types/model.ts";
import { Fnv } from "./fnv.ts";
import { writeInteger } from "./integers.ts";
import { byteWidth, LENGTH_BYTES, measure } from "./measure.ts";

function writeEnum(type: EnumType, out: ByteBuffer): void {
  out.text(type.exhaustive ? "enum.exhaustive" : "enum.non-exhaustive");
  out.text(type.tag.name.replace("size", "64"));
  if (!type.exhaustive) return;
  for (const { name, value } of type.members.toSorted((a, b) => compareUtf8(a.name, b.name))) {
    out.text(name);
    writeInteger(out, value, byteWidth(type.tag.bits));
  }
}

function writeType(type: ZigType, out: ByteBuffer): void {
  switch (type.kind) {
    case "int":
    case "float":
      return out.text(type.name === "usize" ? "u64" : type.name);
    case "enum":
      return writeEnum(type, out);
    case "errorSet":
      return out.text(`error set${type.names.join("")}`);
    case "errorUnion":
      out.text("error union");
      writeType(type.errors, out);
      break;
    case "pointer":
      out.text(type.size === "slice" ? "slice" : "pointer");
      break;
    case "array":
    case "vector":
      if (type.kind === "vector") out.text("vector");
      writeInteger(out, type.length, LENGTH_BYTES);
      break;
    case "union":
      out.text("union");
      writeEnum(type.tag!, out);
      break;
    default:
      out.text(type.kind);
  }
  if ("child" in type) writeType(type.child, out);
  if ("fields" in type) { for (const field of type.fields) writeType(field.type, out); }
}

/** The text that a type's hash is taken over. */
export function hashText(type: ZigType): Uint8Array {
  measure(type);
  const out = new ByteBuffer(64);
  writeType(type, out);
  return out.view();
}

/** The eight bytes that start every message of a type. */
export function typeHash(type: ZigType): Uint8Array {
  return new Fnv().add(hashText(type)).bytes();
}

export function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");
}
