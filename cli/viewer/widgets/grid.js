// @ts-check
// Rows as a table.
import { download } from "../api.js";
import { button, html, notice, select } from "../dom.js";
import { isRecord, spell, visible } from "../values.js";
/** @import { Child } from "../dom.js" */

/**
 * @typedef {object} Column
 * @property {string} name
 * @property {string} type
 * @property {(row: any) => Child} cell
 * @property {() => void} [sort]
 * @property {"ascending" | "descending"} [order]
 */

const SHOWN_CHARACTERS = 56;
const FORMATS = ["csv", "json", "ndjson", "xlsx", "parquet", "arrow", "zon"];

/** @param {Child[]} content */
function showDialog(...content) {
  const close = html("form", { method: "dialog" }, html("button", {}, "Close"));
  const dialog = html("dialog", { close: (event) => event.target.remove() }, ...content, close);
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * A value in a cell. One that is too long for it is cut, and opens whole.
 * @param {unknown} value
 * @param {string} type
 */
export function valueCell(value, type) {
  if (value === null) return html("span", { class: "absent" }, "null");
  if (value === "") return html("span", { class: "absent" }, "''");
  const text = typeof value === "string"
    ? visible(value.slice(0, SHOWN_CHARACTERS + 1))
    : spell(value);
  const isId = type === "uuid";
  if (text.length <= SHOWN_CHARACTERS && !isId) return text;
  const whole = () =>
    showDialog(html("pre", { tabindex: 0 }, typeof value === "string" ? value : text));
  // Ids made close together differ only at their end.
  const cut = isId ? `…${text.slice(-8)}` : `${text.slice(0, SHOWN_CHARACTERS)}…`;
  return html("button", { class: "plain", title: isId ? text : "Show all", click: whole }, cut);
}

/**
 * A record's members on one line, for a tree or a timeline.
 * @param {unknown} value
 */
export function inlineValue(value) {
  const parts = !isRecord(value)
    ? [spell(value)]
    : Object.entries(value).map(([name, inner]) =>
      html(
        "span",
        {},
        html("span", { class: "key" }, visible(name)),
        " ",
        inner === null ? valueCell(null, "") : spell(inner),
      )
    );
  return html("span", { class: "inline", title: spell(value) }, ...parts);
}

/** @param {Column} column */
function headCell({ name, type, sort, order }) {
  const arrow = order && html("span", { class: "arrow" }, order === "ascending" ? "↑" : "↓");
  const label = [visible(name), html("small", {}, type), arrow];
  const content = sort
    ? [html("button", { class: "plain", "data-key": `sort ${name}`, click: sort }, ...label)]
    : label;
  return html("th", { scope: "col", "data-type": type, "aria-sort": order }, ...content);
}

/**
 * @param {Column[]} columns
 * @param {unknown[]} rows
 */
export function grid(columns, rows) {
  const body = rows.map((row) =>
    html("tr", {}, ...columns.map(({ type, cell }) => html("td", { "data-type": type }, cell(row))))
  );
  const head = html("thead", {}, html("tr", {}, ...columns.map(headCell)));
  return html("table", { class: "grid" }, head, html("tbody", {}, ...body));
}

/**
 * @param {() => string} script
 * @param {string} name The file's, without its extension.
 */
export function downloadControl(script, name) {
  const format = select("Download format", FORMATS, "csv", () => {});
  const save = () =>
    download(script(), name, format.value).catch((error) => showDialog(notice(error)));
  return html("div", { class: "joined" }, button("Download", save), format);
}
