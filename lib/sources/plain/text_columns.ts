// A file whose types come from its values, as columns. One pass surveys the wanted columns and
// converts them to the types that the rows so far suggest. A part is read again only where a later
// row overturned that guess, or where there was no room to keep its values.
import { inFile } from "../../codecs/read/grid/fault.ts";
import type { Grid } from "../../codecs/read/grid/grid.ts";
import type { Remark } from "../../codecs/read/grid/remarks.ts";
import { tallyOf } from "../../codecs/read/jobs.ts";
import type { Shape } from "../../codecs/read/quick/json.ts";
import { BadCut } from "../../codecs/read/rows/data.ts";
import type { Plan } from "../../codecs/read/typing/convert.ts";
import type { Judge } from "../../codecs/read/typing/infer.ts";
import type { Survey } from "../../codecs/read/typing/survey.ts";
import { surveyGrid } from "../../codecs/read/typing/surveyor.ts";
import { repeated } from "../../columns/builder.ts";
import type { Style } from "../../columns/cast/style.ts";
import { emptyValue, type Field } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import {
  type ColumnFile,
  type FileContents,
  type Kept,
  type SurveyRequest,
  type Wanted,
  wantedFields,
} from "./column_file.ts";
import { charactersBefore, Position } from "./passes.ts";
import { fileChanged, type PlainFile } from "./plain_file.ts";
import {
  gridOfPart,
  guessedValues,
  type PartTask,
  READ_PART,
  SURVEY_PART,
  type SurveyedPart,
} from "./text_jobs.ts";
import type { TextRange } from "./text_ranges.ts";

/** How some columns are read. */
interface Reading {
  readonly plan: Plan;
  /** By name, a text that is the same wherever a column is read the same way. */
  readonly ways: ReadonlyMap<string, string>;
}

interface Part {
  readonly rows: number;
  /** The lines before it. */
  readonly lines: number;
  readonly guess: Reading;
  readonly kept: ReadonlyMap<string, Kept | undefined>;
  readonly remarks: readonly Remark[];
}

function shapeOf(fields: readonly Field[], wanted: Wanted): Shape {
  const types = new Map(fields.map(({ name, type }) => [name, type]));
  const keys = Array.from(wanted === "all" ? types.keys() : wanted.keys(), (name) => {
    const type = types.get(name);
    const inner = wanted === "all" ? wanted : wanted.get(name)!;
    const shape = type?.kind === "struct" ? shapeOf(type.fields, inner) : undefined;
    return [name, shape] as const;
  });
  return { keys: new Map(keys), isWhole: wanted === "all" };
}

/** Exactly these fields. */
function shapeOfFields(fields: readonly Field[]): Shape {
  const keys = fields.map(({ name, type }) =>
    [name, type.kind === "struct" ? shapeOfFields(type.fields) : undefined] as const
  );
  return { keys: new Map(keys), isWhole: false };
}

/** One pass over a file, and the parts that it found. */
class Scan {
  readonly #file: PlainFile;
  readonly #request: SurveyRequest;
  readonly #ranges: readonly TextRange[] | undefined;
  readonly #sieve: Plan | undefined;
  readonly #survey: Survey = new Map();
  readonly #parts: Part[] = [];
  readonly #position: Position;

  constructor(
    file: PlainFile,
    request: SurveyRequest,
    ranges?: readonly TextRange[],
    sieve?: Plan,
  ) {
    this.#file = file;
    this.#request = request;
    this.#ranges = ranges;
    this.#sieve = sieve;
    this.#position = new Position(file.headLines);
  }

  /** Every column of the first part is surveyed, since one column may settle another's style. */
  async run(surveyed: Wanted): Promise<void> {
    const file = this.#file;
    const { keep, chosen } = this.#request;
    const sources = this.#sources();
    try {
      const grid = this.#firstGrid((await sources.next()).value!);
      const outlook = file.outlook(grid.names.filter((name) => name !== undefined && chosen(name)));
      file.addSurvey(this.#survey, surveyGrid(grid, outlook), this.#position);
      let guess = this.#guess();
      this.#take({
        ...tallyOf(grid),
        rows: grid.rows,
        values: guessedValues(grid, keep && guess.plan),
      }, guess);
      const guesses: Reading[] = [];
      const taskOf = (source: PartTask["source"]) => {
        guesses.push(guess);
        const task = this.#task(source, shapeOf(guess.plan.targets, surveyed));
        return { ...task, outlook, guess: keep && guess.plan };
      };
      for await (
        const part of file.pass(SURVEY_PART, sources, taskOf, () => this.#position.lines)
      ) {
        file.addSurvey(this.#survey, part.survey, this.#position);
        this.#take(part, guesses.shift()!);
        const { pieces } = this.#position;
        if ((keep && !part.values) || (pieces & pieces - 1) === 0) guess = this.#guess();
      }
    } finally {
      await sources.return();
    }
  }

  /** Whether the rows that were not surveyed, of the other columns, could change how one is read. */
  get needsOtherColumns(): boolean {
    const judge = this.#file.judge(this.#survey);
    this.#guess(judge);
    return judge.lackedEvidence && this.#parts.length > 1;
  }

  contents(): FileContents {
    const file = this.#file;
    const judge = file.judge(this.#survey);
    const fields = this.#names().map((name) => this.#field(name, judge, true));
    const { ways } = this.#reading(fields, judge);
    const parts = this.#parts.map(({ rows, lines, guess, kept, remarks }) => {
      const holds = (name: string): boolean => guess.ways.get(name) === ways.get(name);
      this.#position.remarks.addAll(remarks.filter(({ about }) => holds(about!)), lines);
      return { rows, kept: fields.map(({ name }) => holds(name) ? kept.get(name) : undefined) };
    });
    file.reportPass(this.#position);
    const places = this.#parts.splice(0).map(({ rows, lines }) => ({ rows, lines }));
    return { fields, parts, read: (some, asked) => this.#read(places, some, asked, judge) };
  }

  async *#sources(some?: readonly number[]): AsyncGenerator<PartTask["source"], void> {
    if (some?.length === 0) return;
    const wanted = some && new Set(some);
    let part = 0;
    for await (const source of this.#ranges ?? this.#file.frames()) {
      if (wanted?.has(part) !== false) {
        if ("from" in source) this.#file.progress(source.from / source.file.size);
        yield source;
      }
      if (part++ === some?.at(-1)) return;
    }
  }

  #task(source: PartTask["source"], { keys, isWhole }: Shape): PartTask {
    const sieve = this.#sieve;
    const sieved = sieve?.targets.map(({ name }) => [name, undefined] as const) ?? [];
    return { source, sieve, shape: { keys: new Map([...keys, ...sieved]), isWhole } };
  }

