// Turns the words that the search found into a layout.
import { isText, type StructType, type ZigField, type ZigType } from "../../zig/types/model.ts";
import { spell } from "../../zig/types/spell.ts";
import { type KeyCodec, STANDARD_KEYS } from "../format/keys.ts";
import {
  bareLayout,
  HEAD_FIELDS,
  type Layout,
  type StoreKind,
  wrappedLayout,
} from "../format/layout.ts";
import { looksLikeTree } from "./head.ts";
import type { Word } from "./lattice.ts";

function numbered(types: readonly ZigType[]): ZigField[] {
  return types.map((type, i) => ({ name: `f${i}`, type }));
}

/**
 * Takes fields from the front of `words`. Nothing stored tells where a nested struct ends, so it is
 * taken to run up to the next one, or else as far as it can.
 */
function takeFields(words: Word[], isNested: boolean): ZigType[] {
  const types: ZigType[] = [];
  while (words.length > 0 && words[0] !== "end") {
    const opensStruct = words[0] === "struct" || (words[0] === "optional" && words[1] === "struct");
    if (opensStruct && isNested && types.length > 0) break;
    const word = words.shift()!;
    if (word === "struct") {
      types.push({ kind: "struct", fields: numbered(takeFields(words, true)) });
    } else if (word !== "optional") types.push(word as ZigType);
    else if (!opensStruct) types.push({ kind: "optional", child: words.shift() as ZigType });
    else {
      words.shift();
      types.push({
        kind: "optional",
        child: { kind: "struct", fields: numbered(takeFields(words, false)) },
      });
      words.shift();
    }
  }
  return types;
}

function keyOf(word: Word | undefined): KeyCodec | undefined {
  if (typeof word !== "object") return undefined;
  const name = isText(word)
    ? "string"
    : word.kind === "int" && !word.signed
    ? { 64: "serial", 128: "uuid" }[word.bits]
    : "";
  return STANDARD_KEYS.find((key) => key.name === name);
}

function structOf(words: readonly Word[]): StructType {
  return { kind: "struct", fields: numbered(takeFields([...words], false)) };
}

function kindOf(
  words: readonly Word[],
  key: KeyCodec,
  records: readonly Uint8Array[],
  isCounted: boolean,
): StoreKind {
  const [, , second, third] = words;
  if (!isCounted) {
    const isTimed = typeof second === "object" && spell(second) === "i64";
    return isTimed && (third === "struct" || records.length > 1) ? "events" : "value";
  }
  if (keyOf(second) !== key || third === undefined) return "table";
  return third === "struct" || looksLikeTree(records, key, 0) ? "tree" : "table";
}

/** The layout that some words spell, or undefined if they are not one type. */
export function assemble(
  words: readonly Word[],
  records: readonly Uint8Array[],
  isCounted: boolean,
): Layout | undefined {
  if (words[0] !== "struct") {
    const types = takeFields([...words], false);
    return types.length === 1 ? bareLayout(types[0]!, isCounted) : undefined;
  }
  const key = keyOf(words[1]);
  const kind = key === undefined ? "value" : kindOf(words, key, records, isCounted);
  if (key === undefined || kind === "value") return bareLayout(structOf(words.slice(1)), isCounted);
  const head = HEAD_FIELDS[kind];
  const rest = words.slice(1 + head.length);
  if (rest[0] === "struct") return wrappedLayout(kind, key, structOf(rest.slice(1)));
  const { fields } = structOf(rest);
  if (fields.length === 1) return wrappedLayout(kind, key, fields[0]!.type);
  const named = head.map((name, i) => ({ name, type: words[1 + i] as ZigType }));
  return bareLayout({ kind: "struct", fields: [...named, ...fields] }, isCounted);
}
