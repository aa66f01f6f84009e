// GET /openapi.json. A test holds it against the routes and their real answers.
import { VERSION } from "../../lib/text/version.ts";
import { MEDIA_TYPES } from "./query/request.ts";

const text = { type: "string" };
const whole = { type: "integer" };
const number = { type: "number" };
const flag = { type: "boolean" };
const anything = {};

const orNull = (schema: { type: string }): object => ({ ...schema, type: [schema.type, "null"] });
const list = (items: object): { type: string; items: object } => ({ type: "array", items });
const ref = (name: string): object => ({ $ref: `#/components/schemas/${name}` });
const said = (description: string, schema: object): object => ({ ...schema, description });

function record(required: object, optional: object = {}): { type: string; [key: string]: unknown } {
  return {
    type: "object",
    required: Object.keys(required),
    properties: { ...required, ...optional },
    additionalProperties: false,
  };
}

function answer(description: string, schema: object, type = "application/json"): object {
  return { description, content: { [type]: { schema } } };
}

const failure = (description: string): object => answer(description, ref("Error"));

function parameter(name: string, description: string, schema: object, place = "query"): object {
  return { name, in: place, required: place === "path", description, schema };
}

const REFUSALS = {
  403: failure("The Host or Origin is not this server's, or the script writes and may not."),
  503: failure("The server is stopping, another writer holds the lock, or the database is gone."),
};

function open(operationId: string, summary: string, ok: object, more: object = {}): object {
  return { operationId, summary, security: [], responses: { 200: ok, ...REFUSALS, ...more } };
}

function guarded(operationId: string, summary: string, ok: object, more: object = {}): object {
  const responses = {
    200: ok,
    401: failure("The token is missing or wrong."),
    429: failure("Too many wrong tokens have come from this address."),
    500: failure("A file is damaged or cannot be read."),
    ...REFUSALS,
    ...more,
  };
  return { operationId, summary, responses };
}

const STORE = parameter("name", "A name from /stores.", text, "path");
const PAGE = [
  parameter("skip", "Items to leave out.", whole),
  parameter("limit", "Items to return: 100 by default, and at most 1,000.", whole),
];
const STORE_FAILURES = {
  400: failure("The file is of another kind, or a parameter is wrong."),
  404: failure("No file is served under this name."),
};
const MOMENT = { timestamp: whole, time: orNull(text) };
const TALLY = record({
  read: whole,
  write: whole,
  error: whole,
  p50: orNull(number),
  p99: orNull(number),
});

const SCHEMAS = {
  Error: record({
    error: record({ message: text, line: orNull(whole), column: orNull(whole), code: text }, {
      kind: said("The rule of the schema that was broken, such as unique.", text),
      struct: said("The struct that has that rule.", text),
      members: said("The members that the rule is about.", list(text)),
      hint: text,
      excerpt: said("The line before, at and after the fault.", list(text)),
      completed: said("Statements whose results were ready; their writes stay.", whole),
    }),
  }),
  Query: record({ query: said("A ZiQL script.", text) }, {
    params: said("The values of its $names.", orNull({ type: "object" })),
    bytes: said("The paths in params whose text is the base64 of bytes.", list(list(anything))),
    types: said("Adds the type of each result.", flag),
    limit: said("Cuts each result after this many rows.", { ...whole, minimum: 1 }),
    readOnly: said("Refuses a script that writes.", flag),
    notes: said("Adds notes on what the script does that may not be meant.", flag),
    checkOnly: said("Checks syntax, names and types, and runs nothing.", flag),
    format: said("Gives the last result alone, as a file.", { enum: Object.keys(MEDIA_TYPES) }),
  }),
  Results: record(
    { results: said("A list of rows or of ids a statement.", list(list(anything))) },
    {
      notes: said("With `notes`: each has a message, a hint, a line and a column.", {
        type: "array",
        items: { type: "object" },
      }),
      types: said(
        'Shaped like each result\'s items: {"at":"date","tags":["str"]}.',
        list(anything),
      ),
    },
  ),
  Member: record({
    name: text,
    type: text,
    kind: text,
    array: flag,
    target: orNull(text),
    backLink: orNull(text),
    default: orNull(text),
    required: flag,
    unique: flag,
    index: flag,
    cascade: flag,
    nocase: flag,
    updated: flag,
    values: said("The texts that an enum allows.", orNull(list(text))),
    checks: list(text),
    fields: said("Those of an embedded struct.", orNull(list(ref("Member")))),
  }),
  Schema: record({
    structs: list(
      record({
        name: text,
        rows: whole,
        members: list(ref("Member")),
        keys: list(record({ members: list(text), unique: flag })),
        checks: list(text),
      }),
    ),
    text,
    database: orNull(text),
    access: { enum: ["read", "write"] },
  }),
  Stats: record({
    version: text,
    uptime: said("Seconds.", number),
    memory: whole,
    rows: whole,
    bytes: whole,
    structs: list(
      record({ struct: text, rows: whole, deleted: whole, segments: whole, bytes: whole }),
    ),
    total: said("Scripts since the start, with latencies in milliseconds.", TALLY),
    recent: said("The same for each of the last 120 seconds.", list(TALLY)),
  }),
  Stores: record({ stores: list(record({ name: text, file: text })) }),
  Store: record({
    name: text,
    file: text,
    kind: { enum: ["table", "tree", "events", "value"] },
    key: orNull(text),
    type: orNull(text),
    rows: whole,
    bytes: whole,
    parents: orNull(text),
    members: list(ref("Member")),
    notes: list(record({ severity: text, message: text }, { hint: text })),
  }),
  Tree: record({
    total: whole,
    nodes: list(record({ node: whole, id: anything, children: whole, value: anything })),
  }),
  Timeline: record({
    total: whole,
    first: record(MOMENT),
    last: record(MOMENT),
    at: record(MOMENT),
    spans: said("The equal parts from first to last.", whole),
    lanes: list(record({
      parent_id: anything,
      parent: anything,
      events: whole,
      marks: said("Pairs of a span and the events that end in it.", list(list(whole))),
      state: orNull(record({ ...MOMENT, value: anything })),
    })),
  }),
};

