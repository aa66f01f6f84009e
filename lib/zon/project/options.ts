// What the functions on projects take and give.
import type { Diagnostic } from "../../text/diagnostic.ts";

/** How to check a project. */
export interface ZonProjectOptions {
  /** The root file of each module, by the name that `@import` uses. These win over build.zig. */
  readonly modules?: Readonly<Record<string, string>>;
  /** Whether to leave out a file, given its path. */
  readonly exclude?: (path: string) => boolean;
  /** Apply the fixes that the hints hold, in place, and report what is left. */
  readonly fix?: boolean;
  /** Accept `@import`, `date("…")` and calls. */
  readonly extensions?: boolean;
  /** Allow fields that a type does not have, in every file. */
  readonly ignoreUnknownFields?: boolean;
  /** With false, a build.zig.zon is a file like any other. */
  readonly manifest?: boolean;
}

/** What was found in a project. */
export interface ZonProjectReport {
  /** Each ZON file, in name order. */
  readonly files: readonly ZonFileReport[];
  /** What is wrong with ziq.zon, and imports of ZON files that are not there. */
  readonly diagnostics: readonly Diagnostic[];
}

/** What was found in one file. */
export interface ZonFileReport {
  /** As absolute or as relative as the path that was checked. */
  readonly path: string;
  /** How much of the file was held to a type or to the rules of a manifest. */
  readonly checked: "fully" | "partly" | "syntax";
  /** What is wrong with it. One that has no type has a note that says why. */
  readonly diagnostics: readonly Diagnostic[];
  /** What was fixed. */
  readonly fixes: readonly string[];
}
