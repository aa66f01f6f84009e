// @ts-check
// A struct's rows, a page at a time.
import { run } from "../api.js";
import { conditionEditor } from "../widgets/conditions.js";
import { emptyState, fill, heading, html, loader, PAGE_ROWS, pager } from "../dom.js";
import { downloadControl, grid, valueCell } from "../widgets/grid.js";
import { address, remember } from "../model.js";
import { quantity, visible } from "../values.js";
import { countKeyword, grab, name, pathsOf, quote, spellConditions } from "../ziql.js";
/** @import { Column } from "../widgets/grid.js" */
/** @import { Catalog, Member, Struct, View } from "../model.js" */
/** @import { Condition } from "../ziql.js" */

const LINKS_SHOWN = 2;
const LABEL_CHARACTERS = 22;

/**
 * The member that stands for an entity where it is linked to.
 * @param {Struct[]} structs
 * @param {Member} link
 */
function labelOf(structs, { target }) {
  const members = structs.find(({ name }) => name === target)?.members ?? [];
  return members.find(({ type }) => type === "str")?.name;
}

/**
 * @param {Struct[]} structs
 * @param {Member} member
 */
function selection(structs, member) {
  if (member.target === null) return name(member.name);
  const label = labelOf(structs, member);
  const window = member.array ? `${LINKS_SHOWN + 1}; ` : "";
  return `${name(member.name)} [${window}id${label === undefined ? "" : `, ${name(label)}`}]`;
}

/**
 * @param {Struct[]} structs
 * @param {Struct} owner
 * @param {Member} member
 * @param {any} row
 */
function linkCell(structs, owner, member, row) {
  const [target, label] = [member.target ?? "", labelOf(structs, member)];
  const entities = [row[member.name] ?? []].flat();
  if (entities.length === 0) return valueCell(null, "");
  const links = entities.slice(0, LINKS_SHOWN).map((entity) => {
    const where = JSON.stringify([{ path: "id", test: "=", value: entity.id }]);
    const text = (label !== undefined && entity[label]) || `…${entity.id.slice(-8)}`;
    const shown = text.length > LABEL_CHARACTERS ? `${text.slice(0, LABEL_CHARACTERS)}…` : text;
    return html(
      "a",
      { class: "chip", href: address("table", { name: target, where }) },
      visible(shown),
    );
  });
  const href = address("table", { name: target, from: owner.name, of: row.id, by: member.name });
  return html("span", {}, ...links, entities.length > LINKS_SHOWN && html("a", { href }, "all…"));
}

/**
 * @param {string} json From the address bar, so it may be anything.
 * @param {Map<string, Member>} paths
 * @returns {Condition[]}
 */
function conditionsIn(json, paths) {
  try {
    return JSON.parse(json).filter((/** @type {Condition} */ { path }) => paths.has(path));
  } catch {
    return [];
  }
}

/**
 * @param {Struct} struct
 * @param {Struct[]} structs Those that its links can lead to.
 * @param {Record<string, string>} settings
 * @returns {View}
 */
export function rowsView(struct, structs, settings) {
  const paths = pathsOf(struct, structs);
  const conditions = conditionsIn(settings.where ?? "[]", paths);
  const { from, of = "", by = "" } = settings;
  const reached = from ? [`IN ${name(from)} {id = ${quote(of)}}.${name(by)}`] : [];
  let page = Math.max(1, parseInt(settings.page ?? "") || 1);
  let [sorted, isDescending] = [settings.sort ?? "", settings.desc === "1"];
  const [body, foot] = [html("div", { class: "scroll grow", tabindex: 0 }), html("div")];
  const asQuery = html("a", { class: "button" }, "Open as query");
  const load = loader(body);

  const choice = () => ({
    tests: [...reached, ...spellConditions(conditions, paths)],
    order: sorted && `${isDescending ? "DESC" : "ASC"} ${name(sorted)}`,
  });

  /** @param {number} wanted */
  function turn(wanted) {
    page = wanted;
    const where = conditions.length > 0 ? JSON.stringify(conditions) : "";
    remember({
      where,
      sort: sorted,
      desc: isDescending ? "1" : "",
      page: page > 1 ? `${page}` : "",
    });
    body.scrollTop = 0;
    refresh();
  }

  /** @type {(member: Member) => Column} */
  const column = (member) => ({
    name: member.name,
    type: member.type,
    cell: (row) =>
      member.target === null
        ? valueCell(row[member.name], member.type)
        : linkCell(structs, struct, member, row),
    order: sorted !== member.name ? undefined : isDescending ? "descending" : "ascending",
    sort: member.array || member.target !== null ? undefined : () => {
      [sorted, isDescending] = sorted !== member.name
        ? [member.name, false]
        : isDescending
        ? ["", false]
        : [sorted, true];
      turn(1);
    },
  });

  function refresh() {
    const { tests, order } = choice();
    asQuery.href = address("query", { text: grab(struct, { tests, order }) });
    const members = struct.members.map((member) => selection(structs, member));
    const window = `${PAGE_ROWS} SKIP ${(page - 1) * PAGE_ROWS}`;
    const query = [{ window, members, tests, order }, { members: [countKeyword(struct)], tests }]
      .map((parts) => grab(struct, parts)).join(";");
    return load(async (signal) => {
      const { results: [rows = [], [counted] = []] } = await run({ query, readOnly: true }, signal);
      const total = Number(Object.values(counted)[0]);
      if (rows.length === 0 && page > 1) turn(Math.max(1, Math.ceil(total / PAGE_ROWS)));
      fill(foot, pager(page, total, turn));
      const nothing = tests.length > 0
        ? emptyState("No row matches", "Change or remove a filter to see more.")
        : emptyState("No rows yet", "Rows appear here as soon as they are added.");
      return [grid(struct.members.map(column), rows), rows.length === 0 && nothing];
    });
  }

  refresh();
  const tools = html(
    "div",
    { class: "bar" },
    from &&
      html(
        "a",
        { class: "chip", href: address("table", { name: struct.name }) },
        `in ${from}.${by} ×`,
      ),
    conditionEditor(conditions, paths, () => turn(1)),
    asQuery,
    downloadControl(() => grab(struct, choice()), struct.name),
  );
  return { parts: [html("section", { class: "card column grow" }, tools, body, foot)], refresh };
}

/**
 * @param {Catalog} catalog
 * @param {Record<string, string>} settings
 * @returns {View}
 */
export function tableView({ structs }, settings) {
  const struct = structs.find(({ name }) => name === settings.name);
  if (struct === undefined) {
    return { parts: [emptyState("No such struct", "Choose one from the list.")] };
  }
  const { parts, refresh } = rowsView(struct, structs, settings);
  return {
    parts: [heading(struct.name, quantity(struct.members.length, "member")), ...parts],
    refresh,
  };
}
