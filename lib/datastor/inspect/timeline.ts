// What is shown beside events: their parents, and how they spread over time.
import { ZiqError } from "../../text/error.ts";
import type { Integer } from "../../text/integer.ts";
import type { KeyCodec } from "../format/keys.ts";
import { keyReader } from "../format/layout.ts";
import type { Parents } from "../format/record_json.ts";
import { rowsByKey, type Store } from "../format/store.ts";

/** The same for keys that could be equal. */
export function keyKind({ name, type }: KeyCodec): string {
  return type.kind === "int" && name !== "uuid" ? "integer" : name;
}

/** Throws unless the keys of some events could be the ids of a table. */
export function checkParentKeys(events: Store, table: Store): void {
  table.expect("table", "tree");
  const keys = [events, table].map(({ layout }) => layout.key!);
  const [own, theirs] = keys.map(keyKind);
  if (own === theirs || events.typing.origin === "empty" || table.typing.origin === "empty") return;
  const reason = `these events have ${keys[0]!.name} keys, but ${table.bytes.name} has ${
    keys[1]!.name
  } keys`;
  throw new ZiqError("invalid", reason, { path: events.bytes.name });
}

export function parentsIn(table: Store, events: Store): Parents {
  checkParentKeys(events, table);
  const scan = table.scan();
  const rows = rowsByKey(table.layout, scan);
  scan.check();
  const parentOf = keyReader(events.layout, "parent_id");
  return { layout: table.layout, of: (event) => rows.get(parentOf(event)) };
}

/** How many events fall in each of `width` equal spans from the first to the last. */
export function histogram(
  times: readonly Integer[],
  width: number,
): { from: Integer; to: Integer; counts: number[] } {
  const from = times.reduce((a, b) => b < a ? b : a);
  const to = times.reduce((a, b) => b > a ? b : a);
  const span = Number(to) - Number(from) + 1;
  const counts = new Array<number>(Math.min(width, span)).fill(0);
  for (const time of times) {
    counts[
      Math.min(counts.length - 1, Math.floor((Number(time) - Number(from)) * counts.length / span))
    ]!++;
  }
  return { from, to, counts };
}
