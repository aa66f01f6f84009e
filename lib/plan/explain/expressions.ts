// Expressions as EXPLAIN spells them.
import { counted } from "../../text/printable.ts";
import { FUNCTIONS } from "../functions/mod.ts";
import { shortened, spellValue } from "../spelling.ts";
import type { CallExpr, Expr, Slot } from "../tree.ts";

const SHOWN_VALUES = 8;
/** An expression that is used twice at each of many levels would be spelled at endless length. */
const SHOWN_CHARACTERS = 2000;

export interface Spelling {
  /** What a slot is called here. The entity at hand has no name, and so its members stand alone. */
  nameOf(slot: Slot): string;
  /** A short name for something that is described on lines of its own. */
  refer(expr: Expr): string;
}

function isCalled(name: string): boolean {
  return FUNCTIONS.get(name)!.usage.startsWith(`${name}(`);
}

function isInfix(expr: Expr): boolean {
  if (expr.kind === "once") return isInfix(expr.value);
  return expr.kind === "call" && !isCalled(expr.name) && expr.name !== "NEGATE";
}

function precedence(name: string): number {
  const level = [["OR"], ["AND", "WITHIN"], ["NOT"], [], ["+", "-"], ["*", "/", "%"], ["NEGATE"]]
    .findIndex((names) => names.includes(name));
  return level < 0 ? 3 : level;
}

export function speller({ nameOf, refer }: Spelling): (expr: Expr) => string {
  const known = new Map<Expr, string>();

  function spellCall({ name, args }: CallExpr): string {
    if (isCalled(name)) return `${name}(${args.map(spell).join(", ")})`;
    const operands = args.map((arg, i) => {
      const inner = arg.kind === "once" ? arg.value : arg;
      const isLooser = isInfix(inner) &&
        precedence((inner as CallExpr).name) < precedence(name) + +(i > 0 && precedence(name) > 2);
      return isLooser ? `(${spell(arg)})` : spell(arg);
    });
    const [subject, low, lowExcluded, high, highExcluded] = operands;
    switch (name) {
      case "NOT":
        return `NOT ${subject}`;
      case "NEGATE":
        return `-${subject}`;
      case "EMPTY":
        return `${subject} = null`;
      case "WITHIN":
        return `${subject} ${lowExcluded === "true" ? ">" : ">="} ${low} AND ` +
          `${subject} ${highExcluded === "true" ? "<" : "<="} ${high}`;
      default:
        return operands.join(` ${name} `);
    }
  }

  function spellAnew(expr: Expr): string {
    switch (expr.kind) {
      case "constant": {
        const { type, value } = expr;
        return Array.isArray(value) && value.length > SHOWN_VALUES
          ? counted(value.length, "value")
          : spellValue(type, value);
      }
      case "input":
        return expr.name;
      case "slot":
        return nameOf(expr) || "the entity";
      case "member": {
        const owner = expr.of.kind === "slot" ? nameOf(expr.of) : spell(expr.of);
        return `${owner}${/^\^*$/.test(owner) ? "" : "."}${expr.name}`;
      }
      case "field":
        return `${spell(expr.of)}.${
          expr.of.type.kind === "struct" ? expr.of.type.fields[expr.index]!.name : ""
        }`;
      case "call":
        return spellCall(expr);
      case "object":
        return `[${expr.fields.map(spell).join(", ")}]`;
      case "once":
        return expr.value.kind === "set" ? refer(expr) : spell(expr.value);
      case "linked":
        return `${spell(expr.links)} IN ${refer(expr)}`;
      case "set":
        return refer(expr);
    }
  }

  function spell(expr: Expr): string {
    let text = known.get(expr);
    if (text === undefined) known.set(expr, text = shortened(spellAnew(expr), SHOWN_CHARACTERS));
    return text;
  }
  return spell;
}
