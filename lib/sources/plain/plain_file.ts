// Reads a file of rows in as few passes as its values allow. With known types that is one, unless a
// number or a date can be read in two ways: then every row is surveyed for what settles it.
import type { Plan } from "../../codecs/read/typing/convert.ts";
import { inFile, tooManyColumns } from "../../codecs/read/grid/fault.ts";
import { Remarks } from "../../codecs/read/grid/remarks.ts";
import { explainType } from "../../codecs/read/typing/explain.ts";
import { Judge } from "../../codecs/read/typing/infer.ts";
import { CONVERT_PIECE, SURVEY_PIECE } from "../../codecs/read/jobs.ts";
import { mapColumns, type Mapping, type PlainType } from "../../codecs/read/typing/mapping.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import type { Piece, RowFile } from "../../codecs/read/piece.ts";
import { type ColumnSurvey, mergeSurvey, type Survey } from "../../codecs/read/typing/survey.ts";
import type { Style } from "../../columns/cast/style.ts";
import type { IncomingBatch } from "../../columns/source.ts";
import { displayName } from "../../files/read.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Place } from "../../text/place.ts";
import { counted, quoted } from "../../text/printable.ts";
import type { Job, Threads } from "../../threads/mod.ts";
import { BLOCK_BYTES, type Input } from "./input.ts";
import { openRowFile, type PackagedReaders } from "./open.ts";

/** How much of the file a pass has been through. */
interface Position {
  pieces: number;
  lines: number;
  emptyRows: number;
  readonly remarks: Remarks;
}

/** Made apart from the pass, so that it keeps nothing else alive. */
function locator(path: string, before: number, lines: Int32Array): (row: number) => Place {
  const first = before + lines[0]!;
  if (lines.every((line, row) => line === lines[0]! + row)) return consecutive(path, first);
  const own = lines.slice();
  return (row) => ({ path, line: before + own[row]! });
}

function consecutive(path: string, first: number): (row: number) => Place {
  return (row) => ({ path, line: first + row });
}

const MOST_NOTES = 50;

/** Passes each finding on once, however many passes make it. */
function onceEach(report: ReadOptions["report"]): (diagnostic: Diagnostic) => void {
  const said = new Set<string>();
  return (diagnostic) => {
    if (said.has(diagnostic.message) || said.size > MOST_NOTES) return;
    const enough = {
      path: diagnostic.path,
      severity: "note",
      message: "further notes are left out",
    } as const;
    report?.(said.add(diagnostic.message).size > MOST_NOTES ? enough : diagnostic);
  };
}

export class PlainFile implements Disposable {
  /** What messages call the file. */
  readonly path: string;
  readonly #file: RowFile;
  readonly #inputs: readonly Input[];
  readonly #options: ReadOptions;
  readonly #threads: Threads;
  #head: Survey | undefined;
  #whole: Survey | undefined;

  private constructor(
    path: string,
    file: RowFile,
    inputs: readonly Input[],
    options: ReadOptions,
    threads: Threads,
  ) {
    this.path = path;
    this.#file = file;
    this.#inputs = inputs;
    this.#options = options;
    this.#threads = threads;
  }

  /** Opens a file, or standard input for "-", and finds its format and its header. */
  static async open(
    path: string,
    given: ReadOptions,
    readers: PackagedReaders,
    threads: Threads,
  ): Promise<PlainFile> {
    const options = { ...given, report: onceEach(given.report) };
    const inputs: Input[] = [];
    try {
      const file = await openRowFile(path, options, readers, inputs);
      return new PlainFile(displayName(path), file, inputs, options, threads);
    } catch (error) {
      for (const input of inputs) input[Symbol.dispose]();
      throw error;
    }
  }

  /** Tells the user something about this file. */
  report(diagnostic: Diagnostic): void {
    this.#options.report?.({ ...diagnostic, path: diagnostic.path ?? this.path });
  }

  /** What the first rows hold. */
  async glance(): Promise<Survey> {
    return this.#head ??= await this.#survey(true, 1);
  }

  /** What every row holds. `mergeSurvey` makes one of those of several files. */
  survey(): Promise<Survey> {
    return this.#survey(false);
  }

