// @ts-check
// Writes a GRAB from clicks.
import { conditionEditor } from "./conditions.js";
import { button, fill, html, select } from "../dom.js";
import { countKeyword, grab, name, pathsOf, spellConditions } from "../ziql.js";
/** @import { Child } from "../dom.js" */
/** @import { Struct } from "../model.js" */
/** @import { Condition } from "../ziql.js" */

/**
 * Each summary that a struct allows, with the key that it has in a result.
 * @param {Struct} struct
 */
function summariesOf(struct) {
  const summaries = new Map([[countKeyword(struct), "count"]]);
  for (const member of struct.members) {
    const words = /^(?:int|float)$/.test(member.type)
      ? ["SUM", "AVG", "MEDIAN", "MIN", "MAX"]
      : /^(?:date|time|datetime)$/.test(member.type)
      ? ["MIN", "MAX"]
      : [];
    for (const word of words) {
      summaries.set(`${word}(${name(member.name)})`, name(`${word.toLowerCase()}_${member.name}`));
    }
  }
  return summaries;
}

/**
 * @param {string} label
 * @param {Child[]} controls
 */
function field(label, ...controls) {
  const group = { class: "field", role: "group", "aria-label": label };
  return html("div", group, html("h3", {}, label), html("div", { class: "wrap" }, ...controls));
}

/**
 * @param {Struct} struct
 * @param {Struct[]} structs
 * @param {(query: string) => void} onChange
 */
function choicesFor(struct, structs, onChange) {
  const [paths, summaries] = [pathsOf(struct, structs), summariesOf(struct)];
  const plain = struct.members.filter(({ array, target }) => !array && target === null)
    .map((member) => name(member.name));
  /** @type {Set<string>} */
  const picked = new Set();
  /** @type {Condition[]} */
  const conditions = [];
  let [sorted, direction, limit] = ["", "ASC", "100"];
  const [members, totals, order] = [html("div"), html("div"), html("div")];

  function write() {
    const tests = spellConditions(conditions, paths);
    const window = /^\d+$/.test(limit) ? limit : "";
    onChange(
      grab(struct, {
        window,
        members: [...picked],
        tests,
        order: sorted && `${direction} ${sorted}`,
      }),
    );
  }

  /** @param {string} term */
  function toggle(term) {
    if (!picked.delete(term)) picked.add(term);
    draw();
    write();
  }

  /** @param {string} term */
  function chip(term) {
    return button(term, () => toggle(term), {
      class: "chip",
      "aria-pressed": `${picked.has(term)}`,
    });
  }

  function draw() {
    const chosen = [...picked].filter((term) => summaries.has(term));
    const keys = chosen.length === 0
      ? plain
      : [...picked].flatMap((term) => summaries.get(term) ?? (plain.includes(term) ? term : []));
    if (!keys.includes(sorted)) sorted = "";
    const left = [...summaries.keys()].filter((term) => !picked.has(term));
    const label = chosen.length === 0 ? "Members" : "Group by";
    fill(members, field(label, ...struct.members.map((member) => chip(name(member.name)))));
    fill(
      totals,
      field(
        "Summary",
        ...chosen.map(chip),
        select("Add a summary", [["", "Add…"], ...left], "", toggle),
      ),
    );
    fill(
      order,
      field(
        "Order",
        select(
          "Order by",
          [["", "As stored"], ...keys],
          sorted,
          (key) => ((sorted = key), write()),
        ),
        select("Direction", ["ASC", "DESC"], direction, (word) => ((direction = word), write())),
      ),
    );
  }

  draw();
  const limitInput = html("input", {
    type: "number",
    min: 0,
    "aria-label": "Limit",
    value: limit,
    input: (event) => ((limit = event.target.value), write()),
  });
  const filter = field("Where", conditionEditor(conditions, paths, write));
  return { write, parts: [members, totals, filter, order, field("Limit", limitInput)] };
}

/**
 * @param {Struct[]} structs At least one.
 * @param {(query: string) => void} onChange
 */
export function builder(structs, onChange) {
  const choices = html("div");

  /** @param {string | undefined} wanted */
  function choose(wanted) {
    const struct = /** @type {Struct} */ (structs.find(({ name }) => name === wanted));
    const { write, parts } = choicesFor(struct, structs, onChange);
    fill(choices, ...parts);
    return write;
  }

  choose(structs[0]?.name);
  const from = select("Struct", structs.map(({ name }) => name), "", (wanted) => choose(wanted)());
  const attributes = { class: "card builder", "aria-label": "Query builder" };
  return html(
    "aside",
    attributes,
    html("h2", { class: "bar" }, "Builder"),
    field("From", from),
    choices,
  );
}
