// A statement's plan as lines of text. It asks the planner what it would choose, and runs nothing.
import { vectorOf } from "../columns/builder.ts";
import { isExact } from "../columns/compare.ts";
import type { Struct } from "../columns/schema.ts";
import type { Range, View } from "../columns/source.ts";
import type { Value } from "../columns/types.ts";
import type { Rows } from "../columns/vector.ts";
import { counted } from "../text/printable.ts";
import type {
  BoundQuery,
  BoundStep,
  Choice,
  Condition,
  EntitySet,
  MemberPath,
  Shape,
  Stored,
  Window,
} from "../ziql/bind/bound.ts";
import { spellName, spellText } from "../ziql/syntax/lexer.ts";
import { spellValue } from "../ziql/schema/printer.ts";
import { memberLabel } from "../ziql/bind/scope.ts";
import { columnsRead } from "./grab.ts";
import { MOST_TOP_ROWS } from "./order.ts";
import { chooseAccess, columnsOf, conjuncts, mayPass, planCondition } from "./plan.ts";
import { searchIndex } from "./scan.ts";

const SHOWN_VALUES = 8;

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function nameOf(struct: Struct, column: number): string {
  return spellName(struct.members[column]!.name);
}

function pathName({ via, struct, column }: MemberPath): string {
  return [...via.map((link) => nameOf(link.owner, link.column)), nameOf(struct, column)].join(".");
}

function orderText(order: Choice["order"]): string {
  return order.map(({ key, descending }) => `${pathName(key)} ${descending ? "DESC" : "ASC"}`)
    .join(", ");
}

function rangeText(name: string, range: Range, spell: (value: Value) => string): string {
  const { low, high, lowExcluded, highExcluded } = range;
  if (isExact(range)) return `${name} = ${spell(low!)}`;
  return [
    low !== undefined && `${name} ${lowExcluded ? ">" : ">="} ${spell(low)}`,
    high !== undefined && (high !== Infinity || highExcluded) &&
    `${name} ${highExcluded ? "<" : "<="} ${spell(high)}`,
  ].filter(Boolean).join(" AND ");
}

/** A condition as text. Its sets are appended to `sets`, and named by their number there. */
function conditionText(struct: Struct, condition: Condition, sets: EntitySet[]): string {
  if ("parts" in condition) {
    if (condition.parts.length === 0) return condition.kind === "and" ? "always" : "never";
    return `(${
      condition.parts.map((part) => conditionText(struct, part, sets)).join(
        ` ${condition.kind.toUpperCase()} `,
      )
    })`;
  }
  if (condition.kind === "not") return `NOT ${conditionText(struct, condition.part, sets)}`;
  if (condition.kind === "member") return `IN set ${sets.push(condition.set)}`;
  if (condition.kind === "linked") {
    return `${nameOf(struct, condition.link.column)} ${condition.all ? "ALLIN" : "IN"} set ${
      sets.push(condition.set)
    }`;
  }
  const name = nameOf(struct, condition.column);
  const spell = (value: Value): string => spellValue(struct.members[condition.column]!.type, value);
  if (condition.kind === "empty") return `${name} = null`;
  if (condition.kind === "range") return rangeText(name, condition.range, spell);
  if (condition.kind === "text") {
    return `${name} ${condition.operator} ${spellText(condition.text)}`;
  }
  const { values } = condition;
  const operator = condition.kind === "sameArray" ? "=" : condition.all ? "ALLIN" : "IN";
  return `${name} ${operator} ${
    values.length > SHOWN_VALUES ? counted(values.length, "value") : spell(values)
  }`;
}

function accessLines(
  view: View,
  struct: Struct,
  filter: Condition,
): [lines: string[], settled?: unknown] {
  const table = view.table(struct.name);
  const access = chooseAccess(struct, conjuncts(filter));
  const sought = access &&
    `${memberLabel(struct, access.column)}: ${
      conditionText(struct, access.condition as Condition, [])
    }`;
  if (access?.kind === "unique") {
    return [[`look up in the unique index of ${sought}`], access.condition];
  }
  const read = table.segments.filter((segment) => mayPass(segment, filter));
  const skipped = table.segments.length - read.length;
  const segments = `${read.length} of ${counted(table.segments.length, "segment")}` +
    (skipped > 0 ? `, ${skipped} skipped by their minimum and maximum` : "");
  const rows = counted(table.rowCount - table.deletedCount, "row");
  if (access === undefined) return [[`scan ${spellName(struct.name)} (${rows}): ${segments}`]];
  const scanned = read.filter((segment) => searchIndex(segment, access) === undefined).length;
  const instead = scanned > 0 ? `; ${scanned} read whole, which is quicker there` : "";
  return [[`search the index of ${sought}`, `  in ${segments}${instead}`]];
}

function windowLines({ skip, limit }: Window, verb: string): string[] {
  return [
    ...skip > 0 ? [`skip ${skip}`] : [],
    ...limit < Infinity ? [`${verb} ${counted(limit, "row")} (limit)`] : [],
  ];
}

