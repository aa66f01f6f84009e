// The one table of functions. The binder, the engine, help, the docs and completion all read it.
import { SUMMARY_FUNCTIONS, type SummaryDefinition } from "../summaries/mod.ts";
import { ARITHMETIC, DIV } from "./arithmetic.ts";
import { ARRAY_FUNCTIONS } from "./arrays.ts";
import { CAST_FUNCTIONS, tryCast } from "./casts.ts";
import { CHOICE_FUNCTIONS, LOGIC } from "./choice.ts";
import { COMPARISONS } from "./comparisons.ts";
import type { Described, FunctionDefinition } from "./definition.ts";
import { HEX, UNITS } from "./exact.ts";
import { ANY_STEPS, NESTED_FUNCTIONS } from "./nested.ts";
import { FOLD } from "./nocase.ts";
import { NUMBER_FUNCTIONS } from "./numbers.ts";
import { TEXT_FUNCTIONS } from "./text.ts";
import { TEXT_TESTS } from "./text_tests.ts";
import { TICKS } from "./ticks.ts";
import { TIME_FUNCTIONS } from "./time.ts";
import { WINDOW_FUNCTIONS, type WindowDefinition } from "./windows.ts";

/** The binder gives it the cast's argument and type. */
const TRY: FunctionDefinition = {
  name: "TRY",
  usage: "TRY(cast)",
  help: "The cast's value, or null where the value does not fit",
  signatures: [],
  kernel: tryCast,
};

/** These shape the plan, and have no kernel. */
const SET_FUNCTIONS: readonly Described[] = [
  {
    name: "EACH",
    usage: "EACH(array)",
    help: "Among the members, or in an ADD: one row for each element",
  },
  {
    name: "REACH",
    usage: "REACH(link)",
    help: "The set reached by following a link one or more times",
  },
];

const SCALAR_GROUPS = [
  { title: "Choice", functions: CHOICE_FUNCTIONS },
  { title: "Numbers", functions: [...NUMBER_FUNCTIONS, DIV] },
  { title: "Text", functions: [...TEXT_FUNCTIONS, HEX] },
  { title: "Text tests", functions: TEXT_TESTS },
  { title: "Time", functions: TIME_FUNCTIONS },
  { title: "Casts", functions: [...CAST_FUNCTIONS, TRY] },
  { title: "Arrays", functions: ARRAY_FUNCTIONS },
  { title: "Nested values", functions: NESTED_FUNCTIONS },
];

export const FUNCTION_GROUPS: readonly { title: string; functions: readonly Described[] }[] = [
  ...SCALAR_GROUPS,
  { title: "Sets", functions: SET_FUNCTIONS },
  { title: "Summaries", functions: SUMMARY_FUNCTIONS },
  { title: "Windows", functions: WINDOW_FUNCTIONS },
];

function byName<T extends Described>(definitions: readonly T[]): ReadonlyMap<string, T> {
  return new Map(definitions.map((definition) => [definition.name, definition]));
}

/** Every scalar function, operators included. */
export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = byName([
  ...LOGIC,
  ...COMPARISONS,
  ...ARITHMETIC,
  ...ANY_STEPS,
  FOLD,
  UNITS,
  TICKS,
  ...SCALAR_GROUPS.flatMap(({ functions }) => functions),
]);
export const SUMMARIES: ReadonlyMap<string, SummaryDefinition> = byName(SUMMARY_FUNCTIONS);
export const WINDOWS: ReadonlyMap<string, WindowDefinition> = byName(WINDOW_FUNCTIONS);

/** The names that are written with parentheses after them. */
export const CALLED: ReadonlyMap<string, Described> = byName(
  FUNCTION_GROUPS.flatMap(({ functions }) => functions).filter(({ name, usage }) =>
    usage.startsWith(`${name}(`)
  ),
);
