import { existsSync } from "node:fs";
import { isFile } from "../../../lib/files/walk.ts";
import { manifestEntry } from "../../../lib/datastor/inspect/manifest.ts";
import {
  declarationsFor,
  isLocalFile,
  type OpenOptions,
} from "../../../lib/datastor/inspect/open.ts";
import { urlName } from "../../../lib/datastor/format/remote.ts";
import type { Store } from "../../../lib/datastor/format/store.ts";
import { realPath } from "../../../lib/files/real_path.ts";
import { migrateStore } from "../../../lib/datastor/rewrite/migrate.ts";
import { vacuumStores } from "../../../lib/datastor/rewrite/vacuum.ts";
import { eventsAt, shardsFor, unlistedTimeline } from "../../../lib/datastor/shards/of_table.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { report, tell } from "../../output/terminal.ts";
import { openTelling, typeOptions } from "./rows.ts";

export function fileOnly(path: string): string {
  if (isLocalFile(path) && (isFile(path) || !existsSync(path))) return path;
  throw new UsageError("only a file can be rewritten", `${printable(urlName(path))} is not one`);
}

/** For work on keys alone, where it does not matter which of two tied types is meant. */
export async function openForKeys(path: string, options: OpenOptions): Promise<Store> {
  const store = await openTelling(path, { ...options, lenient: true });
  if (store.typing.problem === undefined || store.typing.origin === "declared") return store;
  store[Symbol.dispose]();
  throw store.typing.problem;
}

export async function vacuum(invocation: Invocation): Promise<void> {
  const path = fileOnly(invocation.operand(0));
  const options = typeOptions(invocation);
  const listed = manifestEntry(path)?.events.flatMap((one) => shardsFor(path, one)) ?? [];
  const named = [...invocation.list("events").flatMap((one) => eventsAt(path, one)), ...listed].map(
    fileOnly,
  );
  const eventPaths = [
    ...new Map(named.map((one) => [realPath(one), one])).values(),
  ];
  using store = await openForKeys(path, options);
  const events: Store[] = [];
  try {
    for (const one of eventPaths) {
      events.push(await openForKeys(one, { ...options, type: undefined }));
    }
    for (
      const { file, records, isChanged, notes } of await vacuumStores(
        store,
        events,
        unlistedTimeline(path, eventPaths),
      )
    ) {
      notes.forEach(report);
      tell(
        `${printable(file)}: ${counted(records, "record")}, ${
          isChanged ? "rewritten" : "left as it was"
        }`,
      );
    }
  } finally {
    for (const one of events) one[Symbol.dispose]();
  }
}

export async function migrate(invocation: Invocation): Promise<void> {
  const [path, name] = [fileOnly(invocation.operand(0)), invocation.text("to")];
  if (name === undefined) {
    throw new UsageError("missing --to NAME", "name the Zig type to rewrite the store with");
  }
  const renames = new Map(invocation.pairs("rename"));
  const options = typeOptions(invocation);
  const type = (options.declarations ?? declarationsFor(path, options)).find(name);
  using store = await openTelling(path, options);
  const { records, isChanged, losses, backup } = await migrateStore(store, type, renames);
  if (backup !== undefined) {
    report({
      severity: "warning",
      path,
      message: `${name} does not keep ${losses.join(", ")}`,
      hint: `the old file is kept as ${backup}`,
    });
  }
  tell(
    printable(
      `${path}: ${counted(records, "record")}, ${
        isChanged ? `now of type ${name}` : "left as it was"
      }`,
    ),
  );
}
