// @ts-check
/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
// Elements are only ever made here, from nodes and text, so stored text cannot become markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes */

/** @param {Child[]} children */
function present(children) {
  return children.filter((child) => child !== false && child !== null && child !== undefined);
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes A function listens for the event of its name.
 * @param {Child[]} children
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== false) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  element.append(...present(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replaces an element's children. The focus stays on the control with the same `data-key`.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  const { activeElement } = document;
  const key = parent.contains(activeElement) && activeElement?.getAttribute("data-key");
  parent.replaceChildren(...present(children));
  const heir = key && parent.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

const ICONS = {
  query: "M4 6l5 4-5 4M11 15h5",
  schema: "M3 3h6v5H3zM11 12h6v5h-6zM6 8v6.5h5",
  dashboard: "M4 16v-5M10 16V4M16 16V8",
  table: "M3 4h14v12H3zM3 8h14M8 8v8",
  file: "M5 3h6l4 4v10H5zM11 3v4h4",
  theme: "M10 3a7 7 0 1 0 7 7 5 5 0 0 1-7-7z",
  leave: "M8 4H4v12h4M8 10h9M14 7l3 3-3 3",
};

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 20 20", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: ICONS[name] }));
}

/**
 * @param {string} label
 * @param {() => unknown} click
 * @param {Attributes} attributes
 */
export function button(label, click, attributes = {}) {
  return html("button", { type: "button", "data-key": label, click, ...attributes }, label);
}

/**
 * @param {string} label
 * @param {(string | [value: string, text: string])[]} choices
 * @param {string} chosen
 * @param {(value: string) => unknown} onChange
 */
export function select(label, choices, chosen, onChange) {
  const options = choices.map((choice) => {
    const [value, text] = typeof choice === "string" ? [choice, choice] : choice;
    return html("option", { value, selected: value === chosen }, text);
  });
  const element = html("select", { "aria-label": label, "data-key": label }, ...options);
  element.addEventListener("change", () => onChange(element.value));
  return element;
}

/**
 * @param {string} title
 * @param {string} facts
 * @param {Child[]} tools
 */
export function heading(title, facts, ...tools) {
  const words = html("div", { class: "grow" }, html("h1", {}, title), html("p", {}, facts));
  return html("header", { class: "heading" }, words, ...tools);
}

/**
 * @param {string} title
 * @param {Child[]} advice
 */
export function emptyState(title, ...advice) {
  return html("div", { class: "empty" }, html("h2", {}, title), html("p", {}, ...advice));
}

/** @param {unknown} problem */
export function notice(problem, severity = "error") {
  const { message, hint, line } =
    /** @type {{message: string, hint?: string, line?: number}} */ (problem);
  return html(
    "div",
    { class: `notice ${severity}`, role: severity === "error" ? "alert" : "note" },
    html("strong", {}, message),
    line ? ` (line ${line})` : "",
    hint && html("p", {}, hint),
  );
}

/**
 * Makes a function that fills an element from slow work. Newer work stops older work, and a
 * failure is shown in its place.
 * @param {Element} element
 * @returns {(work: (signal: AbortSignal) => Promise<Child[]>) => Promise<void>}
 */
export function loader(element) {
  let latest = new AbortController();
  return async (work) => {
    latest.abort();
    const { signal } = latest = new AbortController();
    element.setAttribute("aria-busy", "true");
    const children = await work(signal).catch((error) => [notice(error)]);
    if (signal.aborted) return;
    element.removeAttribute("aria-busy");
    fill(element, ...children);
  };
}

export const PAGE_ROWS = 50;

/**
 * @param {number} page From 1.
 * @param {number} total
 * @param {(page: number) => unknown} turn
 */
export function pager(page, total, turn) {
  const pages = Math.max(1, Math.ceil(total / PAGE_ROWS));
  const [from, to] = [(page - 1) * PAGE_ROWS + 1, Math.min(total, page * PAGE_ROWS)];
  const go = (/** @type {number} */ wanted) =>
    turn(Math.max(1, Math.min(pages, Math.floor(wanted) || 1)));
  const range = `${from.toLocaleString("en")}–${to.toLocaleString("en")} of ${
    total.toLocaleString("en")
  }`;
  return html(
    "footer",
    { class: "bar pager" },
    html("span", { class: "grow", role: "status" }, from > total ? "" : range),
    button("Previous", () => go(page - 1), { disabled: page <= 1 }),
    html("input", {
      type: "number",
      "aria-label": "Page",
      "data-key": "page",
      value: page,
      min: 1,
      max: pages,
      change: (event) => go(Number(event.target.value)),
    }),
    `of ${pages.toLocaleString("en")}`,
    button("Next", () => go(page + 1), { disabled: page >= pages }),
  );
}
