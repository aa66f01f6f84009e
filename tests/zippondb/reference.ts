// The .zid format, as plainly as it can be written, to check the real codec against.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";

function packed(size, method, value) {
  const bytes = Buffer.alloc(size);
  bytes[method](value);
  return bytes;
}

function withLength(bytes, size) {
  return Buffer.concat([packed(size, "writeUInt32LE", bytes.length), bytes]);
}

function encode(type, value, textPrefix) {
  if (type.startsWith("[]")) {
    return withLength(Buffer.concat(value.map((item) => encode(type.slice(2), item, 8))), 8);
  }
  return {
    int: () => packed(4, "writeInt32LE", value),
    float: () => packed(8, "writeDoubleLE", value),
    bool: () => Buffer.of(Number(value)),
    str: () => withLength(Buffer.from(value), textPrefix),
    uuid: () => Buffer.from(value.replaceAll("-", ""), "hex"),
    unix: () => packed(8, "writeBigUInt64LE", BigInt(value)),
  }[type]();
}

export function encodeRow(types, row) {
  return Buffer.concat(types.map((type, i) => encode(type, row[i], 4)));
}

const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function decodeAll(bytes, decodeOne) {
  let at = 0;
  const take = (count) => {
    assert.ok(at + count <= bytes.length);
    return bytes.subarray(at, at += count);
  };
  const values = [];
  while (at < bytes.length) values.push(decodeOne(take));
  return values;
}

function decode(type, take, inArray = false) {
  const u64 = () => {
    const value = take(8).readBigUInt64LE();
    return value < 2 ** 53 ? Number(value) : value;
  };
  if (type.startsWith("[]")) {
    return decodeAll(take(Number(u64())), (inner) => decode(type.slice(2), inner, true));
  }
  return {
    int: () => take(4).readInt32LE(),
    float: () => take(8).readDoubleLE(),
    bool: () => [false, true][take(1)[0]] ?? assert.fail(),
    str: () => UTF8.decode(take(inArray ? Number(u64()) : take(4).readUInt32LE())),
    uuid: () => [4, 2, 2, 2, 6].map((count) => take(count).toString("hex")).join("-"),
    unix: u64,
  }[type]();
}

export function decodeRows(types, bytes) {
  return decodeAll(bytes, (take) => types.map((type) => decode(type, take)));
}
