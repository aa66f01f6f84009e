import { scratch } from "../support/cli.ts";
import * as program from "./program.ts";
import type { Subject } from "./subject.ts";
import { type Case, json, withoutMadeIds } from "./transcript.ts";

/** What program.ts shows, as cases. */
export async function runProgram(subject: Subject): Promise<Case[]> {
  const ziq = await subject.load("mod.ts");
  const shown: Case[] = [];
  const show = (text, value) =>
    shown.push({ comments: [], text, result: [withoutMadeIds(json(value))] });
  using folder = scratch();
  for (const part of [program.database, program.zon, program.stores]) {
    await part(ziq, folder.dir, show);
  }
  await using server = await subject.serve(["--db", "app"], folder.dir);
  await program.client(ziq, server.url, server.token, show);
  return shown;
}
