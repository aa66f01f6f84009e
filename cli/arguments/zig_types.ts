import { readDeclarations } from "../../lib/datastor/inspect/zig_files.ts";
import type { ZigType } from "../../lib/zig/types/model.ts";
import type { Declarations } from "../../lib/zig/types/reader.ts";
import type { ZigImportOptions } from "../../lib/zon/project/sources.ts";
import { UsageError } from "./command.ts";
import type { Invocation } from "./invocation.ts";

/** What `--module` says. */
export function givenModules(invocation: Invocation): ZigImportOptions {
  return { modules: Object.fromEntries(invocation.pairs("module")) };
}

/** The same, and the declarations in the paths of `--types` if that is given. */
export function givenSources(
  invocation: Invocation,
): ZigImportOptions & { declarations?: Declarations } {
  const options = givenModules(invocation);
  if (!invocation.has("types")) return options;
  return { ...options, declarations: readDeclarations(invocation.list("types"), options) };
}

/** The type that `--type` names among `--types`; undefined if neither flag is given. */
export function givenType(invocation: Invocation): ZigType | undefined {
  const name = invocation.text("type");
  if (name === undefined) {
    if (!invocation.has("types")) return undefined;
    throw new UsageError("--types needs --type", "name the type to use with --type NAME");
  }
  return readDeclarations(invocation.list("types"), givenModules(invocation)).find(name);
}
