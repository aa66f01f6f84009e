// Opens datastor files for a query.
import { isFile } from "../../files/walk.ts";
import { bytesInMemory } from "../../datastor/format/bytes.ts";
import type { Slot } from "../../datastor/format/layout.ts";
import { Repeats } from "../../datastor/format/repeats.ts";
import { Scan } from "../../datastor/format/scan.ts";
import { Store } from "../../datastor/format/store.ts";
import { Clock } from "../../datastor/inspect/clock.ts";
import { type OpenOptions, openStore } from "../../datastor/inspect/open.ts";
import { inTimelineOrder } from "../../datastor/shards/names.ts";
import { Shards } from "../../datastor/shards/shards.ts";
import { ZiqError } from "../../text/error.ts";
import type { FileOptions } from "../plain/column_file.ts";
import { RUN, type Run, StoreColumns } from "./columns.ts";

/** A program saves a table in place, so one of up to this size is queried in a copy. */
const COPIED_BYTES = 64 * 2 ** 20;

function steady(store: Store): Store {
  const { bytes, framing, typing, layout } = store;
  if (layout.kind === "events" || bytes.size > COPIED_BYTES) return store;
  return new Store(bytesInMemory(bytes.name, bytes.read(0, bytes.size)), framing, typing);
}

function rereader(store: Store, repeats: Repeats, start: number, rows: number): Run["again"] {
  const framing = { ...store.framing, start, count: BigInt(rows) };
  return () => [...repeats.kept(new Scan(store.bytes, framing, store.layout))].flat();
}

function* runsOf(store: Store, { report, progress }: FileOptions): Generator<Run> {
  const [scan, repeats] = [store.scan(), new Repeats(store)];
  let [start, before] = [scan.end, 0];
  let batches: Slot[][] = [];
  function ended(): Run {
    const run = {
      slots: batches.flat(),
      again: rereader(store, repeats, start, scan.count - before),
    };
    [start, before, batches] = [scan.end, scan.count, []];
    return run;
  }
  for (const slots of repeats.kept(scan)) {
    progress?.(scan.end / store.bytes.size);
    batches.push(slots);
    if (scan.count - before >= RUN.rows || scan.end - start >= RUN.bytes) yield ended();
  }
  yield ended();
  const warnings = scan.damage.filter(({ severity }) => severity === "warning");
  for (const warning of [...repeats.warnings(), ...warnings]) report?.(warning);
  scan.check();
}

function columnsOf(given: Store, clock: Clock | undefined, options: FileOptions): StoreColumns {
  const store = steady(given);
  return new StoreColumns(
    { path: store.bytes.name, layout: store.layout, runs: () => runsOf(store, options) },
    { nested: options.nested === true, nanosPerTick: clock && Number(clock.nanosPerTick) },
  );
}

/** Undefined unless the files are events of one type. */
async function asShards(
  paths: readonly string[],
  typing: OpenOptions,
): Promise<Shards | undefined> {
  if (paths.length < 2 || !paths.every((path) => /\.events$/i.test(path) && isFile(path))) return;
  try {
    return await Shards.open(inTimelineOrder(paths), typing);
  } catch (error) {
    if (error instanceof ZiqError && error.code === "invalid") return undefined;
    throw error;
  }
}

/** Events of one type are one timeline, whose type and unit of time are found once. */
export async function openStoreColumns(
  paths: readonly string[],
  given: OpenOptions,
  options: FileOptions,
  open: DisposableStack,
): Promise<StoreColumns[]> {
  const typing = { ...given, onProgress: () => options.progress?.() };
  const shards = open.use(await asShards(paths, typing));
  if (shards !== undefined) {
    const { stores, model, clock } = shards;
    for (const note of model.typing.notes) options.report?.(note);
    return stores.map((store) => columnsOf(store, clock, options));
  }
  const files: StoreColumns[] = [];
  for (const path of paths) {
    const store = open.use(await openStore(path, typing));
    for (const note of store.typing.notes) options.report?.(note);
    const clock = store.layout.kind === "events" ? Clock.of(store) : undefined;
    files.push(columnsOf(store, clock, options));
  }
  return files;
}
