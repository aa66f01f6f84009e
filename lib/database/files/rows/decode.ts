// Some columns of some segments, from wherever they are: kept by the survey, or still in the files.
import { vectorOf } from "../../../columns/builder.ts";
import { joinRuns, type Run, sharedRun } from "../../../columns/copy/splice.ts";
import { splitEmbedded } from "../../../columns/embedded.ts";
import { indexOfName } from "../../../columns/schema.ts";
import { type Field, sameType, type ValueType } from "../../../columns/types.ts";
import type { TextVector, Vector } from "../../../columns/vector.ts";
import type { FileContents, Kept } from "../../../sources/plain/column_file.ts";
import { isBlank, TEXT } from "../../../sources/plain/union/common_type.ts";
import { absent, typeToAsk, widened } from "../../../sources/plain/union/widen.ts";
import { placed, ZiqError } from "../../../text/error.ts";
import type { Part } from "./layout.ts";
import type { Survey } from "./union.ts";

/** A column to decode, with only the fields that are needed. Without a source it is `_file`. */
export interface Request {
  readonly source?: string;
  readonly type: ValueType;
}

/** How one file gives one column. */
interface Supply extends Field {
  /** Its place among the surveyed fields. */
  readonly at: number;
  /** False if what the survey kept has lost a spelling that is needed now. */
  readonly takesKept: boolean;
}

function supplyOf(
  { fields }: FileContents,
  request: Request,
  respells: boolean,
): Supply | undefined {
  const at = request.source === undefined ? -1 : indexOfName(fields, request.source);
  const own = fields[at];
  if (own === undefined || isBlank(own.type)) return undefined;
  const type = typeToAsk(own.type, request.type, respells);
  const takesKept = sameType(type, typeToAsk(own.type, request.type, false));
  return { name: own.name, type, at, takesKept };
}

function keptFor({ own }: Part, { at, takesKept }: Supply): Kept | undefined {
  return takesKept ? own.kept?.[at] : undefined;
}

function fromLeaves(type: ValueType, leaves: Iterator<Kept[number]>): Vector {
  const own = (leaves.next().value as Kept[number]).load();
  if (type.kind !== "struct") return own;
  const children = type.fields.map((field) => fromLeaves(field.type, leaves));
  return { kind: "struct", length: own.length, valid: own.valid, children };
}

function pathColumn(path: string, length: number): Vector {
  return { ...vectorOf(TEXT, [path]) as TextVector, length, codes: new Uint8Array(length) };
}

export class Decoder {
  readonly #survey: Survey;
  readonly #requests: readonly Request[];
  /** For each request, what last stood in for it. Many small files want the same. */
  readonly #fillings: { leaves: Vector[]; isNull: boolean }[] = [];

  constructor(survey: Survey, requests: readonly Request[]) {
    this.#survey = survey;
    this.#requests = requests;
  }

  /** Whether no file has to be read again. */
  get isAllKept(): boolean {
    return this.#byFile([...this.#survey.layout.segments.keys()]).every(([file, parts]) =>
      this.#supplies(file).every((supply) =>
        !supply || parts.every((part) => keptFor(part, supply))
      )
    );
  }

  /** For each of some ascending segments, a vector for each leaf of the requests. */
  async *segments(numbers: readonly number[]): AsyncGenerator<Vector[]> {
    const parts = this.#parts(numbers);
    let [current, leaves]: [Part | undefined, Vector[]] = [undefined, []];
    try {
      for (const number of numbers) {
        const runs: Run[][] = [];
        for (const { part, from, to } of this.#survey.layout.segments[number]!) {
          if (part !== current) [current, leaves] = [part, (await parts.next()).value as Vector[]];
          leaves.forEach((vector, i) => (runs[i] ??= []).push({ vector, from, to }));
        }
        yield runs.map((own) => own.length === 1 ? sharedRun(own[0]!) : joinRuns(own));
      }
    } finally {
      await parts.return(undefined);
    }
  }

  #byFile(numbers: readonly number[]): [file: number, parts: Part[]][] {
    const slices = numbers.flatMap((number) => this.#survey.layout.segments[number]!);
    return [...Map.groupBy(new Set(slices.map(({ part }) => part)), ({ file }) => file)];
  }

  #supplies(file: number): (Supply | undefined)[] {
    const { contents, files } = this.#survey;
    return this.#requests.map((own) => supplyOf(contents[file]!, own, !files[file]!.declaresTypes));
  }

  async *#parts(numbers: readonly number[]): AsyncGenerator<Vector[]> {
    for (const [file, parts] of this.#byFile(numbers)) {
      try {
        yield* this.#partsOfFile(file, parts);
      } catch (error) {
        throw placed(error, { path: this.#survey.files[file]!.path });
      }
    }
  }

  async *#partsOfFile(file: number, parts: readonly Part[]): AsyncGenerator<Vector[]> {
    const [contents, { path }] = [this.#survey.contents[file]!, this.#survey.files[file]!];
    const supplies = this.#supplies(file);
    const missing = supplies.filter((own): own is Supply =>
      own !== undefined && parts.some((part) => !keptFor(part, own))
    );
    const unread = new Set(parts.filter((part) => missing.some((own) => !keptFor(part, own))));
    const reader = (async function* (): AsyncGenerator<readonly Vector[]> {
      const fields = missing.map(({ name, type }) => ({ name, type }));
      yield* contents.read(Array.from(unread, ({ index }) => index), fields);
    })();
    try {
      for (const part of parts) {
        const { rows } = part.own;
        const read: readonly Vector[] | undefined = unread.has(part)
          ? (await reader.next()).value
          : [];
        if (read === undefined || read.some(({ length }) => length !== rows)) {
          throw new ZiqError("conflict", "the file changed while it was read");
        }
        const fresh = new Map(read.map((vector, i) => [missing[i]!, vector]));
        yield this.#requests.flatMap(({ source, type }, i) => {
          const supply = supplies[i];
          if (supply === undefined) {
            if (source === undefined) return pathColumn(path, rows);
            const isNull = this.#survey.keepsNullArrays &&
              indexOfName(contents.fields, source) >= 0;
            return this.#filling(i, isNull, rows);
          }
          const own = fresh.has(supply) ? supply.type : contents.fields[supply.at]!.type;
          const vector = fresh.get(supply) ?? fromLeaves(own, keptFor(part, supply)!.values());
          return splitEmbedded(type, widened(vector, own, type, supply.name));
        });
      }
    } finally {
      await reader.return(undefined);
    }
  }

  /** An array that a file lacks is empty, as is one that a row lacks. */
  #filling(request: number, isNull: boolean, rows: number): Vector[] {
    const last = this.#fillings[request];
    if (last?.leaves[0]?.length === rows && last.isNull === isNull) return last.leaves;
    const { type } = this.#requests[request]!;
    const leaves = splitEmbedded(type, absent(type, rows, isNull));
    this.#fillings[request] = { leaves, isNull };
    return leaves;
  }
}
