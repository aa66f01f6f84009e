// An editor's side of `ziq lsp`, for the benchmark and the tests.
import { spawn, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import {
  createMessageConnection,
  type Diagnostic,
  type MessageConnection,
  type PublishDiagnosticsParams,
  type Range,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver/node";

const PATIENCE_MS = 30_000;

const uriOf = (path: string): string => pathToFileURL(path).href;

export class Editor implements AsyncDisposable {
  readonly #connection: MessageConnection;
  readonly #exit: Promise<unknown[]>;
  readonly #versions = new Map<string, number>();
  readonly #published = new Map<string, PublishDiagnosticsParams>();
  #wake = (): void => {};

  private constructor([program, ...args]: readonly string[], options: SpawnOptions) {
    const child = spawn(program!, [...args, "lsp"], {
      ...options,
      stdio: ["pipe", "pipe", "inherit"],
    });
    this.#exit = once(child, "exit");
    this.#connection = createMessageConnection(
      new StreamMessageReader(child.stdout!),
      new StreamMessageWriter(child.stdin!),
    );
    this.#connection.onNotification("textDocument/publishDiagnostics", (params) => {
      this.#published.set(params.uri, params);
      this.#wake();
    });
    this.#connection.listen();
  }

  /** `ziq` is the words that start ziq. */
  static async start(ziq: readonly string[], options: SpawnOptions = {}): Promise<Editor> {
    const editor = new Editor(ziq, options);
    await editor.#connection.sendRequest("initialize", {
      processId: null,
      rootUri: null,
      capabilities: {},
    });
    await editor.#connection.sendNotification("initialized", {});
    return editor;
  }

  async open(path: string, text: string): Promise<Diagnostic[]> {
    const textDocument = { uri: uriOf(path), languageId: "", version: this.#next(path), text };
    await this.#connection.sendNotification("textDocument/didOpen", { textDocument });
    return path.endsWith(".zig") ? [] : await this.diagnostics(path);
  }

  /** Replaces a range, or else the whole text. */
  async edit(path: string, text: string, range?: Range): Promise<Diagnostic[]> {
    await this.#connection.sendNotification("textDocument/didChange", {
      textDocument: { uri: uriOf(path), version: this.#next(path) },
      contentChanges: [{ text, range }],
    });
    return await this.diagnostics(path);
  }

  /** Waits until the findings are those of the latest version, and pass a test. */
  async diagnostics(
    path: string,
    isWanted = (_: Diagnostic[]): boolean => true,
  ): Promise<Diagnostic[]> {
    for (;;) {
      const { version, diagnostics = [] } = this.#published.get(uriOf(path)) ?? {};
      if (version === this.#versions.get(path) && isWanted(diagnostics)) return diagnostics;
      await new Promise<void>((resolve, reject) => {
        const timer = setTimeout(
          () => reject(new Error(`still ${JSON.stringify(diagnostics)}`)),
          PATIENCE_MS,
        );
        this.#wake = () => resolve(clearTimeout(timer));
      });
    }
  }

  ask<Result>(method: string, path: string, params: object = {}): Promise<Result> {
    const textDocument = { uri: uriOf(path) };
    return this.#connection.sendRequest(`textDocument/${method}`, { textDocument, ...params });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#connection.sendRequest("shutdown");
    await this.#connection.sendNotification("exit");
    const [status] = await this.#exit;
    this.#connection.dispose();
    if (status !== 0) throw new Error(`ziq lsp exited with ${status}`);
  }

  #next(path: string): number {
    this.#versions.set(path, (this.#versions.get(path) ?? 0) + 1);
    return this.#versions.get(path)!;
  }
}
