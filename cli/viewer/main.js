// @ts-check
// Signing in, the list at the side, and the choice of view.
import { get, session, watchChanges } from "./api.js";
import { dashboardView } from "./views/dashboard.js";
import { button, emptyState, fill, html, icon, loader, notice } from "./dom.js";
import { address, currentPlace } from "./model.js";
import { schemaView } from "./views/schema.js";
import { storeView } from "./views/store.js";
import { tableView } from "./views/table.js";
import { brief, visible } from "./values.js";
/** @import { Child } from "./dom.js" */
/** @import { Catalog, View } from "./model.js" */

const THEME_KEY = "ziq-theme";
/** Changes that come closer together than this are shown as one. */
const SETTLE_MS = 500;

/** @type {Map<string, (catalog: Catalog, settings: Record<string, string>) => View | Promise<View>>} */
const VIEWS = new Map(Object.entries({
  table: tableView,
  store: storeView,
  schema: schemaView,
  dashboard: dashboardView,
}));
// The editor is most of the viewer's code, so it is fetched only when it is needed.
VIEWS.set("query", async (...given) => (await import("./views/query.js")).queryView(...given));

const [nav, main] = [html("nav", { "aria-label": "Views" }), html("main", { tabindex: -1 })];
const load = loader(main);
/** @type {View | undefined} */
let shown;
/** @type {AbortController | undefined} */
let watching;
let isStale = false;

function brand(/** @type {Child} */ subtitle = false) {
  return html(
    "div",
    { class: "brand" },
    html("img", { src: "viewer/icon.svg", alt: "" }),
    html("strong", {}, "ziq"),
    subtitle,
  );
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  localStorage.setItem(THEME_KEY, dataset.theme = isDark ? "light" : "dark");
}

/** @param {Catalog} catalog */
function drawNav({ structs, stores, database, access }) {
  const here = currentPlace();
  /** @type {(view: string, name: string, ...content: Child[]) => Child} */
  const link = (view, name, ...content) => {
    const isHere = view === here.view && name === (here.settings.name ?? "");
    const href = address(view, { name });
    return html("a", { href, "data-key": href, "aria-current": isHere && "page" }, ...content);
  };
  const label = (/** @type {string} */ text) => html("span", { title: text }, visible(text));
  const scrolled = nav.querySelector(".scroll")?.scrollTop ?? 0;
  const links = html(
    "div",
    { class: "scroll grow" },
    link("query", "", icon("query"), label("Query")),
    database !== null && link("schema", "", icon("schema"), label("Schema")),
    link("dashboard", "", icon("dashboard"), label("Dashboard")),
    structs.length > 0 && html("h3", {}, "Structs"),
    ...structs.map(({ name, rows }) =>
      link("table", name, icon("table"), label(name), html("small", {}, brief(rows)))
    ),
    stores.length > 0 && html("h3", {}, "Datastor files"),
    ...stores.map(({ name, file }) => link("store", name, icon("file"), label(file))),
  );
  fill(
    nav,
    brand(
      html("small", {}, [database, access === "read" && "read-only"].filter(Boolean).join(" · ")),
    ),
    links,
    html(
      "button",
      { "data-key": "theme", click: switchTheme },
      icon("theme"),
      label("Light or dark"),
    ),
    html(
      "button",
      { "data-key": "leave", click: () => signOut() },
      icon("leave"),
      label("Sign out"),
    ),
  );
  links.scrollTop = scrolled;
}

/**
 * @param {AbortSignal} [signal]
 * @returns {Promise<Catalog>}
 */
async function fetchCatalog(signal) {
  const [schema, { stores }] = await Promise.all([get("schema", signal), get("stores", signal)]);
  return { ...schema, stores };
}

function onChange() {
  if (isStale) return;
  isStale = true;
  setTimeout(() => {
    isStale = false;
    // Refreshing would stop the work in progress, so a slow page might never arrive.
    if (main.querySelector("[aria-busy]")) return onChange();
    shown?.refresh?.();
    fetchCatalog().then(drawNav, () => {});
  }, SETTLE_MS);
}

/** A browser allows few connections to one server, so only a visible tab listens. */
function watch() {
  watching?.abort();
  watching = document.hidden || !main.isConnected ? undefined : new AbortController();
  if (watching !== undefined) watchChanges(onChange, watching.signal);
}

function closeView() {
  shown?.close?.();
  shown = undefined;
}

/** @param {Error} [error] */
function signOut(error) {
  closeView();
  session.token = "";
  const input = html("input", {
    type: "password",
    required: true,
    pattern: "[ -~]+",
    autocomplete: "off",
  });
  const submit = (/** @type {Event} */ event) => {
    event.preventDefault();
    session.token = input.value.trim();
    route();
  };
  const form = html(
    "form",
    { class: "card sign-in", submit },
    brand(),
    html(
      "p",
      {},
      "Enter the token that ",
      html("code", {}, "ziq serve"),
      " printed, or that it was given.",
    ),
    html("label", {}, "Token", input),
    error && notice(error),
    html("button", { class: "primary" }, "Sign in"),
  );
  fill(document.body, form);
  fill(main);
  input.focus();
  watch();
}

/** @param {Catalog} catalog */
function homeOf({ structs: [struct], stores: [store] }) {
  if (struct !== undefined) return address("table", { name: struct.name });
  return store === undefined ? address("schema") : address("store", { name: store.name });
}

function route() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token !== null) {
    session.token = token;
    history.replaceState(null, "", "#/");
  }
  if (session.token === "") return signOut();
  if (!main.isConnected) {
    fill(
      document.body,
      button("Skip to the content", () => main.focus(), { class: "skip" }),
      nav,
      main,
    );
    watch();
  }
  closeView();
  load(async (signal) => {
    const catalog = await fetchCatalog(signal);
    if (currentPlace().view === "") history.replaceState(null, "", homeOf(catalog));
    const { view, settings } = currentPlace();
    drawNav(catalog);
    document.title = `${settings.name ?? view} · ziq`;
    const opened = await VIEWS.get(view)?.(catalog, settings);
    if (signal.aborted) opened?.close?.();
    else shown = opened;
    return opened?.parts ?? [emptyState("No such page", "Choose one from the list.")];
  });
}

document.documentElement.dataset.theme = localStorage.getItem(THEME_KEY) ?? "";
session.onRefused = signOut;
addEventListener("hashchange", route);
document.addEventListener("visibilitychange", () => {
  watch();
  if (watching !== undefined) onChange();
});
route();