/** `alsoRead` is given when the choice is made from the whole struct. */
function choiceLines(view: View, choice: Choice, alsoRead?: readonly number[]): string[] {
  const { struct, order, skip, limit } = choice;
  const filter = planCondition(struct, choice.filter);
  const [lines, settled] = alsoRead ? accessLines(view, struct, filter) : [[]];
  const keys = order.map(({ key }) => key.via[0]?.column ?? key.column);
  const read = [...new Set([...columnsOf(filter), ...keys, ...alsoRead ?? []])];
  if (alsoRead) {
    lines.push(
      `read columns: ${read.map((column) => nameOf(struct, column)).join(", ") || "none"}`,
    );
  }
  const sets: EntitySet[] = [];
  for (const part of conjuncts(filter)) {
    if (part !== settled) lines.push(`filter ${conditionText(struct, part, sets)}`);
  }
  for (const [i, set] of sets.entries()) {
    lines.push(`set ${i + 1}, found once:`);
    for (const line of indented(setLines(view, set))) lines.push(line);
  }
  if (order.length === 0) {
    return [...lines, ...windowLines(choice, alsoRead ? "stop early after" : "keep")];
  }
  const by = orderText(order);
  const keepsTop = alsoRead !== undefined && skip + limit <= MOST_TOP_ROWS;
  return [
    ...lines,
    keepsTop ? `keep only the top ${skip + limit} by ${by}` : `sort by ${by}`,
    ...windowLines(choice, "keep"),
  ];
}

function setLines(
  view: View,
  { origin, start, steps, thenOrder = [] }: EntitySet,
  alsoRead: readonly number[] = [],
): string[] {
  const read = steps.length === 0
    ? alsoRead
    : steps[0]!.link.reverses
    ? []
    : [steps[0]!.link.column];
  const from = origin === undefined ? [] : [
    "ids" in origin
      ? `look up ${counted(origin.ids.length, "id")}`
      : `take the variable ${spellName(origin.variable)}`,
  ];
  return [
    ...from,
    ...choiceLines(view, start, origin === undefined ? read : undefined),
    ...steps.flatMap((
      { link, choice },
    ) => [
      `follow ${memberLabel(link.owner, link.column)}`,
      ...indented(choiceLines(view, choice)),
    ]),
    ...thenOrder.length > 0 ? [`sort by ${orderText(thenOrder)}`] : [],
  ];
}

function shapeLines(view: View, { outputs, groups }: Shape): string[] {
  const names = (kept: typeof outputs): string => kept.map(({ name }) => name).join(", ");
  const keys = outputs.filter(({ kind }) => kind !== "summary");
  const order =
    groups?.order.map(({ key, descending }) =>
      `${outputs[key]!.name} ${descending ? "DESC" : "ASC"}`
    ) ?? [];
  return [
    ...groups ? [keys.length > 0 ? `group by ${names(keys)}` : "summarize all as one group"] : [],
    ...order.length > 0 ? [`sort the groups by ${order.join(", ")}`] : [],
    ...groups ? windowLines(groups, "keep") : [],
    `return ${names(outputs)}`,
    ...outputs.flatMap((output) =>
      output.kind !== "entity" ? [] : [
        `for each ${output.name}:`,
        ...indented([...choiceLines(view, output.choice), ...shapeLines(view, output.shape)]),
      ]
    ),
  ];
}

function storedLines(
  view: View,
  struct: Struct,
  column: number,
  stored: Stored | undefined,
): string[] {
  if (stored === undefined || "value" in stored) return [];
  return [`link ${nameOf(struct, column)} to:`, ...indented(setLines(view, stored.set))];
}

function queryLines(view: View, query: BoundQuery): string[] {
  const struct = query.kind === "add" ? query.struct : query.set.start.struct;
  const head = `${query.kind.toUpperCase()} ${spellName(struct.name)}`;
  switch (query.kind) {
    case "grab":
      return [
        head,
        ...indented([
          ...setLines(view, query.set, columnsRead(query.shape)),
          ...shapeLines(view, query.shape),
        ]),
      ];
    case "add": {
      const links = query.rows[0]!.cells.flatMap((cell, column) =>
        storedLines(view, struct, column, cell)
      );
      return [head, ...indented([...links, `add ${counted(query.rows.length, "row")}`])];
    }
    case "update": {
      const { set, assignments } = query;
      const links = assignments.flatMap((each) =>
        "stored" in each ? storedLines(view, struct, each.column, each.stored) : []
      );
      const names = new Set(assignments.map(({ column }) => nameOf(struct, column)));
      return [
        head,
        ...indented([...setLines(view, set), ...links, `write ${[...names].join(", ")}`]),
      ];
    }
    case "delete":
      return [head, ...indented([...setLines(view, query.set), "mark the rows as deleted"])];
  }
}

export function explain(view: View, steps: readonly BoundStep[]): Rows {
  const lines = steps.flatMap(({ query, variable }) => [
    ...queryLines(view, query),
    ...variable === undefined ? [] : [`  hold as ${spellName(variable)}`],
  ]);
  const type = { kind: "str" } as const;
  return {
    fields: [{ name: "plan", type }],
    bare: true,
    batches: [{ length: lines.length, columns: [vectorOf(type, lines)] }],
  };
}
