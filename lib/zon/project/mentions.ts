// Finds where a project's source names ZON files, and follows each to its types.
import { dirname, resolve } from "node:path";
import type { Snapshot } from "../../files/snapshot.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import type { Place } from "../../text/place.ts";
import { quoted } from "../../text/printable.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { Flow, type Reading } from "../../zig/flow/flow.ts";
import { Token } from "../../zig/tokenizer.ts";
import { attempt, type ZigFile } from "../../zig/types/file.ts";
import { literalValue } from "../../zig/types/literal_value.ts";
import { Program } from "../../zig/types/program.ts";
import type { Scope } from "../../zig/types/scope.ts";
import type { ZigSources } from "./sources.ts";

export interface Mention {
  readonly place: Place;
  readonly readings: readonly Reading[];
}

/** Whether the argument that starts at a token is one string. */
function isLiteral(file: ZigFile, at: number): boolean {
  return file.kind(at) === Token.String && (file.is(at + 1, ")") || file.is(at + 1, ","));
}

export class Mentions {
  /** By the absolute path of the ZON file. */
  readonly byFile: Map<string, Mention[]> = new Map();
  /** Imports of files that are not there. */
  readonly dangling: Diagnostic[] = [];
  readonly #sources: ZigSources;
  readonly #disk: Snapshot;
  readonly #flow: Flow;
  /** The names of modules that are ZON files. */
  readonly #modules: readonly string[];

  constructor(paths: readonly string[], sources: ZigSources, disk: Snapshot) {
    this.#sources = sources;
    this.#disk = disk;
    const program = new Program(sources.importer);
    const texts = paths.flatMap((path) => sources.own(path) ?? [])
      .map((source) => [source, decodeUtf8(source.bytes)] as const);
    const filesWith = (word: string): Scope[] =>
      texts.filter(([, text]) => text.includes(word)).map(([source]) => program.admit(source));
    this.#flow = new Flow(program.evaluator, filesWith);
    for (const folder of new Set(paths.map((path) => sources.packages.folderOf(resolve(path))))) {
      if (folder !== undefined) sources.packages.open(folder);
    }
    this.#modules = sources.namesOf((root) => root.endsWith(".zon"));
    const words = ['.zon"', "@embedFile", ...this.#modules.map((name) => `"${name}"`)];
    for (const root of new Set(words.flatMap(filesWith))) this.#search(root);
  }

  #search(root: Scope): void {
    const { file } = root;
    for (let at = 0; at < root.span.to; at++) {
      if (file.is(at, "@embedFile") && !isLiteral(file, at + 2)) this.#computed(root, at);
      const bytes = file.kind(at) === Token.String && attempt(() => literalValue(file, at));
      if (!(bytes instanceof Uint8Array)) continue;
      const name = decodeUtf8(bytes);
      const isFile = name.endsWith(".zon");
      const isImport = file.is(at - 2, "@import");
      if (isImport || file.is(at - 2, "@embedFile")) {
        if (!isLiteral(file, at)) continue;
        if (isFile || this.#modules.includes(name)) this.#compiledIn(name, root, at - 2, isImport);
      } else if (isFile) this.#loaded(name, root, at);
    }
  }

  #compiledIn(name: string, scope: Scope, at: number, isImport: boolean): void {
    const { file } = scope;
    const place = file.place(at + 2);
    const module = this.#modules.includes(name)
      ? this.#sources.importer(name, file.path)
      : undefined;
    if (typeof module !== "object" && !name.endsWith(".zon")) return;
    // One that is not there has its type all the same, since an editor may be about to save it.
    const path = typeof module === "object" ? module.path : resolve(dirname(file.path), name);
    const site = { span: { from: at, to: file.after(at + 1) }, scope };
    this.#add(path, place, isImport ? this.#flow.ofValue(site) : this.#flow.ofText(site));
    if (module !== undefined || this.#disk.exists(path)) return;
    this.dangling.push({
      ...place,
      severity: "warning",
      message: `there is no file ${quoted(name)}`,
    });
  }

  /** An `@embedFile` of a name that is worked out. No branch is decided, so it may name no file. */
  #computed(root: Scope, at: number): void {
    const { file } = root;
    const [argument] = file.split(file.inside(at + 1));
    if (argument === undefined) return;
    for (const { text, scope } of this.#flow.textsOf({ span: argument, scope: root })) {
      const path = resolve(dirname(file.path), decodeUtf8(text));
      if (!path.endsWith(".zon")) continue;
      const site = { span: { from: at, to: file.after(at + 1) }, scope };
      this.#add(path, file.place(at + 2), this.#flow.ofText(site));
    }
  }

  /** A path in a string is taken from the package's folder, where `zig build run` starts. */
  #loaded(name: string, scope: Scope, at: number): void {
    const { file } = scope;
    const folder = this.#sources.packages.folderOf(resolve(file.path)) ?? dirname(file.path);
    const path = resolve(folder, name);
    if (!this.#disk.exists(path)) return;
    const readings = this.#flow.ofText({ span: { from: at, to: at + 1 }, scope });
    if (readings.length > 0) this.#add(path, file.place(at), readings);
  }

  #add(path: string, place: Place, readings: readonly Reading[]): void {
    const mentions = this.byFile.get(resolve(path)) ?? [];
    this.byFile.set(resolve(path), mentions);
    mentions.push({ place, readings });
  }
}
