import type { OpenOptions } from "../../../datastor/inspect/open.ts";
import type { Result } from "../../../engine/statement/session.ts";
import { ZiqError } from "../../../text/error.ts";
import { printSchema } from "../../../ziql/schema/printer.ts";
import { parseScript } from "../../../ziql/syntax/query_parser.ts";
import type { Script } from "../../../ziql/syntax/tree.ts";
import type { Connection } from "../../connection.ts";
import { type QueryParameters, QueryRunner, scriptWrites } from "../../queries.ts";
import { filesAlone } from "../alone.ts";
import { cannotChangeFiles } from "../beside.ts";
import type { FileSet } from "../file_set.ts";
import type { Files, FilesOptions, FileSources, GrabOptions } from "./files.ts";
import { grabScript, ROW } from "../grab.ts";
import { openFileSet } from "../open.ts";
import { readersOf } from "../formats.ts";
import { choicesOf, readingOf } from "./options.ts";
import type { ExportOptions } from "./output_options.ts";
import { resultsOnFiles } from "../run.ts";

/** The database beside some files. */
interface Host {
  readonly connection: Connection;
  readonly beforeWrite?: () => void;
  /** Called when the files are closed. */
  readonly release?: () => void;
}

class OpenFiles extends QueryRunner implements Files {
  readonly #host: Host;
  readonly #options: FilesOptions;
  #files: FileSet | undefined;

  constructor(files: FileSet, host: Host, options: FilesOptions) {
    super(host.connection);
    this.#files = files;
    this.#host = host;
    this.#options = options;
  }

  async schema(): Promise<string> {
    return printSchema(
      await this.#open().describe(this.connection.source.peek((view) => view.schema)),
    );
  }

  override export(script: string, path: string, options: ExportOptions = {}): Promise<number> {
    return super.export(script, path, { formats: this.#options.formats, ...options });
  }

  close(): Promise<void> {
    return Promise.resolve().then(() => this[Symbol.dispose]());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  [Symbol.dispose](): void {
    this.#files?.[Symbol.dispose]();
    if (this.#files !== undefined) this.#host.release?.();
    this.#files = undefined;
  }

  protected async *results(
    script: Script,
    parameters: QueryParameters,
    signal?: AbortSignal,
  ): AsyncGenerator<Result> {
    if (scriptWrites(script)) this.#host.beforeWrite?.();
    yield* resultsOnFiles(this.#open(), script, this.connection, { parameters, signal });
  }

  protected load(): Promise<number> {
    return Promise.reject(cannotChangeFiles());
  }

  protected tryBriefly(): undefined {
    return undefined;
  }

  #open(): FileSet {
    if (this.#files === undefined) throw new ZiqError("invalid", "the files are closed");
    return this.#files;
  }
}

async function typingOf({ types, type }: FilesOptions): Promise<OpenOptions> {
  if (types === undefined) return { type };
  const { readDeclarations } = await import("../../../datastor/inspect/zig_files.ts");
  return { type, declarations: readDeclarations(types) };
}

export async function openFilesBeside(
  host: Host,
  sources: FileSources,
  options: FilesOptions,
  script?: Script,
): Promise<Files> {
  const named = typeof sources === "string"
    ? [{ paths: sources }]
    : Object.entries(sources).map(([name, paths]) => ({ name, paths, script }));
  if (Array.isArray(sources)) {
    const hint = "name the struct that they make, as in { Sale: paths }";
    throw new ZiqError("invalid", "a list of files needs a name", { hint });
  }
  const files = await openFileSet(named, {
    reading: readingOf(options),
    choices: choicesOf(options),
    readers: readersOf(options.formats),
    threads: host.connection.threads,
    typing: () => typingOf(options),
    cacheBytes: options.cacheBytes,
  });
  return new OpenFiles(files, host, options);
}

export async function openFilesAlone(
  sources: FileSources,
  options: FilesOptions,
  script?: Script,
): Promise<Files> {
  const connection = filesAlone(options);
  const release = (): void => connection[Symbol.dispose]();
  try {
    return await openFilesBeside({ connection, release }, sources, options, script);
  } catch (error) {
    release();
    throw error;
  }
}

export async function grabFiles<T>(
  query: string,
  paths: string | readonly string[],
  options: GrabOptions,
): Promise<T[]> {
  const text = grabScript(query);
  using files = await openFilesAlone({ [ROW]: paths }, options, parseScript(text));
  return await files.run<T>(text, options.parameters, options);
}