  #firstGrid(source: PartTask["source"]): Grid {
    try {
      return gridOfPart({ source, sieve: this.#sieve });
    } catch (error) {
      const characters = charactersBefore(source);
      throw inFile(error, { path: this.#file.path, lines: this.#position.lines, characters });
    }
  }

  #take(part: Omit<SurveyedPart, "survey">, guess: Reading): void {
    const { rows, values } = part;
    const kept = new Map<string, Kept | undefined>();
    for (const { name, type } of values ? guess.plan.targets : []) {
      const vector = values!.columns.get(name) ?? repeated(type, emptyValue(type), rows);
      kept.set(name, this.#request.keep!(type, vector));
    }
    const { lines } = this.#position;
    this.#parts.push({ rows, lines, guess, kept, remarks: values?.remarks ?? [] });
    this.#position.pass(part);
  }

  #names(): string[] {
    const { wanted } = this.#request;
    return [...this.#survey.keys()].filter((name) => wanted === "all" || wanted.has(name));
  }

  #field(name: string, judge: Judge, explains: boolean): Field {
    const { wanted, chosen } = this.#request;
    const column = this.#survey.get(name)!;
    const type = chosen(name) ?? this.#file.typeOf(name, column, judge, explains);
    return wantedFields([{ name, type }], wanted)[0]!;
  }

  #reading(fields: readonly Field[], judge: Judge): Reading {
    const styles = new Map<string, Style>();
    const ways = new Map<string, string>();
    for (const { name, type } of fields) {
      styles.set(name, judge.style(name, this.#survey.get(name)!, type));
      ways.set(name, JSON.stringify([type, styles.get(name)]));
    }
    return { plan: this.#file.queryPlan(fields, styles), ways };
  }

  /** The columns that are ambiguous so far are left out. */
  #guess(judge = this.#file.judge(this.#survey)): Reading {
    const fields = this.#names().flatMap((name) => {
      try {
        const field = this.#field(name, judge, false);
        judge.style(name, this.#survey.get(name)!, field.type);
        return field;
      } catch (error) {
        if (error instanceof ZiqError) return [];
        throw error;
      }
    });
    return this.#reading(fields, judge);
  }

  async *#read(
    places: readonly Pick<Part, "rows" | "lines">[],
    some: readonly number[],
    fields: readonly Field[],
    judge: Judge,
  ): AsyncGenerator<readonly Vector[]> {
    const file = this.#file;
    const { plan } = this.#reading(fields, judge);
    const shape = shapeOfFields(fields);
    const taskOf = (source: PartTask["source"]) => ({ ...this.#task(source, shape), plan });
    let done = 0;
    const lines = (): number => places[some[done]!]?.lines ?? 0;
    try {
      for await (const values of file.pass(READ_PART, this.#sources(some), taskOf, lines)) {
        if (values === undefined || values.length !== places[some[done]!]!.rows) throw new BadCut();
        file.reportRemarks(values.remarks, lines());
        done++;
        yield fields.map(({ name, type }) =>
          values.columns.get(name) ?? repeated(type, emptyValue(type), values.length)
        );
      }
    } catch (error) {
      throw error instanceof BadCut ? fileChanged(file.path) : error;
    }
  }
}

async function survey(file: PlainFile, request: SurveyRequest): Promise<FileContents> {
  const sieve = await file.sieve(request.chosen);
  let ranges = file.ranges();
  let surveyed = request.wanted;
  for (;;) {
    const scan = new Scan(file, request, ranges, sieve);
    try {
      await scan.run(surveyed);
    } catch (error) {
      // A fault may only be a wrong guess at where a row starts. A real one is met again.
      if (ranges === undefined || !(error instanceof BadCut || error instanceof ZiqError)) {
        throw error;
      }
      ranges = undefined;
      continue;
    }
    if (surveyed === "all" || !scan.needsOtherColumns) return scan.contents();
    surveyed = "all";
  }
}

async function glance(file: PlainFile): Promise<Field[]> {
  const head = await file.glance();
  const judge = file.judge(head);
  return Array.from(head, ([name, column]) => {
    try {
      return { name, type: file.typeOf(name, column, judge, false) };
    } catch (error) {
      if (error instanceof ZiqError) return { name, type: { kind: "str" } };
      throw error;
    }
  });
}

export function textColumns(file: PlainFile): ColumnFile {
  return {
    path: file.path,
    declaresTypes: false,
    glance: () => glance(file),
    survey: (request) => survey(file, request),
    [Symbol.dispose]: () => file[Symbol.dispose](),
  };
}