  /**
   * Each column's type: what `chosen` says, or the file, or else every one of its values. Given
   * the merged survey of several files, it gives the types that hold the values of them all.
   */
  async types(
    chosen: (column: string) => PlainType | undefined,
    merged?: Survey,
  ): Promise<Map<string, PlainType>> {
    const { declared } = this.#file;
    const known = (name: string, column?: ColumnSurvey): PlainType | undefined => {
      const type = declared?.get(name);
      // A declared list may hold nulls, which no array does.
      const holds = type?.kind !== "array" ||
        (column?.counts.text === 0 && !column.traits.irregular);
      return chosen(name) ?? (holds ? type : undefined);
    };
    if (declared !== undefined && merged === undefined) {
      const names = [...(await this.glance()).keys()];
      const types = names.map((name) => [name, known(name)!] as const);
      if (types.every(([, type]) => type !== undefined)) return new Map(types);
    }
    const survey = merged ?? await this.survey();
    const judge = this.#judge(survey);
    const types = new Map<string, PlainType>();
    for (const [name, column] of survey) {
      const given = known(name, column);
      const type = given ?? judge.type(name, column);
      const why = given === undefined &&
        explainType(name, column, type, judge.doubt(column), this.#file);
      if (why) this.report(why);
      types.set(name, type);
    }
    // A survey that doubted `007` says too little about a column that is declared to hold numbers.
    if (merged === undefined && ![...survey.keys()].some(chosen)) this.#whole = survey;
    return types;
  }

  /** The rows, converted. The first value that does not fit ends them with an error. */
  async *batches(mapping: Mapping): AsyncGenerator<IncomingBatch> {
    const position = this.#start();
    const plan = this.#whole
      ? this.#settledPlan(mapping, this.#whole)
      : await this.#firstPlan(mapping);
    if (yield* this.#convert(plan, position)) return;
    const settled = this.#settledPlan(mapping, this.#whole = await this.#survey(true));
    if (plan.pointIsUsual) this.#checkPointsRead(plan, settled, position);
    if (!(yield* this.#convert(settled, position))) {
      throw new ZiqError("conflict", "the file changed while it was read", { path: this.path });
    }
  }

  [Symbol.dispose](): void {
    for (const input of this.#inputs) input[Symbol.dispose]();
  }

  #start(): Position {
    return { pieces: 0, lines: this.#file.headLines, emptyRows: 0, remarks: new Remarks() };
  }

  #judge(survey: Survey): Judge {
    return new Judge(survey, this.#options, this.path, this.#file);
  }

  /** Runs a job on the pieces from `position` on, which follows the outputs that were taken. */
  async *#pass<Rest, Output extends { lineCount: number }>(
    job: Job<{ piece: Piece } & Rest, Output>,
    rest: Rest,
    position: Position,
    end = Infinity,
  ): AsyncGenerator<Output> {
    const characters: number[] = [];
    const first = position.pieces;
    const pieces = this.#file.pieces();
    async function* inputs(): AsyncGenerator<{ piece: Piece } & Rest> {
      for await (const piece of pieces) {
        const count = characters.push(piece.format === "grid" ? 0 : piece.characters);
        if (count > first) yield { piece, ...rest };
        if (count === end) return;
      }
    }
    const large = end > 1 && this.#inputs[0]!.size > 8 * BLOCK_BYTES;
    try {
      for await (const output of this.#threads.map(job, inputs(), { large })) {
        yield output;
        position.pieces++;
        position.lines += output.lineCount;
      }
    } catch (error) {
      const { pieces, lines } = position;
      throw inFile(error, { path: this.path, lines, characters: characters[pieces] ?? 0 });
    }
  }

  async #survey(trusting: boolean, pieces?: number): Promise<Survey> {
    const total: Survey = new Map();
    const position = this.#start();
    const outlook = { trusting, nested: this.#options.nested };
    for await (const { survey } of this.#pass(SURVEY_PIECE, { outlook }, position, pieces)) {
      mergeSurvey(total, survey, position.pieces, position.lines);
      if (total.size > LIMITS.columns) throw tooManyColumns({ path: this.path });
    }
    return total;
  }

  async #firstPlan(mapping: Mapping): Promise<Plan> {
    const head = await this.glance();
    const judge = this.#judge(head);
    const styles = new Map([...head].map(([name, column]) => [name, judge.certainStyle(column)]));
    return this.#plan(mapping, styles, judge.pointIsUsual);
  }

  #plan(mapping: Mapping, styles: Plan["styles"], pointIsUsual: boolean): Plan {
    const { decimal, dateOrder, timeZone, firstYear, nested, badRows } = this.#options;
    const style = { decimal, dateOrder, timeZone, firstYear };
    const { isSheet } = this.#file;
    return { ...mapping, styles, style, pointIsUsual, nested, isSheet, badRows };
  }

  #settledPlan(mapping: Mapping, survey: Survey): Plan {
    const judge = this.#judge(survey);
    const styles = new Map<string, Style>();
    const targets = mapColumns([...survey.keys()], { ...mapping, skipUnknown: true });
    [...survey].forEach(([name, column], i) => {
      if (targets[i] !== undefined) styles.set(name, judge.style(name, column, targets[i].type));
    });
    return this.#plan(mapping, styles, true);
  }

  /** Rows already handed on took `1.234` for a fraction, which a later decimal comma puts in doubt. */
  #checkPointsRead(first: Plan, settled: Plan, { pieces }: Position): void {
    for (const [name, { decimal }] of settled.styles) {
      const dotted = this.#whole!.get(name)!.traits.dotted;
      const guessed = (first.styles.get(name) ?? first.style).decimal === undefined;
      const wasRead = dotted !== undefined && dotted.piece < pieces;
      if (decimal !== "," || !guessed || !wasRead) continue;
      const reason = `${quoted(dotted.text)} in column ${name} is ambiguous: ` +
        "it looks like a fraction, but later rows have decimal commas";
      const hint = "pass --decimal , if its point separates thousands";
      throw new ZiqError("invalid", reason, { path: this.path, line: dotted.line, hint });
    }
  }

  /** Returns false if it stopped, at `position`, before a value that the plan leaves ambiguous. */
  async *#convert(plan: Plan, position: Position): AsyncGenerator<IncomingBatch, boolean> {
    let totalLine: number | undefined;
    for await (const output of this.#pass(CONVERT_PIECE, { plan }, position)) {
      const { converted, endsWithTotal } = output;
      if (converted === undefined) return false;
      const { length, columns, skipped, lines, remarks } = converted;
      position.remarks.addAll(remarks, position.lines);
      position.emptyRows += output.emptyRows;
      for (const name of skipped) {
        this.report({ severity: "note", message: `column ${quoted(name)} is left out` });
      }
      if (length === 0) continue;
      totalLine = endsWithTotal ? position.lines + lines.at(-1)! : undefined;
      yield { length, columns, locate: locator(this.path, position.lines, lines) };
    }
    for (const remark of position.remarks.diagnostics()) this.report(remark);
    if (position.emptyRows > 0) {
      const message = `skipped ${counted(position.emptyRows, "row")} with no values`;
      this.report({ severity: "note", message });
    }
    if (totalLine !== undefined) {
      const message = "the last row looks like a row of totals, and was read like any other";
      this.report({ severity: "warning", line: totalLine, message });
    }
    return true;
  }
}
