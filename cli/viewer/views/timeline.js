// @ts-check
// Events, with a lane for each parent and its state at a chosen time.
import { get } from "../api.js";
import { emptyState, fill, html, loader, PAGE_ROWS, pager, select, svg } from "../dom.js";
import { inlineValue } from "../widgets/grid.js";
import { remember } from "../model.js";
import { isRecord, quantity, spell } from "../values.js";
/** @import { Catalog, Store, View } from "../model.js" */

/** @typedef {{timestamp: unknown, time: string | null}} Moment */
/**
 * @typedef {object} Lane
 * @property {unknown} parent_id
 * @property {unknown} parent
 * @property {number} events
 * @property {[span: number, count: number][]} marks
 * @property {(Moment & {value: unknown}) | null} state
 */

const MOST_STEPS = 1000n;

/** @param {Moment} moment */
const ticksOf = ({ timestamp }) => BigInt(String(timestamp));

/** @param {Moment} moment */
const textOf = ({ timestamp, time }) => time ?? String(timestamp);

/** @param {unknown} parent */
function nameOf(parent) {
  const text = isRecord(parent) && Object.values(parent).find((value) => typeof value === "string");
  return parent === null ? "" : spell(text || parent);
}

/**
 * @param {Lane} lane
 * @param {number} spans
 * @param {number} now The chosen time, from 0 to 1.
 */
function laneRow({ parent_id, parent, events, marks, state }, spans, now) {
  /** @param {boolean} isPast */
  const dots = (isPast) =>
    svg("path", {
      class: isPast ? "past" : "future",
      d: marks.filter(([span]) => span <= Math.ceil(now * spans) === isPast).map(([span]) =>
        `M${span} 10v.01`
      ).join(""),
    });
  const track = svg(
    "svg",
    {
      viewBox: `0 0 ${spans} 20`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": quantity(events, "event"),
    },
    svg("path", { class: "rule", d: `M0 10H${spans}` }),
    dots(false),
    dots(true),
    svg("path", { class: "now", d: `M${now * spans} 0V20` }),
  );
  const held = state === null
    ? [html("span", { class: "absent" }, "no event yet")]
    : [inlineValue(state.value), html("small", {}, `since ${textOf(state)}`)];
  return html(
    "div",
    { class: "lane" },
    html(
      "div",
      { title: parent === null ? undefined : spell(parent) },
      html("span", { class: "chip" }, spell(parent_id)),
      nameOf(parent),
    ),
    track,
    html("div", { class: "state" }, ...held),
  );
}

/**
 * @param {Store} store
 * @param {Catalog} catalog
 * @param {Record<string, string>} settings
 * @returns {View}
 */
export function timelineView(store, { stores }, settings) {
  let { at = "", parents = store.parents ?? "" } = settings;
  let [page, first, width] = [1, 0n, 0n];
  const steps = () => width < MOST_STEPS ? width : MOST_STEPS;
  const [body, foot, ends] = [
    html("div", { class: "scroll grow", tabindex: 0 }),
    html("div"),
    html("div", { class: "ends" }),
  ];
  const load = loader(body);
  const slider = html("input", {
    type: "range",
    "aria-label": "Time",
    input() {
      // The far end follows new events.
      at = slider.value === slider.max
        ? ""
        : String(first + width * BigInt(slider.value) / steps());
      refresh();
    },
    change: () => remember({ at }),
  });
  const exact = html("input", {
    "aria-label": "State at",
    change() {
      remember({ at: at = exact.value.trim() });
      refresh();
    },
  });

  function refresh() {
    const query = new URLSearchParams({
      parents,
      skip: `${(page - 1) * PAGE_ROWS}`,
      limit: `${PAGE_ROWS}`,
    });
    if (at !== "") query.set("at", at);
    return load(async (signal) => {
      const answer = await get(`stores/${store.name}/timeline?${query}`, signal);
      first = ticksOf(answer.first);
      width = ticksOf(answer.last) - first;
      const passed = Number(ticksOf(answer.at) - first);
      const now = passed < 0 ? -0.01 : Math.min(1, width === 0n ? 1 : passed / Number(width));
      slider.max = String(steps());
      slider.value = String(Math.round(now * Number(steps())));
      slider.ariaValueText = exact.value = textOf(answer.at);
      fill(ends, html("small", {}, textOf(answer.first)), html("small", {}, textOf(answer.last)));
      fill(
        foot,
        answer.total > PAGE_ROWS &&
          pager(page, answer.total, (wanted) => ((page = wanted), refresh())),
      );
      if (answer.total === 0) {
        return [emptyState("No events yet", "They appear here as they are written.")];
      }
      return answer.lanes.map((/** @type {Lane} */ lane) => laneRow(lane, answer.spans, now));
    });
  }

  /** @type {[string, string][]} */
  const tables = stores.filter(({ name, file }) => name !== store.name && !file.endsWith(".events"))
    .map(({ name, file }) => [name, file]);
  const chooser = select("Parents", [["", "ids only"], ...tables], parents, (name) => {
    remember({ parents: parents = name });
    refresh();
  });
  const controls = html(
    "div",
    { class: "lane controls" },
    html("label", {}, html("small", {}, "Parents"), chooser),
    html("div", {}, ends, slider),
    html("label", {}, html("small", {}, "State at"), exact),
  );
  refresh();
  return { parts: [html("section", { class: "card column grow" }, controls, body, foot)], refresh };
}
