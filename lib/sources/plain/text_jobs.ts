// What a thread does with one part of a file for a query.
import { type Grid, someRows } from "../../codecs/read/grid/grid.ts";
import { type Tally, tallyOf } from "../../codecs/read/jobs.ts";
import type { Shape } from "../../codecs/read/quick/json.ts";
import { gridOf } from "../../codecs/read/rows/data.ts";
import type { Frame } from "../../codecs/read/rows/frames.ts";
import { type Converted, convertGrid, type Plan } from "../../codecs/read/typing/convert.ts";
import type { Survey } from "../../codecs/read/typing/survey.ts";
import { type Outlook, surveyGrid } from "../../codecs/read/typing/surveyor.ts";
import { ZiqError } from "../../text/error.ts";
import type { AnyJob, Job } from "../../threads/mod.ts";
import { frameOfRange, type TextRange } from "./text_ranges.ts";

export interface PartTask {
  readonly source: Frame | TextRange;
  /** What is needed of it; by default all. */
  readonly shape?: Shape;
  /** Rows that this plan finds bad are left out, whichever columns are read. */
  readonly sieve?: Plan;
}

export type PartValues = Pick<Converted, "length" | "columns" | "remarks">;

export interface SurveyedPart extends Tally {
  readonly rows: number;
  readonly survey: Survey;
  /** Undefined unless a guess was given, and every value fitted it. */
  readonly values?: PartValues;
}

export function gridOfPart({ source, shape, sieve }: PartTask): Grid {
  const grid = "piece" in source
    ? gridOf(source, shape)
    : gridOf(frameOfRange(source), shape, source.to < source.file.size);
  const { kept, remarks = [] } = (sieve && convertGrid(grid, sieve)) ?? {};
  if (kept === undefined) return grid;
  const skips = remarks.filter(({ skipped }) => skipped !== undefined);
  return { ...someRows(grid, kept), remarks: [...grid.remarks ?? [], ...skips] };
}

function valuesOf(grid: Grid, plan: Plan): PartValues | undefined {
  const converted = convertGrid(grid, plan);
  return converted && { length: grid.rows, columns: converted.columns, remarks: converted.remarks };
}

export function guessedValues(grid: Grid, guess: Plan | undefined): PartValues | undefined {
  try {
    return guess && valuesOf(grid, guess);
  } catch (error) {
    if (error instanceof ZiqError) return undefined;
    throw error;
  }
}

/** Finds a part's types, and converts it to those that the parts before it suggest. */
export const SURVEY_PART: Job<PartTask & { outlook: Outlook; guess?: Plan }, SurveyedPart> = {
  name: "survey part",
  run(task) {
    const { shape, outlook, guess } = task;
    const grid = gridOfPart(task);
    const survey = surveyGrid(
      grid,
      outlook,
      (name) => !shape || shape.isWhole || shape.keys.has(name),
    );
    return { ...tallyOf(grid), rows: grid.rows, survey, values: guessedValues(grid, guess) };
  },
};

export const READ_PART: Job<PartTask & { plan: Plan }, PartValues | undefined> = {
  name: "read part",
  run: (task) => valuesOf(gridOfPart(task), task.plan),
};

export const TEXT_JOBS: readonly AnyJob[] = [SURVEY_PART, READ_PART];
