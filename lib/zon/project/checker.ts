// Checks ZON files one by one: alone, against one type, or as their project reads them.
import { dirname } from "node:path";
import { withLocks } from "../../files/lock.ts";
import { readBytes } from "../../files/read.ts";
import { ZiqError } from "../../text/error.ts";
import type { Reading } from "../../zig/flow/flow.ts";
import {
  diagnosticsOf,
  type Examination,
  examine,
  isManifest,
  type ZonCheckOptions,
} from "../check.ts";
import { importReader, saveFile } from "../edit/disk.ts";
import { fixSource } from "../fix.ts";
import { checkAgainstDisk } from "../package/on_disk.ts";
import { ROOT } from "../syntax/tree.ts";
import { TypedReader } from "../typed/reader.ts";
import type { ZonFileReport } from "./options.ts";
import type { ZonProject } from "./project.ts";

export interface CheckerOptions extends Pick<ZonCheckOptions, "extensions" | "manifest"> {
  readonly ignoreUnknownFields?: boolean;
  /** The type of every file, in place of what the project says. */
  readonly reading?: Reading;
  readonly project?: ZonProject;
}

export class Checker {
  readonly #options: CheckerOptions;

  constructor(options: CheckerOptions) {
    this.#options = options;
  }

  /** The types that a file is held to. */
  readingsOf(path: string): Reading[] {
    const { reading, project } = this.#options;
    return reading === undefined ? project?.readingsOf(path) ?? [] : [reading];
  }

  examine(path: string, source: Uint8Array): Examination & Pick<ZonFileReport, "checked"> {
    const { extensions, manifest, project } = this.#options;
    const options = { path, extensions, manifest, readImport: importReader(path) };
    let checked: ZonFileReport["checked"] = "syntax";
    const examination = examine(source, options, (tree, findings) => {
      const readers = this.readingsOf(path).map(({ type, ignoreUnknownFields, ...how }) => {
        ignoreUnknownFields ||= this.#options.ignoreUnknownFields;
        const reader = new TypedReader(tree, {
          ignoreUnknownFields,
          ...how,
          skipsDefaults: true,
        }, findings);
        reader.read(ROOT, type);
        return reader;
      });
      if (readers.length > 0) {
        checked = readers.every(({ isWhole }) => isWhole) ? "fully" : "partly";
      } else if (isManifest(options)) checked = "fully";
      if (project !== undefined && isManifest(options)) {
        checkAgainstDisk(tree, findings, dirname(path), (other) => project.disk.exists(other));
      }
      return readers.flatMap((reader) => reader.diagnostics());
    });
    return { ...examination, checked };
  }

  /** A file that cannot be read is one more finding. */
  check(path: string, read = (): Uint8Array => readBytes(path)): ZonFileReport {
    try {
      const examination = this.examine(path, read());
      return {
        path,
        checked: examination.checked,
        diagnostics: diagnosticsOf(examination),
        fixes: [],
      };
    } catch (error) {
      if (!(error instanceof ZiqError)) throw error;
      return { path, checked: "syntax", diagnostics: error.diagnostics, fixes: [] };
    }
  }

  fixed(path: string, source: Uint8Array): ReturnType<typeof fixSource> {
    return fixSource(source, (bytes) => this.examine(path, bytes));
  }

  /** Fixes a file in place, and reports what is left. */
  async fix(path: string): Promise<ZonFileReport> {
    let fixes: readonly string[] = [];
    try {
      // Only a file that will change is locked, so that one in a read-only folder can be checked.
      if (this.fixed(path, readBytes(path)).titles.length > 0) {
        await withLocks([path], () => {
          const expected = readBytes(path);
          const { source, titles } = this.fixed(path, expected);
          saveFile(path, source, { expected });
          fixes = titles;
        });
      }
    } catch (error) {
      if (!(error instanceof ZiqError)) throw error;
      return { path, checked: "syntax", diagnostics: error.diagnostics, fixes };
    }
    return { ...this.check(path), fixes };
  }
}
