// @ts-check
import { get, run } from "../api.js";
import { builder } from "../widgets/builder.js";
import { button, emptyState, heading, html, loader, notice } from "../dom.js";
import { Editor } from "../widgets/editor.js";
import { downloadControl } from "../widgets/grid.js";
import { remember } from "../model.js";
import { MOST_ROWS, resultCard } from "../widgets/results.js";
import { duration } from "../values.js";
import { grab } from "../ziql.js";
/** @import { Catalog, Struct, View } from "../model.js" */

const DRAFT_KEY = "ziq-draft";
const CHECK_MS = 500;
const MOST_RESULTS = 20;

/**
 * @param {Catalog} catalog
 * @param {Record<string, string>} settings A script in the address is shown, and never run unasked.
 * @returns {Promise<View>}
 */
export async function queryView(catalog, settings) {
  const files = await Promise.allSettled(catalog.stores.map(({ name }) => get(`stores/${name}`)));
  /** @type {Struct[]} */
  const structs = [
    ...catalog.structs,
    ...files.flatMap((file) => "value" in file ? file.value : []),
  ];
  const results = html(
    "div",
    { class: "results grow" },
    emptyState("No results yet", "Write a query, or click one together in the builder."),
  );
  const load = loader(results);
  const timing = html("span", { class: "grow faint" }, "Ctrl+Enter runs · Ctrl+Space completes");
  const stopButton = button("Stop", () => stop(), { hidden: true });
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  /** Finds errors while typing, by a request that runs nothing. */
  async function check() {
    const query = editor.text;
    const error = await run({ query, checkOnly: true }, AbortSignal.timeout(5000)).then(
      () => {},
      (e) => e,
    );
    if (query === editor.text && editor.element.isConnected) editor.mark(error);
  }

  function stop() {
    stopButton.hidden = true;
    load(() =>
      Promise.resolve([emptyState("Stopped", "Statements that had ended stay in force.")])
    );
  }

  function runScript() {
    const [query, started] = [editor.text, performance.now()];
    stopButton.hidden = false;
    load(async (signal) => {
      try {
        const { results, types, notes } = await run({ query, limit: MOST_ROWS + 1 }, signal);
        timing.textContent = `Ran in ${duration(performance.now() - started)}`;
        if (results.length === 0) return [emptyState("There was nothing to run")];
        const cards = types.slice(-MOST_RESULTS).map((shape, i, shown) => {
          const canSave = i === shown.length - 1 && !types.includes("uuid");
          return resultCard(
            results.at(i - shown.length) ?? [],
            shape,
            canSave && downloadControl(() => query, "result"),
          );
        });
        return [
          notes.length > 0 &&
          html("div", { class: "notes" }, ...notes.map((note) => notice(note, "note"))),
          types.length > MOST_RESULTS && `The last ${MOST_RESULTS} of ${types.length} results:`,
          ...cards,
        ];
      } catch (error) {
        if (query === editor.text) editor.mark(/** @type {Error} */ (error));
        throw error;
      } finally {
        if (!signal.aborted) stopButton.hidden = true;
      }
    });
  }

  const editor = new Editor(structs, {
    onRun: runScript,
    onEdit(text) {
      sessionStorage.setItem(DRAFT_KEY, text);
      clearTimeout(timer);
      timer = setTimeout(check, CHECK_MS);
    },
  });
  const [first] = structs;
  editor.text = settings.text ?? sessionStorage.getItem(DRAFT_KEY) ??
    (first ? grab(first, { window: "100" }) : "");
  remember({ text: "" });

  const tools = html(
    "div",
    { class: "bar below" },
    timing,
    stopButton,
    button("Run", runScript, { class: "primary" }),
  );
  const work = html(
    "div",
    { class: "column grow" },
    html("section", { class: "card script" }, editor.element, tools),
    results,
  );
  return {
    parts: [
      heading("Query", catalog.access === "read" ? "ZiQL, read-only" : "ZiQL"),
      html(
        "div",
        { class: "workbench grow" },
        work,
        first && builder(structs, (text) => editor.text = text),
      ),
    ],
    close() {
      clearTimeout(timer);
      editor.close();
    },
  };
}
