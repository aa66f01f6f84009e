// @ts-check
import { get } from "../api.js";
import { heading, html, notice } from "../dom.js";
import { address } from "../model.js";
import { rowsView } from "./table.js";
import { timelineView } from "./timeline.js";
import { treeView } from "./tree.js";
import { size } from "../values.js";
/** @import { Catalog, Store, View } from "../model.js" */

/**
 * A datastor file: its tree or timeline if it has one, and its rows.
 * @param {Catalog} catalog
 * @param {Record<string, string>} settings
 * @returns {Promise<View>}
 */
export async function storeView(catalog, settings) {
  /** @type {Store} */
  const store = await get(`stores/${encodeURIComponent(settings.name ?? "")}`);
  const own = store.key === null
    ? []
    : store.kind === "tree"
    ? ["Tree"]
    : store.kind === "events"
    ? ["Timeline"]
    : [];
  const tabs = [...own, "Table"];
  const tab = tabs.find((tab) => tab === settings.tab) ?? tabs[0];
  const { parts, refresh } = tab === "Tree"
    ? treeView(store)
    : tab === "Timeline"
    ? timelineView(store, catalog, settings)
    : rowsView(store, [], settings);
  const links = tabs.map((other) => {
    const href = address("store", { name: store.name, tab: other });
    return html("a", { class: "button", href, "aria-current": other === tab && "page" }, other);
  });
  const facts = `${store.kind} of ${store.type ?? "an unknown type"} · ${
    size(store.bytes)
  } · queried as ${store.name}`;
  return {
    parts: [
      heading(store.file, facts, tabs.length > 1 && html("div", { class: "joined" }, ...links)),
      store.notes.length > 0 &&
      html("div", { class: "notes" }, ...store.notes.map((note) => notice(note, note.severity))),
      ...parts,
    ],
    refresh,
  };
}
