// @ts-check
import { button, fill, html, select } from "../dom.js";
import { EMPTINESS, testsFor } from "../ziql.js";
/** @import { Member } from "../model.js" */
/** @import { Condition } from "../ziql.js" */

/** @type {Record<string, string>} */
const EXAMPLES = { date: "2024-01-31", time: "12:45", datetime: "2024-01-31T12:45", bool: "true" };
const TYPING_MS = 200;

/**
 * Controls that edit a list of conditions in place.
 * @param {Condition[]} conditions
 * @param {Map<string, Member>} paths
 * @param {() => void} onChange
 */
export function conditionEditor(conditions, paths, onChange) {
  const element = html("div", { class: "conditions" });
  const testsAt = (/** @type {string} */ path) => testsFor(/** @type {Member} */ (paths.get(path)));
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  function changed() {
    draw();
    onChange();
  }

  /**
   * @param {Condition} condition
   * @param {number} index
   */
  function row(condition, index) {
    const { path, test, value } = condition;
    const kind = paths.get(path)?.kind ?? "";
    const label = `Filter ${index + 1}`;
    return html(
      "div",
      { class: "condition" },
      select(`${label} member`, [...paths.keys()], path, (path) => {
        Object.assign(condition, { path, test: testsAt(path)[0], value: "" });
        changed();
      }),
      select(`${label} test`, testsAt(path), test, (test) => {
        condition.test = test;
        changed();
      }),
      !EMPTINESS.includes(test) && html("input", {
        "aria-label": `${label} value`,
        placeholder: EXAMPLES[kind] ?? "value",
        value,
        input(event) {
          condition.value = event.target.value;
          clearTimeout(timer);
          timer = setTimeout(() => element.isConnected && onChange(), TYPING_MS);
        },
      }),
      button("×", () => {
        conditions.splice(index, 1);
        changed();
      }, { "aria-label": `Remove filter ${index + 1}`, "data-key": "+ Filter" }),
    );
  }

  function add() {
    const all = [...paths.keys()];
    const path = all.find((path) => path !== "id") ?? all[0] ?? "";
    conditions.push({ path, test: testsAt(path)[0] ?? "", value: "" });
    changed();
    [...element.querySelectorAll(".condition")].at(-1)?.querySelector("select")?.focus();
  }

  function draw() {
    fill(element, ...conditions.map(row), button("+ Filter", add, { disabled: paths.size === 0 }));
  }

  draw();
  return element;
}
