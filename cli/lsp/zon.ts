import { basename, dirname, isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import type * as lsp from "vscode-languageserver";
import { CompletionItemKind, InsertTextFormat, SymbolKind } from "vscode-languageserver";
import { isFile } from "../../lib/files/walk.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { decodeUtf8, encodeUtf8 } from "../../lib/text/utf8.ts";
import { markLength, Token, tokenize, type Tokens } from "../../lib/zig/tokenizer.ts";
import { completeZon, type ZonOffer } from "../../lib/zon/assist/completion.ts";
import { meaningAt, type ZonMeaning } from "../../lib/zon/assist/hover.ts";
import { findingsBesideSlips } from "../../lib/zon/assist/mended.ts";
import { foldsOf, type OutlineEntry, outlineOf } from "../../lib/zon/assist/outline.ts";
import { startsField } from "../../lib/zon/assist/position.ts";
import type { Examination } from "../../lib/zon/check.ts";
import { changed } from "../../lib/zon/fix.ts";
import { formatTree } from "../../lib/zon/format/format.ts";
import { SETTINGS_NAME } from "../../lib/zon/project/settings_file.ts";
import type { Finding } from "../../lib/zon/syntax/findings.ts";
import { tryParseTree } from "../../lib/zon/syntax/parser.ts";
import { parseConfiguration } from "../settings/configuration.ts";
import { diagnosticAt, diagnosticElsewhere, hoverAt, type Language, sortText } from "./language.ts";
import type { Projects } from "./projects.ts";
import type { Text } from "./text.ts";

export const FIX_ALL = "source.fixAll.ziq";

/** Each quick fix is worked out on the whole file, so a wide selection gets only the first. */
const MOST_FIXES = 20;
const LONGEST_DETAIL = 60;
const OFFER_KINDS = {
  field: CompletionItemKind.Field,
  tag: CompletionItemKind.EnumMember,
  value: CompletionItemKind.Value,
};
const SYMBOL_KINDS = new Map<Token, lsp.SymbolKind>([
  [Token.String, SymbolKind.String],
  [Token.StringLine, SymbolKind.String],
  [Token.Identifier, SymbolKind.Constant],
  [Token.Period, SymbolKind.EnumMember],
]);

function shown(text: Text, finding: Finding): lsp.Diagnostic {
  const { start, end, isWarning, note } = finding;
  const severity = isWarning ? "warning" : "error";
  const diagnostic = diagnosticAt(text.rangeOfBytes(start, end), { ...finding, severity });
  if (note === undefined) return diagnostic;
  const location = { uri: text.document.uri, range: text.rangeOfBytes(note.start, note.end) };
  return { ...diagnostic, relatedInformation: [{ location, message: note.message }] };
}

function symbolOf(text: Text, tokens: Tokens, entry: OutlineEntry): lsp.DocumentSymbol {
  const { name, start, nameEnd, end, value, children } = entry;
  const isContainer = tokens.kind(value) === Token.OpenBrace;
  const from = tokens.starts[value]!;
  const written = decodeUtf8(
    tokens.source,
    Math.min(from, end),
    Math.min(end, from + LONGEST_DETAIL),
  );
  const container = startsField(tokens, value + 1) ? SymbolKind.Object : SymbolKind.Array;
  return {
    name,
    detail: isContainer ? undefined : written.split(/[\r\n]/)[0],
    kind: isContainer ? container : SYMBOL_KINDS.get(tokens.kind(value)) ?? SymbolKind.Number,
    range: text.rangeOfBytes(start, end),
    selectionRange: text.rangeOfBytes(start, nameEnd),
    children: children.map((child) => symbolOf(text, tokens, child)),
  };
}

export class ZonLanguage implements Language {
  readonly #projects: Projects;
  readonly #takesSnippets: boolean;

  constructor(projects: Projects, takesSnippets: boolean) {
    this.#projects = projects;
    this.#takesSnippets = takesSnippets;
  }

  diagnostics(text: Text): lsp.Diagnostic[] {
    if (basename(text.path) === SETTINGS_NAME) return this.#settingsDiagnostics(text);
    const { findings, others } = this.#examine(text);
    return [
      ...findings.found.map((finding) => shown(text, finding)),
      ...others.map((other) => diagnosticElsewhere(text, other)),
    ];
  }

  complete(text: Text, at: lsp.Position): lsp.CompletionItem[] {
    const type = this.#projects.typeOf(text.path);
    if (type === undefined) return [];
    const { start, end, offers } = completeZon(tokenize(text.bytes), text.byteAt(at), type);
    const range = text.rangeOfBytes(start, end);
    return offers.map((offer, index) => ({
      ...this.#item(offer, range),
      sortText: sortText(index),
    }));
  }

  hover(text: Text, at: lsp.Position): lsp.Hover | undefined {
    const meaning = this.#meaning(text, at);
    if (meaning === undefined) return undefined;
    const { start, end, declaration, origin } = meaning;
    return hoverAt(text.rangeOfBytes(start, end), "zig", declaration, origin?.doc);
  }

  definition(text: Text, at: lsp.Position): lsp.Location | undefined {
    const origin = this.#meaning(text, at)?.origin;
    // A built-in type has no file, and one in Zig's cache may be inside an archive.
    if (origin === undefined || !isAbsolute(origin.file.path) || !isFile(origin.file.path)) return;
    const { file: { path, source: { bytes } }, place: { line, column }, start, end } = origin;
    const lineStart = Math.max(markLength(bytes), start - column! + 1);
    const position = (offset: number): lsp.Position => (
      { line: line! - 1, character: decodeUtf8(bytes, lineStart, offset).length }
    );
    return { uri: pathToFileURL(path).href, range: { start: position(start), end: position(end) } };
  }

  actions(text: Text, range: lsp.Range, only?: readonly string[]): lsp.CodeAction[] {
    const isWanted = (kind: string): boolean =>
      only?.some((prefix) => `${kind}.`.startsWith(`${prefix}.`)) ?? true;
    const editTo = (bytes: Uint8Array): lsp.WorkspaceEdit => (
      { changes: { [text.document.uri]: text.editsTo(bytes) } }
    );
    const { tree, findings } = this.#examine(text);
    const fixable = findings.found.filter(({ fix }) => fix !== undefined);
    const near = fixable.filter(({ start, end }) => {
      const own = text.rangeOfBytes(start, end);
      return own.start.line <= range.end.line && range.start.line <= own.end.line;
    });
    const actions = (isWanted("quickfix") ? near.slice(0, MOST_FIXES) : []).map(
      (finding): lsp.CodeAction => {
        const { title, change, isGuess } = finding.fix!;
        const [diagnostics, edit] = [[shown(text, finding)], editTo(changed(tree, change))];
        return { title, kind: "quickfix", isPreferred: !isGuess, diagnostics, edit };
      },
    );
    const isOffered = only === undefined ? near.length > 0 : isWanted(FIX_ALL);
    if (isOffered && fixable.some(({ fix }) => !fix!.isGuess)) {
      const { source } = this.#projects.checkerFor(text.path).fixed(text.path, text.bytes);
      actions.push({ title: "apply every sure fix", kind: FIX_ALL, edit: editTo(source) });
    }
    return actions;
  }

  /** Text that does not parse is left alone, and the editor keeps its choice of line ends. */
  format(text: Text): lsp.TextEdit[] {
    const { tree, findings } = tryParseTree(text.bytes, { extensions: true, layoutOnly: true });
    if (findings.count > 0) return [];
    return text.editsTo(encodeUtf8(decodeUtf8(formatTree(tree)).replaceAll("\n", tree.lineEnd)));
  }

  symbols(text: Text): lsp.DocumentSymbol[] {
    const tokens = tokenize(text.bytes);
    return outlineOf(tokens).map((entry) => symbolOf(text, tokens, entry));
  }

  folds(text: Text): lsp.FoldingRange[] {
    return foldsOf(tokenize(text.bytes)).flatMap((fold) => {
      const { start, end } = text.rangeOfBytes(fold.start, fold.end);
      // The closing brace stays in sight.
      const endLine = fold.kind === "container" ? end.line - 1 : end.line;
      const kind = fold.kind === "comment" ? fold.kind : undefined;
      return endLine > start.line ? { startLine: start.line, endLine, kind } : [];
    });
  }

  #examine({ path, bytes }: Text): Examination {
    const checker = this.#projects.checkerFor(path);
    const examination = checker.examine(path, bytes);
    if (examination.isParsed) return examination;
    const more = findingsBesideSlips(examination, (source) => checker.examine(path, source));
    for (const finding of more) examination.findings.add(finding);
    return examination;
  }

  #meaning(text: Text, at: lsp.Position): ZonMeaning | undefined {
    const type = this.#projects.typeOf(text.path);
    return type && meaningAt(tokenize(text.bytes), text.byteAt(at), type);
  }

  #item(
    { label, kind, text: [before, after], detail, doc }: ZonOffer,
    range: lsp.Range,
  ): lsp.CompletionItem {
    const isSnippet = this.#takesSnippets && after !== undefined;
    const parts = [before, after ?? ""];
    const newText = isSnippet
      ? parts.map((part) => part.replace(/[$}\\]/g, "\\$&")).join("$0")
      : parts.join("");
    return {
      label,
      kind: OFFER_KINDS[kind],
      detail,
      documentation: doc ? { kind: "markdown", value: doc } : undefined,
      insertTextFormat: isSnippet ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
      textEdit: { range, newText },
    };
  }

  #settingsDiagnostics(text: Text): lsp.Diagnostic[] {
    const project = this.#projects.around(text.path);
    project?.readRules(dirname(text.path));
    const found = (project?.problems ?? []).filter(({ path }) => path === text.path);
    try {
      parseConfiguration(text.path, text.content);
    } catch (error) {
      if (!(error instanceof ZiqError)) throw error;
      found.push(
        ...error.diagnostics.filter(({ message }) => !found.some((f) => f.message === message)),
      );
    }
    return found.map((each) => diagnosticAt(text.rangeOfPlace(each, "bytes"), each));
  }
}
