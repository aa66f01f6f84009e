export { type ErrorCode, type ErrorDetails, ZiqError } from "./lib/text/error.ts";
export type { Diagnostic } from "./lib/text/diagnostic.ts";
export type { Place } from "./lib/text/place.ts";
export {
  type Database,
  type DatabaseOptions,
  type MigrateOptions,
  openDatabase,
} from "./lib/database/database.ts";
export type { LogLevel } from "./lib/database/log.ts";
export type { Cell, Row } from "./lib/database/objects.ts";
export type {
  CallOptions,
  PreparedQuery,
  Queries,
  QueryParameters,
} from "./lib/database/queries.ts";
export type { Migration } from "./lib/database/schema_changes.ts";
export type { MigrationStep } from "./lib/engine/migrate/plan.ts";
export * from "./lib/zon/mod.ts";
export * from "./lib/sources/zippondb/mod.ts";
export * from "./lib/datastor/mod.ts";
export * from "./lib/client/mod.ts";
