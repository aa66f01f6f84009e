// Questions about a long timeline in ten files: their memory, and their time beside a full dump.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zig } from "../../mod.ts";
import { type Harness, inTurns, type Measure } from "../harness.ts";
import { type Line, memoryLine } from "../report.ts";
import { chosen } from "../suites/mod.ts";

const TYPES =
  "pub const Reading = struct { level: u32, state: enum { off, on }, note: []const u8 };";
const Event = zig.struct({
  parent_id: zig.u64,
  timestamp: zig.i64,
  value: zig.struct({ level: zig.u32, state: zig.enum(["off", "on"]), note: zig.text }),
});
const FILES = 10;
const PARENTS = 100_000;
const START = 1_700_000_000;
const MOST_MEGABYTES = 300;
const QUERY = "A query of a minute";

/** An event a second. Each parent's come together, so its last lies far from any other's. */
function writeShards(folder: string, events: number): void {
  writeFileSync(join(folder, "types.zig"), TYPES);
  const model = Event.serialize({
    parent_id: 0,
    timestamp: 0,
    value: { level: 0, state: "on", note: "a steady reading" },
  });
  const each = events / FILES;
  const bytes = new Uint8Array(each * model.length);
  const view = new DataView(bytes.buffer);
  for (let file = 0; file < FILES; file++) {
    for (let i = 0; i < each; i++) {
      const [at, index] = [i * model.length, file * each + i];
      bytes.set(model, at);
      view.setUint32(at + 8, 1 + Math.floor(index * Math.min(1, PARENTS / events)), true);
      view.setUint32(at + 16, START + index, true);
      view.setUint32(at + 24, index, true);
    }
    writeFileSync(join(folder, `readings.${String(file + 1).padStart(6, "0")}.events`), bytes);
  }
}

/** The same range in two spellings, of which only the plain one lets events go undecoded. */
function queryLine(harness: Harness, folder: string, events: number): Line {
  const middle = events >> 1;
  const answers = new Set<string>();
  const [ziq, peer] = ["timestamp", "timestamp * 1"].map((time) =>
    inTurns(["ziq"], harness.options.passes, () => {
      const range = `{${time} >= ${START + middle - 60} AND ${time} <= ${START + middle}}`;
      const measure = harness.ziq("ziq", "grab", `[state, MAX(level), MAX(note)] ${range}`, folder);
      answers.add(readFileSync(harness.output, "utf8"));
      return measure;
    }).ziq!
  );
  const isRight = answers.size === 1 && [...answers][0]!.includes(`:${middle},`);
  const work = `${QUERY}, of ${events.toLocaleString("en")} events`;
  return {
    work,
    ziq: ziq!,
    peerName: "decoding them all",
    peer,
    problem: isRight ? undefined : "the answer is wrong",
  };
}

export function* shards(harness: Harness): Generator<Line> {
  const events = harness.rows * FILES;
  const folder = harness.cached(`shards-${events}`, (partial) => writeShards(partial, events));
  const middle = events >> 1;
  /** The flags of each question, and the level of the last event that it prints. */
  const jobs: Record<string, [flags: string[], level: number]> = {
    "--at": [["--at", `${START + middle}`], middle],
    "--latest": [["--latest"], events - 1],
    "--tail": [["--tail", "10"], events - 1],
    "A minute's range": [
      ["--since", `${START + middle - 60}`, "--until", `${START + middle}`],
      middle,
    ],
  };
  const timeline = (flags: string[]): Measure =>
    harness.ziq("ziq", "store", "timeline", folder, "--format", "ndjson", ...flags);
  const peer = timeline([]);
  for (const job of chosen([...Object.keys(jobs), QUERY], harness.options.only)) {
    if (job === QUERY) {
      yield queryLine(harness, folder, events);
      continue;
    }
    const [flags, level] = jobs[job]!;
    const ziq = inTurns(["ziq"], harness.options.passes, () => timeline(flags)).ziq!;
    const last = JSON.parse(readFileSync(harness.output, "utf8").trimEnd().split("\n").at(-1)!);
    const problem = last.value.level === level ? undefined : "the last event is the wrong one";
    const work = `${job}, of ${events.toLocaleString("en")} events`;
    yield { work, ziq, peerName: "printing them all", peer, problem };
    yield memoryLine(work, MOST_MEGABYTES, ziq);
  }
}
