// Reads a build.zig without running it. Statements are taken in order and calls are followed, but
// no condition is decided: every branch counts, and what is not understood has no value.
import { decodeUtf8 } from "../../text/utf8.ts";
import { Token } from "../tokenizer.ts";
import { attempt, type Span, type ZigFile } from "../types/file.ts";
import { literalValue } from "../types/literal_value.ts";
import { containerBrace, parametersOf } from "../types/members.ts";
import { Scope } from "../types/scope.ts";
import { callApi } from "./api.ts";
import {
  type Aggregate,
  as,
  type BuildHost,
  type Namespace,
  type Package,
  type Thing,
} from "./things.ts";

const MOST_LEVELS = 200;
const MOST_STEPS = 500_000;
const LONGEST_TEXT = 4096;
const HEADS = ["if", "for", "while", "switch"];

/** One call of a function. Zig forbids shadowing, so its blocks can share one set of names. */
interface Frame {
  readonly home: Namespace;
  readonly file: ZigFile;
  readonly names: Map<string, Thing>;
  returned?: Thing;
  broken?: Thing;
}

type Read = readonly [thing: Thing, next: number];

function frameIn(home: Namespace): Frame {
  return { home, file: home.scope.file, names: new Map() };
}

function namespaceOf(file: ZigFile, span: Span, outer?: Namespace): Namespace {
  return { is: "namespace", scope: new Scope(file, span), outer, values: new Map() };
}

export class BuildScript {
  readonly #host: BuildHost;
  readonly #files = new Map<ZigFile, Namespace>();
  #depth = 0;
  #steps = 0;

  constructor(host: BuildHost) {
    this.#host = host;
  }

  /** Follows the `build` function of a package. */
  run(file: ZigFile, builder: Package): void {
    this.#call(this.#declared(this.#fileNamespace(file), "build"), [builder]);
  }

  #fileNamespace(file: ZigFile): Namespace {
    if (!this.#files.has(file)) this.#files.set(file, namespaceOf(file, file.whole));
    return this.#files.get(file)!;
  }

  #declared(home: Namespace, name: string): Thing {
    const syntax = home.scope.declarations.get(name);
    if (syntax?.is === "fn") return { is: "function", syntax, home };
    if (syntax !== undefined && !home.values.has(name)) {
      home.values.set(name, undefined);
      home.values.set(name, this.#evaluate(syntax.value, frameIn(home)));
    }
    return home.values.get(name);
  }

