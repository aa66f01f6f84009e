// A Zig project, as far as its ZON files go: which there are, and what type each has.
import { dirname, join, relative, resolve } from "node:path";
import { globMatcher } from "../../files/glob.ts";
import { Snapshot } from "../../files/snapshot.ts";
import { decodeText } from "../../text/decode.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import type { Place } from "../../text/place.ts";
import type { Reading } from "../../zig/flow/flow.ts";
import { sameValue } from "../../zig/types/operators.ts";
import type { Declarations } from "../../zig/types/reader.ts";
import { isManifest } from "../check.ts";
import { folderWith, isSourceFolder, namedLike, packageFolder } from "./folders.ts";
import { Mentions } from "./mentions.ts";
import { type ProjectSettings, readProjectSettings, type TypeRule } from "./settings.ts";
import { SETTINGS_NAME } from "./settings_file.ts";
import { type ZigImportOptions, ZigSources } from "./sources.ts";

export interface ProjectOptions extends ZigImportOptions {
  readonly disk?: Snapshot;
  /** Look for sources only in the folder itself and in its `src`. */
  readonly isShallow?: boolean;
}

interface Rule {
  readonly matches: (path: string) => boolean;
  readonly reading: Reading;
}

/** The folder of the project that a folder is part of: the nearest package, or else ziq.zon. */
export function projectFolder(start: string, disk = new Snapshot()): string | undefined {
  return packageFolder(disk, start) ?? folderWith(disk, start, SETTINGS_NAME);
}

/** What the nearest ziq.zon says; undefined if there is none. A wrong one throws. */
export function settingsAround(folder: string, disk: Snapshot): ProjectSettings | undefined {
  const home = folderWith(disk, folder, SETTINGS_NAME);
  if (home === undefined) return undefined;
  const path = namedLike(folder, join(home, SETTINGS_NAME));
  return readProjectSettings(path, decodeText(disk.read(path) ?? new Uint8Array(), path));
}

function isSameReading(a: Reading, b: Reading): boolean {
  return sameValue({ is: "type", type: a.type }, { is: "type", type: b.type }) &&
    !a.ignoreUnknownFields === !b.ignoreUnknownFields && !a.isPartial === !b.isPartial;
}

export class ZonProject {
  readonly disk: Snapshot;
  /** What is wrong with ziq.zon or with the source's imports. */
  readonly problems: Diagnostic[] = [];
  readonly #folder: string;
  readonly #sources: ZigSources;
  readonly #mentions: Mentions;
  /** By the folder of each ziq.zon. */
  readonly #settings = new Map<string | undefined, ProjectSettings | undefined>();
  readonly #rules = new Map<ProjectSettings, Rule[]>();
  readonly #declarations = new Map<string, Declarations>();

  /** Messages name files as absolutely or as relatively as `folder` is. */
  constructor(folder: string, { disk = new Snapshot(), isShallow, modules }: ProjectOptions = {}) {
    this.disk = disk;
    this.#folder = folder;
    this.#sources = new ZigSources(
      { modules },
      disk,
      (name, from) => this.#settingsIn(dirname(from))?.modules.get(name),
    );
    const enter = (inner: string): boolean =>
      isSourceFolder(inner) && (!isShallow || /^src\b/.test(relative(folder, inner)));
    this.#mentions = new Mentions(disk.list(folder, ".zig", enter), this.#sources, disk);
    this.problems.push(...this.#mentions.dangling);
    this.readRules(folder);
  }

  /** The ways in which a file is read. A rule of ziq.zon wins over the source. */
  readingsOf(path: string): Reading[] {
    const rule = this.readRules(dirname(path)).find(({ matches }) => matches(resolve(path)));
    if (rule !== undefined) return [rule.reading];
    const readings: Reading[] = [];
    const mentions = this.#mentions.byFile.get(resolve(path)) ?? [];
    for (const reading of mentions.flatMap((mention) => mention.readings)) {
      if (!readings.some((other) => isSameReading(reading, other))) readings.push(reading);
    }
    return readings;
  }

  /** Where the source first names a file. */
  mentionOf(path: string): Place | undefined {
    return this.#mentions.byFile.get(resolve(path))?.[0]?.place;
  }

  /** The rules of the ziq.zon that is nearest to a folder. Its mistakes join `problems`. */
  readRules(folder: string): readonly Rule[] {
    const settings = this.#settingsIn(folder);
    if (settings === undefined) return [];
    if (!this.#rules.has(settings)) {
      this.#rules.set(settings, settings.rules.flatMap((rule) => this.#rule(rule, settings) ?? []));
    }
    return this.#rules.get(settings)!;
  }

  #settingsIn(folder: string): ProjectSettings | undefined {
    const home = folderWith(this.disk, folder, SETTINGS_NAME);
    if (home !== undefined && !this.#settings.has(home)) {
      this.#settings.set(
        home,
        this.#noting(() => settingsAround(namedLike(this.#folder, home), this.disk)),
      );
    }
    return this.#settings.get(home);
  }

  #rule(rule: TypeRule, { tree, folder }: ProjectSettings): Rule | undefined {
    const place = tree.place(tree.fields(rule.node).get("type")!);
    return this.#noting(() => {
      const type = this.#declarationsIn(
        rule.types === null ? projectFolder(folder, this.disk)! : resolve(folder, rule.types),
      ).find(rule.type);
      const isMatch = globMatcher(rule.files);
      return {
        matches: (path) => !isManifest({ path }) && isMatch(relative(folder, path)),
        reading: { type, ignoreUnknownFields: rule.ignore_unknown_fields },
      };
    }, place);
  }

  #declarationsIn(path: string): Declarations {
    if (!this.#declarations.has(path)) {
      const named = namedLike(this.#folder, path);
      const isFolder = this.disk.exists(named) && !this.disk.isFile(named);
      const files = isFolder ? this.disk.list(named, ".zig", isSourceFolder) : [named];
      this.#declarations.set(path, this.#sources.declarations(files));
    }
    return this.#declarations.get(path)!;
  }

  /** One mistake in ziq.zon must not keep the other files from being checked. */
  #noting<T>(work: () => T, place?: Place): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof ZiqError)) throw error;
      const [first, ...more] = error.diagnostics;
      const named = first.path !== undefined && first.line === undefined && place !== undefined;
      const message = named ? `${first.path}: ${first.message}` : first.message;
      this.problems.push({ ...first, ...place, message }, ...more);
    }
  }
}
