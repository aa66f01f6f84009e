// Records as ZON that Zig reads into `[]const struct { id: K, value: V }` and the like.
import { zonStructWriter, type ZonWriter, zonWriter } from "../../codecs/s2s/zon.ts";
import { frameOf } from "../../codecs/write/layout.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import type { KeyCodec } from "./keys.ts";
import { enter, type Layout } from "./layout.ts";
import {
  headFields,
  isKeyField,
  type Parents,
  type RecordWriter,
  valueSeeker,
} from "./record_json.ts";

/** A UUID key is a `u128`, so it is a number whose digits are grouped as the UUID's are. */
export const UUID_LITERAL = /^0x([\da-f]{8}(?:_[\da-f]{4}){3}_[\da-f]{12})$/;

function keyWriter(key: KeyCodec): ZonWriter {
  if (key.name !== "uuid") return zonWriter(key.type);
  return (cursor, out) => out.text(`0x${(key.read(cursor) as string).replaceAll("-", "_")}`);
}

/** Reopens the struct that was just written, to add a field whose value comes next. */
export function addField(out: ByteBuffer, name: string): void {
  out.length -= " }".length;
  out.text(`, .${name} = `);
}

/** The type of the store, and of its parents, must be known. */
export function zonRecordWriter(layout: Layout, parents?: Parents): RecordWriter {
  const [head, value] = [headFields(layout), zonWriter(layout.value!)];
  const write = head.length === 0 ? value : zonStructWriter([
    ...head.map((field) =>
      [
        field.name,
        isKeyField(layout, field) ? keyWriter(layout.key!) : zonWriter(field.type),
      ] as const
    ),
    ["value", value],
  ]);
  if (parents === undefined) return (slot, out) => write(enter(slot), out);
  const [seekParent, writeParent] = [valueSeeker(parents.layout), zonWriter(parents.layout.value!)];
  return (slot, out) => {
    write(enter(slot), out);
    addField(out, "parent");
    const parent = parents.of(slot);
    if (parent === undefined) out.text("null");
    else writeParent(seekParent(parent), out);
    out.text(" }");
  };
}

/** A ZON list with an item on each line, in a chunk for each batch. The next may overwrite it. */
export async function* zonListChunks<T>(
  batches: Iterable<readonly T[]> | AsyncIterable<readonly T[]>,
  write: (item: T, out: ByteBuffer) => void,
): AsyncGenerator<Uint8Array> {
  const { head, before, after, tail, empty } = frameOf({ format: "zon", fields: [], bare: true });
  const out = new ByteBuffer();
  let count = 0;
  for await (const items of batches) {
    for (const item of items) {
      out.text(count++ === 0 ? head + before : before);
      write(item, out);
      out.text(after);
    }
    yield out.view();
    out.length = 0;
  }
  out.text(count === 0 ? empty : tail);
  yield out.view();
}
