// Puts packed rows in the place of a store. Rows may be missing by mistake, as after a typo in a
// filter earlier in a pipeline, so the old store is kept whenever one of its rows has no successor.
import { Buffer } from "node:buffer";
import { typeHash } from "../../codecs/s2s/hash.ts";
import { isFile } from "../../files/walk.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { counted } from "../../text/printable.ts";
import { TextMap } from "../../text/text_map.ts";
import {
  bytesInMemory,
  chunksOf,
  holdsExactly,
  openBytes,
  type StoreBytes,
} from "../format/bytes.ts";
import { type Framing, readFraming, sameBytes } from "../format/framing.ts";
import type { KeyId } from "../format/keys.ts";
import { keyReader, type Layout, type Slot, timestampReader } from "../format/layout.ts";
import { download, isUrl, Refusal, upload, urlName } from "../format/remote.ts";
import { Scan } from "../format/scan.ts";
import type { Packed } from "./pack.ts";
import { keepAside, writeWhole, writing } from "./swap.ts";

/** What makes a record the same one after its value has been edited. */
function identityReader(layout: Layout): (slot: Slot) => KeyId {
  if (layout.key === undefined) return () => 0;
  if (layout.kind !== "events") return keyReader(layout, "id");
  const [parentOf, timeOf] = [keyReader(layout, "parent_id"), timestampReader(layout)];
  return (slot) => `${timeOf(slot)} ${parentOf(slot)}`;
}

function framingOf(bytes: StoreBytes): Framing | undefined {
  try {
    return readFraming(bytes);
  } catch (error) {
    if (!(error instanceof ZiqError && error.code === "damaged")) throw error;
  }
}

/** Says what `old` holds and `packed` does not; undefined if there is nothing. */
function lossOf(old: StoreBytes, { layout, content }: Packed): string | undefined {
  const framing = framingOf(old);
  if (old.size === framing?.start && !framing.count) return undefined;
  if (layout === undefined) return "there were no rows to pack, so the store is now empty";
  const next = bytesInMemory(old.name, Buffer.concat(content));
  const nextFraming = readFraming(next);
  const isAlike = framing?.hash !== undefined && framing.start === nextFraming.start &&
    sameBytes(framing.hash, typeHash(layout.record));
  if (!isAlike) return "the old file did not hold records of this type";
  const identityOf = identityReader(layout);
  const spare = new TextMap<KeyId, number>();
  const tally = (slot: Slot, step: number): number => {
    const identity = identityOf(slot);
    const count = (spare.get(identity) ?? 0) + step;
    spare.set(identity, count);
    return count;
  };
  for (const slots of new Scan(next, nextFraming, layout)) for (const slot of slots) tally(slot, 1);
  const scan = new Scan(old, framing, layout);
  let lost = 0;
  for (const slots of scan) for (const slot of slots) if (tally(slot, -1) < 0) lost++;
  if (lost > 0) return `the new rows leave out ${counted(lost, "record")} of the old ${scan.count}`;
  return scan.damage.length > 0 ? "the old file had bytes that were no whole record" : undefined;
}

function keepIfLost(old: StoreBytes, packed: Packed, beside: string): Diagnostic[] {
  const message = lossOf(old, packed);
  if (message === undefined) return [];
  const hint = `the old file is kept as ${keepAside(beside, "bak", chunksOf(old))}`;
  return [{ severity: "warning", path: old.name, message, hint }];
}

function overwriteFile(path: string, packed: Packed): Diagnostic[] {
  let warnings: Diagnostic[] = [];
  if (isFile(path)) {
    using old = openBytes(path);
    if (holdsExactly(old, packed.content)) return [];
    warnings = keepIfLost(old, packed, path);
  }
  writeWhole(path, packed.content);
  return warnings;
}

/** The old store is kept in the working directory, under the last part of its URL. */
async function overwriteRemote(url: string, packed: Packed): Promise<Diagnostic[]> {
  const content = Buffer.concat(packed.content);
  let old: StoreBytes;
  try {
    old = await download(url);
  } catch (error) {
    if (!(error instanceof Refusal && error.isFinal)) throw error;
    // A link that is signed for PUT alone cannot show the old rows, so no rows never replace them.
    const isMissing = error.code === "not-found";
    await upload(url, content, isMissing || packed.records === 0 ? null : undefined).catch(
      (cause) => {
        if (isMissing || cause.code !== "conflict") throw cause;
        throw new ZiqError(
          "conflict",
          "there were no rows to pack, and the store was left as it is",
          {
            path: urlName(url),
            hint: "this link cannot read the store to keep a copy; to empty it, delete it first",
          },
        );
      },
    );
    return [];
  }
  if (holdsExactly(old, packed.content)) return [];
  const name = new URL(url).pathname.split("/").at(-1)!.replace(/[^\w.-]/g, "_").slice(-100);
  const warnings = keepIfLost(old, packed, name || "store");
  await upload(url, content, old.version);
  return warnings;
}

/** Writes a store to a file or a URL, and returns a warning if the old one had to be kept. */
export function overwriteStore(location: string, packed: Packed): Promise<Diagnostic[]> {
  return isUrl(location)
    ? overwriteRemote(location, packed)
    : writing([location], () => overwriteFile(location, packed));
}
