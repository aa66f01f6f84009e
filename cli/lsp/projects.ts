// The Zig projects around the open ZON files. Each is kept until something that it read changes.
import { basename, dirname, isAbsolute } from "node:path";
import { Snapshot } from "../../lib/files/snapshot.ts";
import type { ZigType } from "../../lib/zig/types/model.ts";
import { manifestType } from "../../lib/zon/assist/manifest_type.ts";
import { isManifest } from "../../lib/zon/check.ts";
import { Checker, type CheckerOptions } from "../../lib/zon/project/checker.ts";
import { projectFolder, ZonProject } from "../../lib/zon/project/project.ts";
import { PROJECT_FIELDS, structWith } from "../../lib/zon/project/settings.ts";
import { SETTINGS_NAME } from "../../lib/zon/project/settings_file.ts";
import { SETTINGS } from "../settings/setting_table.ts";

let settingsType: ZigType | undefined;

/** A setting takes a number, text or an enum literal alike, so its type only names it. */
function settingsFields(): string {
  return SETTINGS.map(({ flag, takes, choices }) => {
    const type = choices === undefined
      ? "anytype"
      : `enum { ${choices.map((c) => `@"${c}"`).join(", ")} }`;
    return `/// As --${flag}: ${takes}.\n${flag.replaceAll("-", "_")}: ${type},\n`;
  }).join("");
}

export class Projects {
  readonly #unsaved: ReadonlyMap<string, Uint8Array>;
  readonly #options: CheckerOptions;
  readonly #byFolder = new Map<string, ZonProject>();

  constructor(unsaved: ReadonlyMap<string, Uint8Array>, options: CheckerOptions) {
    this.#unsaved = unsaved;
    this.#options = options;
  }

  around(path: string): ZonProject | undefined {
    if (!isAbsolute(path)) return undefined;
    const found = projectFolder(dirname(path));
    const folder = found ?? dirname(path);
    if (!this.#byFolder.has(folder)) {
      const disk = new Snapshot(this.#unsaved);
      this.#byFolder.set(folder, new ZonProject(folder, { disk, isShallow: found === undefined }));
    }
    return this.#byFolder.get(folder);
  }

  checkerFor(path: string): Checker {
    return new Checker({ ...this.#options, project: this.around(path) });
  }

  /** The type that completion and hover go by. */
  typeOf(path: string): ZigType | undefined {
    if (isManifest({ path })) return manifestType();
    if (basename(path) === SETTINGS_NAME) {
      return settingsType ??= structWith(settingsFields() + PROJECT_FIELDS);
    }
    const types = this.around(path)?.readingsOf(path).map(({ type }) => type);
    return types?.find(({ kind }) => kind !== "unknown");
  }

  forget(): void {
    this.#byFolder.clear();
  }

  hasChanged(): boolean {
    return [...this.#byFolder.values()].some(({ disk }) => disk.hasChanged());
  }
}
