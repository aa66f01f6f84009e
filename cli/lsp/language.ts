// What the server asks of each kind of file, and the protocol's shapes that they share.
import type * as lsp from "vscode-languageserver";
import { DiagnosticSeverity } from "vscode-languageserver";
import type { Diagnostic } from "../../lib/text/diagnostic.ts";
import type { Text } from "./text.ts";

export interface Language {
  diagnostics(text: Text): lsp.Diagnostic[] | Promise<lsp.Diagnostic[]>;
  complete(text: Text, at: lsp.Position): lsp.CompletionItem[] | Promise<lsp.CompletionItem[]>;
  hover(text: Text, at: lsp.Position): lsp.Hover | undefined | Promise<lsp.Hover | undefined>;
  definition?(text: Text, at: lsp.Position): lsp.Location | undefined;
  actions?(text: Text, range: lsp.Range, only?: readonly string[]): lsp.CodeAction[];
  format?(text: Text): lsp.TextEdit[];
  symbols?(text: Text): lsp.DocumentSymbol[];
  folds?(text: Text): lsp.FoldingRange[];
}

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  note: DiagnosticSeverity.Information,
};

export function diagnosticAt(
  range: lsp.Range,
  { severity, message, hint }: Diagnostic,
): lsp.Diagnostic {
  const text = hint === undefined ? message : `${message}\n${hint}`;
  return { range, severity: SEVERITIES[severity], source: "ziq", message: text };
}

/** A finding about another file, shown at the top of this one. */
export function diagnosticElsewhere(text: Text, found: Diagnostic): lsp.Diagnostic {
  const where = [found.path, found.line].filter((part) => part !== undefined).join(":");
  const message = where === "" ? found.message : `${where}: ${found.message}`;
  return diagnosticAt(text.range(0, 0), { ...found, message });
}

export function hoverAt(range: lsp.Range, language: string, code: string, doc?: string): lsp.Hover {
  const runs = code.match(/`+/g) ?? [];
  const fence = "`".repeat(runs.reduce((most, run) => Math.max(most, run.length + 1), 3));
  const value = [`${fence}${language}\n${code}\n${fence}`, doc].filter(Boolean).join("\n\n");
  return { range, contents: { kind: "markdown", value } };
}

/** Keeps the order that offers come in. */
export function sortText(index: number): string {
  return String(index).padStart(6, "0");
}
