// The commonest query of a program, one entity by a unique member, answered without batches.
import type { Schema } from "../columns/schema.ts";
import type { Source, View } from "../columns/source.ts";
import type { ScalarKind } from "../columns/types.ts";
import { isUuid } from "../text/uuid.ts";
import { bindChain } from "../ziql/bind/binder.ts";
import { type Parameters, Scope } from "../ziql/bind/scope.ts";
import type { Chain, Script } from "../ziql/syntax/tree.ts";
import { type Row, rowMaker } from "./objects.ts";

/** Gives the result, or undefined if the parameter is unusual and the engine has to decide. */
type PointQuery = (view: View, parameters: Parameters) => Row[] | undefined;

/** The parameter of a script that is just `GRAB Struct [members] {member = $parameter}`. */
function soughtParameter({ statements }: Script): string | undefined {
  const [statement] = statements;
  if (
    statements.length !== 1 || statement?.kind !== "chain" || statement.explain ||
    statement.steps.length !== 1
  ) return undefined;
  const { query } = statement.steps[0]!;
  if (query.kind !== "grab" || query.path.length > 0) return undefined;
  const { filter, limit, skip, order } = query.clauses;
  if (
    (skip ?? order) !== undefined ||
    (limit !== undefined && !(limit.kind === "int" && limit.value > 0))
  ) return undefined;
  const isEquality = filter?.kind === "test" && filter.operator === "=" && !filter.negated &&
    filter.path.length === 1;
  return isEquality && filter.operand.kind === "parameter" ? filter.operand.text : undefined;
}

/** For the types whose usual JavaScript value needs no conversion: the stored form, if the value is usual. */
const KEYS: Partial<Record<ScalarKind, (value: unknown) => string | number | undefined>> = {
  uuid: (value) => typeof value === "string" && isUuid(value) ? value.toLowerCase() : undefined,
  str: (value) => typeof value === "string" && value.isWellFormed() ? value : undefined,
  int: (value) => Number.isSafeInteger(value) ? value as number : undefined,
};

/**
 * Compiles a script that has a `soughtParameter`. It is null unless the member is unique and only
 * plain members are returned, and undefined if these parameters (a null, say) do not show that.
 */
function compilePointQuery(
  schema: Schema,
  script: Script,
  parameter: string,
  parameters: Parameters,
): PointQuery | null | undefined {
  const { query } = bindChain(
    new Scope(schema, script.source, parameters, 0),
    script.statements[0] as Chain,
  )[0]!;
  if (query.kind !== "grab") return null;
  const { struct, filter } = query.set.start;
  if (filter.kind !== "range") return filter.kind === "linked" ? null : undefined;
  const { type, unique } = struct.members[filter.column]!;
  const keyOf = unique && KEYS[type.kind as ScalarKind];
  const { outputs } = query.shape;
  if (
    !keyOf || !outputs.every((output) => output.kind === "value" && output.member.via.length === 0)
  ) return null;
  const columns = outputs.map(({ member }) => member!.column);
  const make = rowMaker(outputs);
  return (view, given) => {
    const key = Object.hasOwn(given, parameter) ? keyOf(given[parameter]) : undefined;
    if (key === undefined) return undefined;
    const table = view.table(struct.name);
    const row = table.findOne(filter.column, key);
    return row < 0 ? [] : [make((field) => table.cell(columns[field]!, row))];
  };
}

/** A parsed script, which remembers whether it is a point query under the schema that it last met. */
export class ParsedQuery {
  readonly script: Script;
  readonly #parameter: string | undefined;
  #schema: Schema | undefined;
  #point: PointQuery | null | undefined;

  constructor(script: Script) {
    this.script = script;
    this.#parameter = soughtParameter(script);
  }

  get mayBePoint(): boolean {
    return this.#parameter !== undefined;
  }

  /** The result, or undefined if the engine has to run the script. */
  pointIn(view: View, parameters: Parameters): Row[] | undefined {
    if (this.#parameter === undefined) return undefined;
    if (view.schema !== this.#schema || this.#point === undefined) {
      this.#point = compilePointQuery(view.schema, this.script, this.#parameter, parameters);
      this.#schema = view.schema;
    }
    return this.#point?.(view, parameters);
  }

  /** `pointIn` the latest state. */
  tryPoint(source: Source, parameters: Parameters): Row[] | undefined {
    if (!this.mayBePoint) return undefined;
    try {
      return source.peek((view) => this.pointIn(view, parameters));
    } catch {
      // The engine meets the same error, and logs it.
      return undefined;
    }
  }
}
