import type { Diagnostic } from "../../text/diagnostic.ts";

/** What an edit does to one file. */
export interface ZonFileEdit {
  /** The file. */
  readonly path: string;
  /** Its content before the edit. */
  readonly before: Uint8Array;
  /** Its content after the edit. */
  readonly after: Uint8Array;
  /** For a build.zig.zon, each rule of a manifest that the edit breaks. */
  readonly warnings: readonly Diagnostic[];
}
