// @ts-check
import { html, svg } from "../dom.js";

const [WIDTH, HEIGHT] = [560, 190];
const PLOT = { left: 58, right: WIDTH - 10, top: 10, bottom: HEIGHT - 24 };

/**
 * The least and greatest of some numbers, zero included.
 * @param {number[]} numbers
 * @returns {[number, number]}
 */
function extent(numbers) {
  const finite = numbers.filter(Number.isFinite);
  const [low, high] = [Math.min(0, ...finite), Math.max(0, ...finite)];
  return [low, high > low ? high : 1];
}

/** @param {{label: string, value: number, text: string}[]} bars */
export function barChart(bars) {
  const [low, high] = extent(bars.map(({ value }) => value));
  const share = (/** @type {number} */ amount) => `${100 * amount / (high - low)}%`;
  const items = bars.map(({ label, value, text }) => {
    const amount = Number.isFinite(value) ? value : 0;
    const bar = html("div");
    Object.assign(bar.style, {
      width: share(Math.abs(amount)),
      marginLeft: share(Math.min(0, amount) - low),
    });
    return html(
      "li",
      {},
      html("span", { title: label }, label),
      html("div", {}, bar),
      html("data", {}, text),
    );
  });
  return html("ol", { class: "bars" }, ...items);
}

/**
 * @param {{name: string, points: [x: number, y: number][]}[]} series A NaN leaves a gap.
 * @param {{ends: [string, string], format: (y: number) => string}} axes
 */
export function lineChart(series, { ends, format }) {
  const all = series.flatMap(({ points }) => points);
  const [low, most] = extent(all.map(([, y]) => y));
  const unit = 10 ** Math.floor(Math.log10(most - low));
  const high = Math.ceil(most / unit) * unit;
  const [first, last] = [Math.min(...all.map(([x]) => x)), Math.max(...all.map(([x]) => x))];
  const toX = (/** @type {number} */ x) =>
    PLOT.left + (x - first) / (last - first || 1) * (PLOT.right - PLOT.left);
  const toY = (/** @type {number} */ y) =>
    PLOT.bottom - (y - low) / (high - low) * (PLOT.bottom - PLOT.top);
  const rules = [low, (low + high) / 2, high].flatMap((y) => [
    svg("path", { class: "rule", d: `M${PLOT.left} ${toY(y)}H${PLOT.right}` }),
    svg("text", { x: PLOT.left - 8, y: toY(y) + 4, "text-anchor": "end" }, format(y)),
  ]);
  const lines = series.map(({ points }, index) => {
    const steps = points.map(([x, y], i) => {
      const at = `${toX(x)} ${toY(y)}`;
      return !Number.isFinite(y)
        ? ""
        : Number.isFinite(points[i - 1]?.[1])
        ? `L${at}`
        : `M${at}m-1.5 0h3m-1.5 0`;
    });
    return svg("path", { class: `series series-${index}`, d: steps.join("") });
  });
  const names = series.map(({ name }) => name);
  return html(
    "figure",
    { class: "lines" },
    svg(
      "svg",
      {
        viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
        role: "img",
        "aria-label": `${names.join(", ")} over time`,
      },
      ...rules,
      ...lines.reverse(),
      svg("text", { x: PLOT.left, y: HEIGHT - 4 }, ends[0]),
      svg("text", { x: PLOT.right, y: HEIGHT - 4, "text-anchor": "end" }, ends[1]),
    ),
    html("figcaption", {}, ...names.map((name, i) => html("span", { class: `series-${i}` }, name))),
  );
}
