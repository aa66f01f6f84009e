import { type Slot, timestampReader } from "../../../lib/datastor/format/layout.ts";
import type { Parents } from "../../../lib/datastor/format/record_json.ts";
import { Repeats } from "../../../lib/datastor/format/repeats.ts";
import type { Store } from "../../../lib/datastor/format/store.ts";
import type { Clock } from "../../../lib/datastor/inspect/clock.ts";
import { manifestEntry } from "../../../lib/datastor/inspect/manifest.ts";
import { isLocalFile, type OpenOptions, openStore } from "../../../lib/datastor/inspect/open.ts";
import { histogram, parentsIn } from "../../../lib/datastor/inspect/timeline.ts";
import { currentVersion } from "../../../lib/datastor/rewrite/swap.ts";
import type { EventList } from "../../../lib/datastor/shards/event_list.ts";
import { awaitFirstEvent, Follower } from "../../../lib/datastor/shards/follow.ts";
import { filesOfTimeline } from "../../../lib/datastor/shards/names.ts";
import { eventsInOrder, latestEvents } from "../../../lib/datastor/shards/select.ts";
import {
  type EventFilter,
  eventSieve,
  Shards,
  type ShardScan,
} from "../../../lib/datastor/shards/shards.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { flattenerFor, type RowOptions } from "../../../lib/sources/datastor/rows.ts";
import type { Integer } from "../../../lib/text/integer.ts";
import { counted, quoted } from "../../../lib/text/printable.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { isBinaryFormat } from "../../output/print_rows.ts";
import { Progress } from "../../output/progress.ts";
import {
  isTerminal,
  print,
  report,
  STDOUT,
  styled,
  terminalColumns,
} from "../../output/terminal.ts";
import { recordLines, valueSummary } from "./lines.ts";
import { printRecordsOf, type RecordFormat, recordFormat } from "./print.ts";
import { givenKeys, openTelling, reportDamage, typeOptions } from "./rows.ts";

const BARS = " ▁▂▃▄▅▆▇█";
const WIDEST_CHART = 60;

function filterOf(invocation: Invocation, { model, clock }: Shards): EventFilter {
  const time = (flag: string, bound: "lower" | "upper"): Integer | undefined => {
    const text = invocation.text(flag);
    const parsed = text === undefined ? undefined : clock.parse(text, bound);
    if (typeof parsed !== "string") return parsed;
    throw new UsageError(
      `--${flag} takes a number or a date, and ${quoted(text!)} is ${parsed}`,
      clock.countsTicks ? undefined : "a time before now is like 90s, 15m, 1h, 2d or 1w",
    );
  };
  const [until, at] = [time("until", "upper") ?? Infinity, time("at", "upper") ?? Infinity];
  const parents = givenKeys(invocation, model);
  return { parents, since: time("since", "lower"), until: at < until ? at : until };
}

function chart(times: readonly Integer[], clock: Clock): string {
  const width = Math.min(WIDEST_CHART, terminalColumns() - 1);
  const { from, to, counts } = histogram(times, width);
  const most = Math.max(...counts);
  const bars = counts.map((count) =>
    BARS[Math.ceil(count / most * (BARS.length - 1))]!.repeat(width / counts.length)
  );
  const [first, last] = [from, to].map((time) => clock.text(time) ?? String(time));
  return `\n${styled("cyan", bars.join(""))}\n${
    counted(times.length, "event")
  } from ${first} to ${last}\n`;
}

/** The parents of some events, and a function that reads them again if their file has changed. */
async function parentTable(
  path: string,
  options: OpenOptions,
  events: Store,
): Promise<Parents & { refresh(): Promise<void> }> {
  using first = await openTelling(path, options);
  let [current, version] = [parentsIn(first, events), first.bytes.version];
  new Repeats(first).warnings().forEach(report);
  return {
    layout: first.layout,
    of: (event) => current.of(event),
    async refresh() {
      if (!isLocalFile(path) || currentVersion(path) === version) return;
      using table = await openStore(path, options);
      version = table.bytes.version;
      // The columns are fixed by now, so a table of another type is no use.
      if (String(table.framing.hash) === String(first.framing.hash)) {
        current = parentsIn(table, events);
      }
    },
  };
}

/** For a person, a date goes beside each timestamp, and a parent takes one column. */
function columnsToRead(
  { layout, clock }: Shards,
  parents: Parents | undefined,
  isFine: boolean,
): RowOptions {
  const timeOf = timestampReader(layout);
  const summaryOf = parents && valueSummary(parents.layout);
  return {
    extra(columns) {
      if (isFine) columns.addColumn(["time"], "str", (slot) => clock.text(timeOf(slot)));
      else if (!clock.countsTicks) {
        columns.addColumn(["time"], "datetime", (slot) => clock.datetime(timeOf(slot)));
      }
      if (summaryOf === undefined) return;
      columns.addColumn(["parent"], "str", (slot) => {
        const parent = parents!.of(slot);
        return parent === undefined ? null : summaryOf(parent);
      });
    },
  };
}

