import { statSync } from "node:fs";
import { HASH_BYTES } from "../../../lib/codecs/s2s/fnv.ts";
import { Clock } from "../../../lib/datastor/inspect/clock.ts";
import { followEvents, nextChange } from "../../../lib/datastor/inspect/follow.ts";
import { type Slot, timestampReader } from "../../../lib/datastor/format/layout.ts";
import { manifestEntry } from "../../../lib/datastor/inspect/manifest.ts";
import { isLocalFile, type OpenOptions, openStore } from "../../../lib/datastor/inspect/open.ts";
import type { Parents } from "../../../lib/datastor/format/record_json.ts";
import { flattenerFor, recordRows, type RowOptions } from "../../../lib/sources/datastor/rows.ts";
import { inBatches, type Store } from "../../../lib/datastor/format/store.ts";
import {
  type EventFilter,
  eventsInOrder,
  eventTest,
  histogram,
  latestEvents,
  parentsIn,
} from "../../../lib/datastor/inspect/timeline.ts";
import { currentVersion } from "../../../lib/datastor/rewrite/swap.ts";
import type { Integer } from "../../../lib/text/integer.ts";
import { counted, quoted } from "../../../lib/text/printable.ts";
import { formatDatetime } from "../../../lib/text/time.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { isBinaryFormat, printRows, rowFormat } from "../../output/print_rows.ts";
import {
  isTerminal,
  print,
  report,
  STDOUT,
  styled,
  terminalColumns,
} from "../../output/terminal.ts";
import { recordLines, valueSummary } from "./lines.ts";
import { openTelling, reportDamage, shapeFor, typeOptions, watched } from "./rows.ts";

const BARS = " ▁▂▃▄▅▆▇█";
const WIDEST_CHART = 60;

function filterOf(invocation: Invocation, store: Store, clock: Clock): EventFilter {
  const time = (flag: string, bound: "lower" | "upper"): Integer | undefined => {
    const text = invocation.text(flag);
    const parsed = text === undefined ? undefined : clock.parse(text, bound);
    if (typeof parsed !== "string") return parsed;
    throw new UsageError(`--${flag} takes a number or a date, and ${quoted(text!)} is ${parsed}`);
  };
  const [until, at] = [time("until", "upper") ?? Infinity, time("at", "upper") ?? Infinity];
  const [id, key] = [invocation.text("id"), store.layout.key!];
  const parent = id === undefined ? undefined : key.parse(id);
  if (id !== undefined && parent === undefined && store.typing.origin !== "empty") {
    throw new UsageError(`--id takes a ${key.name} key, not ${quoted(id)}`);
  }
  return { parent, since: time("since", "lower"), until: at < until ? at : until };
}

function chart(times: readonly Integer[], clock: Clock): string {
  const width = Math.min(WIDEST_CHART, terminalColumns() - 1);
  const { from, to, counts } = histogram(times, width);
  const most = Math.max(...counts);
  const bars = counts.map((count) =>
    BARS[Math.ceil(count / most * (BARS.length - 1))]!.repeat(width / counts.length)
  );
  const [first, last] = [from, to].map((time) => {
    const moment = clock.datetime(time);
    return moment === null ? String(time) : formatDatetime(moment);
  });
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
function columnsToRead({ layout }: Store, clock: Clock, parents: Parents | undefined): RowOptions {
  const timeOf = timestampReader(layout);
  const summaryOf = parents && valueSummary(parents.layout);
  return {
    extra(columns) {
      if (!clock.countsTicks) {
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

/** A file's type is in its first event, so one that has none yet is waited for. */
async function awaitFirstEvent(path: string): Promise<void> {
  if (!isLocalFile(path)) throw new UsageError("--follow needs a file");
  for (
    let version;
    (version = currentVersion(path)) !== null && statSync(path).size < HASH_BYTES;
  ) {
    await nextChange(path, version);
  }
}

export async function timeline(invocation: Invocation): Promise<void> {
  const [path, follows] = [invocation.operand(0), invocation.has("follow")];
  const format = rowFormat(invocation);
  if (follows && isBinaryFormat(format)) throw new UsageError(`--follow cannot write ${format}`);
  if (follows) await awaitFirstEvent(path);
  const options = typeOptions(invocation);
  using store = await openTelling(path, options);
  store.expect("events");
  const { layout } = store;
  const [clock, timeOf] = [Clock.of(store), timestampReader(layout)];
  const filter = filterOf(invocation, store, clock);
  const tablePath = invocation.text("table") ??
    (isLocalFile(path) ? manifestEntry(path)?.table : undefined);
  const tableOptions = {
    ...options,
    type: invocation.text("table-type"),
    typeFlag: "--table-type",
  };
  const table = tablePath === undefined
    ? undefined
    : await parentTable(tablePath, tableOptions, store);

  const scan = store.scan();
  const select = invocation.has("at") || invocation.has("latest") ? latestEvents : eventsInOrder;
  const events = select(layout, watched(scan), filter).slice(0, invocation.count("limit"));
  const rowOptions = format === "table" ? columnsToRead(store, clock, table) : { parents: table };
  async function* appended(): AsyncGenerator<Slot[]> {
    for (const damage of scan.damage) {
      if (damage.kind !== "torn") report({ ...damage, severity: "warning" });
    }
    const passes = eventTest(layout, filter);
    for await (const slots of followEvents(path, store, scan.end, { warn: report })) {
      await table?.refresh();
      yield slots.filter(passes);
    }
  }
  async function* followed(): AsyncGenerator<Slot[]> {
    yield* inBatches(events);
    yield* appended();
  }
  if (follows && format !== "table") {
    // A JSON list would never be closed.
    return void await printRows(
      recordRows(layout, followed(), shapeFor(format), rowOptions),
      format === "json" ? "ndjson" : format,
    );
  }
  const preview = (): Iterable<Slot[]> => inBatches(events);
  await printRows(
    recordRows(layout, preview(), shapeFor(format), { ...rowOptions, preview }),
    format,
  );
  if (format === "table" && isTerminal(STDOUT) && events.length > 1) {
    print(chart(events.map(timeOf), clock));
  }
  if (!follows) return reportDamage(scan);
  const columns = flattenerFor(layout, "reading", rowOptions);
  for await (const slots of appended()) {
    print(recordLines(columns, slots).map((line) => `${line}\n`).join(""));
  }
}
