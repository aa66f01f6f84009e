import { readDeclarations } from "../../lib/datastor/inspect/zig_files.ts";
import type { ZigType } from "../../lib/zig/types/model.ts";
import type { Declarations } from "../../lib/zig/types/reader.ts";
import { UsageError } from "./command.ts";
import type { Invocation } from "./invocation.ts";

/** The declarations in the paths of `--types`; undefined if the flag is not given. */
export function givenDeclarations(invocation: Invocation): Declarations | undefined {
  return invocation.has("types") ? readDeclarations(invocation.list("types")) : undefined;
}

/** The type that `--type` names among `--types`; undefined if neither flag is given. */
export function givenType(invocation: Invocation): ZigType | undefined {
  const name = invocation.text("type");
  if (name === undefined) {
    if (!invocation.has("types")) return undefined;
    throw new UsageError("--types needs --type", "name the type to use with --type NAME");
  }
  return readDeclarations(invocation.list("types")).find(name);
}
