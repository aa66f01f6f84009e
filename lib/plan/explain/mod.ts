// The plan that runs, as lines of text in the order that its operators work.
import { findStruct, hasIndex, type Schema, type Struct } from "../../columns/schema.ts";
import { targetOf } from "../../columns/types.ts";
import { counted } from "../../text/printable.ts";
import { partsOf } from "../build.ts";
import { farScanOf } from "../passes/reading.ts";
import { memberLabel, spellColumn, spellName } from "../spelling.ts";
import type {
  Access,
  Expr,
  Join,
  Member,
  Plan,
  Scan,
  Slot,
  Step,
  Stored,
  Summarize,
} from "../tree.ts";
import { slotsOf } from "../walk.ts";
import { speller } from "./expressions.ts";

export interface Explaining {
  readonly schema: Schema;
  /** How many rows and segments a scan faces. */
  describe(scan: Scan): string;
}

interface Shared extends Explaining {
  readonly lines: string[];
  /** The number of each set that has been named. */
  readonly numbers: Map<Expr, number>;
  /** For each slot: how many sets deep it was added, and what it is called. */
  readonly slots: Map<number, readonly [depth: number, name: string]>;
}

/** Writes the lines of one plan. A set that a line names is described right after that line. */
class Writer {
  readonly #shared: Shared;
  readonly #depth: number;
  readonly #named: Expr[] = [];
  readonly spell = speller({
    nameOf: (slot) => this.#nameOf(slot),
    refer: (expr) => this.#refer(expr),
  });

  constructor(shared: Shared, depth: number) {
    this.#shared = shared;
    this.#depth = depth;
  }

  line(text: string): void {
    this.#shared.lines.push("  ".repeat(this.#depth * 2 + 1) + text);
    for (const expr of this.#named.splice(0)) this.#describe(expr);
  }

  list(exprs: readonly Expr[]): string {
    return exprs.map(this.spell).join(", ");
  }

  plan(plan: Plan): void {
    if ("input" in plan) this.plan(plan.input);
    switch (plan.kind) {
      case "scan":
        return this.#scan(plan);
      case "variable":
        for (const { slot, from } of plan.columns) {
          this.#name(slot, from === plan.living ? "" : slot.name);
        }
        return this.line(`take the variable ${spellName(plan.name)}`);
      case "outer":
        return;
      case "join":
        return this.#join(plan);
      case "expand": {
        const text = this.spell(plan.of);
        const isEntity = plan.slot.type.kind === "link";
        // Beside an entity that is still read, the element needs a name of its own.
        const isAlone = slotsOf(plan.input).length === 0;
        this.#name(plan.slot, isEntity && isAlone ? "" : `EACH(${text})`);
        return this.line(isEntity ? `follow ${text}` : `take each element of ${text}`);
      }
      case "distinct":
        this.#name(plan.slot, "");
        if (plan.next !== undefined) this.line(`follow ${this.spell(plan.next)} again and again`);
        return this.line("keep each entity once");
      case "filter":
        return this.#filters(plan.condition);
      case "summarize":
        return this.#summarize(plan);
      case "sort": {
        const keys = plan.keys.map((key, i) =>
          `${this.spell(key)} ${plan.descending[i] ? "DESC" : "ASC"}`
        );
        const verb = plan.top
          ? `keep only the top ${plan.top.map(this.spell).join(" + ")}`
          : "sort";
        return this.line(`${verb} by ${keys.join(", ")}`);
      }
      case "leaders":
        return this.line(
          `drop rows that cannot be among the top ${this.spell(plan.count)} by ${
            this.spell(plan.key)
          } for each ${this.list(plan.by)}`,
        );
      case "window": {
        const by = plan.by.length === 0 ? "" : ` BY ${this.list(plan.by)}`;
        const text = `${plan.name}(${
          ((plan.name === "RANK" ? "" : this.list(plan.args)) + by).trim()
        })`;
        this.#name(plan.slot, text);
        return this.line(`look along the rows for ${text}`);
      }
      case "limit":
        if (plan.skip !== undefined) this.line(`skip ${this.spell(plan.skip)}`);
        if (plan.limit !== undefined) this.line(`stop after ${this.spell(plan.limit)}`);
    }
  }

  #name(slot: Slot, name: string): void {
    this.#shared.slots.set(slot.id, [this.#depth, name]);
  }

