// @ts-check
// A tree store. Children are fetched when their parent unfolds.
import { get } from "../api.js";
import { button, emptyState, html, loader, notice } from "../dom.js";
import { inlineValue } from "../widgets/grid.js";
import { spell } from "../values.js";
/** @import { Store, View } from "../model.js" */

/** @typedef {{node: number, id: unknown, children: number, value: unknown}} TreeNode */

/** Nodes start unfolded until about this many show. */
const SHOWN_AT_FIRST = 40;

/** @param {KeyboardEvent} event */
function moveByArrows(event) {
  const row = /** @type {HTMLElement} */ (event.target);
  const rows = [
    .../** @type {Element} */ (event.currentTarget).querySelectorAll("summary, .leaf, button"),
  ]
    .filter((other) => other.checkVisibility());
  const own = row.tagName === "SUMMARY"
    ? /** @type {HTMLDetailsElement} */ (row.parentElement)
    : null;
  /** @type {Element | null | undefined} */
  let next;
  if (event.key === "ArrowDown") next = rows[rows.indexOf(row) + 1];
  else if (event.key === "ArrowUp") next = rows[rows.indexOf(row) - 1];
  else if (event.key === "ArrowRight" && own) own.open = true;
  else if (event.key === "ArrowLeft" && own?.open) own.open = false;
  else if (event.key === "ArrowLeft") next = row.closest("ul")?.previousElementSibling;
  else return;
  event.preventDefault();
  if (next instanceof HTMLElement) next.focus();
}

/**
 * @param {Store} store
 * @returns {View}
 */
export function treeView(store) {
  const body = html("section", { class: "card scroll grow tree", keydown: moveByArrows });
  const load = loader(body);
  /** @type {Map<string, boolean>} By id, so that it outlasts a change to the file. */
  const isOpen = new Map();
  let room = SHOWN_AT_FIRST;

  /** @param {TreeNode} item */
  function branch({ node, id, children, value }) {
    const key = spell(id);
    const label = [html("span", { class: "chip" }, key), inlineValue(value)];
    if (children === 0) {
      return html("li", {}, html("div", { class: "leaf", tabindex: -1 }, ...label));
    }
    if (!isOpen.has(key)) isOpen.set(key, (room -= children) >= 0);
    const list = html("ul");
    const summary = html("summary", {}, ...label, html("small", {}, children.toLocaleString("en")));
    const details = html("details", { open: isOpen.get(key) }, summary, list);
    let isFetched = false;
    details.addEventListener("toggle", () => {
      isOpen.set(key, details.open);
      if (details.open && !isFetched) extend(list, `under=${node}&`, 0);
      isFetched ||= details.open;
    });
    return html("li", {}, details);
  }

  /**
   * @param {HTMLElement} list
   * @param {string} under
   * @param {number} skip
   */
  async function extend(list, under, skip) {
    try {
      const { total, nodes } = await get(`stores/${store.name}/tree?${under}skip=${skip}`);
      list.append(...nodes.map(branch));
      const shown = skip + nodes.length;
      if (shown >= total) return;
      const more = html(
        "li",
        {},
        button(`Show more of ${total.toLocaleString("en")}`, () => {
          more.remove();
          extend(list, under, shown);
        }),
      );
      list.append(more);
    } catch (error) {
      list.append(html("li", {}, notice(error)));
    }
  }

  const refresh = () =>
    load(async () => {
      const roots = html("ul");
      await extend(roots, "", 0);
      return [roots.children.length > 0 ? roots : emptyState("This tree has no nodes")];
    });
  refresh();
  return { parts: [body], refresh };
}
