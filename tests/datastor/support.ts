import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { encodeRows } from "../../lib/codecs/write/mod.ts";
import { type OpenOptions, openStore } from "../../lib/datastor/inspect/open.ts";
import { recordRows, type RowShape } from "../../lib/sources/datastor/rows.ts";
import { Declarations } from "../../lib/zig/types/reader.ts";
import { ROOT, ziqOk } from "../support/cli.ts";
import { fnv, littleEndian } from "./random_types.ts";

export const FIXTURES = join(ROOT, "tests/datastor/fixtures");

export function fixture(name: string) {
  return join(FIXTURES, name);
}

export function bytesOf(path: string) {
  return new Uint8Array(readFileSync(path));
}

export function declare(source: string, others: Record<string, string> = {}) {
  const file = (path: string, text: string) => ({ path, bytes: new Uint8Array(Buffer.from(text)) });
  return new Declarations(
    [file("main.zig", source)],
    (name) => name in others ? file(name, others[name]) : undefined,
  );
}

/** What `store dump` prints, without starting a process, and the scan that it made. */
export async function dumped(path: string, options: OpenOptions = {}, shape: RowShape = "nested") {
  using store = await openStore(path, options);
  const scan = store.scan();
  const chunks: Buffer[] = [];
  for await (const chunk of encodeRows(recordRows(store.layout, scan, shape), "ndjson")) {
    chunks.push(Buffer.from(chunk));
  }
  return { text: Buffer.concat(chunks).toString(), scan, typing: store.typing };
}

/** Runs a store command that must succeed, and parses its JSON. */
export function store(args: string[], cwd?: string) {
  return JSON.parse(ziqOk(["store", ...args], { cwd }));
}

export const u64 = (value: number | bigint) => littleEndian(BigInt(value), 8);
export const text = (value: string) => [...u64(Buffer.byteLength(value)), ...Buffer.from(value)];

/** Messages of the type with a hash text, written without ziq. */
export function messages(spelling: string, records: number[][]) {
  const hash = fnv(spelling);
  return Uint8Array.from(records.flatMap((record) => [...hash, ...record]));
}

export function counted(spelling: string, records: number[][]) {
  return new Uint8Array(
    Buffer.concat([messages("u64", [u64(records.length)]), messages(spelling, records)]),
  );
}

/** Stores of `NOTE`, from (id, text), (id, parent, text) and (parent, timestamp, text). */
export const NOTE = "pub const Note = struct { text: []const u8 };\n";
export const noteTable = (rows: [number, string][]) =>
  counted("structu64structsliceu8", rows.map(([id, note]) => [...u64(id), ...text(note)]));
export const noteTree = (rows: [number, number, string][]) =>
  counted(
    "structu64u64structsliceu8",
    rows.map(([id, parent, note]) => [...u64(id), ...u64(parent), ...text(note)]),
  );
export const noteEvents = (rows: [number, number | bigint, string][]) =>
  messages(
    "structu64i64structsliceu8",
    rows.map(([id, time, note]) => [...u64(id), ...u64(time), ...text(note)]),
  );

export function joined(...parts: Uint8Array[]) {
  return new Uint8Array(Buffer.concat(parts));
}
