// Every library call that takes a path. As a Worker, it makes them all on the paths that it is sent.
import { backUp } from "../../lib/database/upkeep/backup.ts";
import { openConnection } from "../../lib/database/connection.ts";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { restore } from "../../lib/database/upkeep/restore.ts";
import { verify } from "../../lib/database/upkeep/verify.ts";
import * as ziq from "../../mod.ts";

const { zig, ZonDocument } = ziq;
const fresh = (path: string) =>
  `${path.replace(/\/(db|links|alias)\/.*/, "")}/${crypto.randomUUID()}`;

export const CALLS = {
  loadZon: (path) => ziq.loadZon(path),
  "ZonDocument.load": (path) => ZonDocument.load(path),
  "ZonDocument.save": (path) =>
    ZonDocument.from(1).save({ path, overwrite: true, backup: fresh(path) }),
  async "a save's backup"(backup) {
    const path = fresh(backup);
    await ZonDocument.from(1).save({ path });
    await ZonDocument.from(2).save({ path, overwrite: true, backup });
  },
  "Table.open": (path) => ziq.Table.open(path, zig.u8),
  "Tree.open": (path) => ziq.Tree.open(path, zig.u8),
  "Timeline.open": async (path) => (await ziq.Timeline.open(path, zig.u8)).add(1, 1),
  readZidFile: (path) => [...ziq.readZidFile(path, ["int"])],
  createZidFile: (path) => ziq.createZidFile(path),
  ZidWriter(path) {
    using writer = new ziq.ZidWriter(path, ["int"]);
    writer.write([1]);
  },
  async openDatabase(path) {
    await using db = await ziq.openDatabase(path.replace(/\/DATA\/.*/, ""));
    await db.run("GRAB T");
  },
  async backup(path) {
    using connection = await openConnection(":memory:");
    await backUp(connection, path);
  },
  verify: (path) => verify(path),
  recover: (path) => recover(path, fresh(path)),
  restore: (path) => restore(fresh(path), path),
};

/** Makes a call, which may be refused but must not fail in any other way. */
export async function attempt(call, path: string) {
  try {
    await call(path);
  } catch (error) {
    if (!(error instanceof ziq.ZiqError)) throw error;
  }
}

if (new URL(import.meta.url).search === "?worker" || globalThis.Bun?.isMainThread === false) {
  globalThis.onmessage = async ({ data: [name, path] }) => {
    postMessage(await attempt(CALLS[name], path).then(() => "", String));
  };
}
