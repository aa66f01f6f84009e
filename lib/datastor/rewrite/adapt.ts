// Carries values from one version of a type to the next, by the names of fields and members.
import { holdsNull } from "../../codecs/s2s/conversion.ts";
import { defaultOf } from "../../codecs/s2s/defaults.ts";
import { ZiqError } from "../../text/error.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { isText, type StructType, type UnionType, type ZigType } from "../../zig/types/model.ts";
import { spell } from "../../zig/types/spell.ts";

export type Adapter = (value: unknown) => unknown;

const keep: Adapter = (value) => value;

function unpointed(type: ZigType): ZigType {
  while (type.kind === "pointer" && type.size === "one") type = type.child;
  return type;
}

function isList(type: ZigType): type is Extract<ZigType, { kind: "array" | "vector" | "pointer" }> {
  return type.kind === "array" || type.kind === "vector" || type.kind === "pointer";
}

/** The bits of an integer that a float holds exactly. */
const PRECISION = { 16: 11, 32: 24, 64: 53, 80: 64, 128: 113 } as const;

export class Adaptation {
  /** What the new type cannot keep, such as "the field note". */
  readonly losses: string[] = [];
  /** The renames that no field or member has answered to yet. */
  readonly unused: Set<string>;
  readonly #renames: ReadonlyMap<string, string>;

  /** A rename maps an old path, such as `address.zip`, to the new last name. */
  constructor(renames: ReadonlyMap<string, string>) {
    this.#renames = renames;
    this.unused = new Set(renames.keys());
  }

  /** Values that turn out not to fit are left for the encoder to refuse. */
  adapter(old: ZigType, next: ZigType, path: readonly string[] = []): Adapter {
    const [from, to] = [unpointed(old), unpointed(next)];
    if (from.kind === "optional" || to.kind === "optional") return this.#optional(from, to, path);
    if (from.kind === "struct" && to.kind === "struct") return this.#struct(from, to, path);
    if (from.kind === "union" && to.kind === "union") return this.#union(from, to, path);
    if (from.kind === "errorUnion" && to.kind === "errorUnion") {
      const adapt = this.adapter(from.child, to.child, path);
      return (value) =>
        "ok" in (value as object) ? { ok: adapt((value as { ok: unknown }).ok) } : value;
    }
    if (isList(from) && isList(to)) {
      const adapt = this.adapter(from.child, to.child, path);
      if (isText(from)) {
        return (value) => typeof value === "string" && !isText(to) ? encodeUtf8(value) : value;
      }
      return (value) => (value as unknown[]).map(adapt);
    }
    if (from.kind === "enum" && (to.kind === "enum" || isText(to))) {
      const names = new Map(from.members.map(({ name }) => [name, this.#renamed(path, name)]));
      return (value) => names.get(value as string) ?? value;
    }
    if (to.kind === "float" && (from.kind === "float" || from.kind === "int")) {
      const isExact = from.bits <= (from.kind === "float" ? to.bits : PRECISION[to.bits]);
      if (!isExact) this.losses.push(`the last digits of ${nameOf(path)}`);
      return keep;
    }
    if (
      from.kind === to.kind || (from.kind === "float" && to.kind === "int") ||
      (isText(from) && to.kind === "enum")
    ) return keep;
    throw new ZiqError(
      "invalid",
      `cannot turn ${nameOf(path)} from ${spell(from)} into ${spell(to)}`,
      {
        hint: "give the new field another name and a default, or use migrate in the library",
      },
    );
  }

  #renamed(path: readonly string[], name: string): string {
    const key = [...path, name].join(".");
    this.unused.delete(key);
    return this.#renames.get(key)?.split(".").at(-1) ?? name;
  }

  #optional(from: ZigType, to: ZigType, path: readonly string[]): Adapter {
    const [before, after] = [from, to].map((type) =>
      type.kind === "optional" ? type.child : type
    ) as [ZigType, ZigType];
    const adapt = this.adapter(before, after, path);
    return (value) => {
      if (value === null && from !== before) return null;
      const adapted = adapt(
        from !== before && holdsNull(before) ? (value as { some: unknown }).some : value,
      );
      return to !== after && holdsNull(after) ? { some: adapted } : adapted;
    };
  }

  #struct(from: StructType, to: StructType, path: readonly string[]): Adapter {
    const sources = new Map(from.fields.map((field) => [this.#renamed(path, field.name), field]));
    const targets = new Set(to.fields.map(({ name }) => name));
    const dropped = from.fields.filter((field) => {
      const name = this.#renamed(path, field.name);
      return !targets.has(name) || sources.get(name) !== field;
    });
    this.losses.push(...dropped.map(({ name }) => `the field ${nameOf([...path, name])}`));
    const moves = to.fields.flatMap((field) => {
      const source = sources.get(field.name);
      if (source !== undefined) {
        return [
          [
            field.name,
            source.name,
            this.adapter(source.type, field.type, [...path, source.name]),
          ] as const,
        ];
      }
      if (defaultOf(field) !== undefined) return [];
      const rename = dropped.length > 0
        ? `, or use --rename ${nameOf([...path, dropped[0]!.name])}=${field.name}`
        : "";
      const why = field.defaultText === undefined
        ? "has no default"
        : "has a default that cannot be worked out";
      throw new ZiqError("invalid", `the new field ${nameOf([...path, field.name])} ${why}`, {
        hint: `give it a plain default value${rename}`,
      });
    });
    if (moves.length === 0 && from.fields.length > 0 && path.length === 0) {
      throw new ZiqError("invalid", "the two types have no field in common", {
        hint: "pair them with --rename OLD=NEW",
      });
    }
    return (value) => {
      const entries = moves.map(([name, old, adapt]) =>
        [name, adapt((value as Record<string, unknown>)[old])] as const
      );
      return to.isTuple ? entries.map(([, item]) => item) : Object.fromEntries(entries);
    };
  }

  #union(from: UnionType, to: UnionType, path: readonly string[]): Adapter {
    const targets = new Map(to.fields.map((field) => [field.name, field.type]));
    const variants = new Map(from.fields.map(({ name, type }) => {
      const now = this.#renamed(path, name);
      return [
        name,
        [
          now,
          targets.has(now) ? this.adapter(type, targets.get(now)!, [...path, name]) : keep,
        ] as const,
      ];
    }));
    return (value) => {
      const [old, payload] = Object.entries(value as object)[0]!;
      const [name, adapt] = variants.get(old)!;
      return { [name]: adapt(payload) };
    };
  }
}

function nameOf(path: readonly string[]): string {
  return path.length === 0 ? "the value" : path.join(".");
}
