// The inverse of a dump: from rows to the bytes that datastor would write.
import { type Encoder, encoder, type Form, isRecord } from "../../codecs/s2s/encode.ts";
import { hex, typeHash } from "../../codecs/s2s/hash.ts";
import { expected, Misfit, within } from "../../codecs/s2s/misfit.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { placed, ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import type { ZigType } from "../../zig/types/model.ts";
import type { Declarations } from "../../zig/types/reader.ts";
import { countHeader } from "../format/framing.ts";
import { KeyCodec, STANDARD_KEYS } from "../format/keys.ts";
import {
  bareLayout,
  fieldType,
  HEAD_FIELDS,
  type Layout,
  type StoreKind,
  wrappedLayout,
} from "../format/layout.ts";
import {
  best,
  evidence,
  isStorable,
  type Match,
  type Named,
  skippedNotes,
  tieError,
} from "../inspect/match.ts";
import { headFields, isKeyField } from "../format/record_json.ts";
import { RecordList } from "./records.ts";
import type { RowInput } from "./row_input.ts";

/** What is known of the store to be written. The rows settle the rest. */
export interface PackTarget {
  readonly path: string;
  readonly declarations: Declarations;
  /** The types that its values could have. */
  readonly types: readonly Named[];
  readonly kind?: StoreKind;
  readonly key?: KeyCodec;
  /** The hash of the file that it replaces, which settles a tie. */
  readonly oldHash?: Uint8Array;
}

export interface Packed {
  /** Undefined if there are no rows. */
  readonly layout?: Layout;
  readonly records: number;
  readonly content: readonly Uint8Array[];
}

/** Rows tried against each possible layout. */
const TRIAL_ROWS = 200;

function recordEncoder(layout: Layout, form: Form): Encoder {
  const encodeValue = encoder(layout.value!, form);
  if (layout.form === "bare") return encodeValue;
  const parts = new Map(
    headFields(layout).map((
      field,
    ) => [field.name, isKeyField(layout, field) ? layout.key!.encode : encoder(field.type)]),
  ).set("value", encodeValue);
  return (row, out) => {
    if (!isRecord(row)) throw expected(`an object with ${[...parts.keys()].join(", ")}`, row);
    const unknown = Object.keys(row).find((name) => !parts.has(name));
    if (unknown !== undefined) {
      throw new Misfit(
        `a row of this store has no member ${quoted(unknown)}`,
        didYouMean(unknown, parts.keys()),
      );
    }
    for (const [name, encode] of parts) {
      try {
        if (!Object.hasOwn(row, name)) throw new Misfit("this member is missing");
        encode(row[name], out);
      } catch (error) {
        throw within(error, name);
      }
    }
  };
}

function rowEncoder(layout: Layout, input: RowInput): Encoder {
  const [encode, decode] = [recordEncoder(layout, input.form), input.decoderFor?.(layout)];
  return decode === undefined ? encode : (row, out) => encode(decode(row), out);
}

function kindOfRow(row: unknown): StoreKind | undefined {
  if (!isRecord(row) || !Object.hasOwn(row, "value")) return undefined;
  return (["events", "tree", "table"] as const).find((kind) =>
    HEAD_FIELDS[kind].every((name) => Object.hasOwn(row, name))
  );
}

/** The layouts that a type could be stored in, likeliest first. */
function layoutsOf({ type }: Named, row: unknown, target: PackTarget): Layout[] {
  const kind = kindOfRow(row) && (target.kind ?? kindOfRow(row));
  const declared = target.declarations.stores.filter((store) =>
    store.value === type && store.kind === kind
  )
    .flatMap(({ key }) => key !== undefined && isStorable(key) ? [new KeyCodec(key)] : []);
  const [serial, uuid, string] = STANDARD_KEYS as [KeyCodec, KeyCodec, KeyCodec];
  const given = isRecord(row) ? row.id ?? row.parent_id : undefined;
  const isText = typeof given === "string" || Array.isArray(given) || given instanceof Uint8Array;
  const usual = isText ? [uuid, string] : [serial];
  const keys = target.key === undefined ? [...declared, ...usual] : [target.key];
  const isCounted = target.kind === undefined
    ? fieldType(type, "id") !== undefined
    : HEAD_FIELDS[target.kind].includes("id");
  const wrapped = kind === undefined || kind === "value"
    ? []
    : keys.map((key) => wrappedLayout(kind, key, type));
  return [...wrapped, bareLayout(type, isCounted)];
}

