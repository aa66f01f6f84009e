// @ts-check
import { get } from "../api.js";
import { barChart, lineChart } from "../widgets/charts.js";
import { emptyState, heading, html, loader } from "../dom.js";
import { brief, duration, quantity, size } from "../values.js";
/** @import { Child } from "../dom.js" */
/** @import { View } from "../model.js" */

/** @typedef {Record<"read" | "write" | "error" | "p50" | "p99", number>} Tally */
/**
 * @typedef {Record<"uptime" | "memory" | "rows" | "bytes", number> & {
 *   structs: {struct: string, rows: number, bytes: number}[], total: Tally, recent: Tally[],
 * }} Stats
 */

const REFRESH_MS = 2000;

/**
 * @param {string} title
 * @param {Child} content
 */
function panel(title, content) {
  return html("section", { class: "card" }, html("h2", { class: "bar" }, title), content);
}

/** @param {Stats} stats */
function draw({ uptime, memory, rows, bytes, structs, total, recent }) {
  const figures = Object.entries({
    "Rows": rows.toLocaleString("en"),
    "On disk": size(bytes),
    "Queries": (total.read + total.write + total.error).toLocaleString("en"),
    "Median latency": total.p50 === null ? "–" : `≤ ${duration(total.p50)}`,
    "Memory": size(memory),
    "Up for": duration(uptime * 1000),
  }).map(([label, value]) =>
    html("div", { class: "card" }, html("dt", {}, label), html("dd", {}, value))
  );
  /** @type {(names: Partial<Record<keyof Tally, string>>, format: (y: number) => string) => Child} */
  const overTime = (names, format) =>
    lineChart(
      Object.entries(names).map(([key, name]) => ({
        name,
        points: recent.map((
          tally,
          second,
        ) => [second, tally[/** @type {keyof Tally} */ (key)] ?? NaN]),
      })),
      { ends: [`${recent.length} s ago`, "now"], format },
    );
  /** @type {(key: "rows" | "bytes", format: (value: number) => string) => Child} */
  const byStruct = (key, format) =>
    structs.length === 0 ? emptyState("No structs") : barChart(
      structs.map((entry) => ({ label: entry.struct, value: entry[key], text: format(entry[key]) }))
        .sort((a, b) => b.value - a.value),
    );
  return [
    html("dl", { class: "figures" }, ...figures),
    panel("Queries a second", overTime({ read: "reads", write: "writes", error: "errors" }, brief)),
    panel("Latency", overTime({ p50: "median", p99: "99th percentile" }, duration)),
    panel("Rows", byStruct("rows", (rows) => quantity(rows, "row"))),
    panel("Size of stored columns", byStruct("bytes", size)),
  ];
}

/** @returns {View} */
export function dashboardView() {
  const body = html("div", { class: "dashboard" });
  const load = loader(body);
  const update = () => load(async (signal) => draw(await get("stats", signal)));
  const timer = setInterval(() => document.hidden || body.ariaBusy || update(), REFRESH_MS);
  update();
  return {
    parts: [heading("Dashboard", "Sizes, and the queries that this server has answered"), body],
    close: () => clearInterval(timer),
  };
}
