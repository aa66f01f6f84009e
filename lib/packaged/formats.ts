/**
 * The formats that need the packages of package.json. Each is loaded when it is first used.
 *
 * @module
 */
import type { Formats, PackagedFormats } from "../database/files/formats.ts";
import { fileChunks, PACKAGED_READERS } from "./mod.ts";

const all: PackagedFormats = {
  names: Object.keys(PACKAGED_READERS),
  readers: PACKAGED_READERS,
  write: fileChunks as PackagedFormats["write"],
};

/** Pass this as the option `formats` to read xlsx, Parquet, Arrow and SQLite, and to write the first three. */
export const formats: Formats = all;
