import { patternMatcher, substringMatcher } from "../../columns/match/matchers.ts";
import { holdsAt, holdsWithin } from "../../columns/match/text_search.ts";
import { boolVector } from "../../columns/numbers.ts";
import { entryOf, type TextVector, valueAt } from "../../columns/vector.ts";
import {
  containsIgnoringCase,
  likePattern,
  type Matcher as Pattern,
  regexPattern,
} from "../../text/pattern/mod.ts";
import { NO_VALUE } from "./comparisons.ts";
import type { FunctionDefinition, Test } from "./definition.ts";

const signatures = ["str str -> bool"];

function substringTest(
  name: "CONTAINS" | "STARTSWITH" | "ENDSWITH",
  help: string,
): FunctionDefinition {
  return {
    name,
    usage: `s ${name} part`,
    help,
    signatures,
    kernel(args, { arena, length }): ReturnType<typeof boolVector> {
      const [texts, parts] = args as [TextVector, TextVector];
      const out = arena.bytes(length);
      for (let i = 0; i < length; i++) {
        const [entry, part] = [entryOf(texts, i), entryOf(parts, i)];
        const [start, end] = [texts.offsets[entry]!, texts.offsets[entry + 1]!];
        const needle = parts.bytes.subarray(parts.offsets[part], parts.offsets[part + 1]);
        const at = name === "ENDSWITH" ? end - needle.length : start;
        out[i] = +(name === "CONTAINS"
          ? holdsWithin(texts.bytes, start, end, needle)
          : needle.length <= end - start && holdsAt(texts.bytes, at, needle));
      }
      return boolVector(out);
    },
    test(_, [part]): Test {
      const text = valueAt(part!, 0) as string | null;
      return text === null ? NO_VALUE : { matcher: () => substringMatcher(name, text) };
    },
  };
}

function patternTest(
  name: string,
  operand: string,
  help: string,
  compile: (source: string) => Pattern,
): FunctionDefinition {
  return {
    name,
    usage: `s ${name} ${operand}`,
    help,
    signatures,
    setting: { argument: 1, check: (source) => void compile(source) },
    test(_, [pattern]): Test {
      const source = valueAt(pattern!, 0) as string | null;
      if (source === null) return NO_VALUE;
      const compiled = compile(source);
      return { matcher: () => patternMatcher(compiled) };
    },
  };
}

export const TEXT_TESTS: readonly FunctionDefinition[] = [
  substringTest("CONTAINS", "Whether the text holds the part"),
  substringTest("STARTSWITH", "Whether the text starts with the part"),
  substringTest("ENDSWITH", "Whether the text ends with the part"),
  patternTest("ICONTAINS", "part", "CONTAINS in any letter case", containsIgnoringCase),
  patternTest(
    "LIKE",
    "pattern",
    "Whether the whole text fits a pattern, where % is any text and _ one character",
    (source) => likePattern(source, false),
  ),
  patternTest("ILIKE", "pattern", "LIKE in any letter case", (source) => likePattern(source, true)),
  patternTest("MATCHES", "pattern", "Whether a regular expression matches anywhere", regexPattern),
];