const OFFER = record({ text, kind: { enum: ["member", "set", "function", "keyword"] } }, {
  detail: said("A member's type, or how a function is called.", text),
  help: text,
});

const COMPLETE = {
  ...guarded(
    "complete",
    "What can come next in a script",
    answer(
      "The likeliest kind is first.",
      record({
        part: said("The unfinished word that an offer replaces.", text),
        offers: list(OFFER),
      }),
    ),
    { 400: failure("The request is wrong."), 413: failure("The request is too large.") },
  ),
  requestBody: {
    required: true,
    content: {
      "application/json": {
        schema: record({ query: said("The script, up to the cursor.", text) }),
      },
    },
  },
};

const QUERY_FAILURES = {
  400: failure("The request or the script failed."),
  413: failure("The request is too large."),
  504: failure("The script ran out of time."),
};
const QUERY_BODY = { required: true, content: { "application/json": { schema: ref("Query") } } };

const QUERY = {
  ...guarded("query", "Run a ZiQL script", {
    description: "Every statement succeeded.",
    content: {
      ...Object.fromEntries(Object.values(MEDIA_TYPES).map((type) => [type.split(";")[0], {}])),
      "application/json": { schema: { anyOf: [ref("Results"), list(anything)] } },
    },
  }, QUERY_FAILURES),
  requestBody: QUERY_BODY,
};

const WATCH = {
  ...guarded(
    "watch",
    "A query's result, again whenever it changes",
    answer(
      'Server-sent events named "result" and "error", with the answers of /query.',
      text,
      "text/event-stream",
    ),
    QUERY_FAILURES,
  ),
  requestBody: QUERY_BODY,
};

function getJson(
  operationId: string,
  summary: string,
  name: string,
  parameters?: object[],
): object {
  const failures = parameters && STORE_FAILURES;
  return { parameters, get: guarded(operationId, summary, answer(summary, ref(name)), failures) };
}

export const OPENAPI: object = {
  openapi: "3.1.0",
  info: { title: "ziq", version: VERSION, license: { name: "MIT", identifier: "MIT" } },
  security: [{ token: [] }],
  components: { securitySchemes: { token: { type: "http", scheme: "bearer" } }, schemas: SCHEMAS },
  paths: {
    "/query": { post: QUERY },
    "/watch": { post: WATCH },
    "/complete": { post: COMPLETE },
    "/schema": getJson("schema", "The structs and their members", "Schema"),
    "/stats": getJson("stats", "Sizes, query rates and latencies", "Stats"),
    "/metrics": {
      get: guarded("metrics", "Metrics", answer("The Prometheus text format.", text, "text/plain")),
    },
    "/events": {
      get: guarded(
        "events",
        "Commits and new datastor events",
        answer('Server-sent events named "commit" and "store".', text, "text/event-stream"),
      ),
    },
    "/stores": getJson("stores", "The datastor files", "Stores"),
    "/stores/{name}": getJson("store", "One datastor file", "Store", [STORE]),
    "/stores/{name}/tree": getJson("tree", "The children of one node", "Tree", [
      STORE,
      parameter("under", "A `node` of an earlier answer; by default the roots are given.", whole),
      ...PAGE,
    ]),
    "/stores/{name}/timeline": getJson("timeline", "Each parent's state at a time", "Timeline", [
      STORE,
      parameter("at", "A timestamp or a date; by default that of the last event.", text),
      parameter("parents", "The table or tree that holds the parents.", text),
      ...PAGE,
    ]),
    "/health": {
      get: open(
        "health",
        "Health",
        answer("The database is in place and can be read.", record({ status: text })),
      ),
    },
    "/openapi.json": {
      get: open("openapi", "This description", answer("OpenAPI 3.1.", { type: "object" })),
    },
    "/": { get: open("viewer", "The viewer", answer("A page with no data.", text, "text/html")) },
    "/viewer/{file}": {
      parameters: [parameter("file", "A script, style sheet or icon.", text, "path")],
      get: open("viewerFile", "A part of the viewer", answer("The file.", text, "*/*"), {
        404: failure("There is no such file."),
      }),
    },
  },
};
