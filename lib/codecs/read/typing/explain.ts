// Says why a column got a type that its user may not expect, and which flag gives the other.
import { isNested } from "../../../columns/types.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { quoted } from "../../../text/printable.ts";
import type { Habits } from "../piece.ts";
import type { Doubt } from "./codes.ts";
import type { PlainType } from "./mapping.ts";
import type { ColumnSurvey, Example } from "./survey.ts";

/** A word as a shell takes it. */
export function shellWord(word: string): string {
  return /^[\w.=:/,+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function typeFlag(column: string, type: string): string {
  return `--column-type ${shellWord(`${column}=${type}`)}`;
}

function warning({ line }: Example, message: string, hint?: string): Diagnostic {
  return { severity: "warning", line, message, hint };
}

function explainDoubt(name: string, { example, reason, isText, flag }: Doubt): Diagnostic {
  const why = `${quoted(example.text)} ${reason}`;
  return isText
    ? warning(
      example,
      `column ${name} is read as text, because ${why}`,
      `${flag ?? typeFlag(name, "float")} reads it as numbers`,
    )
    : warning(
      example,
      `column ${name} is read as numbers, though ${why}`,
      `${typeFlag(name, "str")} keeps it as text`,
    );
}

/** For a column that is mostly numbers or dates. */
function explainOddValue(name: string, { counts, traits }: ColumnSurvey): Diagnostic | undefined {
  const typed = Math.max(counts.number, counts.date);
  if (!traits.unmarked || typed === 0 || typed < 2 * counts.text) return undefined;
  const odd = traits.text ?? traits.clash ?? traits.wide;
  // A code with leading zeros is plainly text.
  if (odd === undefined || /^0\d+$/.test(odd.text)) return undefined;
  const why = odd === traits.text
    ? `is not a ${counts.number > counts.date ? "number" : "date"}`
    : odd === traits.clash
    ? "has another decimal mark than the numbers before it"
    : "would not be exact as a float";
  const isOnTop = (traits.number ?? traits.date)!.line - odd.line === counts.text;
  const skip = isOnTop ? `--skip-rows ${counts.text} leaves out a second header, and ` : "";
  const prefix = /^(?:#(?![A-Z\d/]+[!?]$)|\/\/)/.exec(odd.text)?.[0];
  const comment = prefix
    ? `--comment ${shellWord(prefix)} leaves out lines that start so, and `
    : "";
  const hint = odd === traits.text
    ? `${comment || skip}--null ${shellWord(odd.text)} reads that as no value`
    : undefined;
  return warning(odd, `column ${name} is read as text, because ${quoted(odd.text)} ${why}`, hint);
}

export function explainType(
  name: string,
  column: ColumnSurvey,
  type: PlainType,
  doubt: Doubt | undefined,
  { isSheet }: Habits,
): Diagnostic | undefined {
  if (isNested(type)) return undefined;
  if (doubt !== undefined) return explainDoubt(name, doubt);
  if (type.kind !== "str") return undefined;
  const { counts, traits, elements } = column;
  if (isSheet && !traits.unmarked && traits.number && counts.text === 0) {
    const message = `column ${name} is read as text, because its numbers are stored as text`;
    return warning(traits.number, message, `${typeFlag(name, "float")} reads them as numbers`);
  }
  if (traits.container && traits.list && counts.text + counts.number + counts.object > 0) {
    const message = `column ${name} is read as text, because only some of its values are arrays`;
    const element = counts.text + (elements?.counts.text ?? 0) > 0 ? "str" : "float";
    const hint = counts.object > 0
      ? "--nested keeps each value as it is"
      : `${typeFlag(name, `[]${element}`)} reads each value as an array`;
    return warning(traits.list, message, hint);
  }
  return explainOddValue(name, column);
}
