import { decoder } from "../../codecs/s2s/decode.ts";
import { encoder } from "../../codecs/s2s/encode.ts";
import { typeHash } from "../../codecs/s2s/hash.ts";
import { Misfit } from "../../codecs/s2s/misfit.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import type { ZigType } from "../../zig/types/model.ts";
import { chunksOf, holdsExactly } from "../format/bytes.ts";
import {
  bareLayout,
  fieldReader,
  fieldType,
  HEAD_FIELDS,
  type Layout,
  wrappedLayout,
} from "../format/layout.ts";
import { valueSeeker } from "../format/record_json.ts";
import type { Store } from "../format/store.ts";
import { Adaptation } from "./adapt.ts";
import { RecordList } from "./records.ts";
import { checkUnchanged, keepAside, replaceTogether, writing } from "./swap.ts";

export interface Migration {
  readonly records: number;
  readonly isChanged: boolean;
  /** What the new type does not keep. */
  readonly losses: readonly string[];
  /** The copy of the old file that is kept whenever something is lost. */
  readonly backup: string | undefined;
}

/** A 2023 store moves to today's layout when its new type no longer has the key among its fields. */
function targetLayout({ layout, framing }: Store, to: ZigType): Layout {
  const keyField = HEAD_FIELDS[layout.kind][0];
  const staysBare = layout.key === undefined ||
    (layout.form === "bare" && fieldType(to, keyField!) !== undefined);
  return staysBare
    ? bareLayout(to, framing.count !== undefined)
    : wrappedLayout(layout.kind, layout.key!, to);
}

/** Rewrites a store with a new value type, closing it. If any value does not fit, nothing is written. */
export async function migrateStore(
  store: Store,
  to: ZigType,
  renames: ReadonlyMap<string, string>,
): Promise<Migration> {
  const { layout, bytes } = store;
  const path = bytes.name;
  const scan = store.scan();
  if (store.typing.origin === "empty") {
    scan.drain().check();
    return { records: 0, isChanged: false, losses: [], backup: undefined };
  }
  if (layout.value === undefined) {
    throw new ZiqError("invalid", "the type that this store has now is not known", {
      path,
      hint: "keep its declaration, and name it with --types",
    });
  }
  const target = targetLayout(store, to);
  const adaptation = new Adaptation(renames);
  const adapt = adaptation.adapter(layout.value, to);
  const [unused] = adaptation.unused;
  if (unused !== undefined) {
    throw new ZiqError(
      "not-found",
      `the old type has no field or member ${quoted(unused)} to rename`,
      { path },
    );
  }
  const headNames = target.form === "bare" ? [] : HEAD_FIELDS[target.kind];
  const heads = headNames.map((name) => {
    const read = decoder(fieldType(layout.record, name)!);
    return [fieldReader(layout, name, read), encoder(fieldType(target.record, name)!)] as const;
  });
  const [seek, decode, encode] = [valueSeeker(layout), decoder(layout.value), encoder(to)];

  const records = new RecordList(typeHash(target.record));
  for (const slots of scan) {
    for (const slot of slots) {
      try {
        records.add((out) => {
          for (const [read, write] of heads) write(read(slot), out);
          encode(adapt(decode(seek(slot))), out);
        });
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        const { reason, diagnostics } = error.toError();
        throw new ZiqError("invalid", `record ${records.count + 1}: ${reason}`, {
          path,
          offset: slot.offset,
          hint: diagnostics[0].hint,
        });
      }
    }
  }
  scan.check();
  const isMovedToHead = (loss: string): boolean =>
    layout.form === "bare" && headNames.some((name) => new RegExp(`[ .]${name}$`).test(loss));
  const losses = [
    ...adaptation.losses.filter((loss) => !isMovedToHead(loss)),
    ...scan.damage.map(() => "the bytes after the last whole record"),
  ];
  const content = records.content(layout.kind);
  if (holdsExactly(bytes, content)) {
    return { records: records.count, isChanged: false, losses: [], backup: undefined };
  }
  return await writing([path], () => {
    const rewrite = { path, content, version: bytes.version };
    checkUnchanged(rewrite);
    const backup = losses.length > 0 ? keepAside(path, "bak", chunksOf(bytes)) : undefined;
    store[Symbol.dispose]();
    replaceTogether([rewrite]);
    return { records: records.count, isChanged: true, losses, backup };
  });
}