async function openShards(locations: readonly string[], options: OpenOptions): Promise<Shards> {
  using progress = new Progress("looking for the type");
  const shards = await Shards.open(locations, { ...options, onProgress: () => progress.update() });
  [...shards.model.typing.notes, ...shards.warnings()].forEach(report);
  const [path] = locations as [string];
  const others = locations.length === 1 && isFile(path) ? filesOfTimeline(path).slice(1) : [];
  if (others.length > 0) {
    const message = `${counted(others.length, "shard")} beside this file will not be read`;
    report({ severity: "note", path, message, hint: `name them too, as with ${others[0]}` });
  }
  return shards;
}

/** Protobuf's messages are those of the events alone. */
function tablePathFor(
  invocation: Invocation,
  events: Store,
  format: RecordFormat,
): string | undefined {
  const [given, path] = [invocation.text("table"), events.bytes.name];
  if (format !== "protobuf") {
    return given ?? (isFile(path) ? manifestEntry(path)?.table : undefined);
  }
  if (given !== undefined) throw new UsageError("--table cannot add parents to protobuf");
}

function select(invocation: Invocation, shards: Shards, scan: ShardScan, tail?: number): EventList {
  using progress = new Progress("reading");
  const onProgress = (): void => progress.update(() => counted(scan.count, "record"));
  const choose = invocation.has("at") || invocation.has("latest") ? latestEvents : eventsInOrder;
  return choose(shards, scan, { limit: invocation.count("limit"), tail, onProgress });
}

function followerFor(locations: readonly string[], format: RecordFormat): Follower {
  if (format !== "protobuf" && isBinaryFormat(format)) {
    throw new UsageError(`--follow cannot write ${format}`);
  }
  if (!locations.every(isLocalFile)) throw new UsageError("--follow needs a file");
  return new Follower(locations);
}

export async function timeline(invocation: Invocation): Promise<void> {
  const [locations, format] = [invocation.operands, recordFormat(invocation)];
  const follower = invocation.has("follow") ? followerFor(locations, format) : undefined;
  const tail = invocation.count("tail");
  // Events that had to be waited for are all new.
  const areNew = follower !== undefined && await awaitFirstEvent(locations);
  const options = typeOptions(invocation);
  using shards = await openShards(locations, options);
  const { model, layout, clock } = shards;
  const filter = filterOf(invocation, shards);
  const tablePath = tablePathFor(invocation, model, format);
  const tableOptions = {
    ...options,
    type: invocation.text("table-type"),
    typeFlag: "--table-type",
  };
  const table = tablePath === undefined
    ? undefined
    : await parentTable(tablePath, tableOptions, model);

  const scan = shards.scan(filter);
  const events = select(invocation, shards, scan, areNew ? undefined : tail);
  const optionsFor = (isFine: boolean): RowOptions =>
    format === "table" ? columnsToRead(shards, table, isFine) : { parents: table };
  const rowOptions = optionsFor(
    format === "table" && events.times.some((time) => clock.isFine(time)),
  );
  async function* appended(): AsyncGenerator<Slot[]> {
    for (const damage of scan.damage) {
      if (damage.kind !== "torn") report({ ...damage, severity: "warning" });
    }
    const sieve = eventSieve(layout, filter);
    for await (const slots of follower!.eventsAfter(shards, scan, { warn: report })) {
      await table?.refresh();
      yield sieve(slots);
    }
  }
  async function* followed(): AsyncGenerator<Slot[]> {
    yield* events.batches();
    yield* appended();
  }
  if (follower !== undefined && format !== "table") {
    // A JSON list would never be closed.
    const streamed = format === "json" ? "ndjson" : format;
    return await printRecordsOf(model, followed(), streamed, rowOptions);
  }
  const preview = (): Iterable<Slot[]> => events.batches();
  await printRecordsOf(model, preview(), format, { ...rowOptions, preview });
  if (format === "table" && isTerminal(STDOUT) && events.length > 1) {
    print(chart(events.times, clock));
  }
  if (follower === undefined) return reportDamage(scan);
  const columns = flattenerFor(layout, optionsFor(!clock.countsTicks));
  for await (const slots of appended()) {
    print(recordLines(columns, slots).map((line) => `${line}\n`).join(""));
  }
}
