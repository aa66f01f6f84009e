// What identifies a Zig package: its name, fingerprint and version.
import { KEYWORDS } from "../../zig/keywords.ts";

export const LONGEST_NAME = 32;
export const LONGEST_VERSION = 32;
const U32_MAX = 0xffff_ffff;

/** The CRC-32 of an ASCII name. It is computed here because browsers have no node:zlib. */
function checksum(name: string): number {
  let crc = U32_MAX;
  for (let i = 0; i < name.length; i++) {
    crc ^= name.charCodeAt(i);
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb8_8320 : 0);
  }
  return ~crc >>> 0;
}

export function packageId(fingerprint: bigint): number {
  return Number(BigInt.asUintN(32, fingerprint));
}

export function fitsName(fingerprint: bigint, name: string): boolean {
  const id = packageId(fingerprint);
  return id !== 0 && id !== U32_MAX && Number(fingerprint >> 32n) === checksum(name);
}

/** A fingerprint for a new package, as a literal. */
export function newFingerprint(name: string): string {
  const id = crypto.getRandomValues(new Uint32Array(1))[0]! % (U32_MAX - 1) + 1;
  return `0x${(BigInt(checksum(name)) << 32n | BigInt(id)).toString(16)}`;
}

/** The valid package name that is nearest to some text. */
export function nearestName(text: string): string {
  const name = text.replace(/\W+/g, "_").replace(/^(?=\d)/, "_").slice(0, LONGEST_NAME);
  return /^_*$/.test(name) ? "my_package" : KEYWORDS.has(name) ? `${name}_` : name;
}

/** Whether text is a SemVer 2 version whose numbers fit 64 bits. */
export function isVersion(text: string): boolean {
  const [, core, pre, build] = /^([\d.]+)(?:-([^+]*))?(?:\+(.*))?$/.exec(text) ?? [];
  const isNumber = (part: string): boolean =>
    /^(?:0|[1-9]\d{0,19})$/.test(part) && BigInt(part) < 2n ** 64n;
  const isLabel = (part: string): boolean => /^[0-9A-Za-z-]+$/.test(part);
  const numbers = core?.split(".") ?? [];
  return numbers.length === 3 && numbers.every(isNumber) &&
    (pre?.split(".") ?? []).every((part) => /^\d+$/.test(part) ? isNumber(part) : isLabel(part)) &&
    (build?.split(".") ?? []).every(isLabel);
}

/** What a version was probably meant to be: `v1.2` gives `1.2.0`. */
export function nearestVersion(text: string): string {
  const [, core = "0.1", rest = ""] = /^\D*(\d+(?:\.\d+){0,2})(.*)/.exec(text.slice(0, 80)) ?? [];
  const numbers = `${core}.0.0`.split(".").slice(0, 3).map((part) => BigInt(part)).join(".");
  return [numbers + rest, numbers].find(isVersion) ?? "0.1.0";
}
