import type { Invocation } from "../arguments/invocation.ts";

/** Does a command's work, and returns 1 if a check that it reported on has failed. */
export type Handler = (
  invocation: Invocation,
) => void | 0 | 1 | Promise<void | 0 | 1>;

/**
 * By the name in `table/`. Each is loaded on use, so that a command pays only for its own code. The
 * shell is not here, since it runs these itself.
 */
export const HANDLERS: Readonly<Record<string, () => Promise<Handler>>> = {
  "zon fmt": async () => (await import("./zon/fmt.ts")).fmt,
  "zon check": async () => (await import("./zon/check.ts")).check,
  "zon get": async () => (await import("./zon/read.ts")).get,
  "zon set": async () => (await import("./zon/edit.ts")).set,
  "zon append": async () => (await import("./zon/edit.ts")).append,
  "zon del": async () => (await import("./zon/edit.ts")).del,
  "zon mv": async () => (await import("./zon/edit.ts")).mv,
  "zon find": async () => (await import("./zon/read.ts")).find,
  "zon replace": async () => (await import("./zon/edit.ts")).replace,
  "zon merge": async () => (await import("./zon/read.ts")).merge,
  "zon diff": async () => (await import("./zon/read.ts")).diff,
  "zon to-json": async () => (await import("./zon/read.ts")).toJson,
  "zon from-json": async () => (await import("./zon/read.ts")).fromJson,
  "zon convert": async () => (await import("./zon/convert.ts")).convert,
  "zon types": async () => (await import("./zon/types.ts")).types,
  "zon hash": async () => (await import("./zon/hash.ts")).hash,
  "deps add": async () => (await import("./deps/edit.ts")).add,
  "deps remove": async () => (await import("./deps/edit.ts")).remove,
  "deps outdated": async () => (await import("./deps/read.ts")).outdated,
  "deps update": async () => (await import("./deps/edit.ts")).update,
  "deps tree": async () => (await import("./deps/read.ts")).tree,
  "deps verify": async () => (await import("./deps/read.ts")).verify,
  "store info": async () => (await import("./store/info.ts")).info,
  "store dump": async () => (await import("./store/dump.ts")).dump,
  "store tree": async () => (await import("./store/tree.ts")).tree,
  "store timeline": async () => (await import("./store/timeline.ts")).timeline,
  "store infer": async () => (await import("./store/infer.ts")).infer,
  "store vacuum": async () => (await import("./store/rewrite.ts")).vacuum,
  "store migrate": async () => (await import("./store/rewrite.ts")).migrate,
  "store pack": async () => (await import("./store/pack.ts")).pack,
  "store diff": async () => (await import("./store/diff.ts")).diff,
  "store set": async () => (await import("./store/edit.ts")).set,
  "store del": async () => (await import("./store/edit.ts")).del,
  "store proto": async () => (await import("./store/proto.ts")).proto,
  "run": async () => (await import("./database/run.ts")).run,
  "db new": async () => (await import("./database/db.ts")).create,
  "db state": async () => (await import("./database/db.ts")).state,
  "db metrics": async () => (await import("./database/db.ts")).metrics,
  "db vacuum": async () => (await import("./database/db.ts")).vacuum,
  "schema init": async () => (await import("./database/schema.ts")).init,
  "schema describe": async () =>
    (await import("./database/schema.ts")).describe,
  "schema migrate": async () => (await import("./database/schema.ts")).migrate,
  "schema types": async () => (await import("./database/schema.ts")).types,
  "db verify": async () => (await import("./database/upkeep.ts")).verify,
  "db backup": async () => (await import("./database/upkeep.ts")).backup,
  "db restore": async () => (await import("./database/upkeep.ts")).restore,
  "db recover": async () => (await import("./database/upkeep.ts")).recover,
  "import": async () => (await import("./database/import.ts")).importRows,
  "dump": async () => (await import("./database/dump.ts")).dump,
  "db convert": async () => (await import("./database/convert.ts")).convert,
  "serve": async () => (await import("./serve.ts")).serve,
  "token": async () => (await import("./serve_tokens.ts")).token,
  "db use": async () => (await import("./database/use.ts")).recordChoice,
  "help": async () => (await import("./help.ts")).help,
  "version": async () => (await import("./help.ts")).version,
  "completions": async () =>
    (await import("../reference/completions.ts")).completions,
  "man": async () => (await import("../reference/man.ts")).man,
};
