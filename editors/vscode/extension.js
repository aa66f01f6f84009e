import { workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

// By name, since the Zig extension may have claimed .zon files for its own language.
const documentSelector = [
  { scheme: "file", pattern: "**/*.{zon,ziql,schema}" },
  { scheme: "untitled", language: "zon" },
  { scheme: "untitled", language: "ziql" },
];

let client;

function start(fileEvents) {
  const settings = workspace.getConfiguration("ziq");
  client = new LanguageClient("ziq", "ziq", { command: settings.get("path"), args: ["lsp"] }, {
    documentSelector,
    synchronize: { fileEvents },
    initializationOptions: {
      extensions: settings.get("extensions"),
      ignoreUnknownFields: settings.get("ignoreUnknownFields"),
    },
  });
  return client.start();
}

export async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

export function activate({ subscriptions }) {
  const files = workspace.createFileSystemWatcher("**/*.{zig,zon,schema}");
  const restart = async (change) => {
    if (!change.affectsConfiguration("ziq")) return;
    await deactivate();
    await start(files);
  };
  subscriptions.push(files, workspace.onDidChangeConfiguration(restart));
  return start(files);
}
