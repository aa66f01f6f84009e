import { vectorOf } from "../../../lib/columns/builder.ts";
import type { Value, ValueType } from "../../../lib/columns/types.ts";
import { isDirectory, walkFiles } from "../../../lib/files/walk.ts";
import { describeStore, type Description } from "../../../lib/datastor/inspect/describe.ts";
import { readManifest } from "../../../lib/datastor/inspect/manifest.ts";
import { isLocalFile } from "../../../lib/datastor/inspect/open.ts";
import { eventFilesAt } from "../../../lib/datastor/shards/names.ts";
import type { Diagnostic } from "../../../lib/text/diagnostic.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { counted } from "../../../lib/text/printable.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { printRows, rowFormat } from "../../output/print_rows.ts";
import { Progress } from "../../output/progress.ts";
import { report } from "../../output/terminal.ts";
import { isDatastorFile } from "../../../lib/datastor/inspect/recognise.ts";
import { openTelling, typeOptions } from "./rows.ts";

function damageText({ damage }: Description): string | null {
  const [first] = damage;
  if (first === undefined) return null;
  const place = first.offset === undefined ? "" : `byte ${first.offset}: `;
  return place + first.message + (damage.length > 1 ? `; and ${damage.length - 1} more` : "");
}

type Column = readonly [string, "str" | "int" | "datetime", (of: Description) => Value | undefined];

const COLUMNS: readonly Column[] = [
  ["file", "str", (of) => of.file],
  ["kind", "str", (of) => of.kind],
  ["key", "str", (of) => of.key],
  ["layout", "str", (of) => of.is2023 ? "2023" : null],
  ["records", "int", (of) => of.records],
  ["hash", "str", (of) => of.hash],
  ["type", "str", (of) => of.type],
  ["origin", "str", (of) => of.origin],
  ["bytes", "int", (of) => of.bytes],
  ["first", "int", (of) => of.range?.first],
  ["last", "int", (of) => of.range?.last],
];

/** A datetime holds no nanoseconds, so the columns are text where one of their times has some. */
function timeColumns(described: readonly Description[]): Column[] {
  const isFine = described.some(({ range }) =>
    range?.clock.isFine(range.first) || range?.clock.isFine(range.last)
  );
  return ([["from", "first"], ["to", "last"]] as const).map(([name, end]) =>
    isFine
      ? [name, "str", ({ range }) => range?.clock.text(range[end])]
      : [name, "datetime", ({ range }) => range?.clock.datetime(range[end])]
  );
}

function storesIn(path: string): string[] {
  if (!isDirectory(path)) return isLocalFile(path) ? eventFilesAt(path) : [path];
  const listed = readManifest(path)?.stores.flatMap(({ file }) => eventFilesAt(file)) ?? [];
  const found = [
    ...new Set([...listed, ...[...walkFiles(path, () => false)].filter(isDatastorFile)]),
  ];
  if (found.length > 0) return found;
  throw new ZiqError("not-found", "there is no datastor file in this directory", { path });
}

export async function info(invocation: Invocation): Promise<0 | 1> {
  const [format, options] = [rowFormat(invocation), { ...typeOptions(invocation), lenient: true }];
  const described: Description[] = [];
  const findings: Diagnostic[] = [];
  for (const path of invocation.operands.flatMap(storesIn)) {
    try {
      using store = await openTelling(path, options);
      using progress = new Progress(path);
      const description = describeStore(
        store,
        (count) => progress.update(() => counted(count, "record")),
      );
      described.push(description);
      const [problem, ...notes] = store.typing.problem?.diagnostics ?? [];
      findings.push(
        ...problem === undefined ? [] : [{ ...problem, severity: "warning" } as const],
        ...notes,
        ...description.damage,
      );
    } catch (error) {
      if (!(error instanceof ZiqError)) throw error;
      findings.push(...error.diagnostics);
    }
  }
  const all: Column[] = [...COLUMNS, ...timeColumns(described), ["damage", "str", damageText]];
  const columns = all.map(([name, kind, pick]) => ({
    name,
    type: { kind } as ValueType,
    values: described.map((one) => pick(one) ?? null),
  }))
    .filter(({ name, values }) =>
      format !== "table" || name === "damage" || values.some((value) => value !== null)
    );
  const batch = {
    length: described.length,
    columns: columns.map(({ type, values }) => vectorOf(type, values)),
  };
  if (described.length > 0) {
    await printRows(
      { fields: columns.map(({ name, type }) => ({ name, type })), batches: [batch] },
      format,
    );
  }
  findings.forEach(report);
  return findings.some(({ severity }) => severity === "error") ? 1 : 0;
}
