import { basename, dirname } from "node:path";
import { Snapshot } from "../../files/snapshot.ts";
import { isDirectory } from "../../files/walk.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { Checker } from "./checker.ts";
import { isSourceFolder, namedLike } from "./folders.ts";
import type { ZonFileReport, ZonProjectOptions, ZonProjectReport } from "./options.ts";
import { projectFolder, ZonProject } from "./project.ts";
import { SETTINGS_NAME } from "./settings_file.ts";

/** Checks the files of any number of projects, reading each project's source once. */
export class ProjectChecks {
  readonly #options: ZonProjectOptions;
  readonly #disk = new Snapshot();
  readonly #projects = new Map<string, { project: ZonProject; checker: Checker }>();

  constructor(options: ZonProjectOptions) {
    this.#options = options;
  }

  get diagnostics(): Diagnostic[] {
    return [...this.#projects.values()].flatMap(({ project }) => project.problems);
  }

  /** The checker for a folder, or for a file, which need not exist. */
  checkerFor(path: string): Checker {
    return this.#around(path).checker;
  }

  /** Checks a file, or every ZON file below a folder. */
  async *check(path: string): AsyncGenerator<ZonFileReport> {
    const { exclude, fix } = this.#options;
    if (!this.#disk.exists(path)) {
      throw new ZiqError("not-found", "there is no such file or directory", { path });
    }
    const paths = isDirectory(path) ? this.#disk.list(path, ".zon", isSourceFolder) : [path];
    const { project, checker } = this.#around(path);
    for (
      const file of paths.filter((file) => basename(file) !== SETTINGS_NAME && !exclude?.(file))
    ) {
      const report = fix ? await checker.fix(file) : checker.check(file);
      const isUntyped = report.checked === "syntax" && report.diagnostics.length === 0;
      yield isUntyped ? { ...report, diagnostics: [untyped(file, project)] } : report;
    }
  }

  #around(path: string): { project: ZonProject; checker: Checker } {
    const start = isDirectory(path) ? path : dirname(path);
    const found = projectFolder(start, this.#disk);
    const folder = namedLike(path, found ?? start);
    if (!this.#projects.has(folder)) {
      const isShallow = found === undefined && start !== path;
      const project = new ZonProject(folder, { ...this.#options, disk: this.#disk, isShallow });
      this.#projects.set(folder, { project, checker: new Checker({ ...this.#options, project }) });
    }
    return this.#projects.get(folder)!;
  }
}

function untyped(path: string, project: ZonProject): Diagnostic {
  const { path: source, line } = project.mentionOf(path) ?? {};
  const why = source === undefined
    ? "no Zig source gives it a type"
    : `${source}:${line} names it, but gives it no type`;
  return { path, severity: "note", message: `checked only as ZON: ${why}` };
}

export async function checkProject(
  path: string,
  options: ZonProjectOptions,
): Promise<ZonProjectReport> {
  const checks = new ProjectChecks(options);
  const files = await Array.fromAsync(checks.check(path));
  return { files, diagnostics: checks.diagnostics };
}
