import assert from "node:assert/strict";
import { foldName } from "../../lib/codecs/read/typing/mapping.ts";
import { typeName } from "../../lib/columns/types.ts";
import { valueAt } from "../../lib/columns/vector.ts";
import { startThreads } from "../../lib/database/threads.ts";
import { PACKAGED_READERS } from "../../lib/packaged/mod.ts";
import { PlainFile } from "../../lib/sources/plain/plain_file.ts";
import { textColumns } from "../../lib/sources/plain/text_columns.ts";
import { renderDiagnostic } from "../../lib/text/diagnostic.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { formatDate, formatDatetime, formatTime } from "../../lib/text/time.ts";
import { scratch } from "../support/cli.ts";

const FORMATTERS = { date: formatDate, time: formatTime, datetime: formatDatetime };

function shown(type, value) {
  if (value === null) return null;
  if (type.kind === "array") return value.map((item) => shown(type.element, item));
  if (type.kind === "struct") {
    return Object.fromEntries(type.fields.map((it, i) => [it.name, shown(it.type, value[i])]));
  }
  return FORMATTERS[type.kind]?.(value) ?? value;
}

function typeOf(name) {
  return name.startsWith("[]")
    ? { kind: "array", element: { kind: name.slice(2) } }
    : { kind: name };
}

/** The rows of a file whose members' types are known, as `import` reads them. */
function typedRows(file, members) {
  const targets = Object.entries(members).map(([name, type]) => ({ name, type: typeOf(type) }));
  const mapping = { struct: "T", targets, renames: new Map(), skips: [], skipUnknown: false };
  async function* batches() {
    for await (const { length, columns } of file.batches(mapping)) {
      yield { length, columns: targets.map(({ name }) => columns.get(name)) };
    }
  }
  return { fields: targets, batches: batches() };
}

/** The rows of a file as a query reads them: the values that were kept, or else read again. */
async function queriedRows(file) {
  const keep = (_, vector) => [{ load: () => vector }];
  const request = { wanted: "all", chosen: () => undefined, keep };
  const { fields, parts, read } = await textColumns(file).survey(request);
  async function* batches() {
    const isKept = ({ kept }) => kept.every(Boolean);
    const unread = read([...parts.keys()].filter((part) => !isKept(parts[part])), fields);
    for (const part of parts) {
      const columns = isKept(part)
        ? part.kept.map(([kept]) => kept.load())
        : (await unread.next()).value;
      yield { length: part.rows, columns };
    }
  }
  return { fields, batches: batches() };
}

/** Reads a file in this process: with `members` as `import` does, and without as `run --from`. */
export async function readPath(
  path,
  { members, threads: count = 1, ...options } = {},
) {
  const notes = [];
  const report = (note) => notes.push(renderDiagnostic({ ...note, path: "f" }));
  using threads = startThreads(count);
  const expected = members && Object.keys(members).map(foldName);
  using file = await PlainFile.open(
    path,
    {
      ...options,
      expected,
      report,
    },
    PACKAGED_READERS,
    threads,
  );
  const { fields, batches } = members ? typedRows(file, members) : await queriedRows(file);
  const rows = [];
  for await (const { length, columns } of batches) {
    for (let row = 0; row < length; row++) {
      rows.push(fields.map(({ type }, i) => columns[i] && shown(type, valueAt(columns[i], row))));
    }
  }
  const header = fields.map(({ name, type }) => `${name}: ${typeName(type)}`).join(", ");
  return { header, rows, notes };
}

export async function read(content, { name = "f.csv", ...options } = {}) {
  using folder = scratch({ [name]: content });
  return await readPath(folder.path(name), options);
}

/** The message with which reading fails, from the file's own name on. */
export async function refusal(content, options = {}) {
  const error = await read(content, options).then(() => assert.fail("it was read"), (e) => e);
  if (!(error instanceof ZiqError)) throw error;
  return error.message.slice(error.message.indexOf(options.name ?? "f.csv"));
}

/** The type and the values of a column with these cells, beside a column of row numbers. */
export async function column(cells, { separator = ",", type, ...options } = {}) {
  const quote = (cell) => /[",;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  const text = [`n${separator}v`, ...cells.map((cell, i) => i + separator + quote(cell))].join(
    "\n",
  );
  const members = type && { n: "int", v: type };
  const { header, rows } = await read(text, { ...options, members });
  return [header.replace("n: int, v: ", ""), ...rows.map((row) => row[1])];
}
