// Notes on what is legal, but means something else in SQL or in a spreadsheet.
import { findColumn, findStruct } from "../../columns/schema.ts";
import { isPlain, targetOf } from "../../columns/types.ts";
import { spellName } from "../../plan/spelling.ts";
import { type Call, type Expression, namesOf, type Test } from "../syntax/tree.ts";
import type { Frame } from "./scope/frame.ts";
import { findName } from "./scope/names.ts";

/** Their first argument is often a text that is meant as it stands. */
const TAKE_LABELS = ["CONCAT", "COALESCE"];

/** `User.age` is the ages of all users, even where the row is one of them. */
function doubtQualified(frame: Frame, expression: Expression): void {
  const { scope } = frame;
  const [base, name, further] = namesOf(expression) ?? [];
  if (base === undefined || name === undefined || further !== undefined) return;
  const struct = findStruct(scope.schema, base.text);
  const member = struct?.members[findColumn(struct, name.text)];
  if (
    member === undefined || member.embeds || !isPlain(member.type) ||
    findName(frame, [{ name: base }])
  ) return;
  for (let at: Frame | undefined = frame, carets = ""; at?.row; at = at.outer, carets += "^") {
    if (at.row.entity === undefined || targetOf(at.row.entity.type) !== base.text) continue;
    return scope.note(
      `${scope.textOf(expression)} is an array, with the value of every ${spellName(base.text)}`,
      expression,
      `for this row's, write ${carets}${spellName(name.text)}`,
    );
  }
}

function doubtQuoted(frame: Frame, expression: Expression): void {
  if (expression.kind !== "text") return;
  const { text, start, end } = expression;
  if (frame.row?.open || !findName(frame, [{ name: { text, keyword: undefined, start, end } }])) {
    return;
  }
  const hint = `for the member, write ${spellName(text)}`;
  frame.scope.note("this is a text, and the same in every row", expression, hint);
}

/** For a place where a member of the row is the usual thing. */
export function doubtValue(frame: Frame, expression: Expression): void {
  doubtQualified(frame, expression);
  doubtQuoted(frame, expression);
}

function doubtTest(frame: Frame, { left, operator, right }: Test): void {
  if (operator === "IN" || operator === "ALLIN") {
    if (left !== undefined) (right.kind === "array" ? doubtValue : doubtQualified)(frame, left);
    return;
  }
  const isAboutRow = right.kind === "name" || right.kind === "path" || right.kind === "call";
  (isAboutRow ? doubtQualified : doubtValue)(frame, left!);
  doubtQualified(frame, right);
  if (/LIKE$/.test(operator) && right.kind === "text" && /^\*[^%]*$|^[^%]*\*$/.test(right.text)) {
    frame.scope.note("in LIKE, * is only itself", right, "% stands for any text");
  }
}

function doubtCall(frame: Frame, call: Call): void {
  const { scope } = frame;
  const { name: { keyword = "" }, args, distinct } = call;
  const [first, second] = args;
  if (first === undefined) return;
  args.forEach((arg) => doubtQualified(frame, arg));
  if (!TAKE_LABELS.includes(keyword)) doubtQuoted(frame, first);
  if (keyword === "FORMAT" && second?.kind === "text" && /^[^%]+$/.test(second.text)) {
    scope.note("this format has no % code", second, "write the codes as in '%Y-%m-%d %H:%M'");
  }
  if (keyword !== "COUNT" || distinct) return;
  const written = scope.textOf(first);
  if (["test", "and", "or", "not"].includes(first.kind)) {
    const hint = `to count the rows where it holds, write SUM(IF(${written}, 1, 0))`;
    scope.note("a condition is never null, so this counts every row", call, hint);
  } else if (first.kind === "name" && findName(frame, [first])?.value.type.kind === "array") {
    const hint = `to count those of each row, write ${written}.COUNT()`;
    scope.note("this counts rows, and not the elements of the array", call, hint);
  }
}

export function noteDoubts(frame: Frame, expression: Expression): void {
  if (frame.row === undefined) return;
  if (expression.kind === "test") doubtTest(frame, expression);
  else if (expression.kind === "call") doubtCall(frame, expression);
  else if (expression.kind === "or" && expression.comma !== undefined) {
    const hint = "group with parentheses, as in {a, (b OR c)} or {(a, b) OR c}";
    frame.scope.note("this comma binds tighter than the OR, as AND does", expression.comma, hint);
  } else if (expression.kind === "arithmetic") {
    const doubt = expression.operator === "+" ? doubtQualified : doubtValue;
    for (const arg of expression.args) doubt(frame, arg);
  }
}
