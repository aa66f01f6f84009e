/**
 * Reads and writes .zid files, the row format of ZipponData and ZipponDB.
 *
 * @module
 */
export type { ZidRow, ZidScalars, ZidType, ZidValue } from "../../codecs/zid/types.ts";
export { createZidFile, deleteZidFile, readZidFile, zidFileSize } from "./zid/file.ts";
export { ZidWriter } from "./zid/writer.ts";
