import assert from "node:assert/strict";
import { test } from "node:test";
import { complete } from "../../cli/shell/input/complete.ts";
import { colouredPieces } from "../../lib/ziql/assist/colours.ts";
import { completeZiql } from "../../lib/ziql/assist/completion.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";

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
      ["GRAB Post |DE", ["DESC", "DECIMAL"]],
      ["UPDATE Post {} T", ["TO"]],
      ["UPDATE Post {} TO (ti", ["title"]],
      ["GRAB User => x => ADD Post (f", ["from"]],
      ['run "GRAB U', ["User"]],
    ]
  ) assert.deepEqual(offered(line), expected, line);
  assert.deepEqual(offered("  ti", "GRAB Post {\n"), ["title"]);
});

test("Tab knows functions, sets, the entity outside a set, and the keys of a variable", () => {
  const totals = "GRAB Post [from, n: COUNT, MAX(title)] => t => ";
  for (
    const [line, expected] of [
      ["GRAB User.posts [title] {na", ["name"]],
      ["GRAB User.posts [title] {name = ''} |ti", ["title"]],
      ["GRAB User [LOW", ["LOWER"]],
      ["GRAB User [x: rou", ["round"]],
      ["GRAB User [LOWER(na", ["name"]],
      ["GRAB User [posts, LOWER(na", ["name"]],
      ["GRAB User {name IL", ["ILIKE"]],
      ["GRAB User {name NOT MAT", ["MATCHES"]],
      ["GRAB User [name, COUNT] HA", ["HAVING"]],
      ["GRAB User [COUNT(DIS", ["DISTINCT"]],
      ["GRAB User [PREVIOUS(name B", ["BY"]],
      ["GRAB User [posts.CO", ["COUNT", "CORR"]],
      ["GRAB User [posts {title != ''} |DESC title|.MED", ["MEDIAN"]],
      ["GRAB Post [from.CO", []],
      ["GRAB User [posts.MAX(ti", ["title"]],
      ["GRAB User [posts.COUNT() + LENGTH(na", ["name"]],
      ["GRAB User [posts.FIRST().ti", ["title"]],
      ["GRAB User [EACH(posts).ti", ["title"]],
      ["GRAB User |posts |title|.FIRST(title), na", ["name"]],
      ["GRAB User {name = Post.MAX(ti", ["title"]],
      ["GRAB User [Post {title = ^", ["id", "name", "`nick name`", "posts"]],
      ["GRAB User [Post {(LOWER(^na", ["name"]],
      ["GRAB User [Post {User {name = ^ti", ["title"]],
      ["GRAB User [Post {User {name = ^^na", ["name"]],
      ["GRAB Post [User {name = ^from.na", ["name"]],
      ["GRAB User {name = ^", []],
      ["GRAB User [size: LENGTH(name)] {size > 1} |DESC si", ["size"]],
      ["GRAB User [name, COUNT] HAVING {cou", ["count"]],
      [`${totals}GRAB `, ["User", "Post", "t"]],
      [`${totals}GRAB t [`, ["from", "n", "max_title"]],
      [`${totals}GRAB t [from.na`, ["name"]],
      [`${totals}GRAB User [t.MAX(max`, ["max_title"]],
      ["GRAB Post [size: from.posts.COUNT()] => t => GRAB t [", ["size", "id", "title", "from"]],
    ]
  ) assert.deepEqual(offered(line).toSorted(), expected.toSorted(), line);
});

test("any unfinished text can be completed and coloured", () => {
  const random = new Random(SEED);
  const pieces =
    "GRAB User Post t posts from FIRST REACH COUNT => [ ] { } ( ) | . ^ ^^ , ; : ' ` // 1 $ \\"
      .split(" ");
  for (let round = 0; round < rounds(2000); round++) {
    const text = random.list(0, 25, () => random.pick(pieces) + random.pick(["", " ", "\n"])).join(
      "",
    );
    assert.ok(text.endsWith(completeZiql(text, SCHEMA).part), text);
    const shown = colouredPieces(text, SCHEMA).map((piece) => piece.text).join("");
    assert.equal(shown.replace(/\s/g, ""), text.replace(/\s/g, ""));
  }
});

test("Tab offers commands, flags, their choices and paths", () => {
  using folder = scratch({ "data/x.csv": "", "day one.csv": "", "da\x1b[2J": "" });
  for (
    const [line, expected] of [
      ["sch", ["schema"]],
      ["db me", ["metrics"]],
      ["help zon fm", ["fmt"]],
      ["help fu", ["functions"]],
      ["import Us", ["User"]],
      ["import User x --cre", ["--create"]],
      ["db metrics --format nd", ["ndjson"]],
      ["dump z", ["zon", "zid"]],
    ]
  ) assert.deepEqual(offered(line), expected, line);
  const start = folder.path("da");
  assert.deepEqual(offered(`import User ${start}`).sort(), [`${start}"y one.csv"`, `${start}ta/`]);
});
