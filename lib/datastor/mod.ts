/**
 * Typed tables, trees and timelines in the files of datastor.zig, which Zig programs read and write.
 *
 * @module
 */
export type { Diagnostic } from "../text/diagnostic.ts";
export type { Place } from "../text/place.ts";
export type { KeyKind, KeyOf, RowStoreOptions, StoreOptions } from "./api/options.ts";
export type { RowChange, RowStore, StoreRow } from "./api/rows_api.ts";
export type { Serializer, StoredType, ValueOf } from "./api/stored_type.ts";
export { Table } from "./api/table.ts";
export { Timeline } from "./api/timeline.ts";
export type {
  EventStore,
  RollOver,
  TimelineEvent,
  TimelineLocation,
  TimelineOptions,
} from "./api/timeline_api.ts";
export { Tree, type TreeNode } from "./api/tree.ts";
export { zig } from "./api/zig.ts";
export type { ZigBuilder } from "./api/zig_api.ts";
