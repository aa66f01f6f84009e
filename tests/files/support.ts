import { grab } from "../../mod.ts";
import { scratch } from "../support/cli.ts";

/** Runs `grab` on a folder of these files. Paths in the rows and in the notes are relative to it. */
export async function grabbed(query, files, { only, ...options } = {}) {
  using folder = scratch(files);
  const relative = (text) => text.replaceAll(`${folder.dir}/`, "");
  const notes = [];
  const onNote = ({ path = "", message }) => notes.push(relative(`${path}: ${message}`));
  const rows = await grab(query, only ? folder.path(only) : folder.dir, {
    onNote,
    ...options,
  });
  return {
    rows: rows.map((row) => row._file ? { ...row, _file: relative(row._file) } : row),
    notes,
  };
}

export const rowsOf = async (...args) => (await grabbed(...args)).rows;