  #lookUp(name: string, { names, home }: Frame): Thing {
    if (names.has(name)) return names.get(name);
    let outer: Namespace | undefined = home;
    while (outer !== undefined && !outer.scope.declarations.has(name)) outer = outer.outer;
    return outer && this.#declared(outer, name);
  }

  #call(callee: Thing, inputs: readonly Thing[]): Thing {
    const { syntax, home } = as("function", callee) ?? {};
    if (syntax === undefined || home === undefined) return undefined;
    const frame = frameIn(home);
    parametersOf(frame.file, syntax).forEach(({ at }, index) => {
      frame.names.set(frame.file.name(at), inputs[index]);
    });
    this.#evaluate(frame.file.inside(syntax.body), frame);
    const made = as("aggregate", frame.returned);
    if (made !== undefined) made.type ??= home;
    return frame.returned;
  }

  /** Takes statements or an expression, and gives the first value that is known. */
  #evaluate({ from, to }: Span, frame: Frame): Thing {
    if (this.#depth >= MOST_LEVELS) return undefined;
    this.#depth++;
    let result: Thing;
    for (let at = from; at < to && ++this.#steps < MOST_STEPS;) {
      const [thing, next] = this.#next(at, to, frame);
      if (at > from && frame.file.is(at - 1, "++")) {
        const isText = typeof result === "string" && typeof thing === "string";
        result = isText ? `${result}${thing}`.slice(0, LONGEST_TEXT) : undefined;
      } else result ??= thing;
      at = next;
    }
    this.#depth--;
    return result;
  }

  #next(at: number, to: number, frame: Frame): Read {
    const { file } = frame;
    if (file.is(at, "return") || file.is(at, "break")) {
      const end = file.seek(at, to, Token.Semicolon, Token.Comma);
      const thing = this.#evaluate(
        { from: file.is(at + 1, ":") ? at + 3 : at + 1, to: end },
        frame,
      );
      frame[file.is(at, "return") ? "returned" : "broken"] ??= thing;
      return [undefined, end];
    }
    if (HEADS.some((word) => file.is(at, word))) return this.#branch(at, to, frame);
    const isDeclared = (file.is(at, "const") || file.is(at, "var")) && !file.is(at - 1, "]") &&
      !file.is(at - 1, "*");
    const equal = isDeclared ? file.seek(at, to, Token.Equal, Token.Semicolon) : at + 1;
    const isField = !isDeclared && file.is(at + 1, ".") && file.kind(at + 3) === Token.Equal;
    if (equal >= to || (!isField && file.kind(equal) !== Token.Equal)) {
      return this.#chain(at, to, frame);
    }
    const end = file.seek(equal, to, Token.Semicolon);
    const targets = isDeclared ? file.split({ from: at, to: equal }) : [];
    if (targets.length > 1) {
      const items = as("aggregate", this.#evaluate({ from: equal + 1, to: end }, frame))?.items;
      targets.forEach(({ from }, index) => frame.names.set(file.name(from + 1), items?.[index]));
      return [undefined, end];
    }
    const isTyped = isDeclared && file.is(at + 2, ":");
    const type = isTyped ? this.#evaluate({ from: at + 3, to: equal }, frame) : undefined;
    const thing = this.#typed(type, { from: isField ? at + 4 : equal + 1, to: end }, frame);
    const name = file.name(isDeclared ? at + 1 : at);
    if (isField) as("aggregate", frame.names.get(name))?.fields.set(file.name(at + 2), thing);
    else frame.names.set(name, isDeclared ? thing : thing ?? frame.names.get(name));
    return [undefined, end];
  }

  /** A value of a known type may be `.init(…)`, and has that type's methods. */
  #typed(type: Thing, { from, to }: Span, frame: Frame): Thing {
    const { file } = frame;
    const at = file.is(from, "try") ? from + 1 : from;
    const thing = as("namespace", type) && file.is(at, ".") && file.is(at + 2, "(")
      ? this.#method(type, file.name(at + 1), this.#list(at + 2, frame), frame)
      : this.#evaluate({ from, to }, frame);
    const made = as("aggregate", thing);
    if (made !== undefined) made.type ??= as("namespace", type);
    return thing;
  }

  /** Gives a branch's captures their values. A loop over a known list takes each item. */
  #branch(at: number, to: number, frame: Frame): Read {
    const { file, names } = frame;
    const subjects = this.#list(at + 1, frame);
    let from = file.after(at + 1);
    if (file.is(at, "switch")) return [this.#evaluate(file.inside(from), frame), file.after(from)];
    const captures: string[] = [];
    if (file.is(from, "|")) {
      while (++from < to && !file.is(from, "|")) {
        if (file.kind(from) === Token.Identifier) captures.push(file.name(from));
      }
      from++;
    }
    const isLoop = file.is(at, "for");
    captures.forEach((name, index) => names.set(name, isLoop ? undefined : subjects[index]));
    const lists = subjects.map((subject) => as("aggregate", subject)?.items ?? []);
    if (!isLoop || !lists[0]?.length) return [undefined, from];
    const end = file.is(from, "{") ? file.after(from) : file.seek(from, to, Token.Semicolon);
    for (const turn of lists[0].keys()) {
      captures.forEach((name, index) => names.set(name, lists[index]?.[turn]));
      this.#evaluate({ from, to: end }, frame);
    }
    return [undefined, end];
  }

  #list(open: number, frame: Frame): Thing[] {
    return frame.file.split(frame.file.inside(open)).map((span) => this.#evaluate(span, frame));
  }

  /** A value with the members, calls and initializers that follow it. */
  #chain(start: number, to: number, frame: Frame): Read {
    const { file } = frame;
    let [thing, at] = this.#primary(start, frame);
    if (at === start) return [undefined, start + 1];
    while (at < to) {
      if (file.is(at, ".") && file.is(at + 1, "?")) at += 2;
      else if (file.is(at, ".") && file.kind(at + 1) === Token.Identifier) {
        const isCall = file.is(at + 2, "(");
        const name = file.name(at + 1);
        thing = isCall
          ? this.#method(thing, name, this.#list(at + 2, frame), frame)
          : this.#member(thing, name);
        at = isCall ? file.after(at + 2) : at + 2;
      } else if (file.is(at, "(")) {
        [thing, at] = [this.#call(thing, this.#list(at, frame)), file.after(at)];
      } else if (as("aggregate", thing) && file.is(at, "[") && file.is(at + 2, "]")) {
        [thing, at] = [as("aggregate", thing)!.items[Number(file.tokens.text(at + 1))], at + 3];
      } else if (
        file.is(at, "{") && (file.kind(at - 1) === Token.Identifier || as("namespace", thing))
      ) {
        thing = { ...this.#aggregate(at, frame), type: as("namespace", thing) };
        at = file.after(at);
      } else break;
    }
    return [thing, at];
  }

  #primary(at: number, frame: Frame): Read {
    const { file } = frame;
    const brace = containerBrace(file, at);
    if (brace !== undefined) {
      return [namespaceOf(file, file.inside(brace), frame.home), file.after(brace)];
    }
    switch (file.kind(at)) {
      case Token.Identifier:
        return [file.is(at + 1, ":") ? undefined : this.#lookUp(file.name(at), frame), at + 1];
      case Token.String: {
        const bytes = attempt(() => literalValue(file, at));
        return [bytes instanceof Uint8Array ? decodeUtf8(bytes) : undefined, at + 1];
      }
      case Token.Period:
        if (file.is(at + 1, "{")) return [this.#aggregate(at + 1, frame), file.after(at + 1)];
        if (!file.is(at + 2, "(")) return [undefined, at + 2];
        return [
          this.#method(undefined, file.name(at + 1), this.#list(at + 2, frame), frame),
          file.after(at + 2),
        ];
      case Token.Builtin:
        return [this.#builtin(at, frame), file.after(at + 1)];
      case Token.OpenParen:
        return [this.#evaluate(file.inside(at), frame), file.after(at)];
      case Token.OpenBrace:
        frame.broken = undefined;
        this.#evaluate(file.inside(at), frame);
        return [frame.broken, file.after(at)];
      default:
        return [undefined, at];
    }
  }

  #builtin(at: number, frame: Frame): Thing {
    const { file } = frame;
    const last = this.#list(at + 1, frame).at(-1);
    if (file.is(at, "@This")) return frame.home;
    if (file.is(at, "@as")) return last;
    if (!file.is(at, "@import")) return undefined;
    const imported = typeof last === "string" ? this.#host.buildFile(last, file.path) : undefined;
    return imported && this.#fileNamespace(imported);
  }

  #aggregate(open: number, frame: Frame): Aggregate {
    const { file } = frame;
    const [fields, items] = [new Map<string, Thing>(), [] as Thing[]];
    for (const { from, to } of file.split(file.inside(open))) {
      if (file.is(from, ".") && file.kind(from + 2) === Token.Equal) {
        fields.set(file.name(from + 1), this.#evaluate({ from: from + 3, to }, frame));
      } else items.push(this.#evaluate({ from, to }, frame));
    }
    // An entry of `.imports` counts even if its list goes to a function that is not at hand.
    const [name, target] = [fields.get("name"), as("module", fields.get("module"))];
    if (typeof name === "string" && target !== undefined) {
      this.#host.imports.push({ name, owner: undefined, target, statedIn: file.path });
    }
    return { is: "aggregate", fields, items };
  }

  #member(of: Thing, name: string): Thing {
    if (typeof of !== "object") return undefined;
    if (of.is === "namespace") return this.#declared(of, name);
    if (of.is === "aggregate") return of.fields.get(name);
    return name === "builder" || name === "modules" ? of : undefined;
  }

  #method(receiver: Thing, name: string, inputs: readonly Thing[], { file }: Frame): Thing {
    if (as("namespace", receiver)) return this.#call(this.#member(receiver, name), inputs);
    const own = this.#member(as("aggregate", receiver)?.type, name);
    if (own !== undefined) return this.#call(own, [receiver, ...inputs]);
    const result = callApi(name, { receiver, inputs, host: this.#host, from: file.path });
    return typeof result === "string" ? result.slice(0, LONGEST_TEXT) : result;
  }
}
