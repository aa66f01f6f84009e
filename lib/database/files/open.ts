// Opens files, directories and globs as structs.
import { startsZonList } from "../../codecs/read/formats/zon.ts";
import { EmptyInput } from "../../codecs/read/grid/fault.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import { looseLookup } from "../../codecs/read/typing/mapping.ts";
import type { RowFile } from "../../codecs/read/piece.ts";
import type { OpenOptions } from "../../datastor/inspect/open.ts";
import { namesMany } from "../../files/glob.ts";
import { displayName, STDIN } from "../../files/read.ts";
import { isFile } from "../../files/walk.ts";
import type { StoreColumns } from "../../sources/datastor/columns.ts";
import {
  type ColumnFile,
  emptyFile,
  type FileOptions,
  type FileStruct,
} from "../../sources/plain/column_file.ts";
import { flattened, rowFileOf } from "../../sources/plain/declared.ts";
import { Input } from "../../sources/plain/input.ts";
import {
  openContent,
  type PackagedReaders,
  pickStruct,
  splitFileName,
} from "../../sources/plain/open.ts";
import { PlainFile } from "../../sources/plain/plain_file.ts";
import type { Choices } from "../../sources/plain/targets.ts";
import { textColumns } from "../../sources/plain/text_columns.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { BadRequest, placed } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import type { Threads } from "../../threads/mod.ts";
import type { Script } from "../../ziql/syntax/tree.ts";
import { ColumnNotes } from "./column_notes.ts";
import { FileSet } from "./file_set.ts";
import { defaultStructName, findFiles } from "./find.ts";
import { ROW } from "./grab.ts";
import type { NamedLink } from "./script/links.ts";
import { namesIn } from "./script/spellings.ts";
import { Union } from "./rows/union.ts";

/** The files of one struct. Without a name, it is that of the file, or those of its own structs. */
export interface NamedFiles {
  readonly name?: string;
  /** A list is always read as several files, even if it has only one. */
  readonly paths: string | readonly string[];
  /** The one script of `grab`. If it names a link or another table of its file, it gets them. */
  readonly script?: Script;
}

export interface Opening {
  readonly reading: ReadOptions;
  readonly choices: Choices;
  readonly readers: PackagedReaders;
  readonly threads: Threads;
  /** Where the types of datastor files are. It is called only if there is one. */
  readonly typing: () => Promise<OpenOptions>;
  /** The user named a Zig type or its source, which is all that can show a pipe to hold a store. */
  readonly isTyped?: boolean;
  readonly cacheBytes?: number;
  readonly onProgress?: (path: string, share?: number) => void;
}

/** So many files may each make the same note. */
const MOST_ALIKE = 3;
const ZON_HEAD_BYTES = 2 ** 16;

/** Passes a finding on once, however many passes make it, and for the first few files only. */
function sparingly(report: ReadOptions["report"]): (diagnostic: Diagnostic) => void {
  const pathsOf = new Map<string, Set<string | undefined>>();
  return (diagnostic) => {
    const { message, path } = diagnostic;
    const paths = pathsOf.get(message) ?? new Set();
    if (paths.has(path) || paths.size > MOST_ALIKE) return;
    pathsOf.set(message, paths.add(path));
    const isLast = paths.size > MOST_ALIKE;
    report?.(
      isLast ? { ...diagnostic, hint: "any more files like this are not listed" } : diagnostic,
    );
  };
}

/** The code for datastor files is loaded only if nothing names another format. */
async function isStore(path: string, { reading: { format }, isTyped }: Opening): Promise<boolean> {
  if ((format ?? splitFileName(path).format) !== undefined) return false;
  if (path === STDIN) return isTyped === true;
  return (await import("../../datastor/inspect/recognise.ts")).isDatastorFile(path);
}

async function areStores(paths: readonly string[], opening: Opening): Promise<boolean> {
  for (const path of paths) if (!await isStore(path, opening)) return false;
  return paths.length > 0;
}

