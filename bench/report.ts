import type { Measure } from "./harness.ts";

/** One comparison. `ratio` is the peer's figure over ziq's, so above 1 ziq is ahead. */
export interface Line {
  readonly work: string;
  readonly ziq?: Measure;
  readonly deno?: Measure;
  readonly peerName: string;
  readonly peer?: Measure;
  /** Given when there are no measures to derive it from. */
  readonly ratio?: number;
  /** The least ratio that meets the target, if there is one. */
  readonly target?: number;
  /** The figure in `ms` is megabytes. */
  readonly isSize?: boolean;
}

export function ratioOf({ ratio, ziq, peer }: Line): number {
  return ratio ?? peer!.ms / ziq!.ms;
}

export function rounded(value: number): string {
  return value >= 100
    ? Math.round(value).toLocaleString("en")
    : value.toPrecision(value >= 10 ? 3 : 2);
}

function figure(measure: Measure | undefined, isSize: boolean | undefined): string {
  if (measure === undefined) return "";
  const { ms, megabytes } = measure;
  if (isSize) return `${rounded(ms)} MB`;
  return (ms < 0.5 ? `${rounded(ms * 1000)} µs` : `${rounded(ms)} ms`) +
    (megabytes ? ` (${Math.round(megabytes)} MB)` : "");
}

export const TABLE_HEAD =
  "| Work | ziq | On Deno | Peer | Peer's figure | Peer ÷ ziq | Target |\n|---|--:|--:|---|--:|--:|---|";

export function tableRow(line: Line): string {
  const { work, ziq, deno, peer, peerName, target, isSize } = line;
  const verdict = target === undefined
    ? ""
    : `${rounded(target)} ${ratioOf(line) >= target ? "met" : "**missed**"}`;
  const cells = [
    work,
    figure(ziq, isSize),
    figure(deno, isSize),
    peerName,
    figure(peer, isSize),
    rounded(ratioOf(line)),
    verdict,
  ];
  return `| ${cells.join(" | ")} |`;
}

/** A bar for each line on a logarithmic scale: right of 1 ziq is ahead, and left of it behind. */
export function chart(lines: readonly Line[]): string {
  const [one, perDecade, rowHeight, top] = [560, 130, 20, 44];
  const x = (ratio: number): number => Math.round(one + Math.log10(ratio) * perDecade);
  const height = top + lines.length * rowHeight + 10;
  const grid = [0.1, 1, 10, 100].map((ratio) =>
    `<path d="M${x(ratio)} ${top - 6}V${height - 6}" stroke="${ratio === 1 ? "#555" : "#ddd"}"/>` +
    `<text x="${x(ratio)}" y="${top - 10}" text-anchor="middle">${ratio}×</text>`
  );
  const bars = lines.map((line, i) => {
    const [ratio, y] = [ratioOf(line), top + i * rowHeight];
    const [left, right] = [Math.min(one, x(ratio)), Math.max(one, x(ratio))];
    return `<text x="420" y="${y + 12}" text-anchor="end">${line.work}: ${line.peerName}</text>` +
      `<rect x="${left}" y="${y + 1}" width="${right - left}" height="14" fill="${
        ratio >= 1 ? "#2b7a9b" : "#c8553d"
      }"/>` +
      `<text x="${right + 5}" y="${y + 12}">${rounded(ratio)}</text>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="-60 0 980 ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect x="-60" width="980" height="${height}" fill="#fff"/>`,
    `<text x="${one}" y="16" text-anchor="middle" font-weight="bold">The peer's figure ÷ ziq's: to the right, ziq is ahead</text>`,
    ...grid,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
