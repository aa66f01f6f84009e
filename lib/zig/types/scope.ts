import type { Job } from "./budget.ts";
import { attempt, OutOfSteps, type Span, Unresolved, type ZigFile } from "./file.ts";
import {
  bindingAt,
  type ConstantSyntax,
  declarationAt,
  type FunctionSyntax,
  type VariableSyntax,
} from "./members.ts";
import type { Constant, EnumType, ZigType } from "./model.ts";

/** What an expression evaluates to. */
export type Value =
  | Constant
  | { readonly is: "type"; readonly type: ZigType }
  /** A member of a known enum. */
  | { readonly is: "name"; readonly name: string; readonly of: EnumType }
  | { readonly is: "function"; readonly syntax: FunctionSyntax; readonly scope: Scope }
  /** Something in a module that is not at hand, or in `std` and not needed yet. */
  | { readonly is: "foreign"; readonly path: string; readonly why?: string };

export type Tagged<Tag> = Extract<Value, { readonly is: Tag }>;

export function isTagged<Tag extends string>(value: unknown, tag: Tag): value is Tagged<Tag> {
  return (value as { is?: string } | null | undefined)?.is === tag;
}

export function isConstant(value: Value): value is Constant {
  return !isTagged(value, "type") && !isTagged(value, "function") && !isTagged(value, "foreign");
}

/** The names of one file, container, block or call. Each constant is evaluated at most once. */
export class Scope {
  readonly file: ZigFile;
  readonly span: Span;
  readonly parent: Scope | undefined;
  /** What `@This()` gives. */
  readonly self: ZigType | undefined;
  readonly values: Map<string, Value | Unresolved> = new Map();
  /** The containers written directly in this scope, by the token of their keyword. */
  readonly containers: Map<number, ZigType> = new Map();
  readonly declarations: Map<string, ConstantSyntax | FunctionSyntax> = new Map();
  readonly variables: Map<string, VariableSyntax> = new Map();
  /** Inside a call, the job that made it. */
  job: Job | undefined;
  /** The operands of `usingnamespace`. */
  readonly mixins: Span[] = [];

  constructor(file: ZigFile, span: Span, parent?: Scope, self = parent?.self) {
    this.file = file;
    this.span = span;
    this.parent = parent;
    this.self = self;
    this.job = parent?.job;
    for (let at = span.from; at < span.to; at = file.after(at)) {
      const declaration = declarationAt(file, at, span);
      if (declaration !== undefined) this.declarations.set(file.name(declaration.at), declaration);
      else if (file.is(at, "var")) {
        const variable = bindingAt(file, at, span);
        if (variable !== undefined) this.variables.set(file.name(variable.at), variable);
      } else if (file.is(at, "usingnamespace")) {
        const from = at + 1;
        while (at < span.to && !file.is(at, ";")) at = file.after(at);
        this.mixins.push({ from, to: at });
      }
    }
  }

  /** The value of a name that this very scope declares. */
  own(name: string, evaluate: (constant: ConstantSyntax) => Value): Value | undefined {
    let value = this.values.get(name);
    if (value === undefined) {
      const syntax = this.declarations.get(name);
      if (syntax === undefined) return undefined;
      if (syntax.is === "fn") value = { is: "function", syntax, scope: this };
      else {
        this.values.set(name, this.file.unresolved(`${name} depends on itself`, syntax.at));
        value = attempt(() => evaluate(syntax));
      }
      if (value instanceof OutOfSteps) this.values.delete(name);
      else this.values.set(name, value);
    }
    if (value instanceof Unresolved) throw value;
    return value;
  }
}
