import { formatZon } from "./format/format.ts";
import { fieldsOf, isStruct, sameValue } from "./value.ts";
import { type ZonWriteOptions, ZonWriter } from "./writer.ts";

/** How to turn a whole value into ZON. */
export interface ZonStringifyOptions extends ZonWriteOptions {
  /**
   * Default values, in the shape of the value. A field that equals its default is left out, in
   * nested structs too, so merging the result over the defaults gives the value back.
   */
  readonly defaults?: object;
}

function withoutDefaults(value: unknown, defaults: unknown): unknown {
  if (!isStruct(value) || !isStruct(defaults)) return value;
  const known = new Map(fieldsOf(defaults));
  const changed = fieldsOf(value).filter(([name, field]) => !sameValue(field, known.get(name)));
  return new Map(changed.map(([name, field]) => [name, withoutDefaults(field, known.get(name))]));
}

/**
 * Writes a value as ZON, laid out as `std.zon` does it and with no final line break. Objects and
 * Maps become structs, less their undefined fields; arrays, Sets and typed arrays become tuples,
 * but a `Uint8Array` is a string. A cycle, or a value that ZON cannot hold, throws.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { stringifyZon } from "./mod.ts";
 *
 * assert.equal(stringifyZon({ name: "żółw", ids: [2n ** 64n] }), '.{ .name = "żółw", .ids = .{18446744073709551616} }');
 * assert.equal(stringifyZon({ a: 1, b: -0 }, { whitespace: false, defaults: { a: 1 } }), ".{.b=-0.0}");
 * ```
 */
export function stringifyZon(value: unknown, options: ZonStringifyOptions = {}): string {
  let text = "";
  const writer = new ZonWriter((piece) => text += piece, options);
  writer.value(withoutDefaults(value, options.defaults)).finish();
  // A multiline string also breaks the tuples that enclose it from afar.
  const needsLayout = options.multilineStrings && options.whitespace !== false;
  return needsLayout ? formatZon(text, { extensions: true }).slice(0, -1) : text;
}
