// The routes.
import { type Context, Hono } from "hono";
import type { Connection } from "../../lib/database/connection.ts";
import { DisplacedError } from "../../lib/sources/native/sqlite/files.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { quoted } from "../../lib/text/printable.ts";
import { Activity } from "./monitoring/activity.ts";
import { Changes } from "./monitoring/changes.ts";
import { EventHub } from "./monitoring/events.ts";
import type { Gate } from "./access/gate.ts";
import type { Peer, Responder } from "./listen.ts";
import { OPENAPI } from "./openapi.ts";
import { type QueryLimits, QueryRoute } from "./query/route.ts";
import { WatchRoute } from "./query/watch.ts";
import { prometheusReport, schemaReport, statsReport } from "./monitoring/reports.ts";
import { dataHeaders, errorResponse, JSON_INIT, jsonResponse, Refusal } from "./responses.ts";
import type { StoreShelf } from "./stores/shelf.ts";
import { type Page, storeReport, timelineJson, treeJson } from "./stores/views.ts";
import type { Access } from "./access/tokens.ts";

export interface AppParts {
  readonly connection: Connection;
  readonly shelf: StoreShelf;
  readonly gate: Gate;
  readonly limits: QueryLimits;
}

export interface App {
  readonly routes: readonly { readonly method: string; readonly path: string }[];
  readonly respond: Responder;
  /** Ends the event streams, and refuses every later request. */
  close(): void;
}

type Call = Context<{ Bindings: Peer }>;
type Answer = Response | Promise<Response>;

const PAGE_ITEMS = { usual: 100, most: 1000 };
const PROMETHEUS = { headers: dataHeaders("text/plain; version=0.0.4; charset=utf-8") };

function wholeNumber(call: Call, name: string): number | undefined {
  const text = call.req.query(name);
  if (text === undefined || /^\d{1,15}$/.test(text)) return text === undefined ? text : +text;
  throw new ZiqError("invalid", `"${name}" takes a whole number, not ${quoted(text)}`);
}

function pageOf(call: Call): Page {
  const limit = Math.min(wholeNumber(call, "limit") ?? PAGE_ITEMS.usual, PAGE_ITEMS.most);
  return { skip: wholeNumber(call, "skip") ?? 0, limit };
}

async function viewerFile(call: Call): Promise<Response> {
  return (await import("./viewer_files.ts")).viewerResponse(call.req.raw, call.req.path);
}

/** It needs no token, so it does not say what is damaged. */
function health({ source }: Connection): Response {
  try {
    source.read()[Symbol.dispose]();
  } catch (error) {
    if (!(error instanceof ZiqError) || error instanceof DisplacedError) throw error;
    throw new Refusal(503, error.code, "the database cannot be read", { hint: "/schema says why" });
  }
  return new Response('{"status":"ok"}', JSON_INIT);
}

export function createApp(parts: AppParts): App {
  const { connection, shelf, gate } = parts;
  const activity = new Activity();
  const events = new EventHub((announce) => new Changes(connection.source, shelf, announce));
  const queries = new QueryRoute({ ...parts, activity });
  const watches = new WatchRoute(queries, parts.limits);
  const hono = new Hono<{ Bindings: Peer }>();
  // A wrapper rather than middleware: a route with one handler skips Hono's chain of promises.
  const signedIn = (answer: (call: Call, access: Access) => Answer) => (call: Call): Answer =>
    answer(call, gate.signIn(call.req.raw, call.env));
  const get = (path: string, answer: (call: Call, access: Access) => Answer): void =>
    void hono.get(path, signedIn(answer));
  const storeOf = (call: Call) => shelf.get(call.req.param("name")!);

  hono.post("/query", signedIn((call, access) => queries.answer(call.req.raw, access)));
  hono.post("/watch", signedIn((call) => watches.answer(call.req.raw)));
  hono.post(
    "/complete",
    signedIn(async ({ req }) => {
      const { completionResponse } = await import("./query/completion.ts");
      return completionResponse(req.raw, connection.source, shelf, parts.limits.bodyBytes);
    }),
  );
  get("/schema", (_, access) => jsonResponse(schemaReport(connection, access)));
  get("/stats", () => jsonResponse(statsReport(connection, activity)));
  get("/metrics", () => {
    const counts = { failedSignIns: gate.failedSignIns, listeners: events.size + watches.size };
    return new Response(prometheusReport(connection, activity, counts), PROMETHEUS);
  });
  // Hono answers HEAD by dropping the body, which would leave a listener that nobody reads.
  get("/events", ({ req }) => req.method === "HEAD" ? new Response() : events.listen());
  get("/stores", () => {
    shelf.refresh();
    return jsonResponse({ stores: shelf.stores.map(({ name, file }) => ({ name, file })) });
  });
  get("/stores/:name", async (call) => {
    const store = storeOf(call);
    return jsonResponse(await storeReport(store, shelf.parentsOf(store)));
  });
  get("/stores/:name/tree", async (call) => {
    const contents = await storeOf(call).contents();
    return new Response(treeJson(contents, wholeNumber(call, "under"), pageOf(call)), JSON_INIT);
  });
  get("/stores/:name/timeline", async (call) => {
    const table = call.req.query("parents");
    const parents = table ? await shelf.get(table).contents() : undefined;
    const asked = { ...pageOf(call), atText: call.req.query("at") };
    const json = await timelineJson(await storeOf(call).contents(), parents, asked);
    return new Response(json, JSON_INIT);
  });
  hono.get("/health", () => health(connection));
  hono.get("/openapi.json", () => jsonResponse(OPENAPI));
  hono.get("/", viewerFile);
  hono.get("/viewer/:file{.+}", viewerFile);

  hono.onError((error) => errorResponse(error));
  hono.notFound(({ req: { path } }) => {
    const allow = ["GET", "POST"].find((method) => hono.router.match(method, path)[0].length > 0);
    return errorResponse(
      allow === undefined
        ? new Refusal(404, "not-found", `there is no route ${quoted(path)}`, {
          hint: "/openapi.json lists them",
        })
        : new Refusal(405, "invalid", `${quoted(path)} takes ${allow}`, { headers: { allow } }),
    );
  });

  let isClosed = false;
  return {
    routes: hono.routes,
    respond(request, peer) {
      try {
        if (isClosed) {
          const headers = { connection: "close" };
          throw new Refusal(503, "busy", "the server is stopping", { headers });
        }
        gate.checkSite(request);
        return hono.fetch(request, peer);
      } catch (error) {
        return errorResponse(error);
      }
    },
    close() {
      isClosed = true;
      events.close();
      watches.close();
    },
  };
}
