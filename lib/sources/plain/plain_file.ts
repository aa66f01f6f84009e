// Reads a file of rows in as few passes as its values allow. With known types that is one, unless a
// number or a date can be read in two ways: then every row is surveyed for what settles it.
import type { Plan } from "../../codecs/read/typing/convert.ts";
import { tooManyColumns } from "../../codecs/read/grid/fault.ts";
import { type Remark, Remarks } from "../../codecs/read/grid/remarks.ts";
import { explainType } from "../../codecs/read/typing/explain.ts";
import { Judge } from "../../codecs/read/typing/infer.ts";
import { CONVERT_PIECE, SURVEY_PIECE, type Tally } from "../../codecs/read/jobs.ts";
import { mapColumns, type Mapping, type PlainType } from "../../codecs/read/typing/mapping.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import type { RowFile } from "../../codecs/read/piece.ts";
import { type Frame, framesOf, rulesOf } from "../../codecs/read/rows/frames.ts";
import type { Outlook } from "../../codecs/read/typing/surveyor.ts";
import { type ColumnSurvey, mergeSurvey, type Survey } from "../../codecs/read/typing/survey.ts";
import type { Style } from "../../columns/cast/style.ts";
import type { IncomingBatch } from "../../columns/source.ts";
import type { Field } from "../../columns/types.ts";
import { displayName } from "../../files/read.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Place } from "../../text/place.ts";
import { counted, quoted } from "../../text/printable.ts";
import type { Job, Threads } from "../../threads/mod.ts";
import { BLOCK_BYTES, type Input } from "./input.ts";
import { openRowFile, type PackagedReaders } from "./open.ts";
import { Position, runPass } from "./passes.ts";
import { rangesOf, type TextRange } from "./text_ranges.ts";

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

export function fileChanged(path: string): ZiqError {
  return new ZiqError("conflict", "the file changed while it was read", { path });
}

export class PlainFile implements Disposable {
  /** What messages call the file. */
  readonly path: string;
  readonly #file: RowFile;
  readonly #inputs: readonly Input[];
  readonly #options: ReadOptions;
  readonly #threads: Threads;
  /** The topics of the remarks that were passed on. */
  readonly #remarked = new Set<string>();
  #head: Survey | undefined;
  #whole: Survey | undefined;

  constructor(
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
    this.#options.report?.({ ...diagnostic, path: this.path });
  }

