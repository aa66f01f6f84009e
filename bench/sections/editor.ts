// How soon `ziq lsp` answers a key in a ZON file of 5,000 lines that has a Zig type.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Build, Harness, Measure } from "../harness.ts";
import { Editor } from "../lsp_client.ts";
import type { Line } from "../report.ts";
import { median } from "../statistics.ts";

const LINES = 5000;
const EDITS = 100;
const ALLOWED_MS = 50;

const SOURCE = `
const Unit = struct {
    name: []const u8,
    health: u8,
    side: enum { red, blue },
    at: struct { x: f32, y: f32 },
    order: union(enum) { wait, follow: u32 } = .wait,
    items: []const u16 = &.{},
};
pub const units: []const Unit = @import("units.zon");
`;

function unitLines(index: number): string[] {
  return [
    "    .{",
    `        .name = "Späher ${index}",`,
    "        .health = 100,",
    `        .side = .${index % 2 === 0 ? "red" : "blue"},`,
    `        .at = .{ .x = ${index}.5, .y = -${index + 1} },`,
    `        .order = .{ .follow = ${index} },`,
    `        .items = .{ ${index}, 2, 3 },`,
    "    },",
  ];
}

/** Types a digit that puts a value out of range, removes it again, and asks for completion. */
async function measure(
  harness: Harness,
  build: Build,
  path: string,
  lines: string[],
): Promise<Measure[]> {
  await using editor = await Editor.start(harness.command(build));
  await editor.open(path, lines.join("\n"));
  const line = lines.findLastIndex((text) => text.includes(".health"));
  const start = { line, character: lines[line]!.indexOf(",") };
  const position = { line: line + 1, character: lines[line + 1]!.length - 1 };
  const [edits, completions]: [number[], number[]] = [[], []];
  for (let round = 0; round < (harness.options.isQuick ? 4 : EDITS); round++) {
    const undoes = round % 2;
    const end = { line, character: start.character + undoes };
    const began = performance.now();
    const found = await editor.edit(path, undoes ? "" : "0", { start, end });
    const checked = performance.now();
    const offers = await editor.ask<unknown[]>("completion", path, { position });
    completions.push(performance.now() - checked);
    edits.push(checked - began);
    if (found.length !== 1 - undoes || offers.length !== 2) {
      throw new Error(`wrong answers: ${JSON.stringify([found, offers])}`);
    }
  }
  return [median(edits), Math.max(...edits), median(completions)].map((ms) => ({ ms }));
}

export async function* editor(harness: Harness): AsyncGenerator<Line> {
  const folder = harness.path("editor");
  const lines = [".{", ...Array.from({ length: LINES / 8 }, (_, i) => unitLines(i)).flat(), "}"];
  const path = join(folder, "units.zon");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "main.zig"), SOURCE);
  writeFileSync(path, lines.join("\n"));
  const measures = new Map<Build, Measure[]>();
  for (const build of harness.builds) {
    measures.set(build, await measure(harness, build, path, lines));
  }
  const works = ["An edit's errors", `The slowest of ${EDITS} edits`, "Completion"];
  for (const [index, work] of works.entries()) {
    yield {
      work: `${work}, in 5,000 lines of ZON`,
      ziq: measures.get("ziq")![index],
      deno: measures.get("deno")?.[index],
      peerName: "the time allowed",
      peer: { ms: ALLOWED_MS },
      target: 1,
    };
  }
}
