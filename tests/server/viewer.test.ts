import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { FILES } from "../../cli/server/viewer_sources.ts";
import { ROOT } from "../support/cli.ts";
import { testWith } from "../support/outside.ts";
import { BROWSER, openPage } from "./browser.ts";
import { database, SCHEMA, startServer, TOKEN, until } from "./support.ts";

const MARKUP = "<img src=x onerror=alert(1)>'\\";

test("every file of the viewer is served", () => {
  assert.deepEqual(
    [...Object.keys(FILES), "index.html"].sort(),
    readdirSync(join(ROOT, "cli/viewer"), { recursive: true }).filter((name) => name.includes("."))
      .map((name) => name.replace("\\", "/")).sort(),
  );
});

async function fill(db) {
  await db.insert(
    "User",
    Array.from({ length: 120 }, (_, age) => ({ name: `user ${age}`, age, admin: age < 20 })),
  );
  await db.run(
    "ADD User (name = $name, age = 9223372036854775807, best = {age = 7}, friends = {age < 4})",
    { name: MARKUP },
  );
  await db.run("ADD `odd name` (COUNT = 5, `not` = 'x', __proto__ = 'p')");
}

testWith(BROWSER, "the viewer works in Chromium", async () => {
  using folder = await database(
    `${SCHEMA} \`odd name\` (COUNT: int, \`not\`: str, __proto__: str)`,
    fill,
  );
  const stores = ["scene-tree", "late-events"].map((name) =>
    join(ROOT, "tests/datastor/fixtures", name)
  );
  await using server = await startServer(["--db", folder.db, ...stores]);
  await using browser = await openPage(server.url);
  const { page } = browser;
  const click = (role, name) => page.getByRole(role, { name }).first().click();
  const shows = (selector, pattern) =>
    page.locator(selector).filter({ hasText: pattern }).first().waitFor();
  const firstRow = (pattern) => shows("tbody tr:first-child", pattern);

  // Signing in.
  await page.goto(server.url);
  await page.getByLabel("Token").fill("wrong");
  await page.keyboard.press("Enter");
  await shows("[role=alert]", "the token is wrong");
  await page.goto(`${server.url}/#token=${TOKEN}`);
  await shows(".pager", "1–50 of 121");
  assert.ok(!page.url().includes(TOKEN));

  // Paging, sorting by keyboard, exact and harmless values, links and filters.
  await click("button", "Next");
  await firstRow("user 50");
  await page.getByRole("button", { name: /^age/ }).press("Enter");
  await firstRow("user 0");
  await page.keyboard.press("Enter");
  await firstRow(`${MARKUP}9223372036854775807`);
  assert.equal(await page.locator("main img").count(), 0);
  await click("link", "all…");
  await shows(".pager", "1–4 of 4");
  await page.goBack();
  await click("link", "user 7");
  await shows(".pager", "1–1 of 1");
  await page.getByLabel("Filter 1 member").selectOption("name");
  await page.getByLabel("Filter 1 value").fill("'\\");
  await firstRow(MARKUP);
  await page.getByLabel("Filter 1 value").fill("newcomer");
  await shows(".empty", "No row matches");
  await server.query("ADD User (name = 'newcomer', admin = true)");
  await firstRow("newcomer");
  await click("link", "odd name");
  await firstRow("5xp");

  // The editor: completion, errors in place, and a download.
  await click("link", /^Query$/);
  const editor = page.getByRole("textbox", { name: "ZiQL" });
  // Typing over a selection makes Chromium itself try inline styles, which the policy reports.
  const write = async (text) => {
    await editor.press("ControlOrMeta+a");
    await editor.press("Backspace");
    await page.keyboard.insertText(text);
  };
  await write("GRAB User {best.");
  await page.keyboard.type("wak");
  await shows("[role=option]", "wakes");
  await write("GRAB User [n: friends");
  await page.keyboard.type(".MED");
  await shows("[role=option]", "MEDIAN(e)");
  await write("GRAB User [User {age = ");
  await page.keyboard.type("^");
  await shows("[role=option]", "wakes");
  await write("GRAB User {name = '😀', nme = 1}");
  await shows(".cm-lintRange-error", /^nme$/);
  await editor.press("ControlOrMeta+Enter");
  await shows("[role=alert]", "nme");

  // A note, and a chart whose labels are numbers.
  await write("GRAB User.friends [2; age, COUNT] |DESC count|");
  await editor.press("ControlOrMeta+Enter");
  await shows("[role=note]", "to limit the result");
  await write("GRAB User [tens: DIV(age, 10), years: SUM(age), ages: LIST(age)] {age < 20}");
  await editor.press("ControlOrMeta+Enter");
  await firstRow("045[0, 1, 2,");
  await click("button", "Chart");
  assert.deepEqual(await page.locator(".bars li").allTextContents(), ["045", "1145"]);

  // The builder, and a chart of its summary.
  await click("button", /^admin$/);
  await page.getByLabel("Add a summary").selectOption("COUNT");
  await page.getByLabel("Order by").selectOption("count");
  assert.equal(await editor.innerText(), "GRAB User [100; admin, COUNT] |ASC count|");
  await click("button", "Run");
  await click("button", "Chart");
  assert.deepEqual(await page.locator(".bars li").allTextContents(), [
    "null1",
    "true21",
    "false100",
  ]);
  const [saved] = await Promise.all([page.waitForEvent("download"), click("button", "Download")]);
  assert.match(
    readFileSync(await saved.path(), "utf8"),
    /^admin,count\s+,1\s+true,21\s+false,100\s$/,
  );

  await click("link", "Schema");
  await shows(".diagram a", "friends");
  assert.equal(await page.locator(".edge").count(), 2);
  await click("link", "Dashboard");
  await shows(".figures .card", "Rows123");

  // A tree folds, and a timeline's slider changes the state.
  await click("link", "scene.db");
  await page.locator(".tree ul ul li").first().waitFor();
  await page.locator("summary").first().press("ArrowLeft");
  await page.locator(".tree ul ul li").first().waitFor({ state: "hidden" });
  await click("link", "reports.events");
  await shows(".state", "since");
  await page.getByLabel("State at").fill("200");
  await page.keyboard.press("Enter");
  await shows(".lane:first-child .state", "since 150");
  await page.getByRole("slider").press("Home");
  await shows(".state", "no event yet");
  await click("link", /^Table$/);
  await shows("th", "timestamp");

  const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
  const light = await background();
  await click("button", "Light or dark");
  await until(async () => await background() !== light);
  assert.deepEqual(browser.problems, []);
});
