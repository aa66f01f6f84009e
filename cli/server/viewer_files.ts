// Serves the viewer. Its modules import the editor by package name, through an import map.
import { createHash } from "node:crypto";
import { extname } from "node:path";
import { quoted } from "../../lib/text/printable.ts";
import { WORD_ROLES } from "../../lib/ziql/assist/colours.ts";
import { Refusal } from "./responses.ts";
import { FILES, PACKAGES, PAGE } from "./viewer_sources.ts";

const FOLDER = "/viewer/";
const TYPES: Readonly<Record<string, string>> = {
  "": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".json": "application/json",
  ".svg": "image/svg+xml",
};

function digest(text: string): string {
  return createHash("sha256").update(text).digest("base64");
}

function packagePath(name: string): string {
  return `${FOLDER}${name.replace("@", "").replace("/", "-")}.js`;
}

const IMPORT_MAP = JSON.stringify({
  imports: Object.fromEntries(Object.keys(PACKAGES).map((name) => [name, `.${packagePath(name)}`])),
});

const POLICY = [
  "default-src 'none'",
  `script-src 'self' 'sha256-${digest(IMPORT_MAP)}'`,
  "style-src 'self'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join("; ");

const TEXTS: ReadonlyMap<string, string> = new Map([
  ["/", PAGE.replace('"importmap">', (tag) => tag + IMPORT_MAP)],
  [`${FOLDER}words.json`, JSON.stringify([...WORD_ROLES])],
  ...Object.entries(FILES).map(([name, text]) => [FOLDER + name, text] as const),
  ...Object.entries(PACKAGES).map(([name, text]) => [packagePath(name), text] as const),
]);

export function viewerResponse(request: Request, path: string): Response {
  const text = TEXTS.get(path);
  if (text === undefined) throw new Refusal(404, "not-found", `there is no file ${quoted(path)}`);
  const headers = {
    "content-type": TYPES[extname(path)]!,
    "content-security-policy": POLICY,
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
    "etag": `"${digest(text)}"`,
  };
  return request.headers.get("if-none-match") === headers.etag
    ? new Response(null, { status: 304, headers })
    : new Response(text, { headers });
}
