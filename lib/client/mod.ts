/**
 * A client for `ziq serve`. It needs only `fetch`, so it runs wherever that does.
 *
 * @module
 */
export { connect, type ConnectOptions, type RemoteDatabase } from "./remote_database.ts";
export type { Cell, Row } from "../database/objects.ts";
export type { CallOptions, PreparedQuery, Queries, QueryParameters } from "../database/queries.ts";