/** The rows that a layout takes before it refuses one; half a row more if only the value fails. */
function fit(layout: Layout, input: RowInput, rows: readonly unknown[]): number {
  const [encode, out] = [rowEncoder(layout, input), new ByteBuffer()];
  for (const [i, row] of rows.entries()) {
    try {
      out.length = 0;
      encode(row, out);
    } catch (error) {
      if (error instanceof Misfit) {
        return i + (layout.form === "wrapped" && error.path.startsWith(".value") ? 0.5 : 0);
      }
      throw error;
    }
  }
  return rows.length;
}

function chooseLayout(input: RowInput, rows: readonly unknown[], target: PackTarget): Layout {
  const { path, declarations, types, oldHash } = target;
  const matches = types.map((named): Match => ({
    named,
    layout: best(layoutsOf(named, rows[0], target), (layout) => fit(layout, input, rows))[0]!,
  }));
  const fitting = best(matches, ({ layout }) => fit(layout, input, rows));
  const hashOf = ({ layout }: Match): string => hex(typeHash(layout.record));
  const named = best(
    fitting,
    (match) =>
      oldHash !== undefined && hashOf(match) === hex(oldHash)
        ? 4
        : evidence(match.named.type, match.layout.kind, path, declarations),
  );
  if (new Set(named.map(hashOf)).size === 1) return named[0]!.layout;
  if (named.length > 1 && fit(named[0]!.layout, input, rows) >= 1) {
    throw tieError(named.map((match) => match.named), `${named.length} types fit these rows`, {
      path,
    });
  }
  throw new ZiqError("not-found", "no Zig type fits these rows", {
    path,
    hint: "name it with --types and --type, or take it from another store with --like",
    more: skippedNotes(declarations),
  });
}

function firstRows(input: RowInput, inList: boolean): unknown[] {
  return Array.from(input.rows(inList).take(TRIAL_ROWS), (row) => row.value);
}

/** Whether an input that is one list is a list of rows, rather than a plain stream's one list. */
function isListOfRows(
  input: RowInput,
  type: ZigType | undefined,
  kind: StoreKind | undefined,
): boolean {
  const mayBeList = type !== undefined &&
    ("child" in type || (type.kind === "struct" && type.isTuple));
  if (!mayBeList || (kind ?? "value") !== "value") return true;
  const whole = firstRows(input, false);
  if (whole.length > 1) return false;
  const [layout, items] = [bareLayout(type, false), firstRows(input, true)];
  return fit(layout, input, whole) < 1 || (items.length === 1 && fit(layout, input, items) === 1);
}

/** Encodes rows in a given layout, or in the one that they and a target point to. */
export function packRows(
  input: RowInput,
  target: PackTarget | { readonly layout: Layout },
): Packed {
  const inList = input.isList &&
    ("layout" in target
      ? isListOfRows(input, target.layout.record, target.layout.kind)
      : isListOfRows(
        input,
        target.types.length === 1 ? target.types[0]!.type : undefined,
        target.kind,
      ));
  const rows = firstRows(input, inList);
  if (rows.length === 0) {
    const kind = "layout" in target
      ? target.layout.kind
      : target.kind ?? (target.path.endsWith(".events") ? "events" : "table");
    return { records: 0, content: HEAD_FIELDS[kind].includes("id") ? [countHeader(0)] : [] };
  }
  const layout = "layout" in target ? target.layout : chooseLayout(input, rows, target);
  const encode = rowEncoder(layout, input);
  const records = new RecordList(typeHash(layout.record));
  for (const { value, start } of input.rows(inList)) {
    try {
      records.add((out) => encode(value, out));
    } catch (error) {
      throw error instanceof Misfit
        ? error.toError(input.place(start))
        : placed(error, input.place(start));
    }
  }
  return { layout, records: records.count, content: records.content(layout.kind) };
}
