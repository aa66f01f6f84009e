export {
  type ConstraintKind,
  type ErrorCode,
  type ErrorDetails,
  ZiqError,
} from "./lib/text/error.ts";
export type { Diagnostic } from "./lib/text/diagnostic.ts";
export type { Place } from "./lib/text/place.ts";
export { type Database, type DatabaseOptions, openDatabase } from "./lib/database/database.ts";
export { grab, openFiles } from "./lib/database/files/program/api.ts";
export type {
  Files,
  FilesOptions,
  FileSources,
  GrabOptions,
} from "./lib/database/files/program/files.ts";
export type { OutputFormat } from "./lib/codecs/write/names.ts";
export type { Formats } from "./lib/database/files/formats.ts";
export type { ReadFileOptions } from "./lib/database/files/program/options.ts";
export type { DumpOptions, ExportOptions } from "./lib/database/files/program/output_options.ts";
export type { ImportFileOptions } from "./lib/database/import/options.ts";
export { restoreDatabase, verifyDatabase } from "./lib/database/upkeep/api.ts";
export type { Restored } from "./lib/database/upkeep/restored.ts";
export type { LogLevel } from "./lib/database/log.ts";
export type { Cell, Row } from "./lib/database/objects.ts";
export type {
  CallOptions,
  PreparedQuery,
  Queries,
  QueryParameters,
} from "./lib/database/queries.ts";
export type { MigrateOptions, Migration } from "./lib/database/schema_changes.ts";
export type { TransactionQueries } from "./lib/database/transaction_runner.ts";
export type { MigrationStep } from "./lib/engine/migrate/plan.ts";
export {
  checkZon,
  fixZon,
  formatZon,
  jsonToZon,
  loadZon,
  parseZon,
  stringifyZon,
  ZonCall,
  ZonChar,
  type ZonCheckOptions,
  type ZonDifference,
  ZonDocument,
  ZonEnum,
  type ZonFunction,
  type ZonParseOptions,
  type ZonPath,
  type ZonSaveOptions,
  type ZonSearchOptions,
  type ZonSourceOptions,
  type ZonStringifyOptions,
  type ZonStruct,
  zonToJson,
  type ZonToJsonOptions,
  ZonType,
  type ZonTypedParseOptions,
  type ZonTypedWriteOptions,
  type ZonValue,
  type ZonWriteOptions,
  ZonWriter,
} from "./lib/zon/mod.ts";
export { checkZonProject } from "./lib/zon/project/mod.ts";
export {
  type ZonFileReport,
  type ZonProjectOptions,
  type ZonProjectReport,
} from "./lib/zon/project/options.ts";
export type { ZonFileEdit } from "./lib/zon/edit/file_edit.ts";
export {
  editZonFiles,
  listZonFiles,
  type ZonEditOptions,
  type ZonListOptions,
} from "./lib/zon/edit/many.ts";
export {
  createZidFile,
  deleteZidFile,
  readZidFile,
  zidFileSize,
  type ZidRow,
  type ZidScalars,
  type ZidType,
  type ZidValue,
  ZidWriter,
} from "./lib/sources/zippondb/mod.ts";
export {
  type EventStore,
  type KeyKind,
  type KeyOf,
  type RollOver,
  type RowChange,
  type RowStore,
  type RowStoreOptions,
  type Serializer,
  type StoredType,
  type StoreOptions,
  type StoreRow,
  Table,
  Timeline,
  type TimelineEvent,
  type TimelineLocation,
  type TimelineOptions,
  Tree,
  type TreeNode,
  type ValueOf,
  zig,
  type ZigBuilder,
} from "./lib/datastor/mod.ts";
export { connect, type ConnectOptions, type RemoteDatabase } from "./lib/client/mod.ts";
