// @ts-check
// One statement's result, as a table or a chart.
import { barChart, lineChart } from "./charts.js";
import { button, emptyState, fill, html, select } from "../dom.js";
import { grid, valueCell } from "./grid.js";
import { brief, quantity, spell } from "../values.js";
import { WORD_ROLES } from "../words.js";
/** @import { Child } from "../dom.js" */
/** @import { Shape } from "../model.js" */

export const MOST_ROWS = 1000;
const MOST_BARS = 100;

/**
 * @param {Shape | undefined} shape
 * @returns {string}
 */
function typeName(shape) {
  return Array.isArray(shape)
    ? `[]${typeName(shape[0])}`
    : typeof shape === "string"
    ? shape
    : "link";
}

/**
 * Which columns label a row, and which can be drawn. Numbers may label too, as a year does: those
 * before a summary that has its usual key, or with nothing else to go by, the first.
 * @param {{name: string, type: string}[]} all
 */
function chartColumns(all) {
  const columns = all.filter(({ name, type }) =>
    type[0] !== "[" && (name !== "id" || type !== "uuid")
  );
  const numbers = columns.filter(({ type }) => type === "int" || type === "float");
  const summary = numbers.findIndex(({ name }) =>
    WORD_ROLES.get(/^(?:count$|[a-z]+(?=_))/.exec(name)?.[0].toUpperCase() ?? "") === "function"
  );
  const labelling = summary >= 0
    ? summary
    : +(numbers.length === columns.length && numbers.length > 1);
  const measures = numbers.slice(labelling);
  const keys = columns.filter((column) => !measures.includes(column));
  return { keys: keys.slice(0, 2), measures: measures.map(({ name }) => name) };
}

/**
 * @param {any[]} rows
 * @param {{name: string, type: string}[]} keys The members that label a row.
 * @param {string} measure
 */
function chart(rows, keys, measure) {
  const valueOf = (/** @type {any} */ row) => Number(String(row[measure]));
  const [key] = keys;
  const dated = keys.length === 1 && key?.type.startsWith("date")
    ? rows.filter((row) => row[key.name] !== null)
      .map((row) => ({ row, text: row[key.name], time: Date.parse(row[key.name]) }))
      .sort((a, b) => a.time - b.time)
    : [];
  if (dated.length > 1) {
    return [
      lineChart([{ name: measure, points: dated.map(({ row, time }) => [time, valueOf(row)]) }], {
        ends: [dated[0]?.text, dated.at(-1)?.text],
        format: brief,
      }),
    ];
  }
  const bars = rows.slice(0, MOST_BARS).map((row) => ({
    label: keys.map(({ name }) => spell(row[name])).join(" · ") || measure,
    value: valueOf(row),
    text: spell(row[measure]),
  }));
  return [
    barChart(bars),
    rows.length > MOST_BARS && html("p", { class: "bar" }, `The first ${MOST_BARS} are drawn.`),
  ];
}

/**
 * @param {any[]} all Up to one row more than is shown.
 * @param {Shape} shape
 * @param {Child[]} tools
 */
export function resultCard(all, shape, ...tools) {
  const rows = all.slice(0, MOST_ROWS);
  const columns = typeof shape === "string"
    ? [{ name: shape === "uuid" ? "id" : "plan", type: shape, cell: String }]
    : Object.entries(shape).map(([name, inner]) => {
      const type = typeName(inner);
      return { name, type, cell: (/** @type {any} */ row) => valueCell(row[name], type) };
    });
  const { keys, measures } = chartColumns(columns);
  const count = all.length > rows.length
    ? `The first ${quantity(MOST_ROWS, "row")}`
    : quantity(rows.length, shape === "uuid" ? "changed row" : "row");
  const card = html("section", { class: "card column result" });

  /** @param {string} [measure] With one, the chart is shown. */
  function draw(measure) {
    const isChart = measure !== undefined;
    const switches = html(
      "div",
      { class: "joined" },
      button("Table", () => draw(), { "aria-pressed": `${!isChart}` }),
      button("Chart", () => draw(measures[0]), { "aria-pressed": `${isChart}` }),
    );
    const body = isChart
      ? chart(rows, keys, measure)
      : [grid(columns, rows), rows.length === 0 && emptyState("Nothing matched")];
    fill(
      card,
      html(
        "div",
        { class: "bar" },
        html("strong", { class: "grow", role: "status" }, count),
        isChart && measures.length > 1 && select("Measure", measures, measure, draw),
        measures.length > 0 && rows.length > 0 && switches,
        ...tools,
      ),
      html("div", { class: "scroll", tabindex: 0 }, ...body),
    );
  }

  draw();
  return card;
}
