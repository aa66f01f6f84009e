import type { AnyJob, Job } from "../../threads/mod.ts";
import { cellText } from "./grid/cells.ts";
import { type Converted, convertGrid, type Plan } from "./typing/convert.ts";
import type { Grid } from "./grid/grid.ts";
import { gridOf, type Piece } from "./piece.ts";
import type { Survey } from "./typing/survey.ts";
import { type Outlook, surveyGrid } from "./typing/surveyor.ts";

export const SURVEY_PIECE: Job<
  { piece: Piece; outlook: Outlook },
  { survey: Survey; lineCount: number }
> = {
  name: "survey",
  run({ piece, outlook }) {
    const grid = gridOf(piece);
    return { survey: surveyGrid(grid, outlook), lineCount: grid.lineCount };
  },
};

export interface ConvertedPiece extends Pick<Grid, "lineCount" | "emptyRows"> {
  /** Undefined if the plan leaves a value ambiguous. */
  readonly converted: Converted | undefined;
  /** Whether the last row starts as a spreadsheet's row of sums does. */
  readonly endsWithTotal: boolean;
}

export const CONVERT_PIECE: Job<{ piece: Piece; plan: Plan }, ConvertedPiece> = {
  name: "convert",
  run({ piece, plan }) {
    const grid = gridOf(piece);
    const { lineCount, emptyRows, rows, names } = grid;
    const label = rows * names.length === 0 ? "" : cellText(grid, (rows - 1) * names.length);
    const endsWithTotal = /^(?:(?:grand )?totals?|sum):?$/i.test(label);
    return { converted: convertGrid(grid, plan), lineCount, emptyRows, endsWithTotal };
  },
};

/** The jobs that readers give to workers. */
export const READ_JOBS: readonly AnyJob[] = [SURVEY_PIECE, CONVERT_PIECE];
