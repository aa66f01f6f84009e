// Going through the pieces of a file on all threads, and keeping count of where each one is.
import { inFile } from "../../codecs/read/grid/fault.ts";
import { Remarks } from "../../codecs/read/grid/remarks.ts";
import type { Tally } from "../../codecs/read/jobs.ts";
import type { Frame } from "../../codecs/read/rows/frames.ts";
import type { Job, Threads } from "../../threads/mod.ts";

/** How much of a file a pass has been through. */
export class Position {
  pieces = 0;
  lines: number;
  readonly remarks = new Remarks();
  emptyRows = 0;

  constructor(lines: number) {
    this.lines = lines;
  }

  pass({ lineCount, emptyRows, remarks }: Tally): void {
    this.remarks.addAll(remarks, this.lines);
    this.emptyRows += emptyRows;
    this.lines += lineCount;
    this.pieces++;
  }
}

export interface Pass<Input> {
  readonly path: string;
  readonly threads: Threads;
  readonly large: boolean;
  readonly inputs: AsyncIterable<Input>;
  /** The lines before the piece whose output comes next. */
  readonly lines: () => number;
}

/** Characters of the first line of a frame or a range that come before it, if that is known. */
export function charactersBefore(source: object): number {
  const { piece } = source as Partial<Frame>;
  return piece === undefined || piece.format === "grid" ? 0 : piece.characters;
}

/** A job's outputs in order. Its errors get their place in the file. */
export async function* runPass<Input extends { source: object }, Output>(
  job: Job<Input, Output>,
  { path, threads, large, inputs, lines }: Pass<Input>,
): AsyncGenerator<Output> {
  const characters: number[] = [];
  async function* watched(): AsyncGenerator<Input> {
    for await (const input of inputs) {
      characters.push(charactersBefore(input.source));
      yield input;
    }
  }
  try {
    for await (const output of threads.map(job, watched(), { large })) {
      characters.shift();
      yield output;
    }
  } catch (error) {
    throw inFile(error, { path, lines: lines(), characters: characters[0] ?? 0 });
  }
}
