// Rows as JSON, NDJSON, CSV, TSV or ZON.
import type { Batch, Rows } from "../../columns/vector.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import type { Job, Threads } from "../../threads/mod.ts";
import { flatChunks, isMostlyNative } from "./flat_rows.ts";
import { frameOf, rowWriter, type Shape, type TextFormat } from "./layout.ts";
import { literal, Output } from "../../text/output.ts";

export { TEXT_FORMATS, type TextFormat } from "./layout.ts";

/** Small enough to stay in the processor's cache between being written and being sent. */
const CHUNK_BYTES = 256 * 1024;
/** Rows written on the calling thread before workers are worth their start-up. */
const SOLO_ROWS = 32_768;
/** Holds the text of a segment of ordinary rows. Only the part that is written takes memory. */
const ROOM_BYTES = 16 * 2 ** 20;

interface BatchTask {
  readonly shape: Shape;
  readonly batch: Batch;
}

/** Returns a function that writes rows from `from` until `out` is full, and says where it stopped. */
function batchWriter({ shape, batch }: BatchTask): (out: Output, from: number) => number {
  const write = rowWriter(shape, batch.columns);
  const frame = frameOf(shape);
  const before = literal(frame.before);
  const after = literal(frame.after);
  return (out, from) => {
    const full = out.length + CHUNK_BYTES;
    let row = from;
    while (row < batch.length && out.length < full) {
      out.literal(before);
      write(out, row++);
      out.literal(after);
    }
    return row;
  };
}

function* batchChunks(task: BatchTask, out: Output): Generator<Uint8Array> {
  const quick = flatChunks(task.shape, task.batch, CHUNK_BYTES);
  if (quick !== undefined) return yield* quick;
  const fill = batchWriter(task);
  for (let row = 0; row < task.batch.length;) {
    row = fill(out, row);
    yield out.view();
    out.length = 0;
  }
}

/** Writes a batch into `room`, which is shared and reused. What does not fit comes back as `rest`. */
export const ENCODE_BATCH: Job<
  BatchTask & { room: Uint8Array },
  { used: number; rest: Uint8Array[] }
> = {
  name: "encode-batch",
  run({ room, ...task }) {
    const rest: Uint8Array[] = [];
    let used = 0;
    for (const chunk of batchChunks(task, new Output(CHUNK_BYTES))) {
      if (rest.length > 0 || used + chunk.length > room.length) rest.push(chunk.slice());
      else room.set(chunk, (used += chunk.length) - chunk.length);
    }
    return { used, rest };
  },
};

/** Fresh memory costs more than writing rows into it does, so a few rooms go round. */
async function* sharedOut(
  tasks: AsyncIterable<BatchTask>,
  threads: Threads,
): AsyncGenerator<Uint8Array> {
  const [free, lent]: [Uint8Array[], Uint8Array[]] = [[], []];
  async function* withRooms(): AsyncGenerator<BatchTask & { room: Uint8Array }> {
    for await (const task of tasks) {
      const { length, columns } = task.batch;
      lent.push(free.pop() ?? new Uint8Array(new SharedArrayBuffer(ROOM_BYTES)));
      yield { ...task, batch: { length, columns }, room: lent.at(-1)! };
    }
  }
  for await (const { used, rest } of threads.map(ENCODE_BATCH, withRooms(), { large: true })) {
    if (used > 0) yield lent[0]!.subarray(0, used);
    yield* rest;
    free.push(lent.shift()!);
  }
}

/** Every row with the text before and after it. */
async function* bodyChunks(
  shape: Shape,
  rows: Rows,
  threads?: Threads,
): AsyncGenerator<Uint8Array> {
  const out = new Output();
  const tasks = (async function* (): AsyncGenerator<BatchTask> {
    for await (const batch of rows.batches) if (batch.length > 0) yield { shape, batch };
  })();
  try {
    for (let done = 0; threads === undefined || threads.count === 1 || done < SOLO_ROWS;) {
      const next = await tasks.next();
      if (next.done) return;
      yield* batchChunks(next.value, out);
      // The module writes rows faster than they could be handed to a worker and back.
      if (!isMostlyNative(shape, next.value.batch)) done += next.value.batch.length;
      next.value.batch.loan?.end();
    }
    yield* sharedOut(tasks, threads);
  } finally {
    await tasks.return(undefined);
  }
}

/**
 * Rows as text, in chunks of bytes. The next chunk may overwrite this one, so a caller that queues
 * them must copy. Nothing is yielded before the first row is ready, so an early failure leaves no
 * output. With `threads`, a large result is shared out and gives the same bytes.
 */
export async function* encodeRows(
  rows: Rows,
  format: TextFormat,
  threads?: Threads,
): AsyncGenerator<Uint8Array> {
  const shape = { format, fields: rows.fields, bare: rows.bare === true };
  const { head, skipped, tail, empty } = frameOf(shape);
  let started = false;
  for await (const chunk of bodyChunks(shape, rows, threads)) {
    if (started) yield chunk;
    else {
      const first = new Output(chunk.length + head.length * 3);
      first.text(head);
      first.append(chunk, skipped);
      yield first.view();
    }
    started = true;
  }
  const last = started ? tail : empty;
  if (last !== "") yield encodeUtf8(last);
}
