// What GET /schema, /stats and /metrics say.
import { basename, resolve } from "node:path";
import { type Declared, declaredMembers, pathOf } from "../../../lib/columns/embedded.ts";
import type { Struct } from "../../../lib/columns/schema.ts";
import { elementOf, targetOf } from "../../../lib/columns/types.ts";
import { type Connection, IN_MEMORY } from "../../../lib/database/connection.ts";
import { measure } from "../../../lib/database/upkeep/metrics.ts";
import {
  ignoresCase,
  printSchema,
  spellDefault,
  spellType,
} from "../../../lib/ziql/schema/printer.ts";
import { VERSION } from "../../../lib/text/version.ts";
import { type Activity, BOUNDS_MS, OUTCOMES, type Tally } from "./activity.ts";
import type { Access } from "../access/tokens.ts";

export function memberReport(member: Declared): object {
  const element = elementOf(member.type);
  return {
    name: member.name,
    type: spellType(member),
    kind: element.kind.replace("json", "any"),
    array: member.type.kind === "array",
    target: targetOf(member.type) ?? null,
    backLink: member.backLink ?? null,
    default: spellDefault(member) ?? null,
    required: member.required === true,
    unique: member.unique === true,
    index: member.indexed === true,
    cascade: member.cascades === true,
    nocase: ignoresCase(member.type),
    updated: member.updated === true,
    values: element.kind === "str" ? element.values ?? null : null,
    checks: member.checks ?? [],
    fields: element.kind === "struct" ? (member.fields ?? element.fields).map(memberReport) : null,
  };
}

function keyReports(struct: Struct): object[] {
  return struct.members.flatMap(({ keyOf = [], unique = false }) =>
    keyOf.length > 1 ? [{ members: keyOf.map((own) => pathOf(struct, own).join(".")), unique }] : []
  );
}

export function schemaReport({ source, path }: Connection, access: Access): object {
  using snapshot = source.read();
  const { schema } = snapshot;
  const structs = schema.structs.map((struct) => {
    const { name } = struct;
    const { rowCount, deletedCount } = snapshot.table(name);
    return {
      name,
      rows: rowCount - deletedCount,
      members: declaredMembers(struct).map(memberReport),
      keys: keyReports(struct),
      checks: struct.checks ?? [],
    };
  });
  const database = path === IN_MEMORY ? null : basename(resolve(path));
  return { structs, text: printSchema(schema), database, access };
}

function tallyReport(tally: Tally): object {
  const { read, write, error } = tally;
  return { read, write, error, p50: tally.quantile(0.5), p99: tally.quantile(0.99) };
}

export function statsReport(connection: Connection, activity: Activity): object {
  const { state: { rows, bytes }, structs } = measure(connection);
  return {
    version: VERSION,
    uptime: activity.uptimeSeconds,
    memory: process.memoryUsage.rss(),
    rows,
    bytes,
    structs,
    total: tallyReport(activity.total),
    recent: activity.recent().map(tallyReport),
  };
}

function label(name: string, value: string): string {
  return `{${name}="${value.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n")}"}`;
}

/** One metric. Each sample is what follows its name. */
function family(name: string, help: string, samples: number | string[]): string {
  const type = name.endsWith("_total") ? "counter" : /duration/.test(name) ? "histogram" : "gauge";
  const lines = (typeof samples === "number" ? [` ${samples}`] : samples)
    .map((sample) => `ziq_${name}${sample}\n`);
  return `# HELP ziq_${name} ${help}\n# TYPE ziq_${name} ${type}\n${lines.join("")}`;
}

function histogram({ buckets, count, milliseconds }: Tally): string[] {
  let within = 0;
  return [
    ...BOUNDS_MS.map((bound, i) => {
      const seconds = bound === Infinity ? "+Inf" : String(bound / 1000);
      return `_bucket${label("le", seconds)} ${within += buckets[i]!}`;
    }),
    `_sum ${milliseconds / 1000}`,
    `_count ${count}`,
  ];
}

export function prometheusReport(
  connection: Connection,
  activity: Activity,
  { failedSignIns, listeners }: { failedSignIns: number; listeners: number },
): string {
  const { state, structs } = measure(connection);
  const { total } = activity;
  const byStruct = (key: "rows" | "bytes"): string[] =>
    structs.map((entry) => `${label("struct", entry.struct)} ${entry[key]}`);
  return [
    family(
      "queries_total",
      "Scripts answered.",
      OUTCOMES.map((outcome) => `${label("outcome", outcome)} ${total[outcome]}`),
    ),
    family("query_duration_seconds", "Time to run a script.", histogram(total)),
    family("queries_running", "Scripts running now.", activity.running),
    family("failed_sign_ins_total", "Requests with a wrong token.", failedSignIns),
    family("event_listeners", "Open event streams.", listeners),
    family("struct_rows", "Entities in a struct.", byStruct("rows")),
    family("struct_bytes", "Stored size of a struct's columns.", byStruct("bytes")),
    family("database_bytes", "Size of the database's files.", state.bytes),
    family("memory_bytes", "Resident memory.", process.memoryUsage.rss()),
    family("uptime_seconds", "Time since the start.", activity.uptimeSeconds),
  ].join("");
}
