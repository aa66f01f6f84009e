import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Measure } from "./harness.ts";

export const DEFAULT_CACHE = fileURLToPath(new URL("../.tools/bench", import.meta.url));

/** One comparison. `ratio` is the peer's figure over ziq's, so above 1 ziq is ahead. */
export interface Line {
  readonly work: string;
  /** Its name, if this is one query of a suite. */
  readonly query?: string;
  /** A failure, or a difference between the answers, which leaves the figures worthless. */
  readonly problem?: string;
  readonly ziq?: Measure;
  readonly deno?: Measure;
  readonly peerName: string;
  readonly peer?: Measure;
  /** The least ratio that meets the target, if there is one. */
  readonly target?: number;
  /** The figure in `ms` is megabytes. */
  readonly isSize?: boolean;
}

/** The peak memory of a work's runs, against the most that it may take. */
export function memoryLine(
  work: string,
  mostMegabytes: number,
  ziq: Measure,
  deno?: Measure,
): Line {
  return {
    work: `${work}: memory`,
    ziq: { ms: ziq.megabytes! },
    deno: deno && { ms: deno.megabytes! },
    peerName: "the bound",
    peer: { ms: mostMegabytes },
    target: 1,
    isSize: true,
  };
}

export function ratioOf({ ziq, peer }: Line): number {
  return peer!.ms / ziq!.ms;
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
  const { work, ziq, deno, peer, peerName, target, isSize, problem } = line;
  if (problem !== undefined) return `| ${work} | | | ${peerName} | | | **wrong**: ${problem} |`;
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

function resultsFile(cache: string, rows: number): string {
  return join(cache, `results-${rows}.json`);
}

/** The lines of each section's last full run. */
export function savedResults(cache: string, rows: number): Record<string, readonly Line[]> {
  const file = resultsFile(cache, rows);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
}

export function saveResults(cache: string, rows: number, section: string, lines: Line[]): void {
  const results = { ...savedResults(cache, rows), [section]: lines };
  writeFileSync(resultsFile(cache, rows), JSON.stringify(results));
}
