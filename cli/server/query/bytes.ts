// JSON has no bytes, so a request lists the places in its parameters whose text is their base64.
import { fromBase64, usualBase64 } from "../../../lib/text/base64.ts";
import { ZiqError } from "../../../lib/text/error.ts";

type Holder = Record<string, unknown>;

function inside(holder: unknown, key: unknown): unknown {
  const isKey = typeof key === "string" || typeof key === "number";
  const isHolder = typeof holder === "object" && holder !== null;
  return isKey && isHolder && Object.hasOwn(holder, key) ? (holder as Holder)[key] : undefined;
}

function refuse(reason: string): never {
  throw new ZiqError("invalid", reason, {
    hint: 'send "bytes": [["photo"], ["rows", 0, "photo"]]',
  });
}

/** Puts a Uint8Array at each of the paths. */
export function restoreBytes(params: unknown, paths: unknown): void {
  if (!Array.isArray(paths) || !paths.every(Array.isArray)) {
    refuse('"bytes" must be a list of paths');
  }
  for (const [i, path] of paths.entries()) {
    const holder = path.slice(0, -1).reduce(inside, params);
    const given = inside(holder, path.at(-1));
    const text = typeof given === "string" ? usualBase64(given) : undefined;
    if (text === undefined) refuse(`path ${i} of "bytes" leads to no base64 text in "params"`);
    (holder as Holder)[path.at(-1)] = fromBase64(text);
  }
}
