import { readText } from "../../lib/files/read.ts";
import { replaceFile } from "../../lib/files/replace.ts";
import { isFile } from "../../lib/files/walk.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { encodeUtf8 } from "../../lib/text/utf8.ts";
import { UsageError } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { type Grant, grantLine, grantOf, newToken, readGrants } from "../server/access/tokens.ts";
import { print } from "../output/terminal.ts";

function tokenIn(variable: string): string | undefined {
  const token = process.env[variable]?.trim() || undefined;
  if (token === undefined || /^[ -~]+$/.test(token)) return token;
  throw new UsageError(`${variable} must be printable ASCII, since it travels in a header`);
}

/** The tokens that the server accepts, and the one that had to be made, if any. */
export function chooseGrants(invocation: Invocation): { grants: Grant[]; made?: string } {
  const path = invocation.text("tokens");
  const [given, reader] = [tokenIn("ZIQ_TOKEN"), tokenIn("ZIQ_READ_TOKEN")];
  if (reader !== undefined && reader === given) {
    throw new UsageError("ZIQ_READ_TOKEN is the same as ZIQ_TOKEN", "give each its own value");
  }
  const made = given === undefined && path === undefined ? newToken() : undefined;
  const writer = given ?? made;
  const grants = [
    ...writer === undefined ? [] : [grantOf(writer, "write")],
    ...reader === undefined ? [] : [grantOf(reader, "read")],
    ...path === undefined ? [] : readGrants(path),
  ];
  if (grants.length === 0) {
    const hint = '"ziq token FILE" adds one';
    throw new ZiqError("invalid", "this file holds no token's hash", { path, hint });
  }
  if (!invocation.has("read-only")) return { grants, made };
  return { grants: grants.map(({ hash }) => ({ hash, access: "read" })), made };
}

export function token(invocation: Invocation): void {
  const path = invocation.operand(0);
  // This refuses to add a line to some other kind of file.
  if (isFile(path)) readGrants(path);
  const before = isFile(path) ? readText(path).replace(/[^\n]$/, "$&\n") : "";
  const made = newToken();
  const grant = grantOf(made, invocation.has("read-only") ? "read" : "write");
  const line = `${grantLine(grant)} # made ${new Date().toISOString()}\n`;
  replaceFile(path, encodeUtf8(before + line));
  print(`${made}\n`);
}
