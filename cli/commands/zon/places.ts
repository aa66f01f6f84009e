// What the commands that take a path with wildcards share.
import { displayName } from "../../../lib/files/read.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { quoted } from "../../../lib/text/printable.ts";
import type { ZonSearchOptions } from "../../../lib/zon/edit/search.ts";
import { parsePattern } from "../../../lib/zon/path.ts";
import type { Invocation } from "../../arguments/invocation.ts";

export function searchOptions(invocation: Invocation): ZonSearchOptions {
  const path = invocation.text("path") ?? "";
  // A bad path is told once, and not for each file.
  parsePattern(path);
  return { names: invocation.has("names"), path };
}

export function nothingMatches(invocation: Invocation): ZiqError {
  const path = displayName(invocation.operand(0));
  return new ZiqError("not-found", `nothing matches ${quoted(invocation.operands[1] ?? ".")}`, {
    path,
  });
}
