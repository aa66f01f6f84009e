// Tags as versions, in SemVer's order.

interface Release {
  /** Tags are compared only within one: the same prefix, and as many numbers. */
  readonly series: string;
  readonly text: string;
  readonly numbers: readonly string[];
  readonly prerelease: readonly string[];
}

const SUFFIXES = String.raw`(?:-([\w.-]+))?(?:\+[\w.-]+)?`;
const SHAPES = [
  new RegExp(String.raw`^(.*?)(?<![\d.])((\d+(?:\.\d+){1,3})${SUFFIXES})$`),
  /^(v?)((\d+))$/,
];
const LONGEST_TAG = 255;

function releaseOf(tag: string): Release | undefined {
  const match = tag.length <= LONGEST_TAG && SHAPES.map((shape) => shape.exec(tag)).find(Boolean);
  if (!match) return undefined;
  const [, prefix, text, core, prerelease] = match;
  const numbers = core!.split(".");
  const series = `${numbers.length} ${prefix!.replace(/(?<![a-z])v$/i, "")}`;
  return { series, text: text!, numbers, prerelease: prerelease?.split(".") ?? [] };
}

/** `1.2.0` for `zlib-v1.2.0`. */
export function versionInTag(tag: string): string | undefined {
  return releaseOf(tag)?.text;
}

function compareParts(a: readonly string[], b: readonly string[]): number {
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const [x, y] = [a[i]!, b[i]!].map((part) => /^\d+$/.test(part) ? BigInt(part) : part);
    if (typeof x !== typeof y) return typeof x === "bigint" ? -1 : 1;
    if (x !== y) return x! < y! ? -1 : 1;
  }
  return a.length - b.length;
}

function isNewer(a: Release, b: Release): boolean {
  const isFinal = ({ prerelease }: Release): number => prerelease.length === 0 ? 1 : 0;
  return (compareParts(a.numbers, b.numbers) || isFinal(a) - isFinal(b) ||
    compareParts(a.prerelease, b.prerelease)) > 0;
}

/** The newest tag in the series of `current`. Only a prerelease moves on to a prerelease. */
export function newestTag(current: string, tags: Iterable<string>): string {
  const start = releaseOf(current);
  if (start === undefined) return current;
  let best = { tag: current, release: start };
  for (const tag of tags) {
    const release = releaseOf(tag);
    if (release?.series !== start.series) continue;
    if (release.prerelease.length > 0 && start.prerelease.length === 0) continue;
    if (isNewer(release, best.release)) best = { tag, release };
  }
  return best.tag;
}