async function openStores(
  paths: readonly string[],
  { reading, typing, onProgress }: Opening,
  open: DisposableStack,
): Promise<StoreColumns[]> {
  const progress = (share?: number): void => onProgress?.(paths[0]!, share);
  const { openStoreColumns } = await import("../../sources/datastor/open.ts");
  return await openStoreColumns(paths, await typing(), { ...reading, progress }, open);
}

async function openPath(
  path: string,
  opening: Opening,
  open: DisposableStack,
): Promise<ColumnFile | readonly FileStruct[]> {
  const { reading, choices, readers, threads, onProgress } = opening;
  const progress = (share?: number): void => onProgress?.(path, share);
  const chosen = looseLookup(choices.types);
  const options: FileOptions = { ...reading, threads, progress, chosen };
  if (await isStore(path, opening)) return (await openStores([path], opening, open))[0]!;
  const inputs: Input[] = [];
  open.defer(() => inputs.forEach((input) => input[Symbol.dispose]()));
  const content = await openContent(path, options, readers, inputs);

  const inferred = (file: RowFile): ColumnFile =>
    textColumns(new PlainFile(displayName(path), file, inputs, options, threads));
  async function shaped(file: ColumnFile): Promise<ColumnFile> {
    open.use(file);
    // Other types than the file's own are reached by way of text, as in an import.
    if (choices.types.size > 0) return inferred(await rowFileOf(file, reading.nested === true));
    return reading.nested ? file : flattened(file);
  }
  if ("pieces" in content) return inferred(content);
  if ("survey" in content) return shaped(content);
  return Promise.all(
    content.map(async (own) => ({
      ...own,
      file: await shaped(own.file),
      linked: own.linked && await shaped(own.linked),
    })),
  );
}

type Opened = Omit<FileStruct, "file"> & {
  readonly files: readonly ColumnFile[];
  /** The same files, if all are datastor's. */
  readonly stores?: readonly StoreColumns[];
};

/** All the structs of a file. The one that `grab` reads is called what its query calls it. */
function linkedStructs(structs: readonly FileStruct[], grabbed: string | undefined): Opened[] {
  const called = (name: string): string =>
    grabbed === undefined ? name : name === grabbed ? ROW : name === ROW ? grabbed : name;
  return structs.map(({ name, file, linked = file, links }) => ({
    name: called(name),
    links: links?.map((link) => ({ ...link, target: called(link.target) })),
    files: [linked],
  }));
}

/** Links are not returned by default, so a script that has no use for them is better off with keys. */
function leavesStruct(script: Script, own: FileStruct, structs: readonly FileStruct[]): boolean {
  const isNamed = looseLookup(Array.from(namesIn(script, []).all, (name) => [name, true]));
  const ways = structs.flatMap(({ name, links = [] }) =>
    name === own.name
      ? links.flatMap(({ member, target, backLink }) => [member, target === name && backLink])
      : [name, ...links.map(({ target, backLink }) => target === own.name && backLink)]
  );
  return ways.some((way) => way && isNamed(way));
}

/** `.{}` is an empty struct or an empty list, as the first ZON file that has an entry suggests. */
async function areZonStructs(paths: readonly string[]): Promise<boolean> {
  for (const path of paths) {
    if (!/\.zon$/i.test(path) || !isFile(path)) continue;
    using input = await Input.open(path);
    const isList = startsZonList(input.read(0, ZON_HEAD_BYTES));
    if (isList !== undefined) return !isList;
  }
  return false;
}

