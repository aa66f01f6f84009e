// @ts-check
// What the server describes, and the addresses of the views.

/**
 * @typedef {object} Member
 * @property {string} name
 * @property {string} type
 * @property {string} kind
 * @property {boolean} array
 * @property {string | null} target
 * @property {string | null} backLink
 * @property {boolean} unique
 */
/** @typedef {{name: string, rows: number, members: Member[]}} Struct */
/**
 * @typedef {Struct & {
 *   file: string, kind: string, key: string | null, type: string | null, bytes: number,
 *   parents: string | null, notes: {severity: string, message: string}[],
 * }} Store
 */
/**
 * @typedef {object} Catalog
 * @property {Struct[]} structs
 * @property {{name: string, file: string}[]} stores
 * @property {string} text
 * @property {string | null} database
 * @property {string} access
 */
/** @typedef {string | object} Shape The type of a value in a result: a name, a list or members. */
/**
 * @typedef {object} View
 * @property {import("./dom.js").Child[]} parts
 * @property {() => unknown} [refresh] Called when the data has changed.
 * @property {() => void} [close]
 */

/**
 * @param {string} view
 * @param {Record<string, string>} settings
 */
export function address(view, settings = {}) {
  const query = new URLSearchParams(Object.entries(settings).filter(([, value]) => value !== ""));
  return `#/${view}${query.size > 0 ? `?${query}` : ""}`;
}

/** The view and the settings in the address bar. */
export function currentPlace() {
  const [, view = "", query = ""] = /^#\/(\w*)\??(.*)/s.exec(location.hash) ?? [];
  return { view, settings: Object.fromEntries(new URLSearchParams(query)) };
}

/**
 * Records settings in the address bar, without opening the view again.
 * @param {Record<string, string>} changes
 */
export function remember(changes) {
  const { view, settings } = currentPlace();
  history.replaceState(null, "", address(view, { ...settings, ...changes }));
}
