// Reads the types that Zig sources declare. What cannot be worked out is skipped and remembered.
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Place } from "../../text/place.ts";
import { quoted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { quoteString } from "../quote.ts";
import { Token } from "../tokenizer.ts";
import type { Evaluator } from "./evaluate.ts";
import { attempt, Unresolved, ZigFile, type ZigSource } from "./file.ts";
import { containerBrace, declarationAt } from "./members.ts";
import type { ZigType } from "./model.ts";
import { sameValue } from "./operators.ts";
import { type Importer, Program, stemOf } from "./program.ts";
import { isTagged, Scope, type Value } from "./scope.ts";
import { filesPassed, type StoreDeclaration, storesAt } from "./stores.ts";
import { TOO_DEEP } from "./syntax.ts";

export type { Importer, ZigSource };

export interface Declaration {
  /** With the names of the containers around it: `Recipe.Macros`. */
  readonly name: string;
  /** The same after its file's stem: `types.Recipe.Macros`. */
  readonly fullName: string;
  readonly type: ZigType;
  readonly path: string;
  /** Whether it is in a file that was given, rather than in one that is imported. */
  readonly isGiven: boolean;
  readonly place: () => Place;
}

/** A name with a dot or a file in it: `b.P`, `src/b.zig:P`. */
const QUALIFIED = /(?<![\w."@])(?:[\w./-]+\.zig:|[A-Za-z_]\w*\.)[A-Za-z_][\w.]*/g;

/** The names of a path's folders and its stem, as a name may be qualified by them. */
function dotted(path: string): string {
  return path.replace(/\.zig(?::|$)/, (end) => end.endsWith(":") ? "." : "").replace(/[/\\]/g, ".");
}

function ambiguity(name: string, choices: readonly { name: string; path: string }[]): ZiqError {
  const stems = choices.map(({ name, path }) => `${stemOf(path)}.${name}`);
  const shown = choices.map(({ name, path }, index) =>
    stems.indexOf(stems[index]!) === stems.lastIndexOf(stems[index]!)
      ? `${stems[index]} (${path})`
      : `${path}:${name}`
  );
  return new ZiqError("invalid", `more than one type is named ${quoted(name)}`, {
    hint: `name one of ${shown.join(", ")}`,
  });
}

/** The scope of an expression that is in no file. Each name is looked for when it is used. */
class OpenScope extends Scope {
  readonly #lookUp: (name: string) => Value | undefined;

  constructor(file: ZigFile, lookUp: (name: string) => Value | undefined) {
    super(file, { from: 0, to: 0 });
    this.#lookUp = lookUp;
  }

  override own(name: string): Value | undefined {
    return this.#lookUp(name);
  }
}

/** The types and stores of some Zig sources and of all that they import. */
export class Declarations {
  readonly types: Declaration[] = [];
  readonly stores: StoreDeclaration[] = [];
  readonly #skipped: [name: string | undefined, why: Unresolved][] = [];
  readonly #evaluator: Evaluator;
  readonly #program: Program;
  readonly #given: ReadonlySet<string>;
  /** The file names passed to `Name.init(...)`, by that name. */
  readonly #opened = new Map<string, string[]>();

  constructor(sources: readonly ZigSource[], importer?: Importer) {
    this.#given = new Set(sources.map(({ path }) => path));
    this.#program = new Program(importer);
    this.#evaluator = this.#program.evaluator;
    for (const source of sources) this.#program.admit(source);
    const { containers, calls } = this.#evaluator;
    for (const scope of this.#program.files.values()) {
      if (scope.file.source.isLibrary) continue;
      if (scope.file.fault !== undefined) this.#skipped.push([undefined, scope.file.fault]);
      this.#walk(scope);
      containers.fillAll();
      const type = scope.self!;
      if (type.kind === "struct" && type.fields.length > 0) {
        this.#add(type.name!, type, scope.file, 0);
      }
    }
    for (const { name, type, file, at } of calls.instances) {
      if (!file.source.isLibrary) this.#add(name, type, file, at);
    }
    for (const store of this.stores) {
      for (const name of this.#opened.get(store.alias ?? "") ?? []) store.files.push(name);
    }
  }

  /** The paths of the files that were read, but for those of libraries. */
  get paths(): string[] {
    return [...this.#program.files.values()].flatMap(({ file }) =>
      file.source.isLibrary ? [] : file.path
    );
  }

  /** Why declarations that look like types, or parts of files, were skipped. */
  skipped(most: number): Diagnostic[] {
    return this.#skipped.slice(0, most).map(([name, { reason, place }]) => ({
      ...place,
      severity: "note",
      message: name === undefined ? reason : `${name} was skipped: ${reason}`,
    }));
  }

  /**
   * The declarations that a name may mean, nearest first. It may be qualified (`Node.Style`,
   * `geometry.Shape`), or be any type expression (`Range(u16)`, `[]const u8`).
   */
  named(name: string): Declaration[] {
    const matches = this.#matches(name);
    if (matches.length > 0) return matches;
    const type = this.#evaluate(name);
    if (type !== undefined) {
      return [{ name, fullName: name, type, path: "", isGiven: true, place: () => ({}) }];
    }
    const skipped = this.#skipped.find(([other]) => `.${other}`.endsWith(`.${dotted(name)}`))?.[1];
    if (skipped !== undefined) {
      throw new ZiqError("invalid", `cannot work out ${name}: ${skipped.reason}`, skipped.place);
    }
    const names = this.types.flatMap((found) => [found.name, found.name.split(".").at(-1)!]);
    const known = [...new Set(this.types.map((found) => found.name))];
    const list = `the types are ${known.slice(0, 12).join(", ")}${known.length > 12 ? ", …" : ""}`;
    throw new ZiqError("not-found", `no Zig type is named ${quoted(name)}`, {
      hint: didYouMean(name, names) ?? (known.length > 0 ? list : "no type was declared"),
      more: this.#skipped.some(([other]) => other === undefined) ? this.skipped(3) : [],
    });
  }

  /** The one type that a name means. */
  find(name: string): ZigType {
    const [first, ...others] = this.named(name) as [Declaration, ...Declaration[]];
    const rivals = others.filter((other) =>
      other.type !== first.type && other.isGiven === first.isGiven &&
      (other.name === name) === (first.name === name)
    );
    if (rivals.length === 0) return first.type;
    throw ambiguity(name, [first, ...rivals]);
  }

  #matches(name: string): Declaration[] {
    const distance = (found: Declaration): number =>
      (found.name === name ? 0 : 2) + (found.isGiven ? 0 : 1);
    const qualified = `.${dotted(name)}`;
    const ending = (full: (found: Declaration) => string): Declaration[] =>
      this.types.filter((found) => `.${full(found)}`.endsWith(qualified));
    const matches = ending(({ fullName }) => fullName);
    return matches.length > 0
      ? matches.sort((a, b) => distance(a) - distance(b))
      : ending(({ path, name }) => `${dotted(path)}.${name}`);
  }

  #evaluate(text: string): ZigType | undefined {
    const whole = text.replace(
      QUALIFIED,
      (name) => this.#matches(name).length > 0 ? `@${quoteString(name)}` : name,
    );
    const file = new ZigFile({ path: this.paths[0] ?? "", bytes: encodeUtf8(whole) });
    const scope = new OpenScope(file, (name) => this.#lookUp(name));
    const type = this.#evaluator.type(file.whole, scope);
    this.#evaluator.containers.fillAll();
    let innermost = type;
    while ("child" in innermost) innermost = innermost.child;
    return innermost.kind === "unknown" ? undefined : type;
  }

  /** What a name in a type expression means: a type, a declaration of a file, or a file. */
  #lookUp(name: string): Value | undefined {
    if (this.#matches(name).length > 0) return { is: "type", type: this.find(name) };
    if (name === "std") return { is: "foreign", path: name };
    const roots = this.paths.map((path) => this.#program.files.get(path)!);
    const declared = roots.filter(({ declarations }) => declarations.has(name));
    const given = declared.filter(({ file }) => this.#given.has(file.path));
    const found = (given.length > 0 ? given : declared).map((scope) => (
      { name, path: scope.file.path, value: this.#evaluator.declared(scope, name)! }
    ));
    const files = roots.filter(({ file }) => stemOf(file.path) === name);
    if (found.length === 0) {
      return files.length === 1 ? { is: "type", type: files[0]!.self! } : undefined;
    }
    if (found.every(({ value }) => sameValue(value, found[0]!.value))) return found[0]!.value;
    throw ambiguity(name, found);
  }

  #add(name: string, type: ZigType, file: ZigFile, at: number): void {
    const { path } = file;
    const fullName = `${stemOf(path)}.${name}`;
    const isGiven = this.#given.has(path);
    this.types.push({ name, fullName, type, path, isGiven, place: () => file.place(at) });
  }

  /** Visits every token of a file once, in the scope that it belongs to. */
  #walk(root: Scope): void {
    const { file } = root;
    const { containers } = this.#evaluator;
    const stack = [{ scope: root, prefix: "" }];
    for (let at = 0; at < root.span.to; at++) {
      while (at >= stack.at(-1)!.scope.span.to) stack.pop();
      const { scope, prefix } = stack.at(-1)!;
      const declaration = declarationAt(file, at, scope.span);
      const brace = containerBrace(file, at);
      if (stack.length > LIMITS.nesting) {
        this.#skipped.push([undefined, file.unresolved(TOO_DEEP, at)]);
        at = scope.span.to - 1;
      } else if (declaration?.is === "fn") {
        // Its parameters have no values yet, so what it declares means nothing until it is called.
        if (declaration.returnsType) at = file.after(declaration.body) - 1;
      } else if (declaration !== undefined) {
        this.#visitConstant(declaration.at, prefix, scope);
      } else if (brace !== undefined) {
        const type = containers.at(at, scope);
        const name = "name" in type && type.name !== undefined ? `${type.name}.` : "";
        stack.push({ scope: containers.scopeOf(type)!, prefix: prefix + name });
        at = brace;
      } else if (file.kind(at) === Token.OpenBrace) {
        stack.push({ scope: new Scope(file, file.inside(at), scope), prefix });
      } else if (file.kind(at) === Token.Identifier && file.kind(at + 1) === Token.OpenParen) {
        this.#visitCall(at, scope);
      }
    }
  }

  #visitConstant(at: number, prefix: string, scope: Scope): void {
    const { file } = scope;
    const name = file.name(at);
    const isCapital = /^[A-Z]/.test(name);
    if (!isCapital && file.kind(at + 2) !== Token.Keyword && !file.is(at + 2, "@import")) return;
    if (file.is(at + 2, "@import") && file.tokens.text(at + 4).endsWith('.zon"')) return;
    const value = attempt(() => this.#evaluator.declared(scope, name));
    if (value instanceof Unresolved && isCapital) this.#skipped.push([prefix + name, value]);
    if (!isTagged(value, "type")) return;
    const isFile = this.#evaluator.containers.scopeOf(value.type)?.span.from === 0;
    const isOwnName = value.type === scope.self && scope.parent !== undefined;
    if (!isOwnName && (isCapital || !isFile)) this.#add(prefix + name, value.type, file, at);
  }

  #visitCall(at: number, scope: Scope): void {
    const { file } = scope;
    this.stores.push(...storesAt(this.#evaluator, at, scope));
    if (!file.is(at, "init") || !file.is(at - 1, ".") || at < 2) return;
    const alias = file.name(at - 2);
    const names = this.#opened.get(alias) ?? [];
    this.#opened.set(alias, names);
    if (/^[A-Z]/.test(alias)) names.push(...filesPassed(this.#evaluator, at + 1, scope));
  }
}
