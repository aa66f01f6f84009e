// `ziq lsp`. Each request goes to the language of its document.
import {
  createConnection,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { VERSION } from "../../lib/text/version.ts";
import type { Language } from "./language.ts";
import type { Text } from "./text.ts";
import { Workspace } from "./workspace.ts";
import { FIX_ALL } from "./zon.ts";

const CAPABILITIES: ServerCapabilities = {
  positionEncoding: "utf-16",
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
  completionProvider: { triggerCharacters: [".", "@"] },
  hoverProvider: true,
  definitionProvider: true,
  codeActionProvider: { codeActionKinds: ["quickfix", FIX_ALL] },
  documentFormattingProvider: true,
  documentSymbolProvider: true,
  foldingRangeProvider: true,
};

/** It never returns: the connection ends the process when the editor says so, or goes away. */
export function lsp(): Promise<never> {
  const connection = createConnection(process.stdin, process.stdout);
  let workspace: Workspace | undefined;
  const on = <Params extends { textDocument: { uri: string } }, Result>(
    answer: (
      language: Language,
      text: Text,
      params: Params,
    ) => Result | undefined | Promise<Result | undefined>,
  ) =>
  async (params: Params): Promise<Result | null> => {
    const found = workspace?.find(params.textDocument.uri);
    return (found && await answer(found.language, found.text, params)) ?? null;
  };

  connection.onInitialize((params) => {
    workspace ??= new Workspace(connection, params);
    return { capabilities: CAPABILITIES, serverInfo: { name: "ziq", version: VERSION } };
  });
  connection.onDidOpenTextDocument(({ textDocument: { uri, languageId, version, text } }) =>
    workspace?.open(TextDocument.create(uri, languageId, version, text))
  );
  connection.onDidChangeTextDocument(({ textDocument: { uri, version }, contentChanges }) =>
    workspace?.change(uri, contentChanges, version)
  );
  connection.onDidCloseTextDocument(({ textDocument }) => workspace?.close(textDocument.uri));
  connection.onDidChangeWatchedFiles(() => workspace?.lookAtDisk());
  connection.onCompletion(on((language, text, { position }) => language.complete(text, position)));
  connection.onHover(on((language, text, { position }) => language.hover(text, position)));
  connection.onDefinition(
    on((language, text, { position }) => language.definition?.(text, position)),
  );
  connection.onCodeAction(
    on((language, text, { range, context }) => language.actions?.(text, range, context.only)),
  );
  connection.onDocumentFormatting(on((language, text) => language.format?.(text)));
  connection.onDocumentSymbol(on((language, text) => language.symbols?.(text)));
  connection.onFoldingRanges(on((language, text) => language.folds?.(text)));
  connection.listen();
  return new Promise(() => {});
}