async function openNamed(
  { name, paths, script }: NamedFiles,
  opening: Opening,
  open: DisposableStack,
): Promise<Opened[]> {
  const { sheet } = opening.reading;
  const isSeveral = typeof paths !== "string" || namesMany(paths);
  const patterns = [paths].flat();
  const found = findFiles(patterns, opening.reading);
  if (await areStores(found, opening)) {
    const stores = await openStores(found, opening, open);
    return [{ name: name ?? defaultStructName(patterns[0]!), files: stores, stores }];
  }
  const emptyIsRow = opening.reading.emptyIsRow ?? (isSeveral && await areZonStructs(found));
  const own = { ...opening, reading: { ...opening.reading, rootIsRow: isSeveral, emptyIsRow } };
  const files: ColumnFile[] = [];
  for (const path of found) {
    const held = await openPath(path, own, open).catch((error) => {
      // An empty pipe is an empty result. A lone file that is empty is more likely a mistake.
      if (!(error instanceof EmptyInput) || (isFile(path) && !isSeveral)) {
        throw placed(error, { path: displayName(path) });
      }
      if (isFile(path)) opening.reading.report?.({ severity: "note", path, message: error.reason });
      return emptyFile(displayName(path));
    });
    if ("survey" in held) {
      files.push(held);
      continue;
    }
    if (!isSeveral && name === undefined) return linkedStructs(held, undefined);
    const picked = pickStruct(held, path, sheet);
    if (!isSeveral && script && leavesStruct(script, picked, held)) {
      return linkedStructs(held, picked.name);
    }
    files.push(picked.file);
  }
  if (files.length === 0) throw new BadRequest("invalid", "there are no files to read");
  return [{ name: name ?? defaultStructName(patterns[0]!), files }];
}

/** Files that are given the same name are one struct. */
function byName(named: readonly NamedFiles[]): NamedFiles[] {
  return Array.from(
    Map.groupBy(named, (own) => own.name ?? own).values(),
    (same) =>
      same.length === 1 ? same[0]! : { ...same[0]!, paths: same.flatMap(({ paths }) => paths) },
  );
}

/** Events usually have the stem of their table, which then keeps that name. */
function apartFromTable(own: NamedFiles, all: readonly NamedFiles[]): NamedFiles {
  const { name, paths } = own;
  if (name !== undefined || typeof paths !== "string" || !/\.events$/i.test(paths)) return own;
  const stem = defaultStructName(paths);
  const isTaken = all.some((other) =>
    other !== own && (other.name ?? defaultStructName([other.paths].flat()[0]!)) === stem
  );
  return isTaken ? { name: `${stem}_events`, paths } : own;
}

export async function openFileSet(named: readonly NamedFiles[], given: Opening): Promise<FileSet> {
  if (named.filter(({ paths }) => [paths].flat().includes(STDIN)).length > 1) {
    throw new BadRequest("invalid", "standard input can be read only once");
  }
  const notes = new ColumnNotes(sparingly(given.reading.report));
  const { report } = notes;
  const opening = { ...given, reading: { ...given.reading, report } };
  using open = new DisposableStack();
  const structs: Opened[] = [];
  for (const own of byName(named)) {
    structs.push(...await openNamed(apartFromTable(own, named), opening, open));
  }
  // What is said of one struct's columns need not hold for the others.
  const choices = { ...given.choices, skipUnknown: structs.length > 1 };
  const unions = new Map<string, Union>();
  for (const { name, files } of structs) {
    if (unions.has(name)) {
      const hint = "name each one: --from NAME=FILE";
      throw new BadRequest("invalid", `two files would both be the struct ${quoted(name)}`, {
        hint,
      });
    }
    unions.set(name, new Union(files, { choices, nested: given.reading.nested === true, report }));
  }
  const declaredLinks = structs.flatMap(({ name, links = [] }) =>
    links.map((link): NamedLink => ({ ...link, struct: name }))
  );
  const owned = open.move();
  const close = (): void => owned.dispose();
  const stores = structs.flatMap(({ name, stores }) => stores ? { name, files: stores } : []);
  const relatives = stores.length === 0 ? undefined : (await import("./stores.ts")).storeRelatives(
    stores,
    { taken: [...unions.keys()], report, open: (paths) => openStores(paths, opening, owned) },
  );
  const { cacheBytes } = given;
  return new FileSet(unions, {
    declaredLinks,
    links: choices.links,
    cacheBytes,
    relatives,
    report,
    notes,
    close,
  });
}