  #nameOf(slot: Slot): string {
    const [depth, name] = this.#shared.slots.get(slot.id) ?? [this.#depth, slot.name];
    return "^".repeat(Math.max(0, this.#depth - depth)) + name;
  }

  #refer(expr: Expr): string {
    const { numbers } = this.#shared;
    if (!numbers.has(expr)) {
      numbers.set(expr, numbers.size + 1);
      this.#named.push(expr);
    }
    return `set ${numbers.get(expr)}`;
  }

  #describe(expr: Expr): void {
    const name = `  set ${this.#shared.numbers.get(expr)}`;
    const inner = new Writer(this.#shared, this.#depth + 1);
    if (expr.kind === "linked") {
      const scan = farScanOf(expr);
      this.line(
        `${name}, ${
          scan ? "tested link by link, or found once when that is cheaper" : "tested link by link"
        }:`,
      );
      inner.#name(expr.slot, "");
      return scan ? inner.plan(scan) : inner.#filters(expr.condition);
    }
    const set = expr.kind === "once" ? expr.value : expr;
    if (set.kind !== "set") return;
    this.line(
      `${name}, ${
        set !== expr ? "found once" : `for each ${set.keys ? this.list(set.keys) : "row"}`
      }:`,
    );
    inner.plan(set.plan);
    inner.line(`${set.many ? "list" : "give"} ${inner.spell(set.value)}`);
  }

  #filters(condition: Expr | undefined, settled: readonly (Expr | undefined)[] = []): void {
    for (const part of condition === undefined ? [] : partsOf(condition)) {
      if (!settled.includes(part)) this.line(`filter ${this.spell(part)}`);
    }
  }

  #isIndexed({ struct, column }: Member): boolean {
    return hasIndex(findStruct(this.#shared.schema, struct)!.members[column]!);
  }

  #accessText({ by, condition }: Access): string {
    const subject = (condition.kind === "linked" ? condition.whole! : condition).args[0] as Member;
    const sought = this.spell(condition);
    if (by === "rows") return `go straight to the entities where ${sought}`;
    const verb = by === "unique"
      ? "look up in the unique index"
      : by === "linking" && !this.#isIndexed(subject)
      ? "reverse the links"
      : "search the index";
    return `${verb} of ${spellName(subject.struct)}.${subject.name}: ${sought}`;
  }

  #scan(scan: Scan): void {
    const { schema, describe } = this.#shared;
    const [first, ...others] = scan.access;
    this.#name(scan.slot, "");
    const struct = findStruct(schema, scan.struct)!;
    const settled = scan.key?.equal.map((at) => partsOf(scan.condition!)[at]!) ??
      [first?.condition];
    if (scan.key !== undefined) this.#key(struct, scan);
    else if (first === undefined) this.line(`scan ${spellName(scan.struct)} ${describe(scan)}`);
    else {
      this.line(this.#accessText(first));
      const isSure = first.by === "unique" && (first.condition as { name?: string }).name === "=";
      const fallbacks = [
        ...others.map((other) => this.#accessText(other)),
        `read the struct ${describe(scan)}`,
      ];
      if (!isSure) {
        for (const text of fallbacks) this.line(`  or if that picks many rows, ${text}`);
      }
    }
    if (scan.first !== undefined) {
      this.line(
        `  or if few are wanted, take the first rows from the index of ${
          this.spell(scan.first.key)
        }`,
      );
    }
    const names = scan.columns?.map((column) => spellColumn(struct, column)).join(", ");
    this.line(`read columns: ${names === "" ? "none" : names ?? "all"}`);
    this.#filters(scan.condition, settled);
  }

  #key(struct: Struct, scan: Scan): void {
    const { column, equal, range, first } = scan.key!;
    const { unique, keyOf } = struct.members[column]!;
    const parts = [...equal, ...range === undefined ? [] : [range]]
      .map((at) => this.spell(partsOf(scan.condition!)[at]!));
    const isSure = unique && equal.length === keyOf!.length;
    this.line(
      `${isSure ? "look up in the unique" : "search the"} index of ${memberLabel(struct, column)}${
        parts.length === 0 ? "" : `: ${parts.join(" AND ")}`
      }`,
    );
    if (first) {
      this.line(`  taking only the first rows by ${spellColumn(struct, keyOf![equal.length]!)}`);
    }
    if (!isSure) {
      this.line(`  or if that picks many rows, read the struct ${this.#shared.describe(scan)}`);
    }
  }

  #join({ inner, outer, indexed }: Join): void {
    if (inner.length === 0) return this.line("keep these rows, for every outer row");
    const pairs = inner.map((key, i) => {
      const isList = key.type.kind === "array" || outer[i]!.type.kind === "array";
      return `${this.spell(key)} ${isList ? "IN" : "="} ${this.spell(outer[i]!)}`;
    });
    const by = indexed
      ? `the index of ${this.spell(inner[0]!)}, or a hash table when that is cheaper`
      : "a hash table";
    this.line(`join on ${pairs.join(" AND ")}, through ${by}`);
  }

  #summarize({ keys, via, summaries }: Summarize): void {
    const first = via === undefined ? "" : `${this.spell(via)}, and those groups by `;
    this.line(keys.length === 0 ? "take all as one group" : `group by ${first}${this.list(keys)}`);
    const texts = summaries.map(({ name, args, distinct, slot }) => {
      const text = `${name}(${distinct ? "DISTINCT " : ""}${this.list(args)})`;
      this.#name(slot, text);
      return text;
    });
    if (texts.length > 0) this.line(`sum up ${texts.join(", ")}`);
  }
}

