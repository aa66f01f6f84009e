// @ts-check
// CodeMirror, taught ZiQL.
import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import {
  bracketMatching,
  HighlightStyle,
  StreamLanguage,
  syntaxHighlighting,
} from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { drawSelection, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { complete } from "../api.js";
import { html } from "../dom.js";
import { WORD_ROLES } from "../words.js";
import { name } from "../ziql.js";
/** @import { CompletionContext, CompletionResult } from "@codemirror/autocomplete" */
/** @import { Struct } from "../model.js" */

const WORD = /^[\p{L}_][\p{L}\p{M}\p{N}_]*/u;
const VALUE = /^(?:[\da-f]{8}-[\da-f-]{27}|\d(?:[\w.:]|\/\d)*|\$\w+)/i;

/** @param {Struct[]} structs */
function language(structs) {
  return StreamLanguage.define({
    startState: () => ({ inText: false }),
    languageData: { commentTokens: { line: "//" }, closeBrackets: { brackets: [..."([{'`"] } },
    token(stream, state) {
      if (state.inText || stream.eat("'")) {
        stream.match(/^(?:\\.?|[^'\\])*/);
        state.inText = !stream.eat("'");
        return "string";
      }
      if (stream.match(/^\/\/.*/)) return "comment";
      if (stream.match(VALUE)) return "number";
      if (!stream.match(WORD) && !stream.match(/^`[^`]*`?/)) {
        stream.next();
        return "punctuation";
      }
      const word = stream.current();
      if (structs.some((struct) => name(struct.name) === word)) return "typeName";
      const role = WORD_ROLES.get(word.toUpperCase());
      // So many functions have everyday names that `month` is taken for one only if it is called.
      if (role === "function") {
        return word === "COUNT" || stream.match(/^\s*\(/, false) ? "macroName" : null;
      }
      if (structs.some(({ members }) => members.some(({ name }) => name === word))) return null;
      return role === "value" ? "number" : role ?? null;
    },
  });
}

/**
 * @param {CompletionContext} context
 * @returns {Promise<CompletionResult | null>}
 */
async function completions(context) {
  const before = context.state.sliceDoc(0, context.pos);
  if (!context.explicit && !/(?:[\p{L}\p{M}\p{N}_^]|\D\.)$/u.test(before.slice(-4))) return null;
  const { part, offers } = await complete(before).catch(() => ({ part: "", offers: [] }));
  const options = offers.map(({ text, kind, detail, help }) => ({
    label: text,
    detail,
    info: help,
    boost: kind === offers[0]?.kind ? 2 : 0,
  }));
  return { from: context.pos - part.length, options, validFor: /^[\p{L}\p{M}\p{N}_]*$/u };
}

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--violet)", fontWeight: "600" },
  { tag: tags.macroName, color: "var(--violet)" },
  { tag: tags.typeName, color: "var(--accent-text)", fontWeight: "600" },
  { tag: tags.string, color: "var(--green)" },
  { tag: tags.number, color: "var(--blue)" },
  { tag: [tags.comment, tags.punctuation], color: "var(--muted)" },
]);

const THEME = EditorView.theme({
  "&": { maxHeight: "34vh", fontSize: "14px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.6" },
  ".cm-content": { minHeight: "84px", padding: "12px 0" },
  ".cm-gutters": { background: "none", border: "none", color: "var(--muted)", padding: "0 6px" },
  ".cm-cursor": { borderLeftColor: "var(--text)" },
  ".cm-selectionBackground": { background: "var(--accent-wash) !important" },
  ".cm-tooltip": {
    background: "var(--card)",
    border: "1px solid var(--line)",
    borderRadius: "6px",
  },
  ".cm-tooltip-autocomplete ul li[aria-selected]": {
    background: "var(--accent-wash)",
    color: "inherit",
  },
  ".cm-completionDetail": { color: "var(--muted)", fontStyle: "normal" },
});

export class Editor {
  element = html("div", { class: "editor" });
  #view;

  /**
   * @param {Struct[]} structs
   * @param {{onRun: () => void, onEdit: (text: string) => void}} listeners
   */
  constructor(structs, { onRun, onEdit }) {
    // In a shadow root its styles are constructed sheets, which the content policy need not allow.
    const root = this.element.attachShadow({ mode: "open" });
    this.#view = new EditorView({
      root,
      parent: root,
      extensions: [
        keymap.of([
          { key: "Mod-Enter", run: () => (onRun(), true) },
          { key: "Tab", run: acceptCompletion },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        [lineNumbers(), history(), drawSelection(), bracketMatching(), closeBrackets()],
        [language(structs), syntaxHighlighting(COLOURS), THEME, EditorView.lineWrapping],
        autocompletion({ override: [completions], icons: false }),
        EditorView.contentAttributes.of({ "aria-label": "ZiQL" }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && onEdit(this.text)),
      ],
    });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  set text(insert) {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert } });
  }

  /**
   * Marks where an error is; with none, clears the mark.
   * @param {{message: string, line?: number, column?: number, hint?: string, excerpt?: string[]}} [error]
   */
  mark(error) {
    const { state } = this.#view;
    if (!error?.line || error.line > state.doc.lines) {
      return this.#view.dispatch(setDiagnostics(state, []));
    }
    const line = state.doc.line(error.line);
    // The server counts characters, and the editor UTF-16 units.
    const from = line.from + [...line.text].slice(0, (error.column ?? 1) - 1).join("").length;
    const to = Math.min(line.to, from + (error.excerpt?.[1]?.length ?? 1));
    const message = [error.message, error.hint].filter(Boolean).join("\n");
    this.#view.dispatch(setDiagnostics(state, [{ from, to, severity: "error", message }]));
  }

  close() {
    this.#view.destroy();
  }
}
