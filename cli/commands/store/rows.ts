// What the store commands share.
import type { KeyId } from "../../../lib/datastor/format/keys.ts";
import type { Slot } from "../../../lib/datastor/format/layout.ts";
import { type OpenOptions, openStore } from "../../../lib/datastor/inspect/open.ts";
import type { RowShape } from "../../../lib/sources/datastor/rows.ts";
import type { Scan } from "../../../lib/datastor/format/scan.ts";
import type { Store } from "../../../lib/datastor/format/store.ts";
import { counted, quoted } from "../../../lib/text/printable.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import type { RowFormat } from "../../table/flags.ts";
import { report } from "../../output/terminal.ts";
import { givenSources } from "../../arguments/zig_types.ts";

/** What `--types`, `--module` and `--type` say. */
export function typeOptions(invocation: Invocation): OpenOptions {
  return { ...givenSources(invocation), type: invocation.text("type") };
}

export async function openFinding(location: string, options: OpenOptions): Promise<Store> {
  using progress = new Progress("looking for the type");
  return await openStore(location, { ...options, onProgress: () => progress.update() });
}

/** Opens a store, and tells the user what they should know of its type. */
export async function openTelling(location: string, options: OpenOptions): Promise<Store> {
  const store = await openFinding(location, options);
  store.typing.notes.forEach(report);
  return store;
}

/** A key as the user typed it for `what`. An empty store may have keys of any kind. */
export function keyIn({ layout: { key }, typing }: Store, text: string, what: string): KeyId {
  if (key === undefined) throw new UsageError(`${what} needs a store with keys, and this has none`);
  const id = key.parse(text) ?? (typing.origin === "empty" ? text : undefined);
  if (id !== undefined) return id;
  throw new UsageError(`${what} takes a ${key.name} key, not ${quoted(text)}`);
}

/** What `--id` says. */
export function givenKeys(invocation: Invocation, store: Store): Set<KeyId> | undefined {
  if (!invocation.has("id")) return undefined;
  return new Set(invocation.list("id").map((text) => keyIn(store, text, "--id")));
}

export function shapeFor(format: RowFormat): RowShape {
  return format === "json" || format === "ndjson" || format === "zon" ? "nested" : "reading";
}

/** A scan that shows its progress. */
export function* watched(scan: Scan): Generator<Slot[]> {
  using progress = new Progress("reading");
  for (const slots of scan) {
    progress.update(() => counted(scan.count, "record"));
    yield slots;
  }
}

/** Tells of a scan's damage, once its whole records are out. Only a warning lets the work go on. */
export function reportDamage(scan: Pick<Scan, "damage" | "check">): void {
  for (const damage of scan.damage) if (damage.severity === "warning") report(damage);
  scan.check();
}