/** The links that a deletion may spread along. */
function cascadesFrom({ structs }: Schema, start: string): string[] {
  const reached = new Set([start]);
  const links: string[] = [];
  for (const target of reached) {
    for (const struct of structs) {
      struct.members.forEach(({ cascades, type }, column) => {
        if (!cascades || targetOf(type) !== target) return;
        links.push(memberLabel(struct, column));
        reached.add(struct.name);
      });
    }
  }
  return links;
}

function writeStep(shared: Shared, step: Step): void {
  const writer = new Writer(shared, 0);
  const { spell } = writer;
  const nameOf = (column: number): string =>
    spellColumn(findStruct(shared.schema, step.struct)!, column);
  const isComputed = (cell?: Stored): cell is Stored =>
    cell !== undefined && cell.value.kind !== "constant";
  shared.lines.push(step.kind.toUpperCase() + (step.struct && ` ${spellName(step.struct)}`));
  const plan = step.kind === "add" ? step.rows[0]?.plan : step.plan;
  if (plan !== undefined) writer.plan(plan);
  if (step.kind === "grab" && step.variable === undefined) {
    const shown = step.outputs.map((output, i) => {
      const [name, text] = [step.names[i]!, spell(output)];
      return text === name || text === spellName(name) ? text : `${name}: ${text}`;
    });
    writer.line(`return ${shown.join(", ")}`);
  } else if (step.kind === "add") {
    step.rows[0]?.cells.forEach((cell, column) => {
      if (isComputed(cell)) writer.line(`${nameOf(column)} = ${spell(cell.value)}`);
    });
    const expands = step.rows.some((row) => row.plan !== undefined);
    const rows = expands ? "a row for each" : counted(step.rows.length, "row");
    writer.line(`add ${step.objects ? `the rows of ${spell(step.objects.value)}` : rows}`);
    if (step.conflict !== undefined) {
      const { column, action, isSerial } = step.conflict;
      const verb = action === "keep"
        ? "leave it"
        : action === "replace"
        ? "set the members given"
        : "edit it";
      if (typeof action === "object") shared.slots.set(action.slot.id, [0, ""]);
      writer.line(
        `or where the unique index of ${nameOf(column)} has an entity, ${verb}${
          isSerial ? ", row by row" : ""
        }`,
      );
    }
  } else if (step.kind === "delete") {
    writer.line("mark the rows as deleted");
    for (const link of cascadesFrom(shared.schema, step.struct)) {
      writer.line(`cascade through ${link}`);
    }
  }
  for (const { column, operator, operand } of "edits" in step ? step.edits ?? [] : []) {
    writer.line(`write ${nameOf(column)} ${operator}${operand ? ` ${spell(operand.value)}` : ""}`);
  }
  if (step.variable === undefined) return;
  const computed = step.kind === "grab" ? step.outputs.filter(({ kind }) => kind !== "slot") : [];
  writer.line(
    `hold as ${spellName(step.variable)}${
      computed.length > 0 ? `, with ${writer.list(computed)}` : ""
    }`,
  );
}

export function explainSteps(steps: readonly Step[], explaining: Explaining): string[] {
  const shared: Shared = { ...explaining, lines: [], numbers: new Map(), slots: new Map() };
  for (const step of steps) writeStep(shared, step);
  return shared.lines;
}
