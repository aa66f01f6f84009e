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
import { html } from "../dom.js";
import { KEYWORDS, name } from "../ziql.js";
/** @import { CompletionContext, CompletionResult } from "@codemirror/autocomplete" */
/** @import { Struct } from "../model.js" */

const WORD = /^[\p{L}_][\p{L}\p{M}\p{N}_]*/u;
/** Comments and texts, then names, then single marks. */
const TOKENS = /\/\/.*|'(?:\\.|[^'\\])*'?|`(?:``|[^`])*`|[\p{L}_][\p{L}\p{M}\p{N}_]*|[^\s]/gu;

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
      if (stream.match(/^(?:[\da-f]{8}-[\da-f-]{27}|-?\d[\d./:e-]*|\$\w+)/i)) return "number";
      if (!stream.match(WORD) && !stream.match(/^`[^`]*`?/)) {
        stream.next();
        return "punctuation";
      }
      const word = stream.current();
      if (structs.some((struct) => name(struct.name) === word)) return "typeName";
      if (structs.some(({ members }) => members.some(({ name }) => name === word))) return null;
      if (/^(?:true|false|null|none)$/i.test(word)) return "number";
      return KEYWORDS.includes(word.toUpperCase()) ? "keyword" : null;
    },
  });
}

/**
 * The struct whose members can be named at the end of some text. A struct or a link leads into
 * the brackets that follow it, and a link also through a dot.
 * @param {string[]} tokens
 * @param {Struct[]} structs
 */
function structInScope(tokens, structs) {
  /** @type {(Struct | undefined)[]} */
  const scopes = [];
  /** @type {Struct | undefined} */
  let pending;
  let previous = "";
  for (const token of tokens) {
    if ("[{(".includes(token)) {
      scopes.push(pending ?? scopes.at(-1));
      pending = undefined;
    } else if ("]})".includes(token)) pending = scopes.pop();
    else if (/^(?:,|AND|OR)$/i.test(token) && scopes.length > 0) pending = undefined;
    else if (WORD.test(token) || token[0] === "`") {
      const owner = previous === "." ? pending : scopes.at(-1);
      const link = owner?.members.find((member) => name(member.name) === token);
      pending = structs.find((struct) =>
        link ? struct.name === link.target : name(struct.name) === token
      ) ?? pending;
    }
    previous = token;
  }
  return previous === "." ? pending : scopes.at(-1) ?? pending;
}

/**
 * @param {CompletionContext} context
 * @param {Struct[]} structs
 * @returns {CompletionResult | null}
 */
function complete(context, structs) {
  const from = context.matchBefore(/[\w\u00a1-\uffff]*/)?.from ?? context.pos;
  const before = context.state.sliceDoc(0, from);
  const tokens = [...before.match(TOKENS) ?? []];
  const last = tokens.at(-1) ?? "";
  const isInText = last[0] === "'"
    ? !/^'(?:\\.|[^'\\])*'$/.test(last)
    : last.startsWith("//") && before.endsWith(last);
  if (isInText || (from === context.pos && !context.explicit && !/\D\.$/.test(before))) return null;
  const ofStructs = structs.map((struct) => ({ label: name(struct.name), detail: "struct" }));
  if (/^(?:GRAB|ADD|UPDATE|DELETE)$/i.test(last)) return { from, options: ofStructs };
  const members = (structInScope(tokens, structs)?.members ?? [])
    .map((member) => ({ label: name(member.name), detail: member.type, boost: 2 }));
  const words = [...KEYWORDS, "true", "false", "null"].map((label) => ({ label, boost: -2 }));
  return { from, options: last === "." ? members : [...members, ...ofStructs, ...words] };
}

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--violet)", fontWeight: "600" },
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
        autocompletion({ override: [(context) => complete(context, structs)], icons: false }),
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
