// The open documents, and their findings, which are kept up to date as they and the disk change.
import { basename, extname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Connection, Diagnostic, InitializeParams } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { SETTINGS_NAME } from "../../lib/zon/project/settings_file.ts";
import { diagnosticsOf } from "../output/failure.ts";
import { diagnosticElsewhere, type Language } from "./language.ts";
import { Projects } from "./projects.ts";
import { Schemas } from "./schemas.ts";
import { Text } from "./text.ts";
import { SCHEMA_LANGUAGE, ziqlLanguage } from "./ziql.ts";
import { ZonLanguage } from "./zon.ts";

/** Many editors watch no files for a server, so the disk is looked at this often. */
const LOOK_MS = 500;
/** In a large project it is looked at less often, so that this share of the time is never passed. */
const LOOKING_SHARE = 0.02;
/** Unsaved Zig source counts once typing has paused for this long. */
const PAUSE_MS = 200;

function pathOf(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    return basename(uri);
  }
}

export class Workspace {
  readonly #connection: Connection;
  readonly #texts = new Map<string, Text>();
  /** The open files that other files depend on. */
  readonly #unsaved = new Map<string, Uint8Array>();
  readonly #projects: Projects;
  readonly #schemas = new Schemas(this.#unsaved);
  readonly #languages: ReadonlyMap<string, Language>;
  readonly #due = new Set<string>();
  #pause: ReturnType<typeof setTimeout> | undefined;

  constructor(
    connection: Connection,
    { capabilities, initializationOptions: given }: InitializeParams,
  ) {
    this.#connection = connection;
    this.#projects = new Projects(this.#unsaved, {
      extensions: given?.extensions === true,
      ignoreUnknownFields: given?.ignoreUnknownFields === true,
    });
    const takesSnippets = capabilities.textDocument?.completion?.completionItem?.snippetSupport;
    this.#languages = new Map([
      [".zon", new ZonLanguage(this.#projects, takesSnippets === true)],
      [".ziql", ziqlLanguage(this.#schemas)],
      [".schema", SCHEMA_LANGUAGE],
    ]);
    this.#watch();
  }

  /** An open document and its language, if it has one that is served. */
  find(uri: string): { text: Text; language: Language } | undefined {
    const text = this.#texts.get(uri);
    if (text === undefined) return undefined;
    const language = this.#languages.get(extname(text.path) || `.${text.document.languageId}`);
    return language && { text, language };
  }

  open(document: TextDocument): void {
    const text = new Text(document, pathOf(document.uri));
    this.#texts.set(document.uri, text);
    this.#check(document.uri);
    if (!/\.(?:zig|schema)$/.test(text.path) && basename(text.path) !== SETTINGS_NAME) return;
    this.#unsaved.set(text.path, text.bytes);
    this.#refreshSoon();
  }

  change(uri: string, changes: Parameters<typeof TextDocument.update>[1], version: number): void {
    const old = this.#texts.get(uri);
    if (old === undefined) return;
    // A copy, since a request that waits for a schema still has the old one.
    const copy = TextDocument.create(uri, old.document.languageId, version, old.content);
    this.open(TextDocument.update(copy, changes, version));
  }

  close(uri: string): void {
    if (this.find(uri) !== undefined) this.#connection.sendDiagnostics({ uri, diagnostics: [] });
    this.#texts.delete(uri);
    if (this.#unsaved.delete(pathOf(uri)) || this.#texts.size === 0) this.#refreshSoon();
  }

  /** Checks every document again if the disk has changed under it. */
  lookAtDisk(): void {
    if (this.#projects.hasChanged() || this.#schemas.hasChanged()) this.#refresh();
  }

  #watch(): void {
    const started = performance.now();
    this.lookAtDisk();
    setTimeout(
      () => this.#watch(),
      Math.max(LOOK_MS, (performance.now() - started) / LOOKING_SHARE),
    );
  }

  #refreshSoon(): void {
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => this.#refresh(), PAUSE_MS);
  }

  #refresh(): void {
    this.#projects.forget();
    this.#schemas.forget();
    for (const uri of this.#texts.keys()) this.#check(uri);
  }

  /** Edits that arrive together are checked once. */
  #check(uri: string): void {
    if (this.#due.has(uri)) return;
    this.#due.add(uri);
    setTimeout(() => this.#publish(uri));
  }

  async #publish(uri: string): Promise<void> {
    this.#due.delete(uri);
    const { text, language } = this.find(uri) ?? {};
    if (text === undefined || language === undefined) return;
    let diagnostics: Diagnostic[];
    try {
      diagnostics = await language.diagnostics(text);
    } catch (error) {
      diagnostics = diagnosticsOf(error).map((found) => diagnosticElsewhere(text, found));
    }
    if (this.#texts.get(uri) !== text) return;
    await this.#connection.sendDiagnostics({ uri, version: text.document.version, diagnostics });
  }
}
