import assert from "node:assert/strict";
import { test } from "node:test";
import { complete } from "../../cli/shell/input/complete.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { scratch } from "../support/cli.ts";

const SCHEMA = parseSchema(
  "User (name: str, `nick name`: str, posts: []Post) Post (title: str, from: User)",
);
const offered = (line: string, before = "") => complete(before, line, () => SCHEMA)[0];

test("Tab offers keywords, structs, and the members of the struct in hand", () => {
  for (
    const [line, expected] of [
      ["GR", ["GRAB"]],
      ["gr", ["grab"]],
      ["GRAB ", ["User", "Post"]],
      ["GRAB Post [", ["id", "title", "from"]],
      ["GRAB User.p", ["posts"]],
      ["GRAB User [posts [ti", ["title"]],
      ["GRAB User [posts [title], na", ["name"]],
      ["GRAB User [posts] {na", ["name"]],
      ["GRAB User {posts.from.na", ["name"]],
      ["GRAB User {posts IN {ti", ["title"]],
      ["GRAB User {posts IN P", ["Post"]],
      ["GRAB User {name = '{' AND `ni", ["`nick name`"]],
      ["GRAB User {name STARTS", ["STARTSWITH"]],
      ["GRAB User {name = 'na", []],
      ["GRAB Post |DE", ["DESC"]],
      ["UPDATE Post {} T", ["TO"]],
      ["UPDATE Post {} TO (ti", ["title"]],
      ["GRAB User => x => ADD Post (f", ["from"]],
      ['run "GRAB U', ["User"]],
    ]
  ) assert.deepEqual(offered(line), expected, line);
  assert.deepEqual(offered("  ti", "GRAB Post {\n"), ["title"]);
});

test("Tab offers commands, flags, their choices and paths", () => {
  using folder = scratch({ "data/x.csv": "", "day one.csv": "", "da\x1b[2J": "" });
  for (
    const [line, expected] of [
      ["sch", ["schema"]],
      ["db me", ["metrics"]],
      ["help zon fm", ["fmt"]],
      ["import Us", ["User"]],
      ["import User x --cre", ["--create"]],
      ["db metrics --format nd", ["ndjson"]],
      ["dump z", ["zon", "zid"]],
    ]
  ) assert.deepEqual(offered(line), expected, line);
  const start = folder.path("da");
  assert.deepEqual(offered(`import User ${start}`).sort(), [`${start}"y one.csv"`, `${start}ta/`]);
});
