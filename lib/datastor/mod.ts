/**
 * Typed tables, trees and timelines in the files of datastor.zig, which Zig programs read and write.
 *
 * @module
 */
export type { Diagnostic } from "../text/diagnostic.ts";
export type { Place } from "../text/place.ts";
export type { KeyKind, KeyOf, RowStoreOptions, StoreOptions } from "./options.ts";
export type { RowChange, RowStore, StoreRow } from "./rows_api.ts";
export type { Serializer, StoredType, ValueOf } from "./stored_type.ts";
export { Table } from "./table.ts";
export { Timeline } from "./timeline.ts";
export type { EventStore, TimelineEvent, TimelineOptions } from "./timeline_api.ts";
export { Tree, type TreeNode } from "./tree.ts";
export { zig } from "./zig.ts";
export type { ZigBuilder } from "./zig_api.ts";