  /** Says what was skipped or assumed in a piece after `lines` lines, unless another showed it. */
  reportRemarks(remarks: readonly Remark[], lines = 0): void {
    const fresh = new Remarks();
    fresh.addAll(remarks.filter(({ topic }) => !this.#remarked.has(topic)), lines);
    for (const { topic } of remarks) this.#remarked.add(topic);
    for (const diagnostic of fresh.diagnostics()) this.report(diagnostic);
  }

  reportPass({ remarks, emptyRows }: Position): void {
    const message = `skipped ${counted(emptyRows, "row")} with no values`;
    if (emptyRows > 0) this.report({ severity: "note", message });
    this.reportRemarks(remarks.all);
  }

  progress(share: number): void {
    this.#options.progress?.(share);
  }

  get headLines(): number {
    return this.#file.headLines;
  }

  /** Its pieces, cut from its start. */
  frames(): AsyncIterable<Frame> {
    return framesOf(this.#file, rulesOf(this.#file, this.#options));
  }

  /** Its pieces for threads to read by themselves, if they can. */
  ranges(): TextRange[] | undefined {
    const rules = rulesOf(this.#file, this.#options);
    return rangesOf(this.#inputs[0]!, this.#file, rules, this.#options.encoding);
  }

  /** Runs a job on some pieces. `lines` gives those before the piece whose output comes next. */
  pass<Source extends object, Task extends { source: Source }, Output>(
    job: Job<Task, Output>,
    sources: AsyncIterable<Source>,
    taskOf: (source: Source) => Task,
    lines: () => number,
    large = this.#inputs[0]!.size > 8 * BLOCK_BYTES,
  ): AsyncGenerator<Output> {
    async function* inputs(): AsyncGenerator<Task> {
      for await (const source of sources) yield taskOf(source);
    }
    return runPass(job, {
      path: this.path,
      threads: this.#threads,
      large,
      inputs: inputs(),
      lines,
    });
  }

  /** What the first rows hold. */
  async glance(): Promise<Survey> {
    return this.#head ??= await this.#survey({ ...this.outlook(), trusting: true }, 1);
  }

  /** `trusted` names the columns whose types are given. */
  outlook(trusted: readonly (string | undefined)[] = []): Outlook {
    return { nested: this.#options.nested, trusted: new Set(trusted) };
  }

  /** Adds the survey of the piece at `position`. */
  addSurvey(total: Survey, next: Survey, { pieces, lines }: Position): void {
    mergeSurvey(total, next, pieces, lines);
    if (total.size > LIMITS.columns) throw tooManyColumns({ path: this.path });
  }

  judge(survey: Survey): Judge {
    return new Judge(survey, this.#options, this.path, this.#file);
  }

  /** A column's type: what the file declares, or else what its values show. */
  typeOf(name: string, column: ColumnSurvey, judge: Judge, explains: boolean): PlainType {
    const declared = this.#file.declared?.get(name);
    // A declared list may hold nulls, which no array does.
    const holds = declared?.kind !== "array" || this.#options.nested ||
      (column.counts.text === 0 && !column.traits.irregular);
    if (declared !== undefined && holds) return declared;
    const type = judge.type(name, column);
    const why = explains && explainType(name, column, type, judge.doubt(column), this.#file);
    if (why) this.report({ ...why, about: name });
    return type;
  }

  /** Each column's type: what `chosen` says, or the file, or else every one of its values. */
  async types(chosen: (column: string) => PlainType | undefined): Promise<Map<string, PlainType>> {
    const { declared } = this.#file;
    if (declared !== undefined) {
      const names = [...(await this.glance()).keys()];
      const types = names.map((name) => [name, chosen(name) ?? declared.get(name)!] as const);
      const isSure = (name: string, type?: PlainType): boolean =>
        type !== undefined && (type.kind !== "array" || !!this.#options.nested || !!chosen(name));
      if (types.every(([name, type]) => isSure(name, type))) return new Map(types);
    }
    const survey = await this.#survey(this.outlook());
    const judge = this.judge(survey);
    // A survey that doubted `007` says too little about a column that is declared to hold numbers.
    if (![...survey.keys()].some(chosen)) this.#whole = survey;
    return new Map(
      Array.from(
        survey,
        ([name, column]) => [name, chosen(name) ?? this.typeOf(name, column, judge, true)],
      ),
    );
  }

  /** How a query converts some columns, which it knows by their exact names. */
  queryPlan(targets: readonly Field[], styles: Plan["styles"]): Plan {
    const mapping = {
      struct: this.path,
      targets,
      renames: new Map(),
      skips: [],
      skipUnknown: true,
    };
    return { ...this.#plan(mapping, styles, true), badRows: "fail", isQuery: true };
  }

  /** With `badRows` as "skip", the plan that finds the rows which do not fit the types that were chosen. */
  async sieve(chosen: (column: string) => PlainType | undefined): Promise<Plan | undefined> {
    if (this.#options.badRows !== "skip") return undefined;
    const targets = [...(await this.glance()).keys()]
      .flatMap((name) => chosen(name) === undefined ? [] : { name, type: chosen(name)! });
    if (targets.length === 0) return undefined;
    const { styles } = this.#settledPlan(
      this.queryPlan(targets, new Map()),
      await this.#trustingSurvey(),
    );
    return { ...this.queryPlan(targets, styles), badRows: "skip" };
  }

  /** The rows, converted. The first value that does not fit ends them with an error. */
  async *batches(mapping: Mapping): AsyncGenerator<IncomingBatch> {
    const position = new Position(this.headLines);
    const plan = this.#whole
      ? this.#settledPlan(mapping, this.#whole)
      : await this.#firstPlan(mapping);
    if (yield* this.#convert(plan, position)) return;
    const settled = this.#settledPlan(mapping, this.#whole = await this.#trustingSurvey());
    if (plan.pointIsUsual) this.#checkPointsRead(plan, settled, position);
    if (!(yield* this.#convert(settled, position))) {
      throw fileChanged(this.path);
    }
  }

  [Symbol.dispose](): void {
    for (const input of this.#inputs) input[Symbol.dispose]();
  }

  /** Runs a job on the pieces from `position` on, which follows the outputs that were taken. */
  async *#passFrom<Rest, Output extends Tally>(
    job: Job<{ source: Frame } & Rest, Output>,
    rest: Rest,
    position: Position,
    end = Infinity,
  ): AsyncGenerator<Output> {
    const first = position.pieces;
    const frames = this.frames();
    async function* some(): AsyncGenerator<Frame> {
      let count = 0;
      for await (const frame of frames) {
        if (count++ >= first) yield frame;
        if (count === end) return;
      }
    }
    const taskOf = (source: Frame): { source: Frame } & Rest => ({ source, ...rest });
    const large = end > 1 ? undefined : false;
    for await (const output of this.pass(job, some(), taskOf, () => position.lines, large)) {
      yield output;
      position.pass(output);
    }
  }

  async #survey(outlook: Outlook, pieces?: number): Promise<Survey> {
    const total: Survey = new Map();
    const position = new Position(this.headLines);
    for await (const { survey } of this.#passFrom(SURVEY_PIECE, { outlook }, position, pieces)) {
      this.addSurvey(total, survey, position);
    }
    return total;
  }

  #trustingSurvey(): Promise<Survey> {
    return this.#survey({ ...this.outlook(), trusting: true });
  }

  async #firstPlan(mapping: Mapping): Promise<Plan> {
    const head = await this.glance();
    const judge = this.judge(head);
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
    const judge = this.judge(survey);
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
    for await (const { converted } of this.#passFrom(CONVERT_PIECE, { plan }, position)) {
      if (converted === undefined) return false;
      const { length, columns, skipped, lines, remarks } = converted;
      position.remarks.addAll(remarks, position.lines);
      for (const name of skipped) {
        this.report({ severity: "note", message: `column ${quoted(name)} is left out` });
      }
      if (length > 0) yield { length, columns, locate: locator(this.path, position.lines, lines) };
    }
    this.reportPass(position);
    return true;
  }
}
