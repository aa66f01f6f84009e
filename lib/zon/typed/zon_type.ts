import type { Diagnostic } from "../../text/diagnostic.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import type { ZigType } from "../../zig/types/model.ts";
import { Declarations } from "../../zig/types/reader.ts";
import { checkSource } from "../check.ts";
import { throwErrors } from "../syntax/findings.ts";
import type { ZonParseOptions } from "../options.ts";
import { parseLinked } from "../parse.ts";
import { stringifyZon } from "../stringify.ts";
import { ROOT } from "../syntax/tree.ts";
import { mismatches, TypedReader } from "./reader.ts";
import { retype } from "./writer.ts";
import type { ZonValue } from "../value.ts";
import type { ZonWriteOptions } from "../writer.ts";

/** How to read ZON against a type. */
export interface ZonTypedParseOptions extends ZonParseOptions {
  /** Skip fields that the type does not have, instead of refusing them. */
  readonly ignoreUnknownFields?: boolean;
}

/** How to write a typed value. */
export interface ZonTypedWriteOptions extends ZonWriteOptions {
  /** Leave out each field that equals the default in its declaration. */
  readonly omitDefaults?: boolean;
}

/**
 * A Zig type that ZON is checked against, as `std.zon` would but without a compiler. `T` is the
 * TypeScript type of its values: an enum is its name, a union is `{ variant: payload }` with null
 * for a void payload, a slice of `u8` is a string, and a missing field takes its default.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ZonType } from "../mod.ts";
 *
 * const zig = "const Config = struct { port: u16 = 80, mode: enum { fast, safe } };";
 * const Config = new ZonType<{ port: number; mode: string }>("Config", zig);
 * const config = Config.parse(".{ .mode = .safe }");
 * assert.deepEqual(config, { port: 80, mode: "safe" });
 * assert.equal(Config.stringify(config, { omitDefaults: true }), ".{ .mode = .safe }");
 * assert.throws(() => Config.parse(".{ .port = 70000, .mode = .fast }"), /0 to 65535/);
 * ```
 */
export class ZonType<T = ZonValue> {
  readonly #type: ZigType;

  /** Finds a type by its name in Zig source, or reads a type expression such as `[]const u16`. */
  constructor(name: string, zigSource: string | Uint8Array = "") {
    const bytes = typeof zigSource === "string" ? encodeUtf8(zigSource) : zigSource;
    this.#type = new Declarations([{ path: "types.zig", bytes }]).find(name);
  }

  /** Reads ZON as this type. A mismatch throws a `ZiqError` that lists every one. */
  parse(source: string | Uint8Array, options: ZonTypedParseOptions = {}): T {
    const reader = new TypedReader(parseLinked(source, options), options);
    const value = reader.read(ROOT, this.#type);
    throwErrors("invalid", reader.diagnostics());
    return value as T;
  }

  /** Lists everything that keeps ZON from being a value of this type. */
  check(source: string | Uint8Array, options: ZonTypedParseOptions = {}): Diagnostic[] {
    return checkSource(source, options, (tree) => mismatches(tree, this.#type, options));
  }

  /** Writes a value as ZON that `std.zon` reads as this type, or throws if it is not one. */
  stringify(value: T, options: ZonTypedWriteOptions = {}): string {
    const plain = retype(value, this.#type, options);
    const text = stringifyZon(plain, { ...options, charLiterals: "never" });
    this.parse(text, { extensions: options.extensions });
    return text;
  }
}
