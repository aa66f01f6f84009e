// `$rows` and `$patch`: a program's objects as new rows and as edits.
import { declaredAt, type Placed } from "../../../columns/embedded.ts";
import type { Struct } from "../../../columns/schema.ts";
import { ANY, emptyValue, targetOf, type Value } from "../../../columns/types.ts";
import { arrayOf } from "../../../plan/build.ts";
import { memberLabel } from "../../../plan/spelling.ts";
import type { GivenCells, Span, Stored } from "../../../plan/tree.ts";
import { ZiqError } from "../../../text/error.ts";
import type { Edit, Entry, Literal, Name, Parameter } from "../../syntax/tree.ts";
import type { ChainScope } from "../scope/frame.ts";
import { idsIn } from "../conditions/operand.ts";
import { Scope } from "../scope/scope.ts";
import { resolvedWhole, storedValue } from "../literals/stored_value.ts";
import { itemsOf, literalOf, mismatch, resolved } from "../literals/value.ts";
import { neededColumns, writableColumn } from "./add.ts";
import { refuseMissing, stored } from "./stored.ts";

function entriesIn(scope: Scope, literal: Literal, label: string): readonly Entry<Literal>[] {
  const found = resolvedWhole(scope, literal);
  return found.kind === "object" ? found.entries : mismatch(scope, "an object", label, found);
}

/** Reads objects as the cells of a struct's new rows. */
class RowReader {
  readonly #scope: Scope;
  readonly #struct: Struct;
  readonly #span: Span;
  readonly #needed: readonly number[];
  readonly #members = new Map<string, [member: Placed, label: string]>();

  constructor(scope: Scope, struct: Struct, span: Span) {
    this.#scope = scope;
    this.#struct = struct;
    this.#span = span;
    this.#needed = neededColumns(struct);
  }

  read(entries: readonly Entry<Literal>[]): GivenCells {
    const scope = this.#scope;
    const cells: Value[] = new Array(this.#struct.members.length);
    for (const [name, literal] of entries) {
      const [member, label] = this.#member(name);
      if (targetOf(member.type) === undefined) {
        this.#put(cells, member, storedValue(scope, literal, member.type, label, member.fields));
      } else {
        cells[member.column] = itemsOf(scope, literal).length ? idsIn(scope, literal, label) : null;
      }
    }
    const missing = this.#needed.find((column) => cells[column] === undefined);
    if (missing === undefined) return cells;
    return refuseMissing(scope, this.#struct, missing, "and is not given", this.#span);
  }

  #member(name: Name): [member: Placed, label: string] {
    let known = this.#members.get(name.text);
    if (known === undefined) {
      const column = writableColumn(this.#scope, this.#struct, name);
      known = [declaredAt(this.#struct, column), memberLabel(this.#struct, column)];
      this.#members.set(name.text, known);
    }
    return known;
  }

  #put(cells: Value[], { column, fields, required }: Placed, value: Value): void {
    if (required && value === null) {
      refuseMissing(this.#scope, this.#struct, column, "so it cannot be null", this.#span);
    }
    cells[column] = fields === undefined || value === null ? value : true;
    fields?.forEach((field, i) =>
      this.#put(cells, field, value === null ? emptyValue(field.type) : (value as Value[])[i]!)
    );
  }
}

function cellsIn(scope: Scope, struct: Struct, rows: Parameter): GivenCells[] {
  const name = `$${rows.text}`;
  const given = scope.parameter(rows.text);
  if (!Array.isArray(given)) mismatch(scope, "an array of objects", name, resolved(scope, rows));
  const reader = new RowReader(scope, struct, rows);
  // One object at a time is made a literal. Where that fails, `resolved` says why.
  return Array.from(given, (object, i) => {
    const item = literalOf(object, rows, 1) ?? resolved(scope, rows);
    const entries = entriesIn(scope, item, `${name}[${i}]`);
    try {
      return reader.read(entries);
    } catch (error) {
      if (!(error instanceof ZiqError)) throw error;
      const { code, kind, struct, members, diagnostics: [first] } = error;
      const reason = `${name}[${i}]: ${first.message}`;
      throw new ZiqError(code, reason, { ...first, kind, struct, members });
    }
  });
}

/** The objects of an array as one input, so that the plan serves any others. */
export function bindObjects(
  scope: ChainScope,
  struct: Struct,
  rows: Parameter,
): Stored | undefined {
  if (scope.isOpen(rows)) return undefined;
  // A plain scope does not note the parameter's shape, on which nothing here depends.
  const read = ({ schema, source, parameters, now }: Scope): Value =>
    cellsIn(new Scope(schema, source, parameters, now), struct, rows) as Value;
  return stored(scope.input(arrayOf(ANY), `rows of ${struct.name}`, `$${rows.text}`, read), rows);
}

/** An edit for each key of an object. The plan serves any object with the same keys. */
export function editsIn(scope: ChainScope, patch: Parameter): Edit[] {
  if (scope.isOpen(patch)) return [];
  const { start, end, text } = patch;
  const namesOn = (on: Scope): Name[] => entriesIn(on, patch, `$${text}`).map(([name]) => name);
  scope.decide(patch, (on) => JSON.stringify(namesOn(on).map((name) => name.text)));
  return namesOn(scope).map((name) => ({
    path: [name],
    operator: "=",
    operand: { kind: "parameter", text: `${text}.${name.text}`, start, end },
    start,
    end,
  }));
}
