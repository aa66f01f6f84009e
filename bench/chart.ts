// Draws the last full results of some suites as SVG, on standard output.
// usage: deno run -A bench/chart.ts [--rows N] [--cache DIR] [SUITE...]
import process from "node:process";
import { parseArgs } from "node:util";
import { DEFAULT_CACHE, type Line, ratioOf, rounded, savedResults } from "./report.ts";
import { geometricMean } from "./statistics.ts";
import { type SuiteName, SUITES } from "./suites/mod.ts";

const [WIDTH, LABELS_END, BARS_END, TOP, ROW_HEIGHT] = [760, 250, 720, 46, 17];

/** A heading, or a query with its ratio. */
type Row = readonly [label: string, ratio?: number];

function rowsOf(name: string, lines: readonly Line[] | undefined): Row[] {
  const queries = lines?.filter(({ query }) => query !== undefined) ?? [];
  if (!Object.hasOwn(SUITES, name) || queries.length === 0 || queries.some((q) => q.problem)) {
    throw new Error(`there is no whole, correct run of a suite ${name}: run the benchmark first`);
  }
  const mean = rounded(geometricMean(queries.map(ratioOf)));
  return [
    [`${SUITES[name as SuiteName].title}: geometric mean ${mean}×`],
    ...queries.map((line): Row => [line.query!, ratioOf(line)]),
  ];
}

/** A bar for each ratio, on a logarithmic scale. */
function chart(rows: readonly Row[]): string {
  const powers = rows.map(([, ratio = 1]) => Math.log2(ratio));
  const [low, high] = [Math.floor(Math.min(-1, ...powers)), Math.ceil(Math.max(1, ...powers))];
  const x = (power: number): number =>
    Math.round(
      LABELS_END + 20 +
        (power - low) / (high - low) * (BARS_END - LABELS_END - 20),
    );
  const height = TOP + rows.length * ROW_HEIGHT + 8;
  const grid = Array.from({ length: high - low + 1 }, (_, i) => low + i).map((power) =>
    `<path d="M${x(power)} ${TOP - 4}V${height - 6}" stroke="${power === 0 ? "#555" : "#ddd"}"/>` +
    `<text x="${x(power)}" y="${TOP - 9}" text-anchor="middle">${
      power < 0 ? `1/${2 ** -power}` : `${2 ** power}×`
    }</text>`
  );
  const bars = rows.map(([label, ratio], i) => {
    const y = TOP + i * ROW_HEIGHT;
    const weight = ratio === undefined ? ' font-weight="bold"' : "";
    const text = `<text x="${LABELS_END}" y="${y + 12}" text-anchor="end"${weight}>${label}</text>`;
    if (ratio === undefined) return text;
    const [left, right] = [x(Math.min(0, powers[i]!)), x(Math.max(0, powers[i]!))];
    const fill = ratio >= 1 ? "#2b7a9b" : "#c8553d";
    return `${text}<rect x="${left}" y="${y + 2}" width="${right - left}" height="12" ` +
      `fill="${fill}"/><text x="${right + 5}" y="${y + 12}">${rounded(ratio)}</text>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    `<text x="${WIDTH / 2}" y="16" text-anchor="middle" font-weight="bold">` +
    "DuckDB's time ÷ ziq's: to the right, ziq is faster</text>",
    ...grid,
    ...bars,
    "</svg>",
  ].join("\n");
}

const { values, positionals } = parseArgs({
  args: process.argv.slice(2),
  options: {
    rows: { type: "string", default: "1000000" },
    cache: { type: "string", default: DEFAULT_CACHE },
  },
  allowPositionals: true,
});
const results = savedResults(values.cache, Number(values.rows));
const names = positionals.length > 0 ? positionals : ["tpch", "h2o"];
console.log(chart(names.flatMap((name) => rowsOf(name, results[name]))));
