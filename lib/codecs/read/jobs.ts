import type { AnyJob, Job } from "../../threads/mod.ts";
import type { Grid } from "./grid/grid.ts";
import { gridOf } from "./rows/data.ts";
import type { Frame } from "./rows/frames.ts";
import { type Converted, convertGrid, type Plan } from "./typing/convert.ts";
import type { Survey } from "./typing/survey.ts";
import { type Outlook, surveyGrid } from "./typing/surveyor.ts";

/** What a pass needs to know of each piece, whatever it does with it. */
export type Tally = Pick<Grid, "lineCount" | "emptyRows" | "remarks">;

export function tallyOf({ lineCount, emptyRows, remarks }: Grid): Tally {
  return { lineCount, emptyRows, remarks };
}

export const SURVEY_PIECE: Job<{ source: Frame; outlook: Outlook }, Tally & { survey: Survey }> = {
  name: "survey",
  run({ source, outlook }) {
    const grid = gridOf(source);
    return { ...tallyOf(grid), survey: surveyGrid(grid, outlook) };
  },
};

/** Nothing is converted if the plan leaves a value ambiguous. */
export const CONVERT_PIECE: Job<{ source: Frame; plan: Plan }, Tally & { converted?: Converted }> =
  {
    name: "convert",
    run({ source, plan }) {
      const grid = gridOf(source);
      const converted = convertGrid(grid, plan);
      // The grid's own lines may be overwritten by the next piece's.
      return {
        ...tallyOf(grid),
        converted: converted && { ...converted, lines: converted.lines.slice() },
      };
    },
  };

/** The jobs that readers give to workers. */
export const READ_JOBS: readonly AnyJob[] = [SURVEY_PIECE, CONVERT_PIECE];
