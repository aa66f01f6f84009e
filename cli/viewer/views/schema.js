// @ts-check
// The structs as boxes, and their links as arrows.
import { emptyState, heading, html, svg } from "../dom.js";
import { address } from "../model.js";
import { brief, quantity, visible } from "../values.js";
/** @import { Catalog, Struct, View } from "../model.js" */

const [BOX, HEAD, ROW, GAP_X, GAP_Y, MARGIN] = [232, 38, 23, 96, 32, 48];
const LEAST_COLUMNS = 3;

/** @typedef {{struct: Struct, x: number, y: number}} Box */

/** @param {Struct} struct */
const heightOf = ({ members }) => HEAD + members.length * ROW + 10;

/** @param {Struct} struct */
const targetsOf = ({ members }) =>
  members.flatMap(({ target, backLink }) => backLink ? [] : target ?? []);

/**
 * Puts each struct left of what it links to, where cycles allow. Those with no links fill gaps.
 * @param {Struct[]} structs
 */
function arrange(structs) {
  /** @type {Map<string, number>} The longest chain of links that leads to a struct. */
  const depths = new Map();
  /** @type {(name: string) => number} */
  const depthOf = (name) => {
    if (!depths.has(name)) {
      depths.set(name, -1);
      const sources = structs.filter((struct) => targetsOf(struct).includes(name));
      depths.set(name, 1 + Math.max(-1, ...sources.map(({ name }) => depthOf(name))));
    }
    return depths.get(name) ?? 0;
  };
  const deepest = Math.max(...structs.map(({ name }) => depthOf(name)));
  const linked = new Set(
    structs.flatMap((struct) => targetsOf(struct).flatMap((to) => [struct.name, to])),
  );
  const bottoms = new Array(Math.max(deepest + 1, LEAST_COLUMNS)).fill(MARGIN);
  const inOrder = structs.toSorted((a, b) => +linked.has(b.name) - +linked.has(a.name));
  return new Map(inOrder.map((struct) => {
    const column = linked.has(struct.name)
      ? depthOf(struct.name)
      : bottoms.indexOf(Math.min(...bottoms));
    const box = { struct, x: MARGIN + column * (BOX + GAP_X), y: bottoms[column] };
    bottoms[column] += heightOf(struct) + GAP_Y;
    return [struct.name, box];
  }));
}

/**
 * @param {string} text
 * @param {number} most
 */
const clipped = (text, most) => visible(text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** @param {Box} box */
function drawBox({ struct, x, y }) {
  const right = { x: BOX - 14, "text-anchor": "end" };
  const rows = struct.members.map(({ name, type, target }, i) => {
    const y = HEAD + (i + 1) * ROW - 3;
    return svg(
      "g",
      {},
      svg("title", {}, `${name}: ${type}`),
      svg("text", { x: 14, y }, clipped(name, Math.max(12, 26 - type.length))),
      svg(
        "text",
        { ...right, y, class: target === null ? "type" : "type link" },
        clipped(type, Math.max(14, 26 - name.length)),
      ),
    );
  });
  return svg(
    "a",
    {
      href: address("table", { name: struct.name }),
      "aria-label": struct.name,
      transform: `translate(${x} ${y})`,
    },
    svg("rect", { width: BOX, height: heightOf(struct), rx: 10 }),
    svg("path", { class: "rule", d: `M0 ${HEAD}H${BOX}` }),
    svg("text", { x: 14, y: 24, class: "name" }, clipped(struct.name, 18)),
    svg("text", { ...right, y: 24, class: "type" }, brief(struct.rows)),
    ...rows,
  );
}

/**
 * @param {Box} from
 * @param {number} row
 * @param {Box} to
 */
function arrowPath(from, row, to) {
  const leaves = to.x < from.x ? -1 : 1;
  const arrives = to.x > from.x ? -1 : 1;
  const [x1, y1] = [from.x + (leaves > 0 ? BOX : 0), from.y + HEAD + (row + 0.7) * ROW];
  const [x2, y2] = [to.x + (arrives > 0 ? BOX : 0), to.y + HEAD / 2];
  const pull = GAP_X * 0.55;
  return `M${x1} ${y1}C${x1 + leaves * pull} ${y1} ${x2 + arrives * pull} ${y2} ${
    x2 + arrives * 8
  } ${y2}H${x2}` +
    `m${arrives * 7} -4l${-arrives * 7} 4l${arrives * 7} 4`;
}

/**
 * @param {Catalog} catalog
 * @returns {View}
 */
export function schemaView({ structs, text }) {
  if (structs.length === 0) {
    return {
      parts: [
        emptyState(
          "There is no schema yet",
          "Attach one with ",
          html("code", {}, "ziq schema init FILE"),
        ),
      ],
    };
  }
  const boxes = arrange(structs);
  const all = [...boxes.values()];
  const arrows = all.flatMap((box) =>
    box.struct.members.flatMap(({ target, backLink, array }, row) => {
      const to = target === null || backLink ? undefined : boxes.get(target);
      return to
        ? [svg("path", { class: array ? "edge many" : "edge", d: arrowPath(box, row, to) })]
        : [];
    })
  );
  const width = Math.max(...all.map(({ x }) => x)) + BOX + MARGIN * 1.5;
  const height = Math.max(...all.map(({ struct, y }) => y + heightOf(struct))) + MARGIN;
  const facts = `${quantity(structs.length, "struct")}, ${
    quantity(arrows.length, "link")
  } · a dashed arrow is an array of links`;
  return {
    parts: [
      heading("Schema", facts),
      html(
        "section",
        { class: "card scroll grow diagram" },
        svg("svg", { width, height }, ...arrows, ...all.map(drawBox)),
      ),
      html(
        "details",
        { class: "card source" },
        html("summary", {}, "As text"),
        html("pre", { tabindex: 0 }, text),
      ),
    ],
  };
}
