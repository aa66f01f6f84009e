import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { Validator } from "@cfworker/json-schema";
import { createApp } from "../../cli/server/app.ts";
import { openConnection } from "../../lib/database/connection.ts";
import { ROOT } from "../support/cli.ts";
import { database, READ_TOKEN, startServer } from "./support.ts";

test("the OpenAPI description has every route, and fits their answers", async () => {
  using folder = await database();
  await using server = await startServer([
    "--db",
    folder.db,
    join(ROOT, "tests/datastor/fixtures"),
  ]);
  const { paths, components } = (await server.send("/openapi.json", { token: "" })).json;
  const methodOf = (path) => "post" in paths[path] ? "post" : "get";

  using connection = await openConnection(":memory:");
  assert.deepEqual(
    createApp({ connection }).routes.map(({ method, path }) =>
      `${method} ${path.replace("{.+}", "")}`
    ).sort(),
    Object.keys(paths).map((path) =>
      `${methodOf(path).toUpperCase()} ${path.replace(/\{(\w+)\}/, ":$1")}`
    ).sort(),
  );

  async function check(path, url, status, init = {}) {
    const response = await server.send(url, { method: methodOf(path).toUpperCase(), ...init });
    assert.equal(response.status, status, url);
    const { content } = paths[path][methodOf(path)].responses[status];
    const { schema } = content[response.headers.get("content-type").split(";")[0]] ??
      content["*/*"];
    const validator = new Validator({ ...schema, components }, "2020-12");
    assert.deepEqual(validator.validate(response.json ?? response.text).errors, [], url);
  }

  const body = JSON.stringify({ query: "ADD User (age = 1) GRAB User", types: true });
  for (const path of Object.keys(paths)) {
    const name = path.endsWith("tree") ? "scene" : "loans";
    const url = path.replace("{name}", name).replace("{file}", "main.js");
    const isOpen = paths[path][methodOf(path)].security?.length === 0;
    await check(path, url, isOpen ? 200 : 401, { token: "" });
    if (path !== "/events" && path !== "/watch") {
      await check(path, url, 200, methodOf(path) === "post" ? { body } : {});
    }
    if (path.includes("{")) await check(path, path.replace(/\{\w+\}/, "constructor"), 404);
  }
  await check("/query", "/query", 400, { body: '{"query": "GRAB Usr"}' });
  await check("/watch", "/watch", 400, { body });
  await check("/query", "/query", 403, { body, token: READ_TOKEN });
  await check("/stores/{name}/tree", "/stores/scene/tree?skip=-1", 400);
});
